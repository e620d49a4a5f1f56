"""Summed outcomes of sets of people, and the sets that the estimators use."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from crc_core.table import Floats, Table, divide


@dataclass(frozen=True, eq=False)
class Samples:
    """An array of samples, each reduced to its size, sum and (unless binary) squared and cubed deviations."""

    size: Floats
    total: Floats
    squares: Floats | None = None
    cubes: Floats | None = None

    @classmethod
    def of(cls, table: Table) -> "Samples":
        return cls(table.observed, table.total, table.squares, table.cubes)

    @cached_property
    def mean(self) -> Floats:
        """0 for an empty sample, so that a weight of 0 removes it."""
        return divide(self.total, self.size, 0.0)

    @cached_property
    def deviations(self) -> Floats:
        """The sum of squared deviations from the mean, for either outcome type."""
        return self.total * (1 - self.mean) if self.squares is None else self.squares

    @property
    def variance(self) -> Floats:
        return divide(self.deviations, self.size - 1, 0.0)

    @property
    def sole_outcome(self) -> Floats:
        """0 or 1 where all of a sample had that binary outcome, and otherwise NaN."""
        uniform = (self.size > 0) & ((self.total == 0) | (self.total == self.size)) & (self.squares is None)
        return np.where(uniform, self.mean, np.nan)

    def __getitem__(self, index: Any) -> "Samples":
        return Samples(*(part[index] for part in self._sums))

    def where(self, included: Any) -> "Samples":
        return Samples(*(part * included for part in self._sums))

    def pooled(self, axis: int | tuple[int, ...]) -> "Samples":
        """Merge the samples along `axis`, which is kept with length 1."""
        size, total = self.size.sum(axis, keepdims=True), self.total.sum(axis, keepdims=True)
        if self.squares is None:
            return Samples(size, total)
        return Samples(size, total, *(part.sum(axis, keepdims=True) for part in self._about(divide(total, size, 0.0))))

    def merged(self, other: "Samples") -> "Samples":
        size, total = self.size + other.size, self.total + other.total
        if self.squares is None:
            return Samples(size, total)
        centre = divide(total, size, 0.0)
        return Samples(size, total, *map(np.add, self._about(centre), other._about(centre)))

    @property
    def _sums(self) -> list[Floats]:
        return [part for part in (self.size, self.total, self.squares, self.cubes) if part is not None]

    def _about(self, centre: Floats) -> list[Floats]:
        """The sums of squared and of cubed deviations from `centre`."""
        gap = self.mean - centre
        squares = self.deviations + self.size * gap * gap
        return [squares] if self.cubes is None else [squares, self.cubes + gap * (squares + 2 * self.deviations)]


def own_choice(treatment_count: int) -> Floats:
    """Shape (group, treatment): 1 where the treatment is the one that the group's providers chose."""
    return np.eye(treatment_count + 1, treatment_count, order="F")


def receivers(table: Table) -> Samples:
    """Those who received each treatment, in either stream. Shape (*batch, stratum, group, treatment)."""
    cells = Samples.of(table)
    return cells[..., :-1].merged(cells[..., -1:].where(own_choice(table.treatment_count)))


def arms(table: Table) -> Samples:
    """Those randomized to each treatment. Shape (*batch, stratum, 1, treatment)."""
    return Samples.of(table)[..., :-1].pooled(-2)


def sole_outcomes(table: Table) -> Floats:
    """For each treatment of one study: 0 or 1 if everyone on it had that binary outcome, and otherwise NaN."""
    return receivers(table).pooled((-3, -2))[0, 0].sole_outcome
