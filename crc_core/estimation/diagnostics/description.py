"""Who is in a study: their flow through it, and what they were like at baseline."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from crc_core.model import Floats, Integers, Study, divide

_MOST_LEVELS = 12
_FEWEST_IN_A_LEVEL = 5
"""A rarer level may be free text that identifies someone, so it is not named."""


@dataclass(frozen=True)
class Branch:
    """Those who were assigned one treatment, by the draw or by their provider."""

    treatment: str
    kept: int
    """Randomized to their provider's choice."""
    switched: int
    started: int
    """Randomized from outside the cohort."""
    not_drawn: int
    declined: int | None
    """Took another treatment, or none. None where that is not recorded."""
    missing: int
    analysed: int

    @property
    def randomized(self) -> int:
        return self.kept + self.switched + self.started


@dataclass(frozen=True)
class Flow:
    population: int
    groups: tuple[int, ...]
    """For each provider's choice, and then outside the cohort."""
    untreated: int
    """Outside the cohort and not drawn."""
    branches: tuple[Branch, ...]


@dataclass(frozen=True, eq=False)
class Characteristic:
    """Arrays are (stream, treatment): first by the provider's choice, then by the randomized arm."""

    name: str
    level: str | None
    """None for a number. Otherwise `mean` is the share of people at this level."""
    mean: Floats
    sd: Floats
    standardized_difference: Floats
    """The difference from the reference, divided by the square root of the two groups' mean variance."""


def flow(study: Study) -> Flow:
    count, records = len(study.treatments), study.people
    people, observed = (part.sum(0).round().astype(np.int64) for part in (study.table.people, study.table.observed))
    declined: list[int | None] = [None] * count
    if records is not None and records.received is not None:
        assigned = records.assigned(count)
        declined = np.bincount(
            assigned[(records.received >= 0) & (records.received != assigned)], minlength=count
        ).tolist()
    branches = []
    for index, name in enumerate(study.treatments):
        kept, started, not_drawn, randomized = map(
            int, (people[index, index], people[-1, index], people[index, -1], people[:, index].sum())
        )
        analysed = int(observed[:, index].sum() + observed[index, -1])
        missing = randomized + not_drawn - analysed
        branches.append(
            Branch(name, kept, randomized - kept - started, started, not_drawn, declined[index], missing, analysed)
        )
    return Flow(study.population, tuple(people.sum(1).tolist()), int(people[-1, -1]), tuple(branches))


def baseline(study: Study, reference: str) -> Iterator[Characteristic]:
    records, count, baseline = study.people, len(study.treatments), study.treatments.index(reference)
    frames = () if records is None else (records.baseline, records.covariates)
    for name, column in {name: each for frame in frames if frame is not None for name, each in frame.items()}.items():
        assert records is not None
        for level, values in _levels(column):
            mean, variance = np.stack([_moments(values, by, count) for by in (records.group, records.arm)], axis=1)
            if level is not None:
                variance = mean * (1 - mean)
            gap, spread = mean - mean[:, [baseline]], np.sqrt((variance + variance[:, [baseline]]) / 2)
            yield Characteristic(
                str(name), level, mean, np.sqrt(variance), np.where(gap == 0, 0.0, divide(gap, spread))
            )


def _levels(column: Any) -> Iterator[tuple[str | None, Floats]]:
    unknown = column.isna().to_numpy()
    if column.dtype == "category":
        sizes = column.value_counts().head(_MOST_LEVELS)
        common = sizes.index[sizes >= _FEWEST_IN_A_LEVEL]
        named = [level for level in column.cat.categories if level in common] if column.cat.ordered else sorted(common)
        levels = [(str(level), (column == level).to_numpy()) for level in named]
        levels.append(("(other)", ~column.isin(named).to_numpy() & ~unknown))
        yield from ((level, np.where(unknown, np.nan, at_level)) for level, at_level in levels if at_level.any())
    else:
        yield None, column.to_numpy(float)
    if unknown.any():
        yield "(not recorded)", unknown.astype(float)


def _moments(values: Floats, by: Integers, count: int) -> Floats:
    known = ~np.isnan(values)
    values, by = values[known], by[known]
    size = np.bincount(by, minlength=count + 1)
    mean = divide(np.bincount(by, values, count + 1), size)
    return np.array([mean, divide(np.bincount(by, (values - mean[by]) ** 2, count + 1), size - 1)])[:, :count]
