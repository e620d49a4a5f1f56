"""Read ids as text (007 is not 7), and detect ids rewritten as numbers: 1e+05, 1001.0 or 1.23457E+11."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from crc_core.reading import arrow
from crc_core.reading.arrow import Mask, any_holds
from crc_core.reading.columns.repeats import MOST_GROUPS, told_apart_by
from crc_core.reading.findings import Findings, listed, row_list
from crc_core.reading.grid import Column, Grid
from crc_core.reading.options import Options
from crc_core.support.spreadsheet_text import restore

SHOWN_REPEATS = 3
LONGEST_QUICK_ID = 64
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)

EXPORT_AS_TEXT = "Export the file again from its source, with the ids as text, and do not save it from a spreadsheet."
KEPT_DIGITS = 15
"""A spreadsheet turns any further digits to zeros."""
_SCIENTIFIC = r"[1-9](?:[.,]\d{1,30})?e\+\d\d"
_WHOLE_AS_FLOAT = r"\d+[.,]0+"


def read_ids(column: Column, findings: Findings, *, required: bool = False, grid: Grid | None = None) -> Column:
    """The column with its ids as typed. Reports repeats, and blanks: as a fault if ids are `required`.

    Given the column's `grid`, a report of repeats names the column in which they differ.
    """
    if arrow.compute().any(arrow.compute().starts_with(column.cells, "'")).as_py():
        column = replace(column, cells=arrow.texts([restore(text) for text in column.cells.to_pylist()]))
    blank = arrow.is_blank(column.cells)
    if blank.any() and required:
        findings.fault(f"There is no id in {column.place(blank)}. Give everyone an id.")
    elif blank.any():
        findings.warn(
            "blank_ids",
            f"There is no id in {column.place(blank)}. Each such row was counted as one more person: check that it is.",
        )
    _report_repeats(column.only(~blank), grid, findings)
    return column


def warn_of_equivalent_ids(column: Column, options: Options, findings: Findings) -> None:
    """Warn if ids in one file are the same number written differently, which could hide a duplicate."""
    if options.get("ids") == "as-written" or not any_holds(column.cells, ".,+"):
        return
    found = find_rewritten(column)
    if found.changed.any() and not _surely_distinct(found.restored):
        indexes = arrow.distinct(found.restored.cells)[1]
        twins = (np.bincount(indexes)[indexes] > 1) & ~arrow.is_blank(column.cells)
        if (twins & found.changed).any():
            findings.warn(
                "ids_nearly_match",
                f"The ids in {column.place(twins)} are the same numbers written in different ways, as 1001 and "
                "1001.0 are. They were counted as different people: check that they are.",
            )


def ids_to_match(grid: Grid, header: str, options: Options, findings: Findings) -> Column:
    """One file's ids, as they are compared with the other file's."""
    column = grid.column(header)
    if options.get("ids") == "as-written":
        return read_ids(column, findings, required=True, grid=grid)
    found = find_rewritten(column)
    if found.lost.any():
        findings.fault(f"{lost_digits(column, found.lost)} They cannot be matched. {EXPORT_AS_TEXT}")
        return column
    if found.changed.any():
        findings.inform(
            "ids_restored",
            f"The ids in {column.place(found.changed)} are written as numbers, like 1e+05 or 1001.0. "
            "They were matched as whole numbers, like 100000 and 1001.",
        )
    return read_ids(found.restored, findings, required=True, grid=grid)


def _report_repeats(column: Column, grid: Grid | None, findings: Findings) -> None:
    if _surely_distinct(column):
        return
    texts, indexes = arrow.distinct(column.cells)
    if len(texts) == len(indexes):
        return
    repeated = np.flatnonzero(np.bincount(indexes) > 1)
    examples = [f"({row_list(column.rows[indexes == index])})" for index in repeated[:SHOWN_REPEATS]]
    lost = find_rewritten(column).lost
    if lost.any():
        findings.fault(f"{lost_digits(column, lost)} Some can no longer be told apart. {EXPORT_AS_TEXT}")
        return
    cause = f"The same id is repeated in {column.title}: {listed(examples, len(repeated), SHOWN_REPEATS)}."
    sampled = np.flatnonzero(np.isin(indexes, repeated[:MOST_GROUPS]))
    groups = [column.rows[sampled[indexes[sampled] == index]].tolist() for index in repeated[:MOST_GROUPS]]
    if apart := grid and told_apart_by(grid, groups):
        findings.fault(
            f"{cause} An id's rows differ in {apart}. Keep one row for each person: the rows of one of these values, "
            "with the treatments and the outcome on them. Only if the rows are different people, as when each site "
            "numbers its own, choose another id column or none."
        )
        return
    findings.fault(
        f"{cause} Keep one row for each person: from a longitudinal export, one event, with the treatments and the "
        "outcome on it. If this column does not identify people, choose another id column or none."
    )


def _surely_distinct(column: Column) -> bool:
    """True if all the ids' checksums differ. Sorting them is ten times faster than a hash table."""
    words = arrow.as_words(column.cells, LONGEST_QUICK_ID)
    if words is None:
        return False
    checksums = np.zeros(len(words), np.uint64)
    for word in words.T:
        checksums = (checksums ^ (checksums >> np.uint64(29)) ^ word) * _ODD_MULTIPLIER
    checksums.sort()
    return bool((checksums[1:] != checksums[:-1]).all())


