"""Detect a pair of time and status columns, so that censored people are not analysed as event-free."""

import re
from typing import NamedTuple

from crc_core.reading.findings import Findings, quoted
from crc_core.reading.grid import Grid
from crc_core.reading.options import typed_flags
from crc_core.reading.rows.profile import is_empty, is_number
from crc_core.reading.spelling import header_key

FEWEST_TIMES = 5
MOST_STATUSES = 8

# These patterns match a whole `header_key`.
_UNIT = r"(?:time|days?|weeks?|wks|months?|mos?|mths|years?|yrs?)"
_ENDPOINT = r"(?:os|pfs|dfs|rfs|efs|dss|css|ttp|tte|(?:overall|[a-z]+free)?surv(?:ival)?)"
_EVENT = (
    r"(?:event|death|dead|died|deceased|mortality|relapsed?|recur(?:rence|red)?|progress(?:ion|ed)|"
    r"readmi(?:ssion|tted)|fail(?:ure|ed)?|cens(?:or|ored|oring)?|cnsr)"
)
_FOLLOW_UP = r"(?:(?:last)?(?:fu|fup|followup)|lastcontact)"
_ABOUT = rf"(?:{_ENDPOINT}|{_EVENT}|{_FOLLOW_UP})"
_SURE_TIME = re.compile(
    rf"{_ABOUT}{_UNIT}(?:(?:in)?{_UNIT})?|(?:{_UNIT}|t)(?:to|2|until|of)?{_ABOUT}(?:or{_ABOUT})?(?:(?:in)?{_UNIT})?|"
    rf"[sf]time|time(?:(?:in)?{_UNIT})?|{_ENDPOINT}|{_FOLLOW_UP}"
)
_MAYBE_TIME = re.compile(rf"{_UNIT}|t|aval|duration")
_STATUS = re.compile(
    rf"(?:{_ENDPOINT}|fu|vital|is)?(?:{_EVENT}|stat|status)(?:{_EVENT}|status|flag|fl|ind|indicator|observed|type)?|"
    rf"{_ENDPOINT}|{_EVENT}{_ENDPOINT}|status{_ENDPOINT}|alive|survived"
)
_PLAIN_OUTCOME = ("outcome", "y", "endpoint")
_SUBJECT = re.compile(rf"^{_ENDPOINT}|{_ENDPOINT}$|death|relaps|recur|progress|readmi")


class TimePair(NamedTuple):
    time: str
    status: str


def find_pair(grid: Grid, outcome: str | None = None) -> TimePair | None:
    """The likeliest pair, by names and contents. Given an outcome, only a pair that it is part of."""
    keys = {header: header_key(header) for header in grid.headers}
    times = [header for header, key in keys.items() if _SURE_TIME.fullmatch(key) or _MAYBE_TIME.fullmatch(key)]
    times = [header for header in times if _holds_times(grid, header)]
    if not times:
        return None
    statuses = [header for header, key in keys.items() if _STATUS.fullmatch(key) and _holds_statuses(grid, header)]
    sure = [header for header in times if _SURE_TIME.fullmatch(keys[header])]
    pairs = [TimePair(time, status) for time in [*sure, *times] for status in statuses]
    plain = [header for header, key in keys.items() if key in _PLAIN_OUTCOME and _holds_statuses(grid, header)]
    # If a status column has a specific name, such as os_event, a column called outcome is a different outcome.
    if not any(keys[status] != "status" for status in statuses):
        pairs += [TimePair(time, status) for time in sure for status in plain]

    def agreement(pair: TimePair) -> int:
        time, status = (set(_SUBJECT.findall(keys[header])) for header in pair)
        return len(time & status)

    return max((pair for pair in pairs if outcome is None or outcome in pair), key=agreement, default=None)


def warn_of_pair(grid: Grid, outcome: str, findings: Findings) -> None:
    if pair := find_pair(grid, outcome):
        findings.warn(
            "time_to_event_ignored",
            f"Columns {quoted(pair.time)} and {quoted(pair.status)} look like a time to event, but only "
            f"{quoted(outcome)} was analysed. That misleads if people were followed for different lengths of time. "
            f"Choose the time to event as the kind of outcome ({typed_flags(time=pair.time, outcome=pair.status)}, "
            f"with --event and --horizon), or say that there is no time ({typed_flags(time='')}).",
        )


def _values(grid: Grid, header: str) -> set[str]:
    return {text for text in set(grid.texts(header, grid.spaced_rows())) if not is_empty(text)}


def _holds_times(grid: Grid, header: str) -> bool:
    values = _values(grid, header)
    lengths = [text for text in values if is_number(text) and not re.search(r"^-|\d[-/:]\d|\..*\.", text)]
    are_years = all(re.fullmatch(r"(?:19|20)\d\d", text) for text in lengths)
    return len(lengths) >= max(FEWEST_TIMES, 0.8 * len(values)) and not are_years


def _holds_statuses(grid: Grid, header: str) -> bool:
    return 2 <= len(_values(grid, header)) <= MOST_STATUSES
