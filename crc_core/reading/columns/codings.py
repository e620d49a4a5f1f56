"""Bring a trial file's outcome to the cohort file's codes, and ask when the two differ."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from crc_core.reading import arrow
from crc_core.reading.columns.events import AS_MEASUREMENT, MOST_CATEGORIES
from crc_core.reading.columns.labels import Labels
from crc_core.reading.columns.meanings import event_key, named_events, read_values
from crc_core.reading.columns.numbers import read_numbers
from crc_core.reading.findings import Answer, Findings, listed, quoted, quoted_list
from crc_core.reading.grid import Column
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.rows.profile import is_number
from crc_core.reading.spelling import name_key, truth_values

MOST_TO_PAIR = 3
"""With more values than this, there are too many ways of pairing them to offer each as an answer."""


def coded_alike(columns: Sequence[Column], options: Options, findings: Findings) -> list[Column] | None:
    """The outcome column of each file, in one coding. None while that is in question."""
    given = options.get("trial_codes", {})
    if len(columns) < 2 or options.get("outcome_type") == "continuous":
        if given:
            findings.fault("--trial-codes is for an outcome of categories that is in both files. Leave it out.")
        return list(columns)
    numbers = [read_numbers(column, options, Findings()) for column in columns]
    labels = read_values(columns, numbers, options)
    has_unit = any(found.has_unit.any() for found in numbers)
    if labels is None or has_unit or max(map(len, labels.counts)) > MOST_CATEGORIES:
        if given:
            findings.fault("--trial-codes is for categories, and this outcome is a measurement. Leave it out.")
        return list(columns)
    codes = {event_key(old, columns[1:], labels.names): new for old, new in given.items()}
    # Codes that leave out a value were given for another file, and may turn this one's values round.
    if labels.counts[1].keys() - codes.keys() if given else _differ(labels, options):
        _ask(labels, options, findings)
        return None
    if not given:
        return list(columns)
    read_as = [f"{quoted(labels.names[key])} as {quoted(codes[key])}" for key in sorted(labels.counts[1])]
    findings.inform("trial_recoded", f"The codes in {columns[1].title} were read: {', '.join(read_as)}.")
    # The cohort file's spelling of a labelled code is its label.
    new = [event_key(codes.get(key, ""), columns[:1], labels.counts[0]) for key in labels.names]
    texts = [labels.names.get(key, codes.get(old, "")) for key, old in zip(new, labels.names, strict=True)]
    indexes = np.full(len(columns[1].rows), len(texts))
    indexes[~numbers[1].missing] = labels.codes[1]
    cells = arrow.take(arrow.texts([*texts, ""]), indexes)
    return [columns[0], replace(columns[1], cells=cells, stored=None, value_labels={})]


def _differ(labels: Labels, options: Options) -> bool:
    """True if each file has a value that the other lacks, they share at most one, and the options do not explain it."""
    truth = truth_values(list(labels.names))
    cohort, trial = (set(count) for count in labels.counts)
    if len(truth) == len(labels.names) or cohort <= trial or trial <= cohort or len(cohort & trial) > 1:
        return False
    events, competing, others = (
        {event_key(name, labels.columns, labels.names) for name in named_events(options, option)}
        for option in ("event", "competing", "no_event")
    )
    if _may_be_measured(labels, options) and max(len(cohort), len(trial)) > 2:
        return False
    # A word means the same in both files. A number need not: 1 is the event of 0/1, but seldom that of 1/2.
    if any(map(is_number, cohort & trial)):
        return True
    unnamed = labels.names.keys() - events - competing - others
    return len(unnamed) > (1 if events & cohort and events & trial else 0)


def _may_be_measured(labels: Labels, options: Options) -> bool:
    are_categories = options.get("time") or options.keys() & {"event", "outcome_type"}
    has_labels = any(column.value_labels for column in labels.columns)
    return not (are_categories or has_labels) and any(any(map(str.isdigit, key)) for key in labels.names)


def _ask(labels: Labels, options: Options, findings: Findings) -> None:
    cohort, trial = ([labels.names[key] for key in sorted(count)] for count in labels.counts)
    pairings = permutations(cohort, len(trial)) if len(cohort) <= MOST_TO_PAIR else ()
    answers = [
        Answer(
            listed([f"{quoted(old)} is {quoted(new)}" for old, new in zip(trial, pairing, strict=True)]),
            {"trial_codes": dict(zip(trial, pairing, strict=True))},
        )
        for pairing in pairings
    ]
    answers.append(Answer("A value means the same in both files", {"trial_codes": {name: name for name in trial}}))
    answers += [AS_MEASUREMENT] * (_may_be_measured(labels, options) and "trial_codes" not in options)
    ways = "; ".join(f"{typed_flags(**answer.options)} ({answer.label})" for answer in answers)
    is_stale = "trial_codes" in options and set(map(name_key, cohort)) >= set(map(name_key, trial))
    cause = "The codes given for the trial file do not fit it" if is_stale else "The files code the outcome differently"
    findings.ask(
        "trial_codes",
        f"{cause}: {labels.columns[0].title} has {quoted_list(cohort, MOST_CATEGORIES)}, and "
        f"{labels.columns[1].title} has {quoted_list(trial, MOST_CATEGORIES)}. "
        "What is each of the trial file's values in the cohort file's codes?",
        f"Give --trial-codes=OLD=NEW for each, and name the event by the cohort file's code: {ways}.",
        *answers,
    )
