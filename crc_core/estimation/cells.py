"""A cell is the members of one group who received one treatment. Each kind of outcome has its own subclass."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crc_core.estimation.quantities import Limits
from crc_core.estimation.shrinkage import common_variance, shrunk_variance
from crc_core.estimation.strata import Pooling
from crc_core.table import Floats, divide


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
        """Of `estimate`."""

    @abstractmethod
    def limits(self, coefficient: Floats, share_variance: Floats, level: float) -> Limits:
        """The recommended interval for any sum of coefficient x mean. `share_variance` is that of the coefficients."""

    @abstractmethod
    def adjusted(self, residuals: "Cells") -> "Cells":
        """These cells, with the means and variances that covariates leave in `residuals`."""

    @property
    def mean(self) -> Floats:
        """As observed; 0 in an empty cell."""
        return self.pooled.mean

    @cached_property
    def size(self) -> Floats:
        """The people observed. With strata, the size of a simple random sample that is as precise."""
        return self.pooled.size

    @cached_property
    def person_variance(self) -> Floats:
        """Of one person's outcome, by stratum, shrunk so that a small sample cannot claim too little."""
        return shrunk_variance(self.pooled.samples, self.pooled.arms)

    @cached_property
    def shrunk_variance(self) -> Floats:
        """Of the mean, from `person_variance`. An empty cell counts as one person."""
        pooled, variance = self.pooled, self.pooled.variance(self.person_variance)
        if pooled.filled.all():
            return variance
        one_person = np.fmax(pooled.whole_arm.variance, common_variance(pooled.samples, pooled.arms)[..., 0, :, :])
        return np.where(pooled.filled, variance, one_person)

    @cached_property
    def stratum_estimate(self) -> Floats:
        """Each stratum's mean, or the cell's where the stratum has nobody."""
        samples, estimate = self.pooled.samples, self.estimate[..., None, :, :]
        return np.where(samples.size > 0, samples.mean, estimate) if self.pooled.stratified else estimate

    @cached_property
    def deviation(self) -> Floats:
        """Of each stratum's and group's mean from the whole."""
        pooled, means = self.pooled, np.where(np.isnan(self.stratum_estimate), 0.0, self.stratum_estimate)
        if pooled.target_shares is None:
            return means - (pooled.stratum_weight * means).sum((-3, -2), keepdims=True)
        # Given shares carry no error, so only the groups' shares within a stratum add variance.
        return means - divide((pooled.group_size * means).sum(-2, keepdims=True), pooled.stratum_size, 0.0)

    @cached_property
    def borrowing_bias(self) -> Floats:
        return self.pooled.borrowing_bias(self.pooled.share)

    @property
    def population_variance(self) -> Floats:
        """Of one person's outcome across the whole population. Shape (*batch, treatment)."""
        return (self.pooled.stratum_weight * (self.person_variance + self.deviation**2)).sum((-3, -2))
