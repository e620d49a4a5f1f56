"""How much of an estimate rests on something other than its own people."""

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.table import Floats


def borrowed_share(fit: WeightedMeans) -> Floats:
    """For each treatment, the share of the population whose stratum has nobody on it in their group."""
    return (fit.stratum_weight * (fit.samples.size == 0) * fit.filled[..., None, :, :]).sum((-3, -2))


def mostly_zero_count_rule(fit: WeightedMeans) -> NDArray[np.bool_]:
    """The treatments whose rate of the rarer outcome is more than doubled by the rule for zero counts."""
    seen, ruled = ((fit.weight * fit.filled * rates).sum(-2) for rates in (fit.cell_mean, fit.cell_estimate))
    covered = (fit.weight * fit.filled).sum(-2)
    return np.asarray(np.abs(ruled - seen) > np.minimum(seen, covered - seen) + 1e-12)


def doubtful(fit: WeightedMeans) -> NDArray[np.bool_]:
    return np.zeros(fit.estimate.shape, bool)
