"""The Welch-Satterthwaite t interval for a weighted sum of cell means (docs/methods.md, equations 11 and 12).

A small sample of a skewed outcome often misses the long tail. Its mean and its variance are then both too low, so
the plain interval fails on that side. Johnson's correction moves that limit outward. The other limit stays.
"""

from functools import lru_cache

import numpy as np
from scipy.special import stdtrit

from crc_core.estimation.intervals.wald import critical_z
from crc_core.model import Floats
from crc_core.model.quantities import Limits

_INVERSE_DF = np.linspace(1e-12, 0.5, 1025)


@lru_cache(maxsize=16)
def _critical_values(level: float) -> Floats:
    return stdtrit(1 / _INVERSE_DF, 0.5 + level / 2)


def critical_t(inverse_df: Floats, level: float) -> Floats:
    """The t quantile for df ≥ 2, interpolated in 1 / df because a simulation needs it for every study."""
    return np.asarray(np.interp(inverse_df, _INVERSE_DF, _critical_values(level)))


def t_limits(
    estimate: Floats, variance: Floats, inverse_df: Floats, skew: Floats, tied: Floats, level: float
) -> Limits:
    """`skew` is the estimate's third cumulant, and `tied` its covariance with `variance`, each over the variance.

    Where the variance comes wholly from the same people, the two are equal and the correction is Johnson's own.
    """
    reach, z = critical_t(inverse_df, level) * np.sqrt(variance), critical_z(level)
    correction = z**2 / 2 * tied - (z**2 - 1) / 6 * skew
    return Limits(estimate - reach + np.minimum(correction, 0), estimate + reach + np.maximum(correction, 0))
