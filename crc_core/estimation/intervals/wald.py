"""The Wald interval: the estimate ± z standard errors."""

from scipy.special import ndtri

from crc_core.model import Floats
from crc_core.model.quantities import Limits


def critical_z(level: float) -> float:
    return float(ndtri(0.5 + level / 2))


def wald_limits(estimate: Floats, se: Floats, level: float) -> Limits:
    reach = critical_z(level) * se
    return Limits(estimate - reach, estimate + reach)
