"""The recommended interval: score for a binary outcome, t for a continuous one."""

import numpy as np

from crc_core.estimation.intervals.score import Cells, score_limits
from crc_core.estimation.intervals.score_ratio import ratio_limits
from crc_core.estimation.intervals.student import t_limits
from crc_core.estimation.quantities import RATIOS, Interval, Limits, Quantity
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.table import Floats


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
        return t_limits(estimate, parts, np.where(used, fit.cell_freedom, 1.0), share_variance, level)
    arrays = np.broadcast_arrays(coefficient, np.clip(fit.cell_mean, 0, 1), fit.cell_size)
    used = np.asarray(coefficient.any(tuple(range(coefficient.ndim - 2))))
    used[0, 0] |= not used.any()
    return score_limits(Cells(*(array[..., used] for array in arrays)), share_variance, level)
