"""Notice several rows for a person when the column that would show it is not read as the id."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crc_core.model import Integers
from crc_core.reading import arrow
from crc_core.reading.columns.repeats import told_apart_by
from crc_core.reading.columns.roles import guess_column
from crc_core.reading.findings import Answer, Findings, quoted, row_list
from crc_core.reading.grid import Grid
from crc_core.reading.options import typed_flags
from crc_core.reading.rows.profile import is_empty
from crc_core.reading.spelling import header_key, name_key

MOST_COLUMNS = 60
FEWEST_PEOPLE = 8
MOST_VISITS = 50
EXPECTED_EXCEPTIONS = 6
"""The fewest mismatches expected by chance for their absence to be evidence of repeated visits."""
_NAMES_A_PERSON = re.compile(r"(?:pat|patient|pt|u?subj|subject|person|participant)(?:id|no|nr|num|number)|mrn")

Groups = list[list[int]]


class _Repeating(NamedTuple):
    """A column whose values repeat."""

    header: str
    rows: Groups
    """The row numbers of each value."""
    agree: bool
    """Rows that share a value never have different treatments."""
    beyond_chance: bool
    """Nearly all agree, and they are too many for that to be chance."""


def check_for_visits(
    grid: Grid, id_header: str | None, streams: Sequence[str], taken: Collection[str], findings: Findings
) -> None:
    """Ask whether a column identifies people, if rows that share its value always share their treatments.

    People are randomized individually, so Stream 2 varies within a family or a site. A registry has no Stream 2,
    so it only gets a warning, for a column named like a person's id.
    """
    columns = list(_repeating_columns(grid, streams, taken, search=id_header is None))
    named = [
        each
        for each in columns
        if sum(len(group) > 1 for group in each.rows) > 1 and _NAMES_A_PERSON.fullmatch(header_key(each.header))
    ]
    if len(streams) == 2 and (best := _likeliest(columns)):
        apart = told_apart_by(grid, best.rows, taken)
        findings.ask(
            "id",
            f"{_repeats(best)}, and their treatments never differ. "
            + (f"The rows differ in {apart}. " if apart else "")
            + "Is each row a different person?",
            f"If it is, give {typed_flags(id=id_header or '')}. Otherwise give {typed_flags(id=best.header)}, and "
            "--outcome-row for the row that holds the outcome.",
            Answer("Yes: each row is a different person", {"id": id_header or ""}),
            Answer(f"No: {quoted(best.header)} identifies people", {"id": best.header}),
        )
    elif named:
        findings.warn(
            "rows_may_be_visits",
            f"{_repeats(named[0])}. Each row was counted as a person: if they are visits, keep one for each person.",
        )


def check_chosen_id(
    grid: Grid, id_header: str | None, streams: Sequence[str], taken: Collection[str], findings: Findings
) -> None:
    """Choosing no id, or a row number as the id, must not pool a person's endpoints or visits in silence."""
    usual = guess_column(grid, "id", taken=taken)
    columns = list(_repeating_columns(grid, streams, taken, search=id_header is None or usual is not None))
    set_aside = next((each for each in columns if each.header == usual and (each.agree or each.beyond_chance)), None)
    found = set_aside if set_aside and set_aside.beyond_chance else _likeliest(columns) or set_aside
    if found is None:
        return
    apart = told_apart_by(grid, found.rows, taken)
    cause = f"{_repeats(found)}, with the same treatments."
    remedy = (f"The rows differ in {apart}. " if apart else "") + (
        f"Choose {quoted(found.header)} as the id, and then the row that holds the outcome (--outcome-row COL=VALUE)."
    )
    if found is set_aside and found.beyond_chance and apart:
        findings.fault(
            f"{cause} Each person would be counted more than once. {remedy} "
            f"If the rows really are different people, remove column {quoted(found.header)}."
        )
    elif apart or (found is set_aside and (id_header is None or found.beyond_chance)):
        findings.warn(
            "rows_may_be_visits",
            f"{cause} Each row was counted as a person, so the result is wrong if they are one person's. {remedy}",
        )


