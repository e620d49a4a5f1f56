"""Cells whose means are rates, with the paper's rule for zero counts and the score interval."""

from functools import cached_property

import numpy as np

from crc_core.estimation.estimators.cells import PRIOR_DF, Cells
from crc_core.estimation.intervals.score import Proportions, score_limits
from crc_core.estimation.intervals.student import critical_t
from crc_core.model import Floats, Measurements, PseudoValues, divide
from crc_core.model.quantities import Limits

_ROUNDING = 1e-12


class Rates(Cells):
    @cached_property
    def mean(self) -> Floats:
        """The pooled rate, clipped to [0, 1] since a regression estimate can fall outside."""
        mean = self.pooled.mean
        return (
            mean if self._plain_counts else np.where(mean < _ROUNDING, 0.0, np.where(mean > 1 - _ROUNDING, 1.0, mean))
        )

    @cached_property
    def estimate(self) -> Floats:
        rates = divide(*self._counts_without_zeros)
        if self.zero_cell == 0:
            return rates
        # If everyone on a treatment had the same outcome, report 0 or 1 and not an artefact of the zero-count rule.
        filled = self.pooled.filled
        some, not_all = ((filled & seen).any(-2, keepdims=True) for seen in (self.mean > 0, self.mean < 1))
        return np.where(some == not_all, rates, some)

    @cached_property
    def variance(self) -> Floats:
        rate = divide(*self._counts_without_zeros)
        binomial = divide(rate * (1 - rate), self._counts_without_zeros[1])
        if self._plain_counts:
            return binomial
        measured = self._residual_squares / np.maximum(self.pooled.size, 1) ** 2
        return np.where((self.mean > 0) & (self.mean < 1) & (measured > 0), measured, binomial)

    @cached_property
    def size(self) -> Floats:
        """Korn and Graubard's effective size (equation 9)."""
        pooled, samples = self.pooled, self.pooled.samples
        if self._plain_counts:
            return pooled.size
        # Add one person to both variances, so that a cell with few events does not overstate its effective size.
        value, square = np.ones(2)
        if isinstance(samples, PseudoValues):
            value, square = samples.extra_value.max(-3), samples.extra_square.max(-3)
        binomial_squares = pooled.size * self.mean * (1 - self.mean)
        return pooled.size * divide(binomial_squares + value, self._residual_squares + square, 0.0)

    def score_size(self, coefficient: Floats, level: float) -> Floats:
        """Effective sizes for the score interval of Σ coefficient x rate, corrected for small samples (equation 10)."""
        size, pooled = self.size, self.pooled
        parts = divide(coefficient**2, size, 0.0)
        if pooled.stratified:
            # Korn and Graubard: unequal weights leave the variance fewer degrees of freedom.
            shares = divide(parts, parts.sum((-2, -1), keepdims=True), 0.0) ** 2
            nominal, actual = (
                critical_t((shares / np.maximum(df, PRIOR_DF)).sum((-2, -1), keepdims=True), level)
                for df in (pooled.size - 1, pooled.residual_df)
            )
            size = size * (nominal / actual) ** 2
        # Miettinen and Nurminen: the variance is N / (N − 1) times its maximum-likelihood estimate.
        people = divide((np.abs(coefficient) * (size > 0)).sum(-2) ** 2, parts.sum(-2), 0.0).sum(-1)
        return size * (1 - 1 / np.maximum(people, 2))[..., None, None]

    def limits(self, coefficient: Floats, share_variance: Floats, level: float) -> Limits:
        coefficient = np.asfortranarray(coefficient)
        arrays = np.broadcast_arrays(coefficient, self.mean, self.score_size(coefficient, level))
        used = np.asarray(arrays[0].any(tuple(range(arrays[0].ndim - 2))))
        used[0, 0] |= not used.any()
        return score_limits(Proportions(*(array[..., used] for array in arrays)), share_variance, level)

    @property
    def _plain_counts(self) -> bool:
        """Whether the cells are plain counts, with no weights, model or censoring."""
        return not (self.pooled.stratified or isinstance(self.pooled.samples, Measurements))

    @cached_property
    def _residual_squares(self) -> Floats:
        """The residual sum of squares, which is n p (1 − p) for plain counts."""
        return self.pooled.residual_variance * np.maximum(self.pooled.size - 1, 0.0)

    @cached_property
    def _counts_without_zeros(self) -> tuple[Floats, Floats]:
        """Responders and people, once a zero count of either outcome has become `zero_cell`."""
        responders = self.mean * self.size
        if self.zero_cell == 0:
            return responders, self.size
        no_responders = self.zero_cell * (self.mean <= 0)
        no_others = self.zero_cell * ((self.mean >= 1 - _ROUNDING) | (self.size == 0))
        return responders + no_responders, self.size + no_responders + no_others
