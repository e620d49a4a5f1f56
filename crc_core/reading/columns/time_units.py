"""Detect a time column that mixes units, from a column that names them or from the times themselves."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crc_core.model import Floats
from crc_core.reading import arrow
from crc_core.reading.findings import Findings, listed, quoted
from crc_core.reading.grid import Column, Grid
from crc_core.reading.rows.profile import is_empty
from crc_core.reading.spelling import header_key, name_key

MOST_UNITS = 8
"""Counting each spelling."""
MOST_COLUMNS = 200
FEWEST_TO_COMPARE = 10
SMALLEST_FACTOR = 5.5
"""Just under the 7 days of a week. Prognosis seldom scales the middle and the end of follow-up by as much."""

_DAYS_IN = {
    r"h|hrs?|hours?|stunden?|heures?|horas?|or[ae]": 1 / 24,
    r"d|days?|tage?|jours?|d[ií]as?|giorn[oi]|dag(?:en|ar|e)?|dni|дн\w*|день|[天日]": 1.0,
    r"w|wks?|weeks?|wochen?|semaines?|semanas?|settiman[ae]|weken|нед\w*|[周週]": 7.0,
    r"m|mos?|mths?|months?|monate?|mois|m[eê]s(?:es|[ei])?|maand(?:en)?|мес\w*|[个ヶか]?月": 30.4375,
    r"y|yrs?|years?|jahre?|ans?|années?|a[ñn]os?|ann[oi]|jaar|jaren|год\w*|лет|年": 365.25,
}


@dataclass(frozen=True, eq=False, repr=False)
class TimesByRow:
    """One file's times, with NaN in the rows that have none."""

    grid: Grid
    column: Column
    values: Floats


def check_units(files: Sequence[TimesByRow], taken: Collection[str], findings: Findings) -> None:
    """Refuse times that a column shows to be in several units, and warn of those that only look so."""
    headers = dict.fromkeys(header for file in files for header in file.grid.headers if header not in taken)
    doubts: list[str] = []
    for header in list(headers)[:MOST_COLUMNS]:
        groups = _times_by_value(files, header)
        days = {value: length for value in groups if (length := _days_in(value))}
        if len(set(days.values())) > 1 and 2 * len(days) > len(groups):
            is_about_time = any(_describes_the_time(file, header) for file in files)
            counts = listed([f"{quoted(value)} in {len(times):,} rows" for value, times in groups.items()])
            cause = f"Column {quoted(header)} gives more than one unit: {counts}."
            if _follow_their_units(groups, days, 1 if is_about_time else FEWEST_TO_COMPARE):
                findings.fault(
                    f"{cause} The times in {files[0].column.title} must share one unit. Convert them (a week is 7 "
                    f"days, a month 30.4375 and a year 365.25), and write that unit throughout {quoted(header)}."
                )
                return
            doubts += [cause] * is_about_time
        else:
            doubts += _differences({f"where {quoted(header)} is {quoted(v)}": times for v, times in groups.items()})
    doubts += _differences({f"in {file.grid.title}": file.values[file.values > 0] for file in files})
    if doubts:
        findings.warn(
            "time_units_may_differ",
            f"{doubts[0]} All the times were read in one unit. If they are in different units, such as days and "
            "months, the result is wrong: convert them to one.",
        )


def stated_unit(grids: Sequence[Grid], time: str) -> str | None:
    """The one unit that a column about the time names throughout."""
    for grid in grids:
        if (own := grid.find(time)) is None:
            continue
        file = TimesByRow(grid, grid.column(own), np.empty(0))
        for header in (each for each in grid.headers if each != own and _describes_the_time(file, each)):
            units = sorted(text for text in set(grid.texts(header)) if not is_empty(text))
            if units and all(is_same_unit(units[0], unit) for unit in units):
                return units[0]
    return None


def is_same_unit(unit: str, other: str) -> bool:
    return _days_in(unit) is not None and _days_in(unit) == _days_in(other)


def _days_in(unit: str) -> float | None:
    key = re.sub(r"\(\w+\)$|\.$", "", name_key(unit))
    return next((days for pattern, days in _DAYS_IN.items() if re.fullmatch(pattern, key)), None)


def _describes_the_time(file: TimesByRow, header: str) -> bool:
    """True for a column that is named after the time, as AVALU is after AVAL, or stands right after it."""
    place, key = file.grid.headers.index(file.column.name), header_key(header)
    is_next = header in file.grid.headers[place + 1 : place + 2]
    return is_next or key.startswith(header_key(file.column.name)) or key in ("unit", "units", "timeunit")


def _times_by_value(files: Sequence[TimesByRow], header: str) -> dict[str, Floats]:
    """The positive times beside each value of a column. Empty if it has too many values to hold units."""
    parts: dict[str, list[Floats]] = {}
    for file in files:
        if (own := file.grid.find(header)) is None:
            continue
        if len(file.grid.raw(own)[: arrow.SAMPLE_ROWS].unique()) > 2 * MOST_UNITS:
            return {}
        texts, indexes = arrow.distinct(file.grid.column(own).cells)
        if len(texts) > MOST_UNITS:
            return {}
        for index, text in enumerate(texts.to_pylist()):
            if not is_empty(text) and len(times := file.values[(indexes == index) & (file.values > 0)]):
                parts.setdefault(text, []).append(times)
    return {text: np.concatenate(times) for text, times in parts.items()}


def _follow_their_units(groups: dict[str, Floats], days: dict[str, float], fewest: int) -> bool:
    """True if converting brings two groups' times closer. It does not if the units are those of an age or a dose."""
    medians = {value: np.median(groups[value]) for value in days if len(groups[value]) >= fewest}
    return any(
        medians[short] / medians[long] > np.sqrt(days[long] / days[short]) > 1 for short in medians for long in medians
    )


def _differences(groups: dict[str, Floats]) -> Iterator[str]:
    """Describe each pair of groups whose times differ by the factor of a unit, from the quartile to the longest."""
    large = {where: times for where, times in groups.items() if len(times) >= FEWEST_TO_COMPARE}
    if len(large) < 2:
        return
    marks = {where: np.quantile(times, [0.5, 0.25, 0.75, 1]) for where, times in large.items()}
    for high, above in marks.items():
        for low, below in marks.items():
            factors = above / below
            if factors[[0, 2, 3]].min() >= SMALLEST_FACTOR and factors.max() <= 3 * factors.min():
                yield f"The times are about {factors[0]:,.0f} times as long {high} as {low}."
