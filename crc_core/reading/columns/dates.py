"""Dates as numbers: days since 1 January 1970."""

import numpy as np

from crc_core.model import Floats
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask, Texts
from crc_core.reading.findings import Answer, Findings
from crc_core.reading.options import Options

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"({'|'.join(_MONTHS)})[a-z]*\.?"
_TIME = r"(?:[ t:](\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?([ap]m)?(?:z| ?utc|[-+]\d\d:?\d\d)?)?"
# Each form, and the groups that hold its year, month and day. The last has day and month in either order.
_FORMS = (
    (r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", (1, 2, 3)),
    (rf"(\d\d?)[-. ]*{_MONTH}[-, ]*(\d{{4}})", (3, 2, 1)),
    (rf"{_MONTH} ?(\d\d?),? (\d{{4}})", (3, 1, 2)),
    (r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4})", (3, 2, 1)),
)
DATE = "|".join(form + _TIME for form, _ in _FORMS)


def read_dates(texts: Texts, wanted: Mask, title: str, options: Options, findings: Findings) -> Floats:
    """The days of each wanted text, or NaN if it is no date or an impossible one."""
    days = np.full(len(texts), np.nan)
    for form, order in _FORMS:
        found = np.flatnonzero(arrow.matches(texts, form + _TIME) & wanted)
        if not len(found):
            continue
        dates = arrow.compute().utf8_lower(arrow.take(texts, found))
        parts = [arrow.replaced(dates, f"^{form}{_TIME}$", rf"\{group}") for group in (*order, 4, 5, 6)]
        year, month, day, hour, minute = map(_whole_numbers, parts[:5])
        if form == _FORMS[-1][0] and _month_comes_first(dates, day, month, title, options, findings):
            month, day = day, month
        hour = np.where(arrow.is_blank(parts[5]), hour, hour % 12 + 12 * arrow.matches(parts[5], "pm"))
        start = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        first, following = (
            each.astype("datetime64[D]").astype(int) for each in (start, start + np.timedelta64(1, "M"))
        )
        is_real = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
        days[found] = np.where(is_real, first + day - 1 + hour / 24 + minute / 1440, np.nan)
    return days


def _whole_numbers(part: Texts) -> np.ndarray:
    texts, indexes = arrow.distinct(part)
    numbers = [_MONTHS.index(text) + 1 if text in _MONTHS else int(text or 0) for text in texts.to_pylist()]
    return np.array(numbers)[indexes]


def _month_comes_first(
    dates: Texts, first: np.ndarray, second: np.ndarray, title: str, options: Options, findings: Findings
) -> bool:
    day_first, month_first = bool((first > 12).any()), bool((second > 12).any())
    if day_first and month_first:
        findings.fault(f"Some dates in {title} start with the day, and some with the month. Write them all one way.")
    if day_first or month_first or (first == second).all():
        return month_first
    # Dates separated by full stops always put the day first.
    if "date_order" not in options and not arrow.matches(dates, r"\d+\..*").all():
        findings.ask(
            "date_order",
            f"The dates in {title} can be read in two ways. Is a date such as 03/04 in April or in March?",
            "Give --date-order=dmy if the day comes first, or --date-order=mdy if the month does.",
            Answer("3 April: day first", {"date_order": "dmy"}),
            Answer("March 4: month first", {"date_order": "mdy"}),
        )
    return options.get("date_order") == "mdy"
