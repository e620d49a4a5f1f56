"""The status column of a time to event: which values are the event, a competing event, and censoring."""

import re
from collections.abc import Sequence

from crc_core.outcomes import TIME_TO_EVENT
from crc_core.reading.columns.events import MOST_CATEGORIES, Outcomes
from crc_core.reading.columns.labels import Labels, read_labels, titles
from crc_core.reading.columns.meanings import Meanings, event_key, named_events, read_values
from crc_core.reading.columns.numbers import as_categories, read_numbers
from crc_core.reading.findings import Answer, Findings, Question, quoted, quoted_list
from crc_core.reading.grid import Column
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.spelling import header_key, name_key, truth_values

CENSORED, EVENT, COMPETING = 0, 1, 2

_MARKS_CENSORING = re.compile(r".*(?:cnsr|censored|censor|censoring)(?:flag|fl)?")
_MENTIONS_CENSORING = re.compile(r"(?<!li)[cz]ens(?!us)|cnsr")
"""A column such as `cens` has 1 for censored in some files, and for the event in others."""
_HAPPENED = re.compile(r"(?:\d:)?(?:dead|death|died|deceased|event|relapsed?|recurred|progressed|readmitted|failed)")


def read_statuses(columns: Sequence[Column], options: Options, findings: Findings) -> Outcomes | None:
    """Each row as CENSORED, EVENT, COMPETING or NaN. None while any status is unclear."""
    numbers = [read_numbers(column, options, findings) for column in columns]
    labels = read_values(columns, numbers, options)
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
    if len(findings.problems) > problems_before:
        return None
    meanings = Meanings(labels, options, events, competing)
    is_clear = meanings.check(findings, suspects=list(filter(_HAPPENED.fullmatch, meanings.rest)))
    is_clear &= _agrees_with_header(meanings, findings)
    if len(findings.problems) > problems_before:
        return None

    _describe(meanings, findings)
    # What was warned of is not recorded, or a recipe would pass it off as stated.
    if is_clear and meanings.rest and not is_spelt_out:
        findings.implied["no_event"] = [labels.names[key] for key in meanings.rest]
    codes = labels.recoded(dict.fromkeys(events, EVENT) | dict.fromkeys(competing, COMPETING), otherwise=CENSORED)
    name = " or ".join(labels.names[key] for key in events)
    values = [found.filled_with(present) for found, present in zip(numbers, codes, strict=True)]
    categories = tuple(sorted(labels.names.values()))
    return Outcomes(values, TIME_TO_EVENT, None if name == "1" else name, categories=categories)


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
        is_yes_or_no = len(truth) == len(keys) and not _MENTIONS_CENSORING.search(header_key(header))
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
        "several count. Give --competing=VALUE for one that rules the event out. Give --no-event=VALUE for each "
        "that is censoring, if there are several.",
        *(Answer(name, {"event": name}, likely=name == likely) for name in names),
    )


def _agrees_with_header(meanings: Meanings, findings: Findings) -> bool:
    """Report a 0 read as censored in a column that is named after censoring."""
    labels, header = meanings.labels, meanings.labels.columns[0].name
    truth = truth_values(list(labels.names))
    zeros = [labels.names[key] for key in meanings.rest if truth.get(key) is False]
    if not zeros or not _MENTIONS_CENSORING.search(header_key(header)):
        return True
    cause = f"In a column named {quoted(header)}, {quoted(zeros[0])} often marks the event, but was read as censored."
    if marks_censoring(header):
        findings.warn("event_may_be_censoring", f"{cause} Check which status is the event.")
    elif "no_event" not in meanings.options:
        answer = Answer(f"{quoted(zeros[0])} is censored", {"no_event": zeros})
        remedy = f"Give {typed_flags(event=zeros)} as the only event, or add {typed_flags(no_event=zeros)} to confirm."
        question = Question("no_event", f"{cause} Change the event, or confirm it.", remedy, (answer,))
        findings.doubt("event_may_be_censoring", question, f"{cause} {remedy}")
        return False
    return True


def _describe(meanings: Meanings, findings: Findings) -> None:
    roles = ((meanings.events, "the event"), (meanings.competing, "a competing event"), (meanings.rest, "censored"))
    parts = "; ".join(f"{meanings.counted(keys)} as {role}" for keys, role in roles if keys)
    findings.inform("statuses_read", f"The status in {titles(meanings.labels.columns)} was read: {parts}.")
