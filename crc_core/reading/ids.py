"""Ids are text: 007 is not 7."""

from dataclasses import replace

import numpy as np

from crc_core.reading import arrow
from crc_core.reading.grid import Column
from crc_core.reading.options import Options
from crc_core.reading.questions import Findings
from crc_core.reading.rewritten_ids import EXPORT_AS_TEXT, find_rewritten, lost_digits
from crc_core.reading.screening import any_holds
from crc_core.reading.wording import listed, row_list
from crc_core.spreadsheet_text import restore

SHOWN_REPEATS = 3
LONGEST_QUICK_ID = 64
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def read_ids(column: Column, findings: Findings, *, required: bool = False) -> Column:
    """The column with its ids as typed. Reports repeats, and blanks: as a fault if ids are `required`."""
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
    _report_repeats(column.only(~blank), findings)
    return column


def warn_of_twins(column: Column, options: Options, findings: Findings) -> None:
    """In a single file the ids serve only to find repeats, and a rewritten one could hide a repeat."""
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


def ids_to_match(column: Column, options: Options, findings: Findings) -> Column:
    """One file's ids, as they are compared with the other file's."""
    if options.get("ids") == "as-written":
        return read_ids(column, findings, required=True)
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
    return read_ids(found.restored, findings, required=True)


def _report_repeats(column: Column, findings: Findings) -> None:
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
    findings.fault(
        f"The same id is repeated in {column.title}: {listed(examples, len(repeated), SHOWN_REPEATS)}. "
        "Keep one row for each person: from a longitudinal export, one event, with the treatments and the "
        "outcome on it. If this column does not identify people, choose another id column or none."
    )


def _surely_distinct(column: Column) -> bool:
    """Sorting a checksum of each id rules out repeats in a tenth of the time that a hash table takes."""
    words = arrow.as_words(column.cells, LONGEST_QUICK_ID)
    if words is None:
        return False
    checksums = np.zeros(len(words), np.uint64)
    for word in words.T:
        checksums = (checksums ^ (checksums >> np.uint64(29)) ^ word) * _ODD_MULTIPLIER
    checksums.sort()
    return bool((checksums[1:] != checksums[:-1]).all())
