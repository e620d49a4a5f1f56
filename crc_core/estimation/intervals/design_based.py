"""The recommended interval: score for a binary outcome, t for a continuous one."""

import numpy as np

from crc_core.estimation.intervals.score import score_limits
from crc_core.estimation.intervals.score_cells import score_cells
from crc_core.estimation.intervals.score_ratio import ratio_limits
from crc_core.estimation.intervals.student import Tail, t_limits
from crc_core.estimation.quantities import RATIOS, Interval, Limits, Quantity
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.table import Floats, divide


def recommended_interval(*, binary: bool) -> Interval:
    """The rule does not look at the data, so its coverage is that of the interval itself."""
    return "score" if binary else "t"


def recommended_limits(fit: WeightedMeans, quantity: Quantity, level: float) -> Limits:
    if quantity.measure in RATIOS:
        lower, upper = ratio_limits(fit, quantity, level)
    else:
        contrast = quantity.contrast(fit.estimate.shape[-1])
        lower, upper = linear_limits(fit, fit.weight * contrast, fit.share_variance(contrast), level)
    # The zero-count rule, or an adjustment, can put the estimate just past a limit. A NaN limit stays NaN.
    estimate = quantity.of(fit.estimate)
    return Limits(np.where(estimate < lower, estimate, lower), np.where(estimate > upper, estimate, upper))


def linear_limits(fit: WeightedMeans, coefficient: Floats, share_variance: Floats, level: float) -> Limits:
    """The interval for any sum of coefficient x cell mean. `coefficient` is (*batch, group, treatment)."""
    if not fit.binary:
        used = coefficient != 0
        estimate = np.where(used, coefficient * fit.cell_estimate, 0.0).sum((-2, -1))
        parts = np.where(used, coefficient**2 * fit.cell_variance, 0.0)
        tail = long_tail(fit, coefficient)
        return t_limits(estimate, parts, np.where(used, fit.cell_freedom, 1.0), share_variance, tail, level)
    cells, extra_variance = score_cells(fit, coefficient)
    return score_limits(cells, share_variance + extra_variance, level)


def long_tail(fit: WeightedMeans, coefficient: Floats) -> Tail:
    def total(values: Floats) -> Floats:
        return np.nansum(values, (-2, -1))

    squared, sizes = coefficient * coefficient, fit.samples.size.sum(-3)
    parts = squared * fit.cell_variance
    return Tail(
        total(squared * coefficient * fit.cell_third_cumulant),
        total(squared * fit.cell_unseen_variance),
        divide(total(parts * divide(sizes, sizes.sum(-2, keepdims=True), 0.0)), total(parts), 0.0),
    )
