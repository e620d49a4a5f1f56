"""The Welch-Satterthwaite t interval for a weighted sum of cell means, with an allowance for skewness.

A small sample of a skewed outcome often misses the long tail. Its mean and its variance are then both too low, so
the plain interval fails on that side, and seldom on the other.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from crc_core.estimation.intervals.wald import critical_z
from crc_core.estimation.quantities import Limits
from crc_core.table import Floats, divide

_INVERSE_DF = np.linspace(1e-12, 0.5, 1025)
_HARMLESS_SKEWNESS = 0.05
"""Of the estimate. Below this the plain interval loses under half a point in either tail, and is left as it is."""
_MOST_SKEWNESS_ALLOWED_FOR = 0.4


class Tail(NamedTuple):
    """What is known of an estimate's long tail."""

    third_cumulant: Floats
    unseen_variance: Floats
    """What the variance would gain if no cell varied less than its treatment does elsewhere."""
    self_reliance: Floats
    """From 0, when that comparison rests on other people, to 1, when the cells are all that there is."""


@lru_cache(maxsize=16)
def _critical_values(level: float) -> Floats:
    return stdtrit(1 / _INVERSE_DF, 0.5 + level / 2)


def t_limits(estimate: Floats, variance: Floats, inverse_df: Floats, tail: Tail, level: float) -> Limits:
    """`inverse_df` is 1 over the degrees of freedom, of which there are at least 2."""
    # The quantile is nearly linear in 1 / df, and a simulation needs it for every replicate.
    reach = np.interp(inverse_df, _INVERSE_DF, _critical_values(level)) * np.sqrt(variance)
    longer, shorter = _skewness_allowance(variance, tail, critical_z(level))
    right = tail.third_cumulant > 0
    return Limits(
        estimate - reach - np.where(right, -shorter, longer), estimate + reach + np.where(right, longer, -shorter)
    )


def _skewness_allowance(variance: Floats, tail: Tail, z: float) -> tuple[Floats, Floats]:
    """How much further the interval reaches toward the long tail, and how much less far away from it.

    Johnson's correction moves both limits by (2z² + 1)/6 x skewness x SE. Part of it is taken. The rest of the
    long side's need is met by the variance that the sample missed, which costs no width where nothing was missed.
    """
    se = np.sqrt(variance)
    excess = np.maximum(np.abs(divide(tail.third_cumulant, variance * se, 0.0)) - _HARMLESS_SKEWNESS, 0.0)
    # Past any level in use the step stops growing, so that a wider level always gives a wider interval.
    step = (2 * min(z, 4) ** 2 + 1) / 9 * np.minimum(excess, _MOST_SKEWNESS_ALLOWED_FOR) * se
    missed = 0.35 * z * (np.sqrt(variance + tail.unseen_variance) - se) * np.minimum(excess / _HARMLESS_SKEWNESS, 1)
    return missed + (0.7 + 1.3 * tail.self_reliance) * step, (1 - tail.self_reliance) * step
