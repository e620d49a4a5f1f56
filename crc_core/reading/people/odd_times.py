"""Detect times far above all the others, such as a date's serial number left among lengths of time."""

import numpy as np

from crc_core.model import Floats
from crc_core.reading.arrow import Mask
from crc_core.reading.columns.missing_codes import USUAL_CODES
from crc_core.reading.findings import Answer, Findings, Question
from crc_core.reading.options import Options, typed_flags
from crc_core.support.formatting import head_count

SMALLEST_JUMP = 3
FEWEST_BELOW = 8
SMALL_SHARE = 0.1
FEWEST_FOR_A_TAIL = 30
SHORT_TAIL = 4
"""The longest time over the median."""
DATE_NUMBERS = ((14_000, 60_000), (19_000_101, 21_001_231))
"""The days that spreadsheets, SAS, Stata and R count to a recent date, and dates written as 20240131."""


def far_times(times: Floats, censored: Mask) -> Mask:
    """The people whose time lies beyond a jump that the spread of the shorter times does not explain."""
    ordered = np.sort(times[times > 0])
    for below in np.flatnonzero(ordered[1:] > SMALLEST_JUMP * ordered[:-1]) + 1:
        if below < FEWEST_BELOW:
            continue
        longest, far = ordered[below - 1], times >= ordered[below]
        # A long tail has wide jumps of its own, and the more so in a small study.
        tail = longest / ordered[below // 2]
        if _are_date_numbers(ordered[below:]) and ordered[below] / longest > min(tail, 10):
            return far
        share = 1 - below / len(ordered)
        are_survivors = share > SMALL_SHARE and censored[far].all()
        if share < 0.5 and not are_survivors and ordered[below] / longest > min(tail**2, 100):
            return far
    return np.zeros(len(times), bool)


def report_far_times(times: Floats, far: Mask, place: str, options: Options, findings: Findings) -> None:
    """Ask about dates, which are surely wrong, and doubt other far times, which may be true."""
    low, high, choice = times[far].min(), times[far].max(), options.get("odd_times")
    rest = times[~far & (times > 0)]
    are_dates = _are_date_numbers(times[far]) and high not in USUAL_CODES
    span = f"{low:,.10g}" if low == high else f"{low:,.10g} to {high:,.10g}"
    cause = (
        f"The time of {head_count(far.sum())} is {span} ({place}), and no other is above {rest.max():,.10g}."
    ) + " A spreadsheet or a statistics package stores a date as such a number." * are_dates
    mend = "Replace each date with the time since the draw." if are_dates else "Check for a slip or another unit."
    if choice == "missing":
        findings.warn(
            "odd_times_missing",
            f"{cause} Their outcome was counted as missing, which biases the result if they fared differently from "
            f"the rest. {mend}",
        )
    elif choice == "keep" and are_dates:
        findings.warn("odd_times", f"{cause} These times were kept, as asked. If they are dates, the result is wrong.")
    elif choice == "keep":
        findings.inform("odd_times_kept", f"{cause} These times were kept, as asked.")
    elif not (low == high and high in USUAL_CODES):  # A code such as 999 has a warning of its own.
        question = Question(
            "odd_times",
            f"{cause} {mend} If the file cannot be corrected, what should be done with these times?",
            f"Give {typed_flags(odd_times='missing')} to count them as missing, or {typed_flags(odd_times='keep')} "
            "if they are true lengths of time.",
            (
                Answer("Count them as missing", {"odd_times": "missing"}),
                Answer("Keep them: they are true lengths of time", {"odd_times": "keep"}),
            ),
        )
        # A long tail can reach the range of dates, but only with a person or two.
        has_short_tail = len(rest) >= FEWEST_FOR_A_TAIL and rest.max() < SHORT_TAIL * np.median(rest)
        if are_dates and (far.sum() > 2 or has_short_tail):
            findings.problems.append(question)
        else:
            warning = f"{cause} These times were used as they stand. {mend} {question.remedy}"
            findings.doubt("odd_times", question, warning)


def warn_if_all_are_dates(times: Floats, title: str, options: Options, findings: Findings) -> None:
    known = times[~np.isnan(times)]
    if len(known) >= FEWEST_BELOW and _are_date_numbers(known) and options.get("odd_times") != "keep":
        findings.warn(
            "times_may_be_dates",
            f"Every time in {title} is from {known.min():,.10g} to {known.max():,.10g}, as dates are when they are "
            "stored as numbers. If they are dates, the result is wrong: subtract the date of the draw from each.",
        )


def _are_date_numbers(values: Floats) -> bool:
    """True if most are: a code such as 99999 may stand among them."""
    low, high = np.quantile(values, [0, 0.75], method="lower")
    return any(first <= low and high <= min(last, 1.6 * low) for first, last in DATE_NUMBERS)
