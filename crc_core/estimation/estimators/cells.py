"""A cell is the members of one group who received one treatment. Each kind of outcome has its own subclass."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.estimators.pooling import Pooling
from crc_core.model import Floats, divide
from crc_core.model.quantities import Limits
from crc_core.support.defaults import LARGE_SHARE

PRIOR_DF = 2
"""The degrees of freedom by which a cell's variance is shrunk toward its treatment's."""
_FEWEST_BEHIND_A_VARIANCE = 1.25


@dataclass(frozen=True, eq=False)
class Cells(ABC):
    """Arrays are (*batch, group, treatment), and are computed on first use: a posterior draw needs only `estimate`."""

    pooled: Pooling
    zero_cell: float

    @property
    @abstractmethod
    def estimate(self) -> Floats:
        """The mean, after the rules for zero counts and for empty cells."""

    @property
    @abstractmethod
    def variance(self) -> Floats:
        """The variance of `estimate`."""

    @abstractmethod
    def limits(self, coefficient: Floats, share_variance: Floats, level: float) -> Limits:
        """The recommended interval for any sum of coefficient x mean. `share_variance` is that of the coefficients."""

    def expected_sums(self, sizes: Floats) -> Sequence[Floats]:
        """The expected `Table.powers` of arms of these sizes, sampled from one study's estimated population."""
        return ()

    @property
    def mean(self) -> Floats:
        """As observed; 0 in an empty cell."""
        return self.pooled.mean

    @property
    def size(self) -> Floats:
        """The effective sample size: that of a simple random sample with the same precision."""
        return self.pooled.size

    @property
    def doubtful(self) -> NDArray[np.bool_]:
        """True for each treatment whose intervals may cover less often than their level."""
        if not self.pooled.stratified:
            return np.zeros_like(self.pooled.filled[..., 0, :])
        # A stratum in which nobody received a treatment has no level, so it is assumed to be like the others.
        unseen = self.pooled.stratum_weight.sum(-2) * (self.pooled.samples.size.sum(-2) == 0)
        return (self.pooled.people_behind_variance < _FEWEST_BEHIND_A_VARIANCE) | (unseen.max(-2) > LARGE_SHARE)

    @cached_property
    def treatment_variance(self) -> Floats:
        """The residual variance of each treatment, pooled over its cells."""
        df, variance = self.pooled.residual_df, self.pooled.residual_variance
        return divide((df * variance).sum(-2, keepdims=True), df.sum(-2, keepdims=True))

    @cached_property
    def person_variance(self) -> Floats:
        """One person's variance, shrunk toward the treatment's pooled variance (equation 6)."""
        df = self.pooled.residual_df
        return (df * self.pooled.residual_variance + PRIOR_DF * self.treatment_variance) / (df + PRIOR_DF)

    @cached_property
    def moderated_variance(self) -> Floats:
        """The variance of the cell's mean. An empty cell counts as one person drawn from the whole population."""
        variance = divide(self.person_variance, self.pooled.size, 0.0)
        if self.pooled.filled.all():
            return variance
        return np.where(self.pooled.filled, variance, self.population_variance[..., None, :])

    @cached_property
    def deviation(self) -> Floats:
        """Each stratum's and group's predicted mean, minus the population's mean."""
        pooled, estimate = self.pooled, self.estimate[..., None, :, :]
        means = np.where(np.isnan(estimate), 0.0, estimate) + pooled.stratum_offset
        if pooled.target_shares is None:
            return means - (pooled.stratum_weight * means).sum((-3, -2), keepdims=True)
        # Given shares carry no error, so only the groups' shares within a stratum add variance.
        return means - divide((pooled.group_size * means).sum(-2, keepdims=True), pooled.stratum_size, 0.0)

    @cached_property
    def population_variance(self) -> Floats:
        """The variance of one person's outcome in the whole population. Shape (*batch, treatment)."""
        within = self.person_variance[..., None, :, :]
        return (self.pooled.stratum_weight * (within + self.deviation**2)).sum((-3, -2))
