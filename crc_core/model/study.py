"""A study: its people, and their group-by-arm table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crc_core.model.arrays import Floats, Integers, divide
from crc_core.model.kind import OutcomeKind, OutcomeType
from crc_core.model.notes import Note
from crc_core.model.table import Table
from crc_core.support.formatting import head_count, listed

if TYPE_CHECKING:
    import pandas as pd

MAX_TREATMENTS = 12
MAX_STRATA = 100
MAX_PERIODS = 24
MAX_POPULATION = 10_000_000_000
WHOLE_POPULATION = "All"


def name_order(name: str) -> tuple[str, str]:
    """The sort key of treatments and strata. Case is ignored, as it is when names are read."""
    return name.casefold(), name


class FollowUp(NamedTuple):
    """For a time to event, whose `outcome` is 1 if follow-up ended with the event."""

    time: Floats
    competing: NDArray[np.bool_]
    """Whether it ended with a competing event."""

    def __repr__(self) -> str:
        return "FollowUp(...)"


class Enrolment(NamedTuple):
    """Of a study whose people were drawn independently: the stratum and the period that each layer of its table is."""

    strata: tuple[str, ...]
    periods: tuple[int, ...]

    @property
    def period_count(self) -> int:
        return len(set(self.periods))


@dataclass(frozen=True, eq=False, repr=False)
class Records:
    """One entry a person, coded as the axes of `Table`. It has no repr, so that it cannot reach a log."""

    stratum: Integers
    group: Integers
    arm: Integers
    outcome: Floats
    """NaN where it is missing, and for everyone in neither stream."""
    received: Integers | None = None
    """The treatment taken: its index, K for none or another one, -1 where it is not recorded."""
    covariates: "pd.DataFrame | None" = None
    """Float columns are numeric and `category` columns categorical; NaN is missing."""
    ids: Any = None
    """An Arrow array of text, where the file has one id for each. Only the check against a draw's record reads it."""
    follow_up: FollowUp | None = None
    baseline: "pd.DataFrame | None" = None
    """Columns to describe but not to adjust for, typed as `covariates` are."""
    subgroups: "pd.DataFrame | None" = None
    """A `category` column for each subgroup variable, with its levels in the order in which to show them."""
    numbers: Any = None
    """As `ids`, for the randomization numbers of a REDCap table."""
    rows: Integers | None = None
    """Each person's row as a spreadsheet shows it, where the file has one for each."""

    def cell(self, treatment_count: int) -> Integers:
        """Each person's index into the flattened table."""
        side = treatment_count + 1
        return (self.stratum.astype(np.intp) * side + self.group) * side + self.arm

    def assigned(self, treatment_count: int) -> Integers:
        """The treatment after label switching, or K for someone in neither stream."""
        return np.where(self.arm < treatment_count, self.arm, self.group)


@dataclass(frozen=True)
class InputFile:
    """A file that was read, identified without its content."""

    name: str
    sha256: str


@dataclass(frozen=True)
class Source:
    """Where a study came from: enough to account for every row, and to read it again."""

    file: InputFile
    trial: InputFile | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    """The keywords of `read_study`, other than `trial`, that give this study again."""
    accounting: tuple[tuple[str, int], ...] = ()
    """What became of the rows, as (description, count) lines."""


@dataclass(frozen=True, eq=False)
class Secondary:
    """A further outcome of the same people: a study of its own, or the reasons why it could not be read."""

    name: str
    study: "Study | None"
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Its own `higher_is_better`, `margin` and `horizon`, where they were given."""
    problems: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Study:
    """What `read_study` returns and `analyze` takes. It prints nothing about a person.

    Attributes
    ----------
    treatments, strata : tuple of str
        Their names.
    population : int
        Everyone in the target population, listed or not.
    outcome : str
        The kind of outcome.
    notes, source
        What was noticed in reading, and what became of every row.

    References
    ----------
    docs/data.md

    Examples
    --------
    >>> from crc_core import read_study
    >>> read_study("examples/binary.csv")
    <Study of A and B in 1,000 people, 200 of them randomized; binary outcome>
    """

    treatments: tuple[str, ...]
    table: Table = field(repr=False)
    strata: tuple[str, ...] = (WHOLE_POPULATION,)
    people: Records | None = None
    """None for a study given as cell counts."""
    outcome_name: str = "outcome"
    event: str | None = None
    """The value of a binary outcome that counts as 1, when it is not 1 itself."""
    targeted: bool = False
    """Whether the file itself says that Stream 2 was a targeted sample."""
    notes: tuple[Note, ...] = ()
    source: Source | None = None
    secondary: tuple[Secondary, ...] = ()
    outcome_label: str | None = None
    """The outcome's name for readers, if it has one other than its column's."""
    outcome_values: tuple[str, ...] = ()
    """The categories or statuses that occur, unless the outcome is a measurement or a plain 0/1."""
    time_unit: str | None = None
    """The unit of the times, if a column beside them names it."""
    enrolment: Enrolment | None = None
    """Set if the file shows an open draw. Where its rates changed, `strata` has an entry for each period of each."""

    def __repr__(self) -> str:
        strata = f"; {len(self.strata)} strata" if len(self.strata) > 1 else ""
        return (
            f"<Study of {listed(self.treatments)} in {head_count(self.population)}, "
            f"{self.table.people[..., :-1].sum():,.0f} of them randomized{strata}; {self.outcome} outcome>"
        )

    @property
    def population(self) -> int:
        return round(self.table.people.sum())

    @property
    def named_strata(self) -> tuple[str, ...]:
        """The strata as the file has them, not split by period."""
        return self.strata if self.enrolment is None else tuple(dict.fromkeys(self.enrolment.strata))

    @property
    def named_stratum(self) -> Integers:
        """For each of `strata`, its index into `named_strata`."""
        return np.array(list(map(self.named_strata.index, (self.enrolment or self).strata)))

    @property
    def period_count(self) -> int:
        return 1 if self.enrolment is None else self.enrolment.period_count

    @property
    def outcome(self) -> OutcomeType:
        return self.kind.name

    @property
    def kind(self) -> OutcomeKind:
        return self.table.kind

    @property
    def covariate_names(self) -> list[str]:
        return [] if self.people is None or self.people.covariates is None else list(self.people.covariates.columns)

    def named(self, chosen: Iterable[Any]) -> list[str]:
        """The treatments at which `chosen` is true."""
        return list(compress(self.treatments, chosen))


def tabulate(people: Records, treatment_count: int, stratum_sizes: Sequence[int], kind: OutcomeKind) -> Table:
    """Sum people into their table. Whoever a stratum's size leaves unlisted is in neither stream."""
    shape = (len(stratum_sizes), treatment_count + 1, treatment_count + 1)

    def by_cell(cells: Integers, weights: Floats | None = None) -> Floats:
        return np.bincount(cells, weights, minlength=int(np.prod(shape))).astype(float).reshape(shape)

    cells = people.cell(treatment_count)
    everyone = by_cell(cells)
    everyone[:, -1, -1] += np.asarray(stratum_sizes) - everyone.sum(axis=(1, 2))

    has_outcome = ~np.isnan(people.outcome)
    cells, outcomes = cells[has_outcome], people.outcome[has_outcome]
    observed, total = by_cell(cells), by_cell(cells, outcomes)
    powers = kind.powers(lambda: outcomes - divide(total, observed).ravel()[cells])
    return Table(kind, everyone, observed, total, [by_cell(cells, power) for power in powers])
