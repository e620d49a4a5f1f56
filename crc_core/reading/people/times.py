"""Read each person's time to the event or to the end of follow-up, and pair it with their status."""

from dataclasses import replace

import numpy as np

from crc_core.model import Floats, FollowUp
from crc_core.reading.arrow import Mask
from crc_core.reading.columns.events import Outcomes
from crc_core.reading.columns.labels import read_labels, titles
from crc_core.reading.columns.missing_codes import USUAL_CODES
from crc_core.reading.columns.numbers import CENSORED_TIME, Numbers, read_numbers, report_text
from crc_core.reading.columns.roles import MEANINGS, Roles
from crc_core.reading.columns.statuses import CENSORED, COMPETING, EVENT
from crc_core.reading.columns.time_units import TimesByRow, check_units, stated_unit
from crc_core.reading.findings import Findings, quoted
from crc_core.reading.grid import Column
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.people.dated_times import ask_for_start, days_between
from crc_core.reading.people.follow_up import check_both_are_timed, warn_if_flipped
from crc_core.reading.people.odd_times import far_times, report_far_times, warn_if_all_are_dates
from crc_core.reading.rows.roster import Roster
from crc_core.reading.spelling import name_key
from crc_core.support.formatting import head_count

FAR_BEYOND = 1.5
"""A time such as 999 is taken for a likely code if it is this many times the longest other one."""


def read_times(
    roster: Roster, statuses: list[Column], in_either: Mask, roles: Roles, options: Options, findings: Findings
) -> Floats | None:
    """By person, from whichever file has the column. None if it cannot be used."""
    problems_before = len(findings.problems)
    columns = roster.columns(options["time"], findings)
    used = {header: MEANINGS[role] for role, header in roles.items()} | {options.get("strata"): "the strata"}
    if columns and columns[0].name in used:
        findings.fault(
            f"Column {quoted(columns[0].name)} is given for both the time and {used[columns[0].name]}. "
            "The time needs a column of its own, and the outcome is the status beside it."
        )
        return None
    if options.get("start"):
        return days_between(roster, columns, in_either, options, findings)
    by_row = [np.full(len(column.rows), np.nan) for column in columns]
    for column, values in zip(columns, by_row, strict=True):
        inside = roster.by_row(column, in_either)
        values[inside] = _read_column(roster, column.only(inside), statuses, options, findings)
    if len(findings.problems) > problems_before:
        return None
    grids = [grid for grid in roster.grids if grid.find(options["time"])]
    taken = {*roles.values(), *(column.name for column in columns)}
    check_units([TimesByRow(*file) for file in zip(grids, columns, by_row, strict=True)], taken, findings)
    times = roster.by_person(columns, by_row, findings)
    if np.isnan(times).all():
        findings.fault(f"There are no times in {titles(columns)}. Fill them in, or choose another column.")
    return times if len(findings.problems) == problems_before else None


def with_times(
    outcomes: Outcomes, times: Floats, roster: Roster, statuses: list[Column], options: Options, findings: Findings
) -> Outcomes:
    """Add the times to the outcomes. A person who lacks the time or the status has a missing outcome."""
    status, columns = outcomes.values[0], roster.columns(options["time"], findings)
    no_time, no_status = np.isnan(times), np.isnan(status)
    far = far_times(times, status == CENSORED)
    if far.any():
        report_far_times(times, far, roster.place(columns, far), options, findings)
    else:
        warn_if_all_are_dates(times, titles(columns), options, findings)
    if options.get("odd_times") == "missing":
        times = np.where(far, np.nan, times)
    check_both_are_timed(times, status, roster, titles(columns), findings)
    warn_if_flipped(np.where(far, np.nan, times), status, titles(statuses), findings)
    if (lone := no_status & ~no_time & ~_named_as_missing(roster, statuses, options)).any():
        findings.warn(
            "time_without_status",
            f"There is a time but no status for {head_count(lone.sum())} ({roster.place(columns, lone)}). Their "
            "outcome was counted as missing. If a blank status means censored, fill it in, or risks are too high.",
        )
    if (lone := no_time & ~no_status).any():
        findings.warn(
            "status_without_time",
            f"There is a status but no time for {head_count(lone.sum())} ({roster.place(statuses, lone)}). Their "
            "outcome was counted as missing. Someone without the event needs a time too: the end of their follow-up.",
        )
        untimed = [each for each in statuses if each.file_role not in [column.file_role for column in columns]]
        if any(2 * roster.by_row(each, lone).sum() > roster.by_row(each, ~no_status).sum() for each in untimed):
            findings.fault(
                f"There is a status in {titles(untimed)}, but that file has no column {quoted(options['time'])}. "
                "Give the time column the same name in both files."
            )
    unknown = np.isnan(times) | no_status
    follow_up = FollowUp(np.where(unknown, np.nan, times), (status == COMPETING) & ~unknown)
    values = [np.where(unknown, np.nan, status == EVENT)]
    unit = "days" if options.get("start") else stated_unit(roster.grids, options["time"])
    return replace(outcomes, values=values, follow_up=follow_up, time_unit=unit)


