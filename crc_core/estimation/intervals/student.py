"""The Welch-Satterthwaite t interval for a weighted sum of cell means."""

from functools import lru_cache

import numpy as np
from scipy.special import stdtrit

from crc_core.estimation.quantities import Limits
from crc_core.table import Floats, ratio

_INVERSE_FREEDOM = np.linspace(1e-12, 0.5, 1025)


@lru_cache(maxsize=16)
def _critical_values(level: float) -> Floats:
    return stdtrit(1 / _INVERSE_FREEDOM, 0.5 + level / 2)


def t_limits(estimate: Floats, parts: Floats, freedom: Floats, share_variance: Floats, level: float) -> Limits:
    """`parts` holds each cell's contribution to the variance on its last two axes, with `freedom` of 2 or more."""
    variance = parts.sum((-2, -1)) + share_variance
    inverse_freedom = ratio((parts**2 / freedom).sum((-2, -1)), variance**2, 0.0)
    # The quantile is nearly linear in 1 / df, and a simulation needs it for every replicate.
    reach = np.interp(inverse_freedom, _INVERSE_FREEDOM, _critical_values(level)) * np.sqrt(variance)
    return Limits(estimate - reach, estimate + reach)
