"""Check that the times and the statuses make sense together."""

import numpy as np

from crc_core.model import Floats
from crc_core.reading.arrow import Mask
from crc_core.reading.columns.numbers import read_numbers
from crc_core.reading.columns.statuses import CENSORED, EVENT
from crc_core.reading.findings import Findings, quoted
from crc_core.reading.rows.roster import Roster
from crc_core.support.formatting import head_count

FEWEST_PEOPLE = 5
NEARLY_ALL = 0.9
LAST_VISIT = 0.95
"""A last visit is seldom on the very day, so times above this share of the longest are also tried as the end."""
MOST_COLUMNS = 200


def check_both_are_timed(times: Floats, status: Floats, roster: Roster, title: str, findings: Findings) -> None:
    """Refuse times given only for events, or only for censoring: leaving the others out distorts every risk."""
    censored, events, timed = status == CENSORED, status == EVENT, times > 0
    sides = (
        # Some registries write 0 for no time. An event on day 0 can be real.
        (censored, ~timed, events, "without the event", "too high"),
        (events, np.isnan(times), censored, "with the event", "too low"),
    )
    for group, untimed, others, who, bias in sides:
        lacking = group & untimed
        if lacking.sum() < max(FEWEST_PEOPLE, NEARLY_ALL * group.sum()) or 2 * timed[others].sum() <= others.sum():
            continue
        holder = _column_with_their_times(roster, lacking, others)
        findings.fault(
            f"Of the {head_count(group.sum())} {who}, {'none has' if lacking.sum() == group.sum() else 'few have'} "
            f"a time{' above 0' * bool((times[lacking] == 0).any())} in {title}, so the risks would be {bias}. "
            + (f"Their times may be in column {quoted(holder)}. " if holder else "")
            + "Make one column with the time to the event for those who had it, and to the end of follow-up for "
            "everyone else, and give that as the time."
        )


def warn_if_flipped(times: Floats, status: Floats, title: str, findings: Findings) -> None:
    """Warn if the people who pile up at the end of follow-up have the event, since the study's end is censoring."""
    known = ~np.isnan(times) & ~np.isnan(status)
    times, status = times[known], status[known]
    end = times.max(initial=0)
    for start in (end, LAST_VISIT * end):
        at_end = times >= start
        earlier, size, events = times[~at_end], int(at_end.sum()), int((status[at_end] == EVENT).sum())
        if events < max(FEWEST_PEOPLE, NEARLY_ALL * size) or (status[~at_end] == CENSORED).sum() < FEWEST_PEOPLE:
            continue
        # Without a pile, these are only the last events of a study that followed everyone to theirs.
        just_before = (earlier >= min(earlier.max(), start - 2 * (end - start))).sum()
        by_chance = (status[~at_end] == EVENT).mean() ** events
        if size >= 2 * just_before + 3 and by_chance < 0.01:
            findings.warn(
                "statuses_may_be_flipped",
                f"Of the {head_count(size)} followed to the end (time {end:,.10g}), "
                f"{'all' if events == size else f'{events:,}'} were read as having the event. People who reach the "
                f"end of follow-up are usually censored, so the codes in {title} are probably the other way round. "
                "Check which status is the event.",
            )
            return


def _column_with_their_times(roster: Roster, lacking: Mask, others: Mask) -> str | None:
    """A column of numbers that is filled in for the people who lack a time, and mostly blank for the others."""
    for grid in roster.grids:
        for header in grid.headers[:MOST_COLUMNS]:
            column = grid.column(header)
            values = read_numbers(column, {}, Findings()).values
            theirs, rest = (values[roster.by_row(column, who)] for who in (lacking, others))
            if 2 * (theirs > 1).sum() > len(theirs) and 2 * (rest > 0).sum() < len(rest):
                return header
    return None
