"""Cells whose means are of measurements, with the t interval."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crc_core.estimation.cells import Cells
from crc_core.estimation.intervals.student import Tail, t_limits
from crc_core.estimation.quantities import Limits
from crc_core.estimation.shrinkage import PRIOR_DF, common_variance, shrunk_skewness, shrunk_variance, stratum_spread
from crc_core.table import Floats, divide


@dataclass(frozen=True, eq=False)
class Means(Cells):
    stand_in: Floats | None = None
    """For an empty cell, in place of its arm's mean."""

    @cached_property
    def estimate(self) -> Floats:
        arm = self.pooled.whole_arm
        stand_in = divide(arm.total, arm.size) if self.stand_in is None else self.stand_in
        return np.where(self.pooled.filled, self.mean, stand_in)

    @property
    def variance(self) -> Floats:
        return self.shrunk_variance

    @cached_property
    def person_variance(self) -> Floats:
        """One person in a stratum cannot show that it varies widely, but its people on other treatments can."""
        samples, arms = self.pooled.samples, self.pooled.arms
        return shrunk_variance(samples, arms, stratum_spread(samples, arms) if self.pooled.stratified else 1.0)

    @cached_property
    def degrees_of_freedom(self) -> Floats:
        """Satterthwaite's. Borrowed variance earns none: counting it leaves the interval short when cells differ."""
        pooled, parts = self.pooled, self.pooled.leverage * self.person_variance
        own = np.maximum(pooled.samples.size - 1, PRIOR_DF)
        combined = divide(parts.sum(-3) ** 2, (parts**2 / own).sum(-3), PRIOR_DF)
        return np.where(pooled.filled, combined, np.maximum(pooled.whole_arm.size - 1, PRIOR_DF))

    @cached_property
    def skewness(self) -> Floats:
        """Of one person's outcome, by stratum."""
        return shrunk_skewness(self.pooled.samples)

    @cached_property
    def borrowing_bias(self) -> Floats:
        """An empty cell takes its arm's mean, and so the arm's mix of strata."""
        pooled = self.pooled
        arm = divide(pooled.arms.size, pooled.arms.size.sum(-3, keepdims=True), 0.0)
        return pooled.borrowing_bias(np.where(pooled.filled[..., None, :, :], pooled.share, arm))

    def limits(self, coefficient: Floats, share_variance: Floats, level: float) -> Limits:
        used, squared = coefficient != 0, coefficient * coefficient

        def total(values: Floats) -> Floats:
            return np.where(used, values, 0.0).sum((-2, -1))

        parts = squared * self.variance
        cells_variance, (third, unseen, self_reliance) = total(parts), self._tail
        tail = Tail(
            total(squared * coefficient * third),
            total(squared * unseen),
            divide(total(parts * self_reliance), cells_variance, 0.0),
        )
        variance = cells_variance + share_variance
        inverse_df = divide(total(parts**2 / self.degrees_of_freedom), variance**2, 0.0)
        return t_limits(total(coefficient * self.estimate), variance, inverse_df, tail, level)

    def adjusted(self, residuals: Cells) -> Cells:
        return Means(residuals.pooled, self.zero_cell, self.estimate)

    @cached_property
    def _tail(self) -> Tail:
        pooled, common = self.pooled, common_variance(self.pooled.samples, self.pooled.arms)
        # A cell's own variance is lowest just when it has missed the tail, so it counts as its treatment's at least.
        parts, lacking = (
            pooled.leverage * np.maximum(common, self.person_variance),
            np.maximum(common - self.person_variance, 0.0),
        )
        sizes = pooled.samples.size.sum(-3)
        return Tail(
            np.nansum(parts * np.sqrt(divide(parts, pooled.samples.size, 0.0)) * self.skewness, -3),
            np.nansum(pooled.leverage * lacking, -3),
            divide(sizes, sizes.sum(-2, keepdims=True), 0.0),
        )