def _named_as_missing(roster: Roster, statuses: list[Column], options: Options) -> Mask:
    """The people whose status is a code that the analyst said is missing, and so is no blank for censoring."""
    named = np.zeros(roster.size, bool)
    for column in statuses if options.get("missing") else ():
        coded = read_numbers(column, options, Findings()).missing & ~read_numbers(column, {}, Findings()).missing
        if labels := read_labels([column]):
            coded |= labels.masks([name_key(code) for code in options["missing"]])[0]
        named[roster.by_row(column, np.arange(roster.size))[coded]] = True
    return named


def _read_column(
    roster: Roster, column: Column, statuses: list[Column], options: Options, findings: Findings
) -> Floats:
    numbers = _numbers(column, statuses, options, findings)
    values = numbers.values
    if numbers.are_dates:
        ask_for_start(roster, column.only(numbers.has_unit), findings)
        return values
    if numbers.has_unit.any():
        findings.fault(
            f"There are percentages in {column.place(numbers.has_unit)}, but a time is a length, such as a number of "
            "days. Choose another column."
        )
        return values
    if numbers.is_text.any():
        report_text([column.only(numbers.is_text)], findings, censoring=CENSORED_TIME)
    if (negative := values < 0).any():
        findings.fault(
            f"There is a negative time for {head_count(negative.sum())} ({column.place(negative)}). Times run from "
            "the draw. Correct them, or if the number means that the time is not known, name it as a missing code "
            f"({typed_flags(missing=f'{values[negative][0]:.15g}')})."
        )
    longest = np.nanmax(values, initial=0)
    if longest in USUAL_CODES and longest > FAR_BEYOND * values.max(where=values < longest, initial=0) > 0:
        findings.warn(
            "likely_missing_code",
            f"{longest:.15g} looks like a code for a missing value ({column.place(values == longest)}), but was used "
            "as a time. If it is a code, name it as a missing code.",
        )
    return values + 0.0


def _numbers(column: Column, statuses: list[Column], options: Options, findings: Findings) -> Numbers:
    """Read the times, keeping plausible ones that equal a missing-status code: 9 may be "unknown" or 9 months."""
    numbers = read_numbers(column, options, findings)
    if not options.get("missing") or not numbers.missing.any():
        return numbers
    uncoded = {**options, "missing": ()}
    written = read_numbers(column, uncoded, Findings()).values
    could_be_times = numbers.missing & (written >= 0) & (written <= FAR_BEYOND * np.nanmax(numbers.values, initial=0))
    if not could_be_times.any():
        return numbers
    codes = np.concatenate([read_numbers(each, uncoded, Findings()).values for each in statuses])
    kept = could_be_times & np.isin(written, codes)
    if kept.any():
        findings.inform(
            "code_kept_as_time",
            f"A code for a missing status is also a time ({column.place(kept)}). There it was used as a time. "
            "Leave an unknown time blank.",
        )
    return replace(numbers, values=np.where(kept, written, numbers.values), missing=numbers.missing & ~kept)
