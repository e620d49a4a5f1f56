"""Credible limits without draws, for simulations.

Under equation 7 the weights are Dirichlet and the cell rates independent Betas, so the posterior's first four
moments have closed forms. The limits are those of the Pearson curve with the same moments.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.estimation.estimators.psi import Psi, shared_covariance
from crc_core.estimation.intervals.wald import critical_z
from crc_core.model import Floats, Table
from crc_core.model.quantities import Limits, Quantity

# The curves are tabulated by skewness and by flatness: 0 for a gamma's kurtosis, 1 for the lowest possible.
_MAX_SKEW, _MAX_FLATNESS, _STEPS = 2.5, 0.4, 40
_MIN_FLATNESS = -1.5


class Cumulants(NamedTuple):
    mean: Floats
    variance: Floats
    third: Floats
    fourth: Floats

    def at(self, treatment: int) -> "Cumulants":
        return Cumulants(*(array[..., treatment] for array in self))

    def minus(self, other: "Cumulants", covariance: Floats | float = 0.0) -> "Cumulants":
        variance = self.variance + other.variance - 2 * covariance
        return Cumulants(self.mean - other.mean, variance, self.third - other.third, self.fourth + other.fourth)


def posterior_cumulants(table: Table, fit: WeightedMeans, quantities: Sequence[Quantity]) -> list[Cumulants]:
    """Cumulants of means and differences. `table` includes the prior, and `fit` is `crc` or `psi` applied to it."""
    rates = _rate_cumulants(fit)
    parameters = np.broadcast_to(fit.pooled.group_size[..., 0, :, :], rates.mean.shape)
    means = [_mixture_cumulants(parameters[..., k], rates.at(k)) for k in range(table.treatment_count)]

    def cumulants(first: int, second: int | None) -> Cumulants:
        if second is None:
            return means[first]
        if isinstance(fit, Psi):
            return means[first].minus(means[second], shared_covariance(table, fit, first, second))
        return _mixture_cumulants(parameters[..., first], rates.at(first).minus(rates.at(second)))

    return [cumulants(quantity.treatment, quantity.reference) for quantity in quantities]


def _rate_cumulants(posterior: WeightedMeans) -> Cumulants:
    mean, size = posterior.cells.mean, posterior.cells.size
    spread = mean * (1 - mean)
    variance = spread / (size + 1)
    third = 2 * variance * (1 - 2 * mean) / (size + 2)
    fourth = 6 * variance * (1 - 4 * spread - variance * (size + 2)) / ((size + 2) * (size + 3))
    return Cumulants(mean, variance, third, fourth)


def _mixture_cumulants(parameters: Floats, rates: Cumulants) -> Cumulants:
    """Of the sum of Dirichlet weights x independent rates, over the last axis.

    A Dirichlet is independent gammas over their sum, and is independent of that sum. So the cumulants of each
    gamma x centred rate add up, and dividing by the sum's moments gives the central moments wanted.
    """
    total = parameters.sum(-1)
    mean = (parameters * rates.mean).sum(-1) / total
    gap = rates.mean - mean[..., None]
    gap2 = gap * gap
    rising2 = parameters * (parameters + 1)
    rising3 = rising2 * (parameters + 2)
    noise = rising2 * rates.variance
    second = (parameters * gap2 + noise).sum(-1)
    third = (gap * (2 * parameters * gap2 + 6 * noise) + rising3 * rates.third).sum(-1)
    fourth = (
        gap2 * (6 * parameters * gap2 + 36 * noise)
        + rising3 * (12 * gap * rates.third + (parameters + 3) * rates.fourth)
        + noise * rates.variance * (12 * parameters + 18)
    ).sum(-1)
    total2 = total * (total + 1)
    total3 = total2 * (total + 2)
    variance = second / total2
    fourth_moment = (fourth + 3 * second * second) / (total3 * (total + 3))
    return Cumulants(mean, variance, third / total3, fourth_moment - 3 * variance * variance)


def moment_limits(cumulants: Cumulants, level: float) -> tuple[Limits, NDArray[np.bool_]]:
    """The limits, and where the posterior's shape is too extreme for them to be trusted."""
    sd = np.sqrt(cumulants.variance)
    skew = cumulants.third / (cumulants.variance * sd)
    squared = skew * skew
    flatness = (1.5 * squared - cumulants.fourth / cumulants.variance**2) / (2 + squared / 2)
    failed = ~((np.abs(skew) < _MAX_SKEW) & (flatness > _MIN_FLATNESS) & (flatness < _MAX_FLATNESS))

    # Tails heavier than a gamma's take the Cornish-Fisher term for the extra kurtosis, damped.
    z = critical_z(level)
    extra = np.maximum(-flatness, 0) * (2 + squared / 2)
    widening = (z**3 - 3 * z) / 24 * extra / (1 + extra / 2)
    column = np.clip(flatness / _MAX_FLATNESS, 0, 1 - 1e-9) * _STEPS
    row = np.clip(skew / _MAX_SKEW, -1 + 1e-9, 1 - 1e-9) * _STEPS
    curves = _upper_quantiles(level)
    below, above = (_bilinear(curves, _STEPS + side * row, column) + widening for side in (-1, 1))
    return Limits(cumulants.mean - sd * below, cumulants.mean + sd * above), failed


@lru_cache(maxsize=16)
def _upper_quantiles(level: float) -> Floats:
    """The standardised upper limit of the Beta curve at each (skewness, flatness)."""
    skew = np.linspace(-_MAX_SKEW, _MAX_SKEW, 2 * _STEPS + 1)[:, None]
    size = 3 / np.linspace(1e-4, _MAX_FLATNESS, _STEPS + 1) - 3
    mean = (1 - (size + 2) * skew / np.sqrt((size + 2) ** 2 * skew**2 + 16 * (size + 1))) / 2
    quantile = betaincinv(size * mean, size * (1 - mean), 0.5 + level / 2)
    return (quantile - mean) / np.sqrt(mean * (1 - mean) / (size + 1))


def _bilinear(grid: Floats, row: Floats, column: Floats) -> Floats:
    top, left = row.astype(np.intp), column.astype(np.intp)
    down, across = row - top, column - left
    corner = top * grid.shape[1] + left
    near, far = (
        grid.take(start) * (1 - across) + grid.take(start + 1) * across for start in (corner, corner + grid.shape[1])
    )
    return near + down * (far - near)
