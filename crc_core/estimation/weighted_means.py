"""The form that every estimator but Chapman's takes: a weighted sum of independent cell means."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.samples import Samples
from crc_core.table import Floats, ratio

PRIOR_FREEDOM = 2
"""A cell's variance is shrunk toward a common one by this many degrees of freedom."""


@dataclass(frozen=True, eq=False)
class WeightedMeans:
    """mean(k) = sum over groups g of weight(g) x cell mean(g, k), with what its intervals need.

    The inputs have shape (*batch, stratum, group, treatment), with length 1 on an axis that does not matter.
    Strata are pooled first, so the `cell_` properties have shape (*batch, group, treatment). Properties are
    computed on first use, since posterior draws and resamples need only `estimate`.
    """

    people: Floats
    """How many people each sample stands for."""
    samples: Samples
    arms: Samples
    """Each treatment's randomized people, who stand in where a cell is empty or small."""
    zero_cell: float = 0.0
    target_shares: Floats | None = None
    """The strata's shares in another population; by default those of this one."""

    @property
    def binary(self) -> bool:
        return self.samples.squares is None

    @property
    def stratified(self) -> bool:
        return self.people.shape[-3] > 1

    @cached_property
    def estimate(self) -> Floats:
        """Shape (*batch, treatment)."""
        return np.where(self.weight > 0, self.weight * self.cell_estimate, 0.0).sum(-2)

    def for_target(self, shares: Floats) -> Self:
        return replace(self, target_shares=shares)

    def variance(self, contrast: Floats) -> Floats:
        """The delta-method variance of the sum over treatments of contrast x mean."""
        within = np.where(contrast != 0, contrast**2 * self._within_variance, 0.0)
        return within.sum(-1) + self.share_variance(contrast)

    def share_variance(self, contrast: Floats) -> Floats:
        """The part of that variance which comes from estimating the weights."""
        effect = (self._deviation * contrast[..., None, None, :]).sum(-1, keepdims=True)
        return (self._share_factor * effect**2).sum((-3, -2, -1))

    @cached_property
    def weight(self) -> Floats:
        return self.stratum_weight.sum(-3)

    @cached_property
    def stratum_weight(self) -> Floats:
        if self.target_shares is None:
            return ratio(self.people, self.people.sum((-3, -2), keepdims=True), 0.0)
        return self.target_shares[:, None, None] * ratio(self.people, self._stratum_size, 0.0)

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        """Whether anyone in the cell has an outcome."""
        return np.asarray(self._usable.any(-3))

    @cached_property
    def cell_mean(self) -> Floats:
        """The observed mean; 0 where `cell_size` is 0."""
        return (self._pooling * self.samples.mean).sum(-3) if self.stratified else self.samples.mean[..., 0, :, :]

    @cached_property
    def cell_size(self) -> Floats:
        """The people observed. With strata, the size of a simple random sample that is as precise."""
        if not self.stratified:
            return self.samples.size[..., 0, :, :]
        spread = self.cell_mean * (1 - self.cell_mean)
        explained = np.minimum(ratio(self._between_strata(spread), spread, 0.0), 0.9) if self.binary else 0.0
        sampling = self._squared_pooling.sum(-3)
        size = ratio(1.0, (1 - explained) * sampling + explained * self._borrowing, 0.0)
        return size * self.filled

    @cached_property
    def cell_estimate(self) -> Floats:
        """The mean after the rules for zero counts and for empty cells."""
        if not self.binary:
            return self._mean_or_arm
        return ratio(*self._counts_without_zeros)

    @cached_property
    def cell_variance(self) -> Floats:
        """The variance of `cell_estimate`."""
        if self.binary:
            return ratio(self.cell_estimate * (1 - self.cell_estimate), self._counts_without_zeros[1])
        return self.steady_cell_variance

    @cached_property
    def steady_cell_variance(self) -> Floats:
        """The variance of a cell's mean, with its spread shrunk so that a small cell cannot claim too little."""
        sampling = (self._squared_pooling * self._steady_spread).sum(-3)
        if self.stratified:
            sampling = sampling + self._between_strata(self._common_spread[..., 0, :, :]) * self._borrowing
        return np.where(self.filled, sampling, np.fmax(self._whole_arm.variance, self._common_spread[..., 0, :, :]))

    @cached_property
    def cell_freedom(self) -> Floats:
        """Satterthwaite's degrees of freedom for `steady_cell_variance`."""
        parts = self._squared_pooling * self._steady_spread
        # Borrowed spread earns no freedom: counting it leaves the interval short when cells differ.
        own = np.maximum(self.samples.size - 1, PRIOR_FREEDOM)
        freedom = ratio(parts.sum(-3) ** 2, (parts**2 / own).sum(-3), PRIOR_FREEDOM)
        return np.where(self.filled, freedom, np.maximum(self._whole_arm.size - 1, PRIOR_FREEDOM))

    @cached_property
    def outcome_variance(self) -> Floats:
        """The variance of one person's outcome across the whole population. Shape (*batch, treatment)."""
        return (self.stratum_weight * (self._steady_spread + self._deviation**2)).sum((-3, -2))

    @cached_property
    def stratum_estimate(self) -> Floats:
        """Each sample's mean, or that of its group across strata where it is empty."""
        if not self.stratified:
            return self.cell_estimate[..., None, :, :]
        return np.where(self.samples.size > 0, self.samples.mean, self.cell_estimate[..., None, :, :])

    @cached_property
    def _usable(self) -> NDArray[np.bool_]:
        return (self.samples.size > 0) & (self.stratum_weight > 0)

    @cached_property
    def _mean_or_arm(self) -> Floats:
        return np.where(self.filled, self.cell_mean, ratio(self._whole_arm.total, self._whole_arm.size))

    @cached_property
    def _stratum_size(self) -> Floats:
        return self.people.sum(-2, keepdims=True)

    @cached_property
    def _whole_arm(self) -> Samples:
        return self.arms.pooled(-3)[..., 0, :, :]

    @cached_property
    def _counts_without_zeros(self) -> tuple[Floats, Floats]:
        """Responders and people, once a zero count of either outcome has become `zero_cell`."""
        responders = self.cell_mean * self.cell_size
        if self.zero_cell == 0:
            return responders, self.cell_size
        no_responders = self.zero_cell * (self.cell_mean <= 0)
        no_others = self.zero_cell * ((self.cell_mean >= 1 - 1e-12) | (self.cell_size == 0))
        return responders + no_responders, self.cell_size + no_responders + no_others

    @cached_property
    def _within_variance(self) -> Floats:
        return np.where(self.weight > 0, self.weight**2 * self.cell_variance, 0.0).sum(-2)

    @cached_property
    def _deviation(self) -> Floats:
        means = np.where(np.isnan(self.stratum_estimate), 0.0, self.stratum_estimate)
        if self.target_shares is None:
            return means - (self.stratum_weight * means).sum((-3, -2), keepdims=True)
        # Given shares carry no error, so only the groups' shares within a stratum add variance.
        return means - ratio((self.people * means).sum(-2, keepdims=True), self._stratum_size, 0.0)

    @cached_property
    def _share_factor(self) -> Floats:
        return ratio(self.stratum_weight**2, self.people, 0.0)

    @cached_property
    def _ideal_pooling(self) -> Floats:
        return ratio(self.stratum_weight, self.weight[..., None, :, :], 0.0)

    @cached_property
    def _pooling(self) -> Floats:
        """Each stratum's part in a cell's mean. Empty samples pass their part to the group's other strata.

        A stratum takes its share by the odds that it, too, might have been empty. That is inverse-probability
        weighting, so thinly sampled strata stay represented on average.
        """
        own = self._ideal_pooling * self._usable
        sampling_rate = np.minimum(ratio(self.arms.size, self._stratum_size, 0.0), 0.999)
        chance_empty = np.minimum(np.exp(np.log1p(-sampling_rate) * self.people), 0.9)
        claim = own * (chance_empty / (1 - chance_empty) + 1e-9)
        unclaimed = (self._ideal_pooling * ~self._usable).sum(-3, keepdims=True)
        return own + unclaimed * ratio(claim, claim.sum(-3, keepdims=True), 0.0)

    @cached_property
    def _squared_pooling(self) -> Floats:
        return ratio(self._pooling**2 if self.stratified else 1.0, self.samples.size, 0.0)

    @cached_property
    def _borrowing(self) -> Floats:
        return ((self._pooling - self._ideal_pooling) ** 2).sum(-3)

    def _between_strata(self, spread: Floats) -> Floats:
        """The variance of a cell's true mean across strata: what is seen, less what `spread` explains."""
        seen = self._pooling * (self.samples.mean - self.cell_mean[..., None, :, :]) ** 2
        noise = ratio(self._pooling * (1 - self._pooling), self.samples.size, 0.0)
        return np.maximum(seen.sum(-3) - spread * noise.sum(-3), 0.0)

    @cached_property
    def _common_spread(self) -> Floats:
        """What small cells shrink toward: the arm's variance, or that within cells if it is larger."""

        def within(samples: Samples) -> Floats:
            freedom = np.maximum(samples.size - 1, 0.0).sum((-3, -2), keepdims=True)
            return ratio(samples.deviations.sum((-3, -2), keepdims=True), freedom)

        return np.fmax(within(self.arms), within(self.samples))

    @cached_property
    def _steady_spread(self) -> Floats:
        freedom = np.maximum(self.samples.size - 1, 0.0) + PRIOR_FREEDOM
        return (self.samples.deviations + PRIOR_FREEDOM * self._common_spread) / freedom
