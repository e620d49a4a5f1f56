"""Summed outcomes of sets of people, and the sets that the estimators use."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from crc_core.model.table import Floats, Table, divide


@dataclass(frozen=True, eq=False)
class Samples:
    """An array of samples of 0s and 1s, each reduced to its size and sum."""

    size: Floats
    total: Floats

    @staticmethod
    def of(table: Table) -> "Samples":
        """A resample has no further sums, since only its means are wanted."""
        if table.views:
            return table.views["cells"]
        return (table.kind.samples if table.powers else Samples)(table.observed, table.total, *table.powers)

    @property
    def sums(self) -> list[Floats]:
        return [self.size, self.total]

    @cached_property
    def mean(self) -> Floats:
        """0 for an empty sample, so that a weight of 0 removes it."""
        return divide(self.total, self.size, 0.0)

    @cached_property
    def deviations(self) -> Floats:
        """The sum of squared deviations from the mean."""
        return self.total * (1 - self.mean)

    @property
    def variance(self) -> Floats:
        return divide(self.deviations, self.size - 1, 0.0)

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(part[index] for part in self.sums))

    def where(self, included: Any) -> Self:
        return type(self)(*(part * included for part in self.sums))

    def pooled(self, axis: int | tuple[int, ...]) -> Self:
        """Merge the samples along `axis`, which is kept with length 1."""
        size, total = self.size.sum(axis, keepdims=True), self.total.sum(axis, keepdims=True)
        return type(self)(size, total, *(part.sum(axis, keepdims=True) for part in self._about(size, total)))

    def merged(self, other: Self) -> Self:
        size, total = self.size + other.size, self.total + other.total
        return type(self)(size, total, *map(np.add, self._about(size, total), other._about(size, total)))

    def _about(self, size: Floats, total: Floats) -> list[Floats]:
        """The further sums, taken about the mean of a larger sample."""
        return []


@dataclass(frozen=True, eq=False)
class Measurements(Samples):
    """Samples of any numbers. They also keep their squared and cubed deviations from the mean."""

    squares: Floats
    cubes: Floats

    @property
    def sums(self) -> list[Floats]:
        return [self.size, self.total, self.squares, self.cubes]

    @cached_property
    def deviations(self) -> Floats:
        return self.squares

    def _about(self, size: Floats, total: Floats) -> list[Floats]:
        gap = self.mean - divide(total, size, 0.0)
        squares = self.squares + self.size * gap * gap
        return [squares, self.cubes + gap * (squares + 2 * self.squares)]


@dataclass(frozen=True, eq=False)
class PseudoValues(Measurements):
    """Censored outcomes between 0 and 1, each replaced by its cell's estimate plus the person's influence on it."""

    extra_value: Floats
    """What one more person with an unusual outcome would add to n p (1 − p): 1 for a risk."""
    extra_square: Floats
    """What they would add to the squares. Censoring raises it, since each person seen then stands for others."""

    @property
    def sums(self) -> list[Floats]:
        return [*super().sums, self.extra_value, self.extra_square]


def own_choice(treatment_count: int) -> Floats:
    """Shape (group, treatment): 1 where the treatment is the one that the group's providers chose."""
    return np.eye(treatment_count + 1, treatment_count, order="F")


def receivers(table: Table) -> Samples:
    """Those who received each treatment, in either stream. Shape (*batch, stratum, group, treatment)."""
    if table.views:
        return table.views["receivers"]
    cells = Samples.of(table)
    return cells[..., :-1].merged(type(cells)(*map(_unsampled_by_treatment, cells.sums)))


def _unsampled_by_treatment(sums: Floats) -> Floats:
    """Whoever is not sampled receives their provider's choice."""
    count = sums.shape[-1] - 1
    spread = np.zeros((*sums.shape[:-1], count), sums.dtype, order="F")
    for treatment in range(count):
        spread[..., treatment, treatment] = sums[..., treatment, -1]
    return spread


def arms(table: Table) -> Samples:
    """Those randomized to each treatment. Shape (*batch, stratum, 1, treatment)."""
    return table.views["arms"] if table.views else Samples.of(table)[..., :-1].pooled(-2)


def choosers(table: Table) -> Samples:
    """Those who received their provider's choice. Shape (*batch, 1, 1, treatment)."""
    if table.views:
        return table.views["choosers"]
    return receivers(table).where(own_choice(table.treatment_count)).pooled((-3, -2))


def each_stratum(table: Table) -> Table:
    """One study's strata, as a batch of studies without strata."""
    if not table.views:
        return table[:, None]
    return replace(table, views={"receivers": table.views["within_strata"]})[:, None]


def sole_outcomes(table: Table) -> Floats:
    """For each treatment of one study: the bound of the outcome at which everyone on it is, or NaN if there is none."""
    received, (lowest, highest) = receivers(table), table.kind.bounds
    mean = divide(received.total.sum((0, 1)), received.size.sum((0, 1))).round(12)
    return np.where((mean == lowest) | (mean == highest), mean, np.nan)
