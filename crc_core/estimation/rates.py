"""Cells whose means are rates, with the paper's rule for zero counts and the score interval."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crc_core.estimation.cells import Cells
from crc_core.estimation.intervals.score import Proportions, score_limits
from crc_core.estimation.quantities import Limits, widest
from crc_core.table import Floats, divide

_MOST_GAIN = 10.0
"""The most by which strata, or covariates, may multiply a cell's size."""
_SMALL_CELL = 12
_SHORTFALL_MADE_UP = 0.75
"""Moving the rates to a limit restores the rest. In random designs a half covered too little, and all too much."""


class Parts(NamedTuple):
    """What a score interval takes the cells to be made of."""

    strata: Proportions
    """Each stratum's part in each cell, by (stratum, group, treatment)."""
    left_out: Floats
    """The variance that they leave out of each cell."""


class Rates(Cells):
    @cached_property
    def estimate(self) -> Floats:
        rates = divide(*self._counts_without_zeros)
        if self.zero_cell == 0:
            return rates
        # With no event at all on a treatment, the rule would be all that its rate rests on.
        sole = self.pooled.samples.pooled((-3, -2)).sole_outcome[..., 0, :, :]
        return np.where(np.isnan(sole), rates, sole)

    @cached_property
    def variance(self) -> Floats:
        rate = divide(*self._counts_without_zeros)
        return divide(rate * (1 - rate), self._counts_without_zeros[1])

    @cached_property
    def size(self) -> Floats:
        """With strata, Korn and Graubard's effective size, or Kish's where everyone had the same outcome."""
        if not self.pooled.stratified:
            return self.pooled.size
        effective = divide(self.mean * (1 - self.mean), self.shrunk_variance, np.inf)
        varies = (self.mean > 0) & (self.mean < 1 - 1e-12)
        return np.where(varies, np.fmin(effective, _MOST_GAIN * self.pooled.size), self.pooled.size)

    @cached_property
    def parts(self) -> list[Parts]:
        """A stratum keeps its own rate, so that a thin one is not taken to be as certain as the rest.

        A borrowed rate may be wrong in two ways: the empty stratum may differ from its lenders, or the few lenders
        may be off by chance. There is one set of parts for each, and an interval holds both.
        """
        pooled = self.pooled
        if not pooled.stratified:
            # Larger cells lose too little to matter, and keep Wilson's and Mee's intervals exactly.
            made_up = np.clip((_SMALL_CELL - self.size) / 10, 0, 0.5)
            shortfall = divide(self.mean * (1 - self.mean), self.size * (self.size - 1), 0.0)
            whole = Proportions(np.ones((1, 1, 1)), pooled.samples.mean, pooled.samples.size)
            return [Parts(whole, made_up * shortfall)]
        borrows = (pooled.share > pooled.due_share).any()
        return [self._strata(share) for share in (pooled.due_share, pooled.share)[: 1 + borrows]]

    def limits(self, coefficient: Floats, share_variance: Floats, level: float) -> Limits:
        coefficient = np.asfortranarray(coefficient)

        def limits_of(parts: Parts) -> Limits:
            share, rate, size = parts.strata
            arrays = np.broadcast_arrays(coefficient[..., None, :, :] * share, rate, size)
            used = np.asarray(arrays[0].any(tuple(range(arrays[0].ndim - 3))))
            used[0, 0, 0] |= not used.any()
            extra_variance = share_variance + (coefficient**2 * parts.left_out).sum((-2, -1))
            return score_limits(Proportions(*(array[..., used] for array in arrays)), extra_variance, level)

        return widest(map(limits_of, self.parts))

    def adjusted(self, residuals: Cells) -> Cells:
        return AdjustedRates(self.pooled, self.zero_cell, self, residuals)

    def _strata(self, share: Floats) -> Parts:
        """p(1 - p) runs low in a sample of a few people, and is 0 in a sample of one, so the shortfall is made up."""
        pooled = self.pooled
        rate, size = np.clip(pooled.stratum_mean, 0, 1), np.maximum(pooled.samples.size, 1)
        size = size * pooled.filled[..., None, :, :]
        shortfall = self.shrunk_variance - divide(share**2 * rate * (1 - rate), size, 0.0).sum(-3)
        return Parts(Proportions(share, rate, size), _SHORTFALL_MADE_UP * np.fmax(shortfall, 0.0) * pooled.filled)

    @cached_property
    def _counts_without_zeros(self) -> tuple[Floats, Floats]:
        """Responders and people, once a zero count of either outcome has become `zero_cell`."""
        responders = self.mean * self.size
        if self.zero_cell == 0:
            return responders, self.size
        no_responders = self.zero_cell * (self.mean <= 0)
        no_others = self.zero_cell * ((self.mean >= 1 - 1e-12) | (self.size == 0))
        return responders + no_responders, self.size + no_responders + no_others


@dataclass(frozen=True, eq=False)
class AdjustedRates(Rates):
    """A score interval needs counts, so each cell's move to its adjusted rate, and grow as its variance fell."""

    plain: Rates
    residuals: Cells

    @cached_property
    def estimate(self) -> Floats:
        return np.where(self.pooled.filled, self.residuals.mean, self.plain.estimate)

    @cached_property
    def variance(self) -> Floats:
        return self.residuals.shrunk_variance

    @cached_property
    def shrunk_variance(self) -> Floats:
        return self.variance

    @property
    def mean(self) -> Floats:
        return np.clip(self.residuals.mean, 0, 1)

    @cached_property
    def size(self) -> Floats:
        return self.plain.size * self._gain

    @cached_property
    def parts(self) -> list[Parts]:
        return [self._moved(parts) for parts in self.plain.parts]

    def _moved(self, parts: Parts) -> Parts:
        """A cell's strata move together toward 0 or 1. Their own adjusted rates often lie outside that range."""
        (share, rate, size), left_out = parts
        before, after = (np.clip(cells.mean, 0, 1)[..., None, :, :] for cells in (self.plain, self))
        down, up = rate * divide(after, before, 1.0), 1 - (1 - rate) * divide(1 - after, 1 - before, 1.0)
        moved = np.where(after < before, down, up)
        return Parts(Proportions(share, moved, size * self._gain[..., None, :, :]), left_out / self._gain)

    @property
    def _gain(self) -> Floats:
        return np.clip(divide(self.plain.shrunk_variance, self.variance, 1.0), 1 / _MOST_GAIN, _MOST_GAIN)