def _repeating_columns(
    grid: Grid, streams: Sequence[str], taken: Collection[str], *, search: bool
) -> Iterator[_Repeating]:
    for header in [header for header in grid.headers if header not in taken][:MOST_COLUMNS]:
        positions, groups = _groups(grid, header, search=search)
        repeats = [group for group in groups if len(group) > 1]
        if len(groups) < FEWEST_PEOPLE or not repeats or len(positions) > MOST_VISITS * len(groups):
            continue
        numbers = grid.rows[positions].tolist()
        rows = [[numbers[index] for index in group] for group in groups]
        # A plain trial has no Stream 1.
        first, second = ([[""] * len(positions)] * 2 + [_treatments(grid, each, positions) for each in streams])[-2:]
        agree = all(len({(first[row], second[row]) for row in group} - {("", "")}) <= 1 for group in repeats)
        yield _Repeating(header, rows, agree, _share_treatments(repeats, first, second))


def _likeliest(columns: Sequence[_Repeating]) -> _Repeating | None:
    """Baseline values also repeat within a person, so prefer the column with the most distinct values."""
    return max((each for each in columns if each.beyond_chance), key=lambda each: len(each.rows), default=None)


def _groups(grid: Grid, header: str, *, search: bool) -> tuple[Integers, Groups]:
    """A sample of rows, and those among them that share each value. No groups if the column has gaps."""
    positions = np.arange(min(len(grid), arrow.SAMPLE_ROWS))
    texts = grid.texts(header, positions)
    if search and len(grid) > len(positions) and len(set(texts)) == len(texts) and "." not in texts[0]:
        # In a long file sorted by visit, a person's rows lie far apart.
        cells = grid.raw(header)
        found = arrow.compute().is_in(cells, value_set=cells[: len(positions) // 4])
        positions = np.flatnonzero(arrow.to_numpy(found, np.uint8))[: MOST_VISITS * len(positions)]
        texts = grid.texts(header, positions)
    if not FEWEST_PEOPLE <= len(set(texts)) < len(texts):
        return positions, []
    by_value = defaultdict(list)
    for index, text in enumerate(texts):
        by_value[text].append(index)
    gaps = sum(len(by_value.pop(text)) for text in list(by_value) if is_empty(text))
    return positions, list(by_value.values()) if 20 * gaps <= len(texts) else []


def _treatments(grid: Grid, header: str, positions: Integers) -> list[str]:
    texts = grid.texts(header, positions)
    keys = {text: "" if is_empty(text) else name_key(text) for text in set(texts)}
    return [keys[text] for text in texts]


def _share_treatments(repeats: Groups, stream1: list[str], stream2: list[str]) -> bool:
    """True if, far beyond chance, each group repeats its treatments on every row or has them on one row only."""
    pairs = [(group[index - 1], row) for group in repeats for index, row in enumerate(group) if index]
    _, times = np.unique(np.array(stream2, object), return_counts=True)
    expected = len(pairs) * (1 - ((times / len(stream2)) ** 2).sum())
    differing = sum((stream1[one], stream2[one]) != (stream1[other], stream2[other]) for one, other in pairs)
    # In a file sorted by treatment, adjacent rows match anyway, so `changes` tightens the threshold.
    changes = sum(one != other for one, other in pairwise(zip(stream1, stream2, strict=True)))
    if expected >= EXPECTED_EXCEPTIONS and 10 * differing <= min(expected, changes):
        return True
    treated = np.array([bool(first or second) for first, second in zip(stream1, stream2, strict=True)])
    expected = sum(len(group) * (len(group) - 1) / 2 for group in repeats) * treated.mean() ** 2
    return bool(expected >= EXPECTED_EXCEPTIONS and all(treated[group].sum() <= 1 for group in repeats))


def _repeats(column: _Repeating) -> str:
    examples = [row_list(group) for group in column.rows if len(group) > 1][:2]
    name = quoted(column.header)
    return f"The values of column {name} repeat as a person's id would over visits ({'; '.join(examples)})"
