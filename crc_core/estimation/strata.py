"""Pooling strata: one mean for each group and treatment, with the variance that its strata give it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.samples import Samples
from crc_core.table import Floats, ratio

_PRIOR_SIZE = 5


@dataclass(frozen=True, eq=False)
class Pooling:
    """A cell's mean is the sum over strata of `share` x the stratum's mean. Axes are (stratum, group, treatment)."""

    weight: Floats
    """The share of the population that each sample stands for."""
    people: Floats
    samples: Samples
    randomized: Floats
    """The size of each arm in each stratum."""

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        return (self.samples.size > 0) & (self.weight > 0)

    @cached_property
    def due_share(self) -> Floats:
        """Each stratum's part in a cell's mean, if no sample were empty."""
        return ratio(self.weight, self.weight.sum(-3, keepdims=True), 0.0)

    @cached_property
    def share(self) -> Floats:
        unclaimed = (self.due_share * ~self.usable).sum(-3, keepdims=True)
        return self.due_share * self.usable + unclaimed * self._lending

    @cached_property
    def mean(self) -> Floats:
        return (self.share * self.samples.mean).sum(-3)

    @cached_property
    def stratum_mean(self) -> Floats:
        """Each sample's mean, or that which it borrows. Weighted by `due_share`, they give `mean`."""
        return np.where(self.usable, self.samples.mean, (self._lending * self.samples.mean).sum(-3, keepdims=True))

    @cached_property
    def leverage(self) -> Floats:
        """What one unit of a stratum's outcome variance adds to the variance of the cell's mean."""
        return ratio(self.share**2, self.samples.size, 0.0)

    def variance(self, person_variance: Floats) -> Floats:
        """Of `mean`. It is never less than if each empty sample had held one person."""
        sampling = (self.leverage * person_variance).sum(-3)
        borrowing = self._between_strata(person_variance) * ((self.share - self.due_share) ** 2).sum(-3)
        as_if_filled = (self.due_share**2 * person_variance / np.maximum(self.samples.size, 1)).sum(-3)
        return np.maximum(sampling + borrowing, as_if_filled)

    @cached_property
    def borrowing_bias(self) -> Floats:
        """How far borrowing moves each treatment's mean, going by how the strata differ in all their cells."""
        size = self.samples.size
        excess = self.samples.total - size * self.samples.pooled(-3).mean
        # A stratum's level on a treatment leans on its level on all of them.
        level = ratio(excess.sum((-2, -1), keepdims=True), size.sum((-2, -1), keepdims=True), 0.0)
        level = (excess.sum(-2, keepdims=True) + _PRIOR_SIZE * level) / (size.sum(-2, keepdims=True) + _PRIOR_SIZE)
        share = self.share
        if self.samples.squares is not None:
            # An empty cell of a continuous outcome takes its arm's mean, and so the arm's mix of strata.
            arm = ratio(self.randomized, self.randomized.sum(-3, keepdims=True), 0.0)
            share = np.where(self.usable.any(-3, keepdims=True), share, arm)
        lent = self.weight.sum(-3, keepdims=True) * (share - self.due_share) * share.any(-3, keepdims=True)
        return (lent * level).sum((-3, -2))

    @cached_property
    def _lending(self) -> Floats:
        """Empty samples borrow from the group's other strata, each by the odds that it too might have been empty.

        That is inverse-probability weighting, so thinly sampled strata stay represented on average.
        """
        sampling_rate = np.minimum(ratio(self.randomized, self.people.sum(-2, keepdims=True), 0.0), 0.999)
        chance_empty = np.minimum(np.exp(np.log1p(-sampling_rate) * self.people), 0.9)
        claim = self.due_share * self.usable * (chance_empty / (1 - chance_empty) + 1e-9)
        return ratio(claim, claim.sum(-3, keepdims=True), 0.0)

    def _between_strata(self, person_variance: Floats) -> Floats:
        """The variance of a cell's true mean across strata: what is seen, less what chance explains."""
        seen = self.share * (self.samples.mean - self.mean[..., None, :, :]) ** 2
        chance = ratio(self.share * (1 - self.share) * person_variance, self.samples.size, 0.0)
        return np.maximum((seen - chance).sum(-3), 0.0)
