"""Pooling strata: one mean for each group and treatment, with the variance that its strata give it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.samples import Samples
from crc_core.table import Floats, divide

_PRIOR_SIZE = 5
_RIDGE = 0.2


@dataclass(frozen=True, eq=False)
class Pooling:
    """A cell's mean is the sum over strata of `share` x the stratum's mean. Axes are (stratum, group, treatment)."""

    group_size: Floats
    """How many people each sample stands for. An axis that does not matter has length 1."""
    samples: Samples
    arms: Samples
    """Each treatment's randomized people, who stand in where a cell is empty or small."""
    target_shares: Floats | None = None
    """The strata's shares in another population; by default those of this one."""

    @property
    def stratified(self) -> bool:
        return self.group_size.shape[-3] > 1

    @cached_property
    def stratum_size(self) -> Floats:
        return self.group_size.sum(-2, keepdims=True)

    @cached_property
    def stratum_weight(self) -> Floats:
        if self.target_shares is None:
            return divide(self.group_size, self.group_size.sum((-3, -2), keepdims=True), 0.0)
        return self.target_shares[:, None, None] * divide(self.group_size, self.stratum_size, 0.0)

    @cached_property
    def weight(self) -> Floats:
        """Each group's share of the population."""
        return self.stratum_weight.sum(-3)

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        return (self.samples.size > 0) & (self.stratum_weight > 0)

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        """Whether anyone in the cell has an outcome."""
        return np.asarray(self.usable.any(-3))

    @cached_property
    def whole_arm(self) -> Samples:
        return self.arms.pooled(-3)[..., 0, :, :]

    @cached_property
    def due_share(self) -> Floats:
        """Each stratum's part in a cell's mean, if no sample were empty."""
        return divide(self.stratum_weight, self.weight[..., None, :, :], 0.0)

    @cached_property
    def share(self) -> Floats:
        unclaimed = (self.due_share * ~self.usable).sum(-3, keepdims=True)
        return self.due_share * self.usable + unclaimed * self._lending

    @cached_property
    def mean(self) -> Floats:
        return (self.share * self.samples.mean).sum(-3) if self.stratified else self.samples.mean[..., 0, :, :]

    @cached_property
    def size(self) -> Floats:
        """Kish's effective size."""
        return divide(1.0, self.leverage.sum(-3), 0.0) if self.stratified else self.samples.size[..., 0, :, :]

    @cached_property
    def stratum_mean(self) -> Floats:
        """Each sample's mean, or that which it borrows. Weighted by `due_share`, they give `mean`."""
        return np.where(self.usable, self.samples.mean, (self._lending * self.samples.mean).sum(-3, keepdims=True))

    @cached_property
    def leverage(self) -> Floats:
        """What one unit of a stratum's outcome variance adds to the variance of the cell's mean."""
        return divide(self.share**2 if self.stratified else 1.0, self.samples.size, 0.0)

    def variance(self, person_variance: Floats) -> Floats:
        """Of `mean`. It is never less than if each empty sample had held one person."""
        sampling = (self.leverage * person_variance).sum(-3)
        if not self.stratified:
            return sampling
        borrowing = self._between_strata(person_variance) * ((self.share - self.due_share) ** 2).sum(-3)
        as_if_filled = (self.due_share**2 * person_variance / np.maximum(self.samples.size, 1)).sum(-3)
        return np.maximum(sampling + borrowing, as_if_filled)

    def borrowing_bias(self, share: Floats) -> Floats:
        """How far each treatment's mean moves when cells mix their strata by `share`, and not as they should."""
        lent = self.weight[..., None, :, :] * (share - self.due_share) * share.any(-3, keepdims=True)
        if np.abs(lent).max() < 1e-12:
            return np.zeros(lent.shape[-1])
        return (lent * _stratum_levels(self.samples)).sum((-3, -2))

    @cached_property
    def _lending(self) -> Floats:
        """Empty samples borrow from the group's other strata, each by the odds that it too might have been empty.

        That is inverse-probability weighting, so thinly sampled strata stay represented on average.
        """
        sampling_rate = np.minimum(divide(self.arms.size, self.stratum_size, 0.0), 0.999)
        chance_empty = np.minimum(np.exp(np.log1p(-sampling_rate) * self.group_size), 0.9)
        claim = self.due_share * self.usable * (chance_empty / (1 - chance_empty) + 1e-9)
        return divide(claim, claim.sum(-3, keepdims=True), 0.0)

    def _between_strata(self, person_variance: Floats) -> Floats:
        """The variance of a cell's true mean across strata: what is seen, less what chance explains."""
        seen = self.share * (self.samples.mean - self.mean[..., None, :, :]) ** 2
        chance = divide(self.share * (1 - self.share) * person_variance, self.samples.size, 0.0)
        return np.maximum((seen - chance).sum(-3), 0.0)


def _stratum_levels(samples: Samples) -> Floats:
    """Each stratum's level on each treatment, from the least-squares fit of outcome = stratum + cell.

    Plain averages would not do: providers' choices follow the strata, so a cell's mean hides its main stratum's level.
    """

    def by_cell(array: Floats) -> Floats:
        return array.reshape(*array.shape[:-2], -1)

    size = samples.size
    mix = divide(size, size.sum(-3, keepdims=True), 0.0)
    excess = samples.total - mix * samples.total.sum(-3, keepdims=True)
    overlap = np.ascontiguousarray(by_cell(size)) @ np.ascontiguousarray(by_cell(mix)).swapaxes(-2, -1)
    information = np.eye(size.shape[-3]) * (by_cell(size).sum(-1, keepdims=True) + _RIDGE) - overlap
    common = np.linalg.solve(information, by_cell(excess).sum(-1, keepdims=True))[..., None]
    # What is left on one treatment moves that treatment's level, as far as its people can be compared across strata.
    left = excess - size * (common - (mix * common).sum(-3, keepdims=True))
    return common + left.sum(-2, keepdims=True) / ((2 * size * (1 - mix)).sum(-2, keepdims=True) + _PRIOR_SIZE)
