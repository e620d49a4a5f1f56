"""The independent proportions that a score interval moves."""

import numpy as np

from crc_core.estimation.adjusted import Adjusted
from crc_core.estimation.intervals.score import Cells
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.table import Floats, divide

_SHORTFALL_MADE_UP = 0.75
"""Moving the rates to a limit restores the rest. In random designs a half covered too little, and all too much."""


def score_cells(fit: WeightedMeans, coefficient: Floats) -> tuple[Cells, Floats]:
    """For a sum of coefficient x cell mean: its proportions, and the variance that they leave out."""
    (share, rate, size), left_out = proportions(fit)
    arrays = np.broadcast_arrays(coefficient[..., None, :, :] * share, rate, size)
    used = np.asarray(arrays[0].any(tuple(range(arrays[0].ndim - 3))))
    used[0, 0, 0] |= not used.any()
    return Cells(*(array[..., used] for array in arrays)), (coefficient**2 * left_out).sum((-2, -1))


def proportions(fit: WeightedMeans) -> tuple[Cells, Floats]:
    """Each stratum's part in each cell, by (stratum, group, treatment), and the variance left out of each cell.

    A stratum keeps its own rate, so that a thin one is not taken to be as certain as the rest. But p(1 - p) runs
    low in a sample of a few people, and is 0 in a sample of one, so the shortfall is made up.
    """
    if not fit.stratified:
        rate, size = np.clip(fit.cell_mean, 0, 1)[..., None, :, :], fit.cell_size[..., None, :, :]
        return Cells(np.ones((1, 1, 1)), rate, size), np.zeros((1, 1))
    if isinstance(fit, Adjusted):
        (share, rate, size), left_out = proportions(fit.unadjusted)
        plain, wanted = (np.clip(each.cell_mean, 0, 1)[..., None, :, :] for each in (fit.unadjusted, fit))
        # The strata's rates go a common part of the way to 0 or to 1, until they give the adjusted mean.
        moved = np.where(
            wanted < plain, rate * divide(wanted, plain, 1.0), 1 - (1 - rate) * divide(1 - wanted, 1 - plain, 1.0)
        )
        gain = divide(fit.cell_size, fit.unadjusted.cell_size, 1.0)
        return Cells(share, moved, size * gain[..., None, :, :]), left_out / gain
    share, rate = fit.pooling.due_share, np.clip(fit.pooling.stratum_mean, 0, 1)
    size = np.maximum(fit.samples.size, 1) * fit.filled[..., None, :, :]
    shortfall = fit.steady_cell_variance - divide(share**2 * rate * (1 - rate), size, 0.0).sum(-3)
    return Cells(share, rate, size), _SHORTFALL_MADE_UP * np.fmax(shortfall, 0.0) * fit.filled
