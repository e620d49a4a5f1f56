"""The effect of being in the trial: a shift d in all of Stream 2's outcomes. It is not from the paper.

A trial alone is unharmed, since the shift cancels. Capture-recapture mixes the streams, so a contrast is biased by
E x d, where its exposure E is the sum of its coefficients on people in Stream 2. Those on their provider's choice,
inside Stream 2 against outside, estimate d.
"""

from typing import NamedTuple

import numpy as np

from crc_core.estimation.estimators.crc import WeightedMeans, family_of
from crc_core.estimation.estimators.pooling import Pooling
from crc_core.estimation.methods import Series, recommended_limits
from crc_core.model import Floats, Table, divide
from crc_core.model.quantities import Limits, Quantity
from crc_core.model.views import by_arm


class ShiftEstimate(NamedTuple):
    """NaN in a study where nobody is on the same choice both inside and outside Stream 2."""

    estimate: Floats
    variance: Floats
    limits: Limits


def estimate_shift(table: Table, level: float) -> ShiftEstimate:
    """Σ h (inside − outside) / Σ h over strata and choices, with h = n m / (n + m) from the two samples' sizes."""
    own, samples = np.arange(table.treatment_count), by_arm(table)

    def paired(sums: Floats) -> Floats:
        """Treat each (stratum, choice) as a stratum, and inside and outside Stream 2 as two groups on one treatment."""
        pairs = np.stack([sums[..., own, own], sums[..., own, -1]], axis=-1)
        return pairs.reshape(*sums.shape[:-3], -1, 2, 1)

    pairs = type(samples)(*map(paired, samples.sums))
    precision = divide(pairs.size.prod(-2, keepdims=True), pairs.size.sum(-2, keepdims=True), 0.0)
    weight = divide(precision, pairs.size, 0.0)
    pooled = Pooling(np.broadcast_to(precision, pairs.size.shape), pairs, weight, pairs.pooled(-2))
    cells = family_of(table.kind).cells(pooled, 0.0)
    sign, comparable = np.array([[1.0], [-1.0]]), precision.any((-3, -2, -1))
    figures = (pooled.mean * sign).sum((-2, -1)), cells.moderated_variance.sum((-2, -1))
    estimate, variance, *limits = (
        np.where(comparable, figure, np.nan) for figure in (*figures, *cells.limits(sign, np.zeros(()), level))
    )
    return ShiftEstimate(estimate, variance, Limits(*limits))


def exposure(table: Table, fit: WeightedMeans, difference: Quantity) -> Floats:
    """The bias of the difference per unit of shift. An empty cell's stand-in counts as part of Stream 2."""
    pooled = fit.pooled
    inside = (pooled.person_share * table.observed[..., :-1]).sum(-3)
    total = difference.of((fit.weight * np.where(pooled.filled, inside, 1.0)).sum(-2))
    return np.where(np.abs(total) < 1e-12, 0.0, total)


def shift_robust(table: Table, fit: WeightedMeans, shift: ShiftEstimate, difference: Quantity, level: float) -> Series:
    """The difference minus E x the estimated shift. The terms are uncorrelated, and their limits combined by MOVER."""
    plain, slope = difference.of(fit.estimate), exposure(table, fit, difference)
    lower, upper = recommended_limits(fit, difference, level)
    estimate = plain - slope * shift.estimate
    moves = [slope * (shift.estimate - limit) for limit in shift.limits]
    limits = Limits(
        estimate - np.hypot(plain - lower, np.minimum(*moves)), estimate + np.hypot(upper - plain, np.maximum(*moves))
    )
    se = np.sqrt(fit.variance(difference.contrast(table.treatment_count)) + slope**2 * shift.variance)
    return Series("shift_robust", fit.kind.interval, difference, estimate, se, limits)


def tipping_point(lower: float, upper: float, slope: float, threshold: float, side: int) -> float:
    """The shift nearest 0 that changes whether the interval clears `threshold`; infinite if none does.

    `side` is 1 if only lying above it counts, -1 if only lying below, and 0 if either does.
    """
    gaps = [limit - threshold for limit, sign in ((lower, 1), (upper, -1)) if side in (0, sign)]
    return min(gaps, key=abs) / slope if slope else np.inf
