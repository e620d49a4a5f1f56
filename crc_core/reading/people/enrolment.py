"""What an open draw leaves in a study file: each person's period, or their number in a REDCap table."""

import re

import numpy as np

from crc_core.model import MAX_PERIODS, WHOLE_POPULATION, Enrolment, Integers
from crc_core.reading import arrow
from crc_core.reading.arrow import Texts
from crc_core.reading.columns.labels import read_labels, titles
from crc_core.reading.findings import Findings, quoted
from crc_core.reading.grid import Column, Grid
from crc_core.reading.people.strata import Strata
from crc_core.reading.rows.roster import Roster

PERIOD_HEADER = "stream2_period"
PRODUCTION, DEVELOPMENT = "S2R", "S2T"
"""A table's randomization numbers begin with one of these, so that their column is found under any name."""

_NUMBER = re.compile(rf"(?:{PRODUCTION}|{DEVELOPMENT})-(?:\S+-)?\d+")
_PERIOD = re.compile(r"([1-9]\d?)(?:[.,]0+)?")
_ROWS_SEARCHED = 50


def read_periods(roster: Roster, findings: Findings) -> Integers | None:
    """Each person's period, counted from 1. None unless the file is an open list."""
    columns = [grid.column(header) for grid in roster.grids if (header := grid.find(PERIOD_HEADER))]
    if not columns:
        return None
    periods = roster.by_person(columns, [period_numbers(column) for column in columns], findings)
    if (unknown := np.isnan(periods)).any():
        findings.fault(
            f"Everyone needs the period in which they were drawn, from 1 to {MAX_PERIODS}, and there is none in "
            f"{roster.place(columns, unknown) or f'the file that lacks {quoted(PERIOD_HEADER)}'}. Restore it from the "
            "allocation list. Someone who is not on that list was never drawn: extend the list, or leave them out."
        )
        return None
    return periods.astype(np.int16)


def period_numbers(column: Column) -> np.ndarray:
    """NaN where a cell holds no period."""
    labels = read_labels([column])
    if labels is None:
        return np.full(len(column.rows), np.nan)
    found = {key: int(match[1]) for key in labels.names if (match := _PERIOD.fullmatch(key))}
    return labels.recoded({key: period for key, period in found.items() if period <= MAX_PERIODS})[0]


def by_period(
    roster: Roster, strata: Strata, sizes: list[int], periods: Integers | None, findings: Findings
) -> tuple[Strata, list[int], Enrolment]:
    """Split each stratum by period, since the periods were sampled at different rates."""
    if periods is None or periods.min() == periods.max():
        only = 1 if periods is None else int(periods[0])
        return strata, sizes, Enrolment(strata.names, (only,) * len(strata.names))
    if sum(sizes) > roster.size:
        findings.fault(
            f"The sampling rate changed between the periods in {titles(roster.columns(PERIOD_HEADER, findings))}, so "
            f"the file must list the whole population, and it has {roster.size:,} of {sum(sizes):,}. Keep every row "
            "of the allocation list, with those who are in neither stream."
        )
    pairs, codes = np.unique(strata.codes.astype(np.int32) * MAX_PERIODS + periods - 1, return_inverse=True)
    enrolment = Enrolment(
        tuple(strata.names[pair // MAX_PERIODS] for pair in pairs), tuple((pairs % MAX_PERIODS + 1).tolist())
    )
    names = tuple(
        f"Period {period}" if strata.names == (WHOLE_POPULATION,) else f"{name}, period {period}"
        for name, period in zip(*enrolment, strict=True)
    )
    findings.inform(
        "drawn_in_periods",
        f"Column {quoted(PERIOD_HEADER)} says that the sampling rates changed during enrolment, so each of the "
        f"{enrolment.period_count} periods is analysed as a stratum.",
    )
    return Strata(names, codes.astype(np.int16)), np.bincount(codes).tolist(), enrolment


def randomization_numbers(grid: Grid) -> Texts | None:
    """The column of a table's numbers, if the file has one."""
    for header, cells in zip(grid.headers, grid.cells, strict=True):
        rows = np.arange(0, len(cells), len(cells) // _ROWS_SEARCHED + 1)
        if any(_NUMBER.fullmatch(text.strip()) for text in arrow.take(cells, rows).to_pylist()):
            return grid.column(header).cells
    return None
