"""The status column of a time to event: which values are the event, a competing event, and censoring."""

import re
from collections.abc import Sequence

from crc_core.outcomes import TIME_TO_EVENT
from crc_core.reading.columns.events import MOST_CATEGORIES, Outcomes, event_key, named_events, unusual_codes
from crc_core.reading.columns.labels import Labels, read_labels, titles
from crc_core.reading.columns.numbers import as_categories, read_numbers
from crc_core.reading.findings import Answer, Findings, listed, quoted, quoted_list
from crc_core.reading.grid import Column
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.spelling import header_key, may_mean_missing, name_key, truth_values
from crc_core.support.formatting import head_count

CENSORED, EVENT, COMPETING = 0, 1, 2

_MARKS_CENSORING = re.compile(r".*(?:cnsr|censored|censor|censoring)(?:flag|fl)?")
_ENDS_FOLLOW_UP = re.compile(r"ltfu|lost.*|withdr.*")
_HAPPENED = re.compile(r"(?:\d:)?(?:dead|death|died|deceased|event|relapsed?|recurred|progressed|readmitted|failed)")


def read_statuses(columns: Sequence[Column], options: Options, findings: Findings) -> Outcomes | None:
    """Each row as CENSORED, EVENT, COMPETING or NaN. None while any status is unclear."""
    numbers = [read_numbers(column, options, findings) for column in columns]
    labels = read_labels([as_categories(column, found) for column, found in zip(columns, numbers, strict=True)])
    if labels is None or not 0 < len(labels.names) <= MOST_CATEGORIES:
        findings.fault(
            f"There are {'no' if labels and not labels.names else 'too many different'} values in {titles(columns)} "
            "for a status. With a time to event, the outcome is the column that says how each person's follow-up ended."
        )
        return None
    problems_before = len(findings.problems)
    events, absent = _keys(named_events(options), labels)
    competing, unseen = _keys(named_events(options, "competing"), labels)
    # When every status is listed, as in a recipe, one absent from this file is not a typing error.
    is_spelt_out = "no_event" in options
    if not events or (absent and not is_spelt_out):
        _ask_for_event(labels, absent, findings)
        return None
    if unseen and not is_spelt_out:
        findings.fault(
            f"The competing event {quoted_list(unseen)} does not occur in {titles(columns)}. "
            f"Choose from {quoted_list(sorted(labels.names.values()), MOST_CATEGORIES)}, or leave it out."
        )
    if both := [labels.names[key] for key in events if key in competing]:
        findings.fault(f"{quoted_list(both)} is given as both the event and a competing event. Choose one.")
    censored = sorted(key for key in labels.names if key not in (*events, *competing))
    _ask_about_censoring(labels, censored, options, findings)
    if len(findings.problems) > problems_before:
        return None

    _describe(labels, events, competing, censored, findings)
    if censored and not is_spelt_out:
        findings.implied["no_event"] = [labels.names[key] for key in censored]
    codes = labels.recoded(dict.fromkeys(events, EVENT) | dict.fromkeys(competing, COMPETING), otherwise=CENSORED)
    name = " or ".join(labels.names[key] for key in events)
    values = [found.filled_with(present) for found, present in zip(numbers, codes, strict=True)]
    return Outcomes(values, TIME_TO_EVENT, None if name == "1" else name)


def status_names(columns: Sequence[Column]) -> list[str]:
    """The statuses to choose from, or none if the columns hold something else."""
    labels = read_labels([as_categories(column, read_numbers(column, {}, Findings())) for column in columns])
    return sorted(labels.names.values()) if labels and len(labels.names) <= MOST_CATEGORIES else []


def likely_status(header: str, names: Sequence[str]) -> str | None:
    """The status that seems to be the event. None for uninformative codes such as 1 and 2."""
    keys = {name_key(name): name for name in names}
    truth = truth_values(list(keys))
    if marks_censoring(header):
        likely = [key for key in truth if not truth[key]]
    else:
        is_yes_or_no = len(truth) == len(keys)
        likely = [key for key in keys if (is_yes_or_no and truth[key]) or _HAPPENED.fullmatch(key)]
    return keys[likely[0]] if len(likely) == 1 else None


