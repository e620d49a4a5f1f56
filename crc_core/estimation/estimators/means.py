"""Cells of a continuous outcome, with the t interval."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.estimators.cells import PRIOR_DF, Cells
from crc_core.estimation.intervals.student import t_limits
from crc_core.model import Floats, Measurements, Samples, divide
from crc_core.model.quantities import Limits

_PEOPLE_PER_SQUARED_SKEWNESS = 5


class Means(Cells):
    @cached_property
    def estimate(self) -> Floats:
        """An empty cell takes the mean of its treatment's arm."""
        if self.pooled.filled.all():
            return self.mean
        arms = self.pooled.arms
        stand_in = np.nan if arms is None else divide(arms.total.sum(-3), arms.size.sum(-3))
        return np.where(self.pooled.filled, self.mean, stand_in)

    @property
    def variance(self) -> Floats:
        return self.moderated_variance

    @cached_property
    def degrees_of_freedom(self) -> Floats:
        """Residual degrees of freedom, without the prior's: adding those undercovers when cells' variances differ."""
        df = self.pooled.residual_df
        return np.maximum(np.where(self.pooled.filled, df, df.sum(-2, keepdims=True)), PRIOR_DF)

    @property
    def doubtful(self) -> NDArray[np.bool_]:
        """Also true where the sample is too small for its skewness, or the outcome does not vary."""
        people, variance = self.pooled.samples.size.sum((-3, -2)), _within(self.pooled.samples)[..., 0, :]
        seen = people * variance**3 > _PEOPLE_PER_SQUARED_SKEWNESS * self._third_moment[..., 0, :] ** 2
        return np.asarray(super().doubtful | ~seen)

    @cached_property
    def treatment_variance(self) -> Floats:
        """At least that of the treatment's arm: the large cohort may vary less than those who were switched."""
        pooled, arms = super().treatment_variance, self.pooled.arms
        return pooled if arms is None else np.fmax(pooled, _within(arms, np.nan))

    @cached_property
    def _third_moment(self) -> Floats:
        """The unbiased third central moment of each treatment's outcome, pooled within samples."""
        samples = self.pooled.samples
        assert isinstance(samples, Measurements)
        df = divide(np.maximum(samples.size - 1, 0) * np.maximum(samples.size - 2, 0), samples.size, 0.0)
        return divide(samples.cubes.sum((-3, -2)), df.sum((-3, -2)), 0.0)[..., None, :]

    @cached_property
    def _own_weight(self) -> Floats:
        """The weight of a cell's own people in its moderated variance."""
        df = self.pooled.residual_df
        return (df + PRIOR_DF * divide(df, df.sum(-2, keepdims=True), 0.0)) / (df + PRIOR_DF)

    def expected_sums(self, sizes: Floats) -> Sequence[Floats]:
        variance, third = (np.append(each, 0) for each in (np.nan_to_num(self.population_variance), self._third_moment))
        df = np.maximum(sizes - 1, 0)
        return df * variance, divide(df * np.maximum(sizes - 2, 0), sizes, 0.0) * third

    def limits(self, coefficient: Floats, share_variance: Floats, level: float) -> Limits:
        used, squared = coefficient != 0, coefficient * coefficient

        def total(values: Floats) -> Floats:
            return np.where(used, values, 0.0).sum((-2, -1))

        parts = squared * self.variance
        variance = total(parts) + share_variance
        inverse_df = divide(total(parts**2 / self.degrees_of_freedom), variance**2, 0.0)
        # A cell that missed the long tail underestimates its variance, so scale the skewness by the pooled one.
        usual = total(squared * divide(self.treatment_variance, self.size, self.variance)) + share_variance
        # Strata with little weight may vary most, and their long tail must not swamp the others' spread.
        scale = np.minimum(divide(self.treatment_variance, _within(self.pooled.samples), 1.0), 1)
        thirds = squared * coefficient * self._third_moment * scale * np.sqrt(scale) * self.pooled.skewness_factor
        skew, tied = (divide(total(each), usual, 0.0) for each in (thirds, thirds * self._own_weight))
        return t_limits(total(coefficient * self.estimate), variance, inverse_df, skew, tied, level)


def _within(samples: Samples, if_none: float = 0.0) -> Floats:
    """Each treatment's variance, pooled within its samples."""
    df = np.maximum(samples.size - 1, 0).sum((-3, -2))
    return divide(samples.deviations.sum((-3, -2)), df, if_none)[..., None, :]
