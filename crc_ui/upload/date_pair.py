"""Propose the two dates between which people were followed. The user sees the proposal, and can change it."""

import re

from crc_core.reading import Grid
from crc_core.reading.columns.dates import DATE
from crc_core.reading.rows.profile import is_empty
from crc_core.reading.spelling import header_key

# These patterns are for a `header_key`. A status such as death_30d has its own horizon, and so does not match.
_STATUS = re.compile(r"died|dead|death|deceased|vitalstatus|status|relapsed?|event")
_DATES = {
    "start": re.compile(r"rand|enrol|discharge|index|baseline|start|entry"),
    "time": re.compile(r"last|contact|follow|censor|exit|^end|end(?:date|dt)"),
}


def holds_dates(grid: Grid, header: str | None) -> bool:
    texts = [text for text in set(grid.texts(header, grid.spaced_rows())) if not is_empty(text)] if header else []
    return sum(bool(re.fullmatch(DATE, text)) for text in texts) > len(texts) / 2


def likely_dates(grid: Grid, status: str) -> dict[str, str]:
    """The options `start` and `time`, if just one column of dates is named like each. Otherwise nothing."""
    if not _STATUS.fullmatch(header_key(status)):
        return {}
    found = {
        option: [header for header in grid.headers if name.search(header_key(header)) and holds_dates(grid, header)]
        for option, name in _DATES.items()
    }
    is_clear = all(len(headers) == 1 for headers in found.values()) and found["start"] != found["time"]
    return {option: headers[0] for option, headers in found.items()} if is_clear else {}