def marks_censoring(header: str) -> bool:
    return _MARKS_CENSORING.fullmatch(header_key(header)) is not None


def _keys(names: list[str], labels: Labels) -> tuple[list[str], list[str]]:
    """The keys of the statuses named, and the names that do not occur. Yes, Y and 1 are one status."""
    present = list(labels.names)
    truth = truth_values(present)
    keys, absent = [], []
    for name in filter(None, names):
        key = event_key(name, labels.columns, present)
        meaning = (truth_values([key]) | truth).get(key) if len(truth) == len(present) else None
        found = [each for each in present if each == key or (meaning is not None and truth[each] == meaning)]
        keys += found
        absent += [] if found else [name]
    return list(dict.fromkeys(keys)), absent


def _ask_for_event(labels: Labels, absent: list[str], findings: Findings) -> None:
    names, header = sorted(labels.names.values()), labels.columns[0].name
    likely = likely_status(header, names)
    cause = f"The event {quoted_list(absent)} does not occur. " if absent else ""
    hint = " In CDISC files, CNSR is 0 for an event." if header_key(header) == "cnsr" else ""
    findings.ask(
        "event",
        f"{cause}The statuses in {titles(labels.columns)} are {quoted_list(names, MOST_CATEGORIES)}. "
        f"Which is the event?{hint}",
        f"Give {typed_flags(event=likely or 'VALUE')}{' if that is it' if likely else ''}, and repeat the flag if "
        "several count. Give --competing=VALUE for one that rules the event out. Any other is censoring.",
        *(Answer(name, {"event": name}, likely=name == likely) for name in names),
    )


def _ask_about_censoring(labels: Labels, censored: list[str], options: Options, findings: Findings) -> None:
    """Ask before treating a status as censoring if it may mean missing, or is not in the saved list."""
    if "no_event" in options:
        known = [event_key(name, labels.columns, list(labels.names)) for name in options["no_event"]]
        doubtful = [key for key in censored if key not in known]
    elif len(labels.counts) == 2 and all(labels.counts) and not labels.counts[0].keys() & labels.counts[1].keys():
        # The two files are coded differently, so the event may have another name in one of them.
        doubtful = censored
    else:
        codes = () if marks_censoring(labels.columns[0].name) else unusual_codes(labels)
        doubtful = [key for key in censored if key in codes or _may_be_unknown(key)]
    sure = [labels.names[key] for key in censored if key not in doubtful]
    for key in doubtful:
        name = labels.names[key]
        findings.ask(
            "no_event",
            f"What does the status {quoted(name)} mean ({labels.place(key)})?",
            f"Give {typed_flags(missing=name)} if the status is not known, {typed_flags(no_event=[*sure, name])} if "
            f"it is censoring, or add {typed_flags(event=name)} or {typed_flags(competing=name)}.",
            Answer("It means missing", {"missing": [name]}, likely=_may_be_unknown(key)),
            Answer("Censored", {"no_event": [*sure, name]}),
            Answer("The event", {"event": [name]}),
            Answer("A competing event", {"competing": [name]}),
        )


def _may_be_unknown(key: str) -> bool:
    """True if the status may mean missing. Loss to follow-up and withdrawal are censoring instead."""
    return may_mean_missing(key) and not _ENDS_FOLLOW_UP.fullmatch(key)


def _describe(labels: Labels, events: list[str], competing: list[str], censored: list[str], findings: Findings) -> None:
    totals = labels.totals
    unit = head_count if len(labels.columns) == 1 else lambda rows: f"{rows:,} of the two files' rows"
    parts = [
        f"{listed([f'{quoted(labels.names[key])} ({unit(totals[key])})' for key in keys], shown=len(keys))} as {role}"
        for keys, role in ((events, "the event"), (competing, "a competing event"), (censored, "censored"))
        if keys
    ]
    findings.inform("statuses_read", f"The status in {titles(labels.columns)} was read: {'; '.join(parts)}.")
    header = labels.columns[0].name
    usual = likely_status(header, list(labels.names.values()))
    if marks_censoring(header) and usual and name_key(usual) in censored:
        findings.warn(
            "event_may_be_censoring",
            f"In a column named {quoted(header)}, {quoted(usual)} usually marks the event, but it was read as "
            "censored. Check which status is the event.",
        )
