"""A time to event as the days from one column of dates to another."""

import numpy as np

from crc_core.model import Floats
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask
from crc_core.reading.columns.dates import DATE
from crc_core.reading.columns.labels import titles
from crc_core.reading.columns.numbers import ask_about_text, read_numbers
from crc_core.reading.findings import Answer, Findings, quoted
from crc_core.reading.grid import Column, Grid
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.rows.profile import is_empty
from crc_core.reading.rows.roster import Roster
from crc_core.support.formatting import head_count

MOST_COLUMNS = 500
MOST_CODES = 5
SAMPLE_ROWS = 200


def days_between(
    roster: Roster, ends: list[Column], in_either: Mask, options: Options, findings: Findings
) -> Floats | None:
    """By person, and NaN if either date is missing. None if the columns cannot be used."""
    problems_before = len(findings.problems)
    starts = roster.columns(options["start"], findings)
    if not starts or not ends:
        return None
    if starts[0].name == ends[0].name:
        findings.fault(f"Column {quoted(ends[0].name)} is given as both the start and the end of the time. Change one.")
        return None
    start, end = (_dates(roster, columns, in_either, options, findings) for columns in (starts, ends))
    if len(findings.problems) > problems_before:
        return None
    # A date without a time of day is not midnight: a death on the day of a discharge at noon is on day 0.
    has_hours = (start % 1 > 0) & (end % 1 > 0)
    days: Floats = np.where(has_hours, end - start, np.floor(end) - np.floor(start))
    if (early := days < 0).any():
        findings.fault(
            f"Follow-up ends before it starts for {head_count(early.sum())} ({roster.place([*ends, *starts], early)}). "
            + (
                "Exchange the two columns."
                if not (days > 0).any()
                else "Correct the dates, or leave a wrong one blank."
            )
        )
        return None
    if (lone := np.isnan(start) & ~np.isnan(end)).any():
        findings.warn(
            "no_starting_date",
            f"There is no starting date for {head_count(lone.sum())} "
            f"({roster.place(starts, lone) or 'their file has no such column'}), so they have no time. Fill it in.",
        )
    findings.inform("time_from_dates", f"The time is the days from {titles(starts)} to {titles(ends)}.")
    return days


def ask_for_start(roster: Roster, dates: Column, findings: Findings) -> None:
    others = list(dict.fromkeys(each for grid in roster.grids for each in date_columns(grid) if each != dates.name))
    findings.ask(
        "start",
        f"There are dates in {dates.place(np.ones(len(dates.rows), bool))}, but a time is a length, such as a number "
        "of days. Which column holds the date from which it runs, such as that of the draw?",
        f"Give {typed_flags(start=others[0] if len(others) == 1 else 'COL')}. If the file has no such column, add it.",
        *(Answer(header, {"start": header}, likely=len(others) == 1) for header in others),
    )


def date_columns(grid: Grid) -> list[str]:
    """The columns in which most values are dates."""
    rows, found = grid.spaced_rows(SAMPLE_ROWS), []
    for header in grid.headers[:MOST_COLUMNS]:
        texts = [text for text in grid.texts(header, rows) if not is_empty(text)]
        if texts and arrow.matches(arrow.texts(texts), DATE).mean() > 0.5:
            found.append(header)
    return found


def _dates(roster: Roster, columns: list[Column], in_either: Mask, options: Options, findings: Findings) -> Floats:
    problems_before = len(findings.problems)
    by_row = [np.full(len(column.rows), np.nan) for column in columns]
    for whole, values in zip(columns, by_row, strict=True):
        inside = roster.by_row(whole, in_either)
        column = whole.only(inside)
        numbers = read_numbers(column, options, findings)
        unread = ~numbers.missing & ~(numbers.has_unit & numbers.are_dates)
        texts = arrow.distinct(column.only(unread).cells)[0]
        if numbers.are_dates and 0 < len(texts) <= MOST_CODES:
            ask_about_text(findings, column.place(unread), [text.as_py() for text in texts], "the dates")
        elif len(texts):
            findings.fault(
                f"{quoted(texts[0].as_py())} is not a date ({column.place(unread)}). With a starting date (--start), "
                "both columns hold dates, written for example as 2024-12-31. If the time is already a length, "
                "leave out the starting date."
            )
        values[inside] = numbers.values
    dates = roster.by_person(columns, by_row, findings)
    if np.isnan(dates).all() and len(findings.problems) == problems_before:
        findings.fault(f"There are no dates in {titles(columns)}. Fill them in, or choose another column.")
    return dates