@dataclass(frozen=True, eq=False, repr=False)
class Rewritten:
    restored: Column
    """With each id that can be recovered written as a whole number."""
    changed: Mask
    lost: Mask
    """The ids that have lost digits."""


def find_rewritten(column: Column) -> Rewritten:
    cells, lost = column.cells, _cut_to_zeros(column)
    changed = np.zeros(len(cells), bool)
    if not arrow.any_holds(cells, ".,+"):
        return Rewritten(column, changed, lost)
    # If other ids are like 12.1 and 12.2 (family.member), 12.0 is a real id.
    if not arrow.matches(cells, r"\d+[.,]\d*[1-9]\d*").any():
        changed = arrow.matches(cells, _WHOLE_AS_FLOAT)
        cells = arrow.replaced(cells, r"^(\d+)[.,]0+$", r"\1") if changed.any() else cells
    scientific = np.flatnonzero(arrow.matching(cells, _SCIENTIFIC, arrow.holding(cells, "+")))
    if len(scientific):
        texts, indexes = arrow.distinct(arrow.take(cells, scientific))
        whole = [_in_full(text) for text in texts.to_pylist()]
        is_lost = np.array([text is None for text in whole])[indexes]
        lost[scientific[is_lost]], changed[scientific[~is_lost]] = True, True
        positions = np.arange(len(cells))
        positions[scientific[~is_lost]] = len(cells) + indexes[~is_lost]
        cells = arrow.take(arrow.joined([cells, arrow.texts([text or "" for text in whole])]), positions)
    return Rewritten(replace(column, cells=cells), changed, lost)


def _in_full(text: str) -> str | None:
    """Expand an id in scientific notation. None if digits may have been rounded away."""
    mantissa, _, power = text.lower().partition("e+")
    digits, length = re.sub(r"\D", "", mantissa), int(power) + 1
    significant = len(digits.rstrip("0"))
    # R abbreviates a round number, exactly, where that is shorter. Excel rounds any number of 12 digits or more.
    is_shorter = significant + (significant > 1) + len("e+05") < length
    is_exact = is_shorter and significant < 6 and (length < 12 or ("e" in text and length <= KEPT_DIGITS))
    if significant > length or not (is_exact or (len(digits) >= length and length <= KEPT_DIGITS)):
        return None
    return str(int(Decimal(text.replace(",", "."))))


def _cut_to_zeros(column: Column) -> Mask:
    long = arrow.matching(column.cells, rf"[1-9]\d{{{KEPT_DIGITS},}}", arrow.lengths(column.cells) > KEPT_DIGITS)
    zeros = arrow.matching(column.cells, rf"\d{{{KEPT_DIGITS}}}0+", long)
    # One long id in ten ends in 0 by chance.
    return zeros if zeros.sum() == long.sum() >= 4 else np.zeros(len(long), bool)


def lost_digits(column: Column, lost: Mask) -> str:
    return (
        f"The ids in {column.place(lost)} have lost digits, as when a spreadsheet rounds a long number "
        "to 1.23457E+11 or ends it in zeros."
    )
