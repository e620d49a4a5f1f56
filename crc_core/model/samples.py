"""Summed outcomes of sets of people."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from crc_core.model.arrays import Floats, divide


@dataclass(frozen=True, eq=False)
class Samples:
    """An array of samples of 0s and 1s, each reduced to its size and sum."""

    size: Floats
    total: Floats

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
        """The sums of squared and cubed deviations, if kept, about the mean of a larger sample."""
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
    """What that person would add to the squares. Censoring raises it, since each person seen stands for others."""

    @property
    def sums(self) -> list[Floats]:
        return [*super().sums, self.extra_value, self.extra_square]
