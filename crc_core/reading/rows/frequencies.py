"""Notice and read a table in which a column says how many people each row stands for."""

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from crc_core.errors import InputError
from crc_core.model import Integers
from crc_core.reading import arrow, limits
from crc_core.reading.columns.numbers import read_numbers
from crc_core.reading.findings import Answer, Findings, listed, quoted, row_list
from crc_core.reading.grid import Column, Grid
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.rows.profile import is_empty
from crc_core.reading.spelling import may_name_a_count, names_a_head_count

ONE_EACH = Answer("No: each row is one person", {"count": ""})

MOST_COLUMNS = 30
"""A file with more columns is not considered a frequency table."""
LIKE_PAIRS_IF_NAMED = 1
LIKE_PAIRS_OTHERWISE = 4
"""Identical row pairs expected by chance if rows were people. Finding none then suggests a frequency table."""
FEWEST_COMBINATIONS = 8
_WHOLE = re.compile(r"\d{1,12}(?:[.,]0{1,2})?|\d{1,3}(?:[.,' \u00a0\u202f]\d{3}){1,3}")


def ask_for_count(findings: Findings, grid: Grid, headers: Sequence[str]) -> None:
    names = listed([quoted(header) for header in headers]).replace(" and ", " or ")
    findings.ask(
        "count",
        f"{grid.title.capitalize()} looks like a table of frequencies. "
        f"Does column {names} say how many people each row stands for?",
        f"Give {typed_flags(count=headers[0])} if it does, or {typed_flags(count='')} if each row is one person.",
        *(
            Answer(f"Yes: {quoted(header)} counts people", {"count": header}, likely=len(headers) == 1)
            for header in headers
        ),
        ONE_EACH,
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
    """Check the size limits before expanding the counts to one row per person."""
    if people > limits.MAX_ROWS or people * columns > limits.MAX_CELLS:
        raise InputError(
            f"The counts add up to {people:,} people, and the limit is "
            f"{min(limits.MAX_ROWS, limits.MAX_CELLS // columns):,}. "
            "Leave out the people in neither stream, and give the population size instead."
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RepeatedGrid(Grid):
    """A frequency table expanded to one row per person. Each column is expanded only when it is read."""

    table: Grid
    positions: Integers

    def column(self, header: str) -> Column:
        column = self.table.column(header)
        if arrow.lengths(column.cells)[self.positions].sum(dtype=np.int64) > limits.MAX_FILE_BYTES:
            raise InputError(
                f"Written out for each person, {column.title} would pass the limit of "
                f"{limits.MAX_FILE_BYTES // limits.MEGABYTE} MB. Shorten its values."
            )
        return replace(column.at(self.positions), rows=self.rows)


def repeated(grid: Grid, counts: Integers) -> Grid:
    positions = np.repeat(np.arange(len(grid), dtype=np.int32), counts)
    same = {field.name: getattr(grid, field.name) for field in fields(Grid)}
    same.update(rows=grid.rows[positions], empty_records=0)
    return RepeatedGrid(**same, table=grid, positions=positions)


def repeated_pair(
    cohort: Grid, trial: Grid, trial_rows: Integers, counts: Sequence[Integers | None], findings: Findings
) -> tuple[Grid, Grid, Integers]:
    """Expand both files to one row per person, and return each trial row's person index too."""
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


def whole_number_columns(grid: Grid, taken: Collection[str]) -> list[str]:
    """The columns that could hold frequencies, by their first rows."""
    found = []
    for header in grid.headers:
        texts = [] if header in taken else grid.texts(header, np.arange(min(len(grid), 200)))
        filled = [text for text in texts if not is_empty(text)]
        if 2 * len(filled) > len(texts) and all(map(_WHOLE.fullmatch, filled)):
            found.append(header)
    return found


def frequency_columns(grid: Grid, id_header: str | None, keys: Sequence[str], taken: Collection[str]) -> list[str]:
    """The columns that seem to say how many people a row stands for. `keys` hold the treatments and the outcome."""
    named = [header for header in grid.headers if may_name_a_count(header) and header not in taken]
    if len(grid.headers) > MOST_COLUMNS or len(grid) < 2 or (id_header and not named):
        return []
    sample = {header: grid.texts(header) for header in grid.headers}
    has_ids = id_header is not None and any(re.search(r"\d", text) for text in sample[id_header])
    found = []
    for header in whole_number_columns(grid, taken):
        counts = [int(re.sub(r"[.,]0{1,2}$|\D", "", text)) for text in sample[header] if _WHOLE.fullmatch(text)]
        is_row_number = counts == list(range(counts[0], counts[0] + len(counts)))
        if max(counts) < 2 or (header not in named and (id_header or is_row_number)):
            continue
        others = {other: texts for other, texts in sample.items() if other not in (header, id_header)}
        # Ignore columns such as percentages or row numbers, which make rows distinct without defining a category.
        few_valued = [texts for other, texts in others.items() if other in keys or 2 * len(set(texts)) <= len(texts)]
        needed = LIKE_PAIRS_IF_NAMED if header in named and not has_ids else LIKE_PAIRS_OTHERWISE
        if any(_never_alike(columns, needed) for columns in (few_valued, list(others.values()))) or (
            header in named and not has_ids and _fits_its_name(header, counts, few_valued, list(others.values()))
        ):
            found.append(header)
    return [header for header in found if header in named] or found


def _never_alike(columns: Sequence[Sequence[str]], needed: float) -> bool:
    if not columns or len(set(zip(*columns, strict=True))) < len(columns[0]):
        return False
    if len(columns) > 2 and len(columns[0]) == math.prod(len(set(texts)) for texts in columns) >= FEWEST_COMBINATIONS:
        return True
    pairs = math.comb(len(columns[0]), 2)
    chance = math.prod(sum(math.comb(times, 2) for times in Counter(texts).values()) / pairs for texts in columns)
    return pairs * chance >= needed


def _fits_its_name(
    header: str, counts: list[int], few_valued: Sequence[Sequence[str]], others: Sequence[Sequence[str]]
) -> bool:
    """Weaker evidence of a frequency column, enough for one named like "count" in a file without ids."""
    if names_a_head_count(header) or not others:
        return True
    rows = len(others[0])
    if len(set(zip(*others, strict=True))) == rows and min(counts) == Counter(counts).most_common(1)[0][0] == 1:
        return True
    # Stacked frequency tables repeat every combination about equally often; rows of people do not.
    times = np.array(list(Counter(zip(*few_valued, strict=True)).values()))
    return bool(len(times) >= FEWEST_COMBINATIONS and times.mean() >= 1.8 and times.var() < times.mean() / 8)
