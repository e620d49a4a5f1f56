"""The psi estimator (equations 5 and 6), for a binary outcome and a simple random Stream 2."""

import numpy as np

from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.estimation.estimators.pooling import Pooling
from crc_core.model import Floats, Samples, Table
from crc_core.model.views import receivers


class Psi(WeightedMeans):
    """Each treatment has its own weights, and the paper adds the variances of two treatments."""

    def share_variance(self, contrast: Floats) -> Floats:
        return (contrast**2 * (self._weight_per_person * self.cells.deviation**2).sum((-3, -2))).sum(-1)


def effective_population(table: Table) -> Floats:
    """Everyone but those randomized to another treatment. Shape (*batch, stratum, 1, treatment)."""
    by_arm = table.people.sum(-2, keepdims=True)
    return by_arm[..., :-1] + by_arm[..., -1:]


def psi(table: Table, zero_cell: float = 0.0) -> Psi:
    """f r1 + (1 - f) r0, where r1 is the rate of those who chose and received the treatment, f their share
    of the effective population, and r0 the rate of the others randomized to it."""
    received = receivers(table)
    chose = _own(table.people) + table.people[..., None, :-1, -1]

    def by_choice(sums: Floats) -> Floats:
        return _as_groups(_own(sums), sums.sum(-2, keepdims=True))

    samples = Samples(by_choice(received.size), by_choice(received.total))
    return Psi(table.kind, Pooling(_as_groups(chose, effective_population(table)), samples), zero_cell)


def _own(sums: Floats) -> Floats:
    """The part of each treatment's column that lies in the group which chose it."""
    return sums[..., :-1, :].diagonal(0, -2, -1)[..., None, :]


def _as_groups(choosers: Floats, everyone: Floats) -> Floats:
    """Those who chose the treatment, and the others."""
    groups = np.empty((*choosers.shape[:-2], 2, choosers.shape[-1]), order="F")
    groups[..., :1, :] = choosers
    np.subtract(everyone, choosers, out=groups[..., 1:, :])
    return groups


def shared_covariance(table: Table, fit: WeightedMeans, first: int, second: int) -> Floats:
    """The covariance of two treatments' estimates, which arises because both shares f count the unsampled."""
    unsampled = table.people[..., 0, :, -1]
    effective = fit.pooled.group_size.sum((-3, -2))
    share, gap = fit.weight[..., 0, :], fit.cells.mean[..., 0, :] - fit.cells.mean[..., 1, :]
    overlap = (
        share[..., first] * share[..., second] * unsampled.sum(-1)
        - share[..., second] * unsampled[..., first]
        - share[..., first] * unsampled[..., second]
    )
    return gap[..., first] * gap[..., second] * overlap / (effective[..., first] * effective[..., second])
