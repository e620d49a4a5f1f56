"""The group-by-arm table, the one input of every estimator."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from crc_core.model.arrays import Floats
from crc_core.model.kind import OutcomeKind
from crc_core.model.samples import Samples

View = Literal["receivers", "arms", "choosers", "cells", "within_strata"]


@dataclass(frozen=True, eq=False)
class Table:
    """Outcomes summed by stratum, group and arm. Each array has shape (*batch, S, K + 1, K + 1).

    With K treatments, group k holds those whose provider chose treatment k, and group K those outside the
    cohort. Arm k holds those randomized to treatment k, and arm K those not sampled. Batch axes hold
    simulated studies, posterior draws or resamples; an uploaded study has none.
    """

    kind: OutcomeKind
    people: Floats
    """How many there are, including those without an outcome."""
    observed: Floats
    """Those with an outcome."""
    total: Floats
    """The sum of their outcomes: the number of responders, for a binary outcome."""
    powers: Sequence[Floats] = ()
    """What else the kind of outcome sums, such as squared deviations from the cell's mean."""
    views: Mapping[View, Samples] | None = None
    """For an outcome whose samples cannot be added up: each set of them that `views` names."""
    targeted: bool = False
    """Whether the groups were sampled at different rates on purpose."""
    drawn_from: Floats | None = None
    """For a subgroup: the whole study's `people`, which show the sampling rates better than its own do."""

    @property
    def treatment_count(self) -> int:
        return self.people.shape[-1] - 1

    @property
    def stratum_count(self) -> int:
        return self.people.shape[-3]

    @property
    def missing(self) -> Floats:
        """Treated people without an outcome."""
        missing = self.people - self.observed
        missing[..., -1, -1] = 0
        return missing

    # These two were released, through `Study.table`.
    binary = property(lambda self: self.kind.name == "binary")
    squares = property(lambda self: next(iter(self.powers), None))

    @classmethod
    def concatenate(cls, tables: Sequence[Self]) -> Self:
        """Join tables along their first batch axis."""
        parts = zip(*((table.people, table.observed, table.total, *table.powers) for table in tables), strict=True)
        people, observed, total, *powers = map(np.concatenate, parts)
        return replace(tables[0], people=people, observed=observed, total=total, powers=powers)

    def __getitem__(self, index: Any) -> Self:
        powers = [part[index] for part in self.powers]
        views = self.views and {name: samples[index] for name, samples in self.views.items()}
        sums = self.people[index], self.observed[index], self.total[index]
        return type(self)(self.kind, *sums, powers, views, self.targeted)
