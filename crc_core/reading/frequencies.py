"""Files in which a column says how many people each row stands for."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from crc_core.errors import require
from crc_core.reading import limits, screening
from crc_core.reading.grid import Column, Grid
from crc_core.reading.numbers import read_numbers
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.questions import Answer, Findings, Question
from crc_core.reading.wording import listed, quoted, row_list
from crc_core.table import Integers

ONE_EACH = Answer("No: each row is one person", {"count": ""})


def count_question(grid: Grid, headers: Sequence[str]) -> Question:
    names = listed([quoted(header) for header in headers]).replace(" and ", " or ")
    return Question(
        "count",
        f"{grid.title.capitalize()} looks like a table of frequencies. "
        f"Does column {names} say how many people each row stands for?",
        f"Give {typed_flags(count=headers[0])} if it does, or {typed_flags(count='')} if each row is one person.",
        (*(Answer(f"Yes: {quoted(header)} counts people", {"count": header}) for header in headers), ONE_EACH),
    )


def read_frequencies(column: Column, options: Options, findings: Findings) -> Integers:
    # The outcome's missing codes do not apply: 99 people are 99 people.
    numbers = read_numbers(column, {"decimal": options.get("decimal")}, findings)
    values = numbers.values
    wrong = ~((values >= 0) & (values == np.floor(values))) | numbers.has_unit
    if wrong.any():
        findings.fault(
            f"There is no whole number of people in {column.place(wrong)}. Give one, with 0 for nobody. "
            "Survey weights and percentages cannot serve as counts."
        )
    elif not values.any():
        findings.fault(f"Every count in {column.title} is 0. Choose the column that says how many people there are.")
    return np.where(wrong, 1, values.clip(max=10.0**12)).astype(np.int64)


def check_size(people: int, columns: int) -> None:
    """The limits of the same file with a row for each person, before it is built."""
    require(
        (
            people <= limits.MAX_ROWS and people * columns <= limits.MAX_CELLS,
            f"The counts add up to {people:,} people, and the limit is "
            f"{min(limits.MAX_ROWS, limits.MAX_CELLS // columns):,}. "
            "Leave out the people in neither stream, and give the population size instead.",
        )
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RepeatedGrid(Grid):
    """A row for each person. Only the columns that are used are ever written out."""

    table: Grid
    positions: Integers

    def column(self, header: str) -> Column:
        column = self.table.column(header)
        require(
            (
                screening.lengths(column.cells)[self.positions].sum(dtype=np.int64) <= limits.MAX_FILE_BYTES,
                f"Written out for each person, {column.title} would pass the limit of "
                f"{limits.MAX_FILE_BYTES // limits.MEGABYTE} MB. Shorten its values.",
            )
        )
        return replace(screening.column_at(column, self.positions), rows=self.rows)


def repeated(grid: Grid, counts: Integers) -> Grid:
    positions = np.repeat(np.arange(len(grid), dtype=np.int32), counts)
    same = {field.name: getattr(grid, field.name) for field in fields(Grid)}
    same.update(rows=grid.rows[positions], empty_records=0)
    return RepeatedGrid(**same, table=grid, positions=positions)


def repeated_pair(
    cohort: Grid, trial: Grid, trial_rows: Integers, counts: Sequence[Integers | None], findings: Findings
) -> tuple[Grid, Grid, Integers]:
    """Both files person by person, and the person in each trial row. Rows that share an id are the same people."""
    in_cohort, in_trial = (
        np.ones(len(grid), np.int64) if numbers is None else numbers
        for grid, numbers in zip((cohort, trial), counts, strict=True)
    )
    matched = trial_rows < len(cohort)
    differs = matched & (in_cohort[np.where(matched, trial_rows, 0)] != in_trial)
    if differs.any():
        findings.fault(
            f"The same id stands for different numbers of people in the two files ({row_list(trial.rows[differs])} "
            f"of {trial.title}). Split the rows, so that an id means the same people in both."
        )
        findings.raise_problems()
    sizes = np.concatenate([in_cohort, in_trial[~matched]])
    first_person, first_row = (np.cumsum(sizes) - sizes)[trial_rows], np.cumsum(in_trial) - in_trial
    people = np.repeat(first_person - first_row, in_trial) + np.arange(in_trial.sum())
    return repeated(cohort, in_cohort), repeated(trial, in_trial), people
