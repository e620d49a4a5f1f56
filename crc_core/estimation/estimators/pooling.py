"""From a sample in each stratum to one cell for each group and treatment (docs/methods.md, equations 1 and 5).

    mean(g,k) = [mean of m over the whole group]  +  Σ u (y − m) / Σ u
    size(g,k) = (Σ u)² / Σ u²

The sums run over the group's members who received k. u is the design weight, and m the model's prediction. Without
strata u is constant and m is 0, which leaves the plain mean and the number of people.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.estimators.levels import Levels, shrunk_levels
from crc_core.model import Floats, Samples, divide


@dataclass(frozen=True, eq=False)
class Pooling:
    """Pools samples by (stratum, group, treatment) into cells by (group, treatment)."""

    group_size: Floats
    """How many people each sample stands for. An axis that does not matter has length 1."""
    samples: Samples
    design_weight: Floats = field(default_factory=lambda: np.ones((1, 1, 1)))
    arms: Samples | None = None
    """Each treatment's randomized people, who stand in for an empty or small cell of a continuous outcome."""
    target_shares: Floats | None = None
    """The strata's shares in another population; by default those of this one."""
    shrinkage: Sequence[Floats] | None = None
    """λ and λ′ of the strata's levels; by default estimated from these samples."""

    @property
    def stratified(self) -> bool:
        return self.group_size.shape[-3] > 1

    @cached_property
    def stratum_size(self) -> Floats:
        return self.group_size.sum(-2, keepdims=True)

    @cached_property
    def stratum_weight(self) -> Floats:
        """Each stratum's and group's share of the population."""
        if self.target_shares is None:
            return divide(self.group_size, self.group_size.sum((-3, -2), keepdims=True), 0.0)
        return self.target_shares[:, None, None] * divide(self.group_size, self.stratum_size, 0.0)

    @cached_property
    def weight(self) -> Floats:
        """Each group's share of the population."""
        return self.stratum_weight.sum(-3)

    @cached_property
    def person_share(self) -> Floats:
        """u / Σ u, for one person of each sample."""
        weight = self.design_weight
        if self.target_shares is not None:
            weight = weight * divide(self.stratum_weight, self.group_size, 0.0)
        return divide(weight, (weight * self.samples.size).sum(-3, keepdims=True), 0.0)

    @cached_property
    def size(self) -> Floats:
        """Kish's effective size."""
        return divide(1.0, self._moment(2), 0.0) if self.stratified else self.samples.size[..., 0, :, :]

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        """Whether anyone in the cell has an outcome."""
        return self.size > 0

    @cached_property
    def mean(self) -> Floats:
        """The regression estimate of each cell's mean; 0 in an empty cell."""
        if not self.stratified:
            return self.samples.mean[..., 0, :, :]
        return (self._mean_prediction + self._mean_residual)[..., 0, :, :] * self.filled

    @cached_property
    def stratum_offset(self) -> Floats:
        """Each stratum's predicted outcome, minus the cell's mean prediction."""
        return self._levels.prediction - self._mean_prediction if self.stratified else np.zeros((1, 1, 1))

    @cached_property
    def residual_variance(self) -> Floats:
        """The variance of the leave-one-out residuals, with people weighted by u². It is 0 in a cell of one."""
        if not self.stratified:
            return self.samples.variance[..., 0, :, :]
        samples, (prediction, leverage, _) = self.samples, self._levels
        squares = samples.deviations + samples.size * (samples.mean - prediction - self._mean_residual) ** 2
        total = (self.person_share**2 * divide(squares, (1 - leverage) ** 2, 0.0)).sum(-3)
        # What `total` is expected to be at a variance of 1. With equal weights, dividing by it is Bessel's correction.
        expected = self._moment(2) * (1 + self._moment(2)) - 2 * self._moment(3)
        return divide(total, expected * (self.size > 1 + 1e-9), 0.0)

    @cached_property
    def residual_df(self) -> Floats:
        """Satterthwaite's degrees of freedom of `residual_variance`: n − 1 with equal weights."""
        effective = divide(self._moment(2) ** 2, self._moment(4), 0.0) if self.stratified else self.size
        return np.maximum(effective - 1, 0.0)

    @cached_property
    def skewness_factor(self) -> Floats:
        """Σ (u / Σ u)³: the ratio of the third cumulant of the cell's mean to that of one outcome."""
        return self._moment(3)

    @cached_property
    def people_behind_variance(self) -> Floats:
        """The effective number of people behind each treatment's variance: (Σ u²)² / Σ u⁴ in the expected sample.

        It is small when a large stratum often has nobody sampled, which the observed weights may not reveal.
        A stratum that nobody was drawn from counts as if one person had been.
        """
        weight = np.where(self.design_weight > 0, self.design_weight, self.stratum_size * self.samples.size.shape[-1])
        expected = divide(self.group_size, weight, 0.0)
        expected = expected * divide(self.samples.size.sum(-3, keepdims=True), expected.sum(-3, keepdims=True), 0.0)
        share = divide(self.stratum_weight, expected, 0.0)
        return divide((expected * share**2).sum((-3, -2)) ** 2, (expected * share**4).sum((-3, -2)), np.inf)

    def tuned_as(self, other: "Pooling") -> "Pooling":
        """Reuse `other`'s weights and shrinkage. A resample has twice the study's noise, and would misjudge both."""
        if not self.stratified:
            return self
        return replace(self, design_weight=other.design_weight, shrinkage=other._levels.shrinkage)

    @cached_property
    def _levels(self) -> Levels:
        return shrunk_levels(self.samples, self.shrinkage)

    @cached_property
    def _mean_prediction(self) -> Floats:
        total = (self.stratum_weight * self._levels.prediction).sum(-3, keepdims=True)
        return divide(total, self.weight[..., None, :, :], 0.0)

    @cached_property
    def _mean_residual(self) -> Floats:
        residuals = self.samples.total - self.samples.size * self._levels.prediction
        return (self.person_share * residuals).sum(-3, keepdims=True)

    def _moment(self, power: int) -> Floats:
        return (self.samples.size * self.person_share**power).sum(-3)
