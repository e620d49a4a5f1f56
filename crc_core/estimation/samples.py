"""Summed outcomes of sets of people, and the sets that the estimators use."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from crc_core.table import Floats, Table, ratio


@dataclass(frozen=True, eq=False)
class Samples:
    """An array of samples, each reduced to its size, sum and (unless binary) squared deviations."""

    size: Floats
    total: Floats
    squares: Floats | None = None

    @classmethod
    def of(cls, table: Table) -> "Samples":
        return cls(table.observed, table.total, table.squares)

    @cached_property
    def mean(self) -> Floats:
        """0 for an empty sample, so that a weight of 0 removes it."""
        return ratio(self.total, self.size, 0.0)

    @cached_property
    def deviations(self) -> Floats:
        """The sum of squared deviations from the mean, for either outcome type."""
        return self.total * (1 - self.mean) if self.squares is None else self.squares

    @property
    def variance(self) -> Floats:
        return ratio(self.deviations, self.size - 1, 0.0)

    def __getitem__(self, index: Any) -> "Samples":
        return Samples(self.size[index], self.total[index], None if self.squares is None else self.squares[index])

    def where(self, included: Any) -> "Samples":
        squares = None if self.squares is None else self.squares * included
        return Samples(self.size * included, self.total * included, squares)

    def pooled(self, axis: int | tuple[int, ...]) -> "Samples":
        """Merge the samples along `axis`, which is kept with length 1."""
        size, total = self.size.sum(axis, keepdims=True), self.total.sum(axis, keepdims=True)
        if self.squares is None:
            return Samples(size, total)
        between = self.size * (self.mean - ratio(total, size, 0.0)) ** 2
        return Samples(size, total, (self.squares + between).sum(axis, keepdims=True))

    def merged(self, other: "Samples") -> "Samples":
        size, total = self.size + other.size, self.total + other.total
        if self.squares is None:
            return Samples(size, total)
        between = ratio(self.size * other.size, size, 0.0) * (self.mean - other.mean) ** 2
        return Samples(size, total, self.squares + other.deviations + between)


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
