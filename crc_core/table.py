"""The group-by-arm table, the one input of every estimator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
OutcomeType = Literal["binary", "continuous"]


@dataclass(frozen=True, eq=False)
class Table:
    """Outcomes summed by stratum, group and arm. Each array has shape (*batch, S, K + 1, K + 1).

    With K treatments, group k holds those whose provider chose treatment k, and group K those outside the
    cohort. Arm k holds those randomized to treatment k, and arm K those not sampled. Batch axes hold
    simulated studies, posterior draws or resamples; an uploaded study has none.
    """

    people: Floats
    """Everyone, including those without an outcome."""
    observed: Floats
    """Those with an outcome."""
    total: Floats
    """The sum of their outcomes: the number of responders, for a binary outcome."""
    squares: Floats | None = None
    """The sum of squared deviations from the cell's mean. None marks a binary outcome."""
    cubes: Floats | None = None
    """The sum of cubed deviations, where the outcome's skewness is wanted."""

    @property
    def treatment_count(self) -> int:
        return self.people.shape[-1] - 1

    @property
    def stratum_count(self) -> int:
        return self.people.shape[-3]

    @property
    def binary(self) -> bool:
        return self.squares is None

    @property
    def sums(self) -> list[Floats]:
        return [part for part in (self.people, self.observed, self.total, self.squares, self.cubes) if part is not None]

    @classmethod
    def concatenate(cls, tables: Sequence[Self]) -> Self:
        """Join tables along their first batch axis."""
        return cls(*map(np.concatenate, zip(*(table.sums for table in tables), strict=True)))

    def __getitem__(self, batch_index: Any) -> Self:
        return type(self)(*(part[batch_index] for part in self.sums))


def divide(numerator: Any, denominator: Any, empty: Any = np.nan) -> Floats:
    """numerator / denominator, and `empty` where the denominator is not positive."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(denominator > 0, np.divide(numerator, denominator), empty)
