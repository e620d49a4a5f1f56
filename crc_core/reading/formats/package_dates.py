"""Dates in SPSS, Stata and SAS files: plain numbers, which only their display format marks as dates."""

import datetime
import math
import re
from collections.abc import Container
from typing import Any

from crc_core.reading.formats.stored_cells import date_text

_DAY = 86_400
_SPSS_START, _START = datetime.datetime(1582, 10, 14), datetime.datetime(1960, 1, 1)

# For each package: a pattern of display formats, what they show, and the seconds in one stored unit.
_SPSS = (
    (r"(?:[AEJS]?DATE|QYR|MOYR|WKYR)[\d.]*", "date", 1),
    (r"(?:DATETIME|YMDHMS)[\d.]*", "moment", 1),
    (r"D?TIME[\d.]*", "time", 1),
)
_STATA = (
    (r"%-?t?d.*", "date", _DAY),
    (r"%-?tcHH:MM(?::SS)?", "time", 0.001),
    (r"%-?tc.*", "moment", 0.001),
)
_SAS = (
    (
        r"(?:DATE|(?:DDMMYY|MMDDYY|YYMMDD|YYMM|MMYY)[BCDNPS]?|(?:[BE]|IS)8601DA|WEEKDAT[EX]|WORDDAT[EX]|MONYY|YYMON"
        r"|JULIAN|NLDATE|EURDFDE)[\d.]*",
        "date",
        _DAY,
    ),
    (r"(?:DATETIME|DATEAMPM|MDYAMPM|DTDATE|NLDATM|(?:[BE]|IS)8601D[NTZ])[\d.]*", "moment", 1),
    (r"(?:TIME|TIMEAMPM|TOD|HHMM|(?:[BE]|IS)8601TM)[\d.]*", "time", 1),
)
_PACKAGES = {"sav": _SPSS, "por": _SPSS, "dta": _STATA, "sas7bdat": _SAS, "xport": _SAS}


def with_dates(values: list[Any], file_format: str, display: str, labelled: Container[Any]) -> list[Any]:
    """A column's values, as ISO text if it is shown as dates or times. Labelled codes stay as they are."""
    formats = _PACKAGES[file_format]
    found = next((entry for entry in formats if re.fullmatch(entry[0], display, re.IGNORECASE)), None)
    if found is None:
        return values
    _, shown, unit = found
    start = _SPSS_START if formats is _SPSS else _START

    def text(value: Any) -> Any:
        if not isinstance(value, int | float) or math.isnan(value) or value in labelled:
            return value
        seconds = value * unit
        if shown == "time":
            return _time_text(seconds)
        return date_text(start, seconds // _DAY * _DAY if shown == "date" and math.isfinite(seconds) else seconds)

    texts = {value: text(value) for value in set(values)}
    return [texts[value] for value in values]


def _time_text(seconds: float) -> str:
    """The time of day. A longer or negative span keeps its hours: 36:00:00 is not noon."""
    if 0 <= seconds < _DAY:
        return str((_START + datetime.timedelta(seconds=seconds)).time())
    minutes, rest = divmod(abs(seconds), 60)
    return f"{'-' * (seconds < 0)}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:02.0f}"
