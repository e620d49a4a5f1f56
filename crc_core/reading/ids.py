"""Ids are text: 007 is not 7."""

from dataclasses import replace

import numpy as np

from crc_core.reading import arrow
from crc_core.reading.grid import Column
from crc_core.reading.questions import Findings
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


def _report_repeats(column: Column, findings: Findings) -> None:
    if _surely_distinct(column):
        return
    texts, indexes = arrow.distinct(column.cells)
    if len(texts) == len(indexes):
        return
    repeated = np.flatnonzero(np.bincount(indexes) > 1)
    examples = [f"({row_list(column.rows[indexes == index])})" for index in repeated[:SHOWN_REPEATS]]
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
