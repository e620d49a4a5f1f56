"""Chapman's estimator (equation 2) with Sadinle's interval."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crc_core.estimation.estimators.psi import effective_population
from crc_core.model import Floats, Table, divide
from crc_core.model.views import own_choice


@dataclass(frozen=True, eq=False)
class Captures:
    """People seen by both streams, by the first only and by the second only."""

    both: Floats
    first: Floats
    second: Floats

    @property
    def total(self) -> Floats:
        """Chapman's estimate of how many there are, seen or not."""
        return self._product / (self.both + 1) - 1

    @cached_property
    def total_variance(self) -> Floats:
        """The standard variance. The paper prints the margins as the last factors; its tables use these."""
        return self._product * self.first * self.second / ((self.both + 1) ** 2 * (self.both + 2))

    def total_limits(self, z: float) -> tuple[Floats, Floats]:
        """Sadinle's transformed logit interval."""
        both, first, second = self.both + 0.5, self.first + 0.5, self.second + 0.5
        unseen = first * second / both
        stretch = np.exp(np.minimum(z * np.sqrt(1 / both + 1 / first + 1 / second + 1 / unseen), 300))
        seen = self.both + self.first + self.second - 0.5
        return seen + unseen / stretch, seen + unseen * stretch

    @cached_property
    def _product(self) -> Floats:
        return (self.both + self.first + 1) * (self.both + self.second + 1)


class Chapman:
    """The estimated number of responders over the effective population. It can pass 1."""

    def __init__(self, table: Table) -> None:
        own = own_choice(table.treatment_count)
        randomized, unsampled = table.total[..., 0, :, :-1], table.total[..., 0, :-1, -1]
        both = (randomized * own).sum(-2)
        self._responders = Captures(both, unsampled, randomized.sum(-2) - both)
        self._per_person = divide(1.0, effective_population(table)[..., 0, 0, :])
        self.estimate = self._responders.total * self._per_person

    def variance(self, contrast: Floats) -> Floats:
        return (contrast**2 * self._responders.total_variance * self._per_person**2).sum(-1)

    def logit_limits(self, z: float) -> tuple[Floats, Floats]:
        lower, upper = self._responders.total_limits(z)
        return np.clip(lower * self._per_person, 0, 1), np.clip(upper * self._per_person, 0, 1)
