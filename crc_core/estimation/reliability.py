"""How much of an estimate rests on something other than its own people."""

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.shrinkage import shrunk_skewness
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.table import Floats, divide

_FEWEST_EFFECTIVE = 10
_CLEAR_SKEWNESS = 0.5
_FEWEST_TO_SEE_A_TAIL = 60


def borrowed_share(fit: WeightedMeans) -> Floats:
    """For each treatment, the share of the population whose stratum has nobody on it in their group."""
    return (fit.stratum_weight * (fit.samples.size == 0) * fit.filled[..., None, :, :]).sum((-3, -2))


def mostly_zero_count_rule(fit: WeightedMeans) -> NDArray[np.bool_]:
    """The treatments whose rate of the rarer outcome is more than doubled by the rule for zero counts."""
    seen, ruled = ((fit.weight * fit.filled * rates).sum(-2) for rates in (fit.cell_mean, fit.cell_estimate))
    covered = (fit.weight * fit.filled).sum(-2)
    return np.asarray(np.abs(ruled - seen) > np.minimum(seen, covered - seen) + 1e-12)


def doubtful(fit: WeightedMeans) -> NDArray[np.bool_]:
    """The treatments whose intervals cannot be vouched for. The score interval held in every design tried.

    A t interval can fail when its mean rests on a handful of people, or when a long tail has been seen in too few.
    """
    if fit.binary:
        return np.zeros(fit.estimate.shape, bool)
    effective_size = divide(1.0, (fit.stratum_weight**2 / np.maximum(fit.samples.size, 1)).sum((-3, -2)))
    skewness = np.abs((fit.stratum_weight * shrunk_skewness(fit.samples)).sum((-3, -2)))
    unseen_tail = (skewness > _CLEAR_SKEWNESS) & (fit.samples.size.sum((-3, -2)) < _FEWEST_TO_SEE_A_TAIL)
    return np.asarray((effective_size < np.maximum(_FEWEST_EFFECTIVE, 4 * skewness**2)) | unseen_tail)
