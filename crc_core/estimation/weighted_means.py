"""The form that every estimator but Chapman's takes: a weighted sum of independent cell means."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.samples import Samples
from crc_core.estimation.shrinkage import PRIOR_DF, common_variance, shrunk_skewness, shrunk_variance
from crc_core.estimation.strata import Pooling
from crc_core.table import Floats, divide

_MOST_GAIN_FROM_STRATA = 10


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
        means = np.where(self.weight > 0, self.weight * self.cell_estimate, 0.0).sum(-2)
        # Weights sum to 1 only within rounding, and an odds ratio would magnify what is left.
        return np.where(np.abs(means - 1) < 1e-14, 1.0, means) if self.binary else means

    def for_target(self, shares: Floats) -> Self:
        return replace(self, target_shares=shares)

    def variance(self, contrast: Floats) -> Floats:
        """The delta-method variance of the sum over treatments of contrast x mean."""
        within = np.where(contrast != 0, contrast**2 * self._within_variance, 0.0)
        return within.sum(-1) + self.share_variance(contrast)

    def share_variance(self, contrast: Floats) -> Floats:
        """The part of that variance which comes from estimating the weights, and from strata that borrow."""
        effect = (self._deviation * contrast[..., None, None, :]).sum(-1, keepdims=True)
        variance = (self._share_factor * effect**2).sum((-3, -2, -1))
        return variance + (self.pooling.borrowing_bias * contrast).sum(-1) ** 2 if self.stratified else variance

    @cached_property
    def weight(self) -> Floats:
        return self.stratum_weight.sum(-3)

    @cached_property
    def stratum_weight(self) -> Floats:
        if self.target_shares is None:
            return divide(self.people, self.people.sum((-3, -2), keepdims=True), 0.0)
        return self.target_shares[:, None, None] * divide(self.people, self._stratum_size, 0.0)

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        """Whether anyone in the cell has an outcome."""
        return np.asarray(self.pooling.usable.any(-3))

    @cached_property
    def cell_mean(self) -> Floats:
        """The observed mean; 0 where `cell_size` is 0."""
        return self.pooling.mean if self.stratified else self.samples.mean[..., 0, :, :]

    @cached_property
    def cell_size(self) -> Floats:
        """The people observed. With strata, the size of a simple random sample that is as precise."""
        if not self.stratified:
            return self.samples.size[..., 0, :, :]
        size = divide(1.0, self._leverage.sum(-3), 0.0)
        if self.binary:
            # Korn and Graubard's effective size, or Kish's where everyone had the same outcome.
            effective = divide(self.cell_mean * (1 - self.cell_mean), self.steady_cell_variance, np.inf)
            varies = (self.cell_mean > 0) & (self.cell_mean < 1 - 1e-12)
            size = np.where(varies, np.fmin(effective, _MOST_GAIN_FROM_STRATA * size), size)
        return size * self.filled

    @cached_property
    def cell_estimate(self) -> Floats:
        """The mean after the rules for zero counts and for empty cells."""
        if not self.binary:
            return self._mean_or_arm
        rates = divide(*self._counts_without_zeros)
        if self.zero_cell == 0:
            return rates
        # With no event at all on a treatment, the rule would be all that its rate rests on.
        sole = self.samples.pooled((-3, -2)).sole_outcome[..., 0, :, :]
        return np.where(np.isnan(sole), rates, sole)

    @cached_property
    def cell_variance(self) -> Floats:
        """The variance of `cell_estimate`."""
        if self.binary:
            rate = divide(*self._counts_without_zeros)
            return divide(rate * (1 - rate), self._counts_without_zeros[1])
        return self.steady_cell_variance

    @cached_property
    def steady_cell_variance(self) -> Floats:
        """The variance of a cell's mean, with its spread shrunk so that a small cell cannot claim too little."""
        spread = self._steady_spread
        sampling = self.pooling.variance(spread) if self.stratified else (self._leverage * spread)[..., 0, :, :]
        if self.filled.all():
            return sampling
        one_person = np.fmax(self._whole_arm.variance, common_variance(self.samples, self.arms)[..., 0, :, :])
        return np.where(self.filled, sampling, one_person)

    @cached_property
    def cell_third_cumulant(self) -> Floats:
        """Of a cell's mean."""
        parts = self._leverage * self._steady_spread
        return (parts * np.sqrt(divide(parts, self.samples.size, 0.0)) * shrunk_skewness(self.samples)).sum(-3)

    @cached_property
    def cell_unseen_variance(self) -> Floats:
        """What a cell's variance would gain if its outcomes varied as much as its treatment's do in general."""
        lacking = np.maximum(common_variance(self.samples, self.arms) - self._steady_spread, 0.0)
        return (self._leverage * lacking).sum(-3)

    @cached_property
    def cell_freedom(self) -> Floats:
        """Satterthwaite's degrees of freedom for `steady_cell_variance`."""
        parts = self._leverage * self._steady_spread
        # Borrowed spread earns no freedom: counting it leaves the interval short when cells differ.
        own = np.maximum(self.samples.size - 1, PRIOR_DF)
        freedom = divide(parts.sum(-3) ** 2, (parts**2 / own).sum(-3), PRIOR_DF)
        return np.where(self.filled, freedom, np.maximum(self._whole_arm.size - 1, PRIOR_DF))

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
    def _mean_or_arm(self) -> Floats:
        return np.where(self.filled, self.cell_mean, divide(self._whole_arm.total, self._whole_arm.size))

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
        return means - divide((self.people * means).sum(-2, keepdims=True), self._stratum_size, 0.0)

    @cached_property
    def _share_factor(self) -> Floats:
        return divide(self.stratum_weight**2, self.people, 0.0)

    @cached_property
    def pooling(self) -> Pooling:
        return Pooling(self.stratum_weight, self.people, self.samples, self.arms.size)

    @cached_property
    def _leverage(self) -> Floats:
        return self.pooling.leverage if self.stratified else divide(1.0, self.samples.size, 0.0)

    @cached_property
    def _steady_spread(self) -> Floats:
        return shrunk_variance(self.samples, self.arms)
