"""The capture-recapture estimator (equations 3, 4 and 8 of the paper)."""

from crc_core.estimation.samples import arms, receivers
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.table import Floats, Table


def crc(table: Table, zero_cell: float = 0.0, target_shares: Floats | None = None) -> WeightedMeans:
    """E[Y(k)] = sum over groups of (share of the population) x (mean of its members who received k).

    The paper's phi and phi_A are the three shares, and its six pi the cell means. The multinomial variance of
    the shares equals the delta method over phi and phi_A.
    """
    groups = table.people.sum(-1, keepdims=True)
    return WeightedMeans(groups, receivers(table), arms(table), zero_cell, target_shares)
