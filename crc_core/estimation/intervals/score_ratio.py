"""Score intervals for the risk ratio and the odds ratio.

At a limit, the constraint on the ratio has the gradient of some contrast mean(A) - slope x mean(B). So the
search is for the slope whose score limit lands where the ratio has that gradient. With one cell a treatment
this gives Miettinen and Nurminen's intervals. They exclude 1 just when the difference's excludes 0.
"""

import numpy as np

from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.estimation.estimators.rates import Rates
from crc_core.estimation.intervals.score import Proportions, rates_at_upper_limit
from crc_core.model import Floats
from crc_core.model.quantities import Limits, Quantity

_SECTIONS, _ROUNDS, _LOG_SLOPE_RANGE = 40, 4, 24.0
_AT_BOUND = 1e-9


def ratio_limits(fit: WeightedMeans, quantity: Quantity, level: float) -> Limits:
    """The upper limit is infinite, or the lower 0, when the data cannot rule out a rate of 0."""
    assert quantity.reference is not None
    batch = fit.estimate.ndim - 1
    pair = [quantity.treatment, quantity.reference]
    assert isinstance(fit.cells, Rates)
    sizes = fit.cells.score_size(fit.weight * quantity.contrast(fit.estimate.shape[-1]), level)
    weight, rate, size = (array[..., pair] for array in np.broadcast_arrays(fit.weight, fit.cells.mean, sizes))
    # Two leading axes: the slopes tried at once, and the lower and upper limit.
    side = np.array([-1.0, 1.0]).reshape(2, *[1] * batch)
    steps = np.linspace(0, 1, _SECTIONS + 1).reshape(-1, 1, *[1] * batch)

    def means_at(log_slope: Floats) -> Floats:
        signed = np.stack([side * np.exp(-log_slope / 2), -side * np.exp(log_slope / 2)], axis=-1)
        contrast = np.zeros((*signed.shape[:-1], fit.estimate.shape[-1]))
        contrast[..., pair] = signed
        cells = Proportions(*(a.reshape(*a.shape[:-2], -1) for a in (weight * signed[..., None, :], rate, size)))
        rates = rates_at_upper_limit(cells, fit.share_variance(contrast), level)
        means = (weight * rates.reshape(*rates.shape[:-1], -1, 2)).sum(-2)
        return np.where(means < _AT_BOUND**2, 0.0, np.where(means > 1 - 1e-12, 1.0, means))

    start, span = np.full((2, *fit.estimate.shape[:-1]), -_LOG_SLOPE_RANGE), 2 * _LOG_SLOPE_RANGE
    for _ in range(_ROUNDS):
        log_slopes = start + span * steps[1:-1]
        means = means_at(log_slopes)
        scale = means if quantity.measure == "risk_ratio" else means * (1 - means)
        span /= _SECTIONS
        start = start + span * (np.exp(log_slopes) * scale[..., 1] < scale[..., 0]).sum(0)
    lower, upper = Quantity(quantity.measure, 0, 1).of(means_at(start + span / 2))
    return Limits(np.where(lower > _AT_BOUND, lower, 0.0), np.where(upper < 1 / _AT_BOUND, upper, np.inf))
