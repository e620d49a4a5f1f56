"""Decide which categories of an outcome count as the event."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from crc_core.model import Floats, FollowUp, OutcomeKind
from crc_core.outcomes import BINARY, CONTINUOUS
from crc_core.reading.arrow import SAMPLE_ROWS
from crc_core.reading.columns.labels import Labels, read_labels, titles
from crc_core.reading.columns.meanings import Meanings, event_key, read_values
from crc_core.reading.columns.meanings import named_events as named_events
from crc_core.reading.columns.numbers import MAX_CODES, Numbers, ask_about_text
from crc_core.reading.columns.treatments import RARE_ROWS
from crc_core.reading.findings import Answer, Findings, quoted, quoted_list
from crc_core.reading.grid import Column
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.rows.profile import is_empty, is_number
from crc_core.reading.spelling import NO, YES, may_mean_missing, name_key, truth_values

AS_MEASUREMENT = Answer("The outcome is a measurement, to be averaged", {"outcome_type": "continuous"})
MOST_CATEGORIES = len(YES + NO) + MAX_CODES
_GOOD = re.compile(r"alive|surviv\w*|cured?|improved?|respon(?:se|der|ded)|success\w*|recovered|healed|pass(?:ed)?")
_NEGATION = re.compile(r"(?:not?|non|un)[ _-]?")


@dataclass(frozen=True, eq=False, repr=False)
class Outcomes:
    values: list[Floats]
    """For each column, each row's outcome or NaN."""
    kind: OutcomeKind = CONTINUOUS
    event: str | None = None
    follow_up: FollowUp | None = None
    categories: tuple[str, ...] = ()
    time_unit: str | None = None


def groups_categories(options: Options) -> bool:
    """True if all other values count as no event. A single event does not imply it: a third value may mean missing."""
    return len(named_events(options)) > (options.get("outcome_type") != "binary")


def likely_event(names: Sequence[str]) -> str | None:
    """Guess the event of two values: "cured" rather than "not cured", or else the favourable one."""
    pair = {name_key(name): name for name in names if not may_mean_missing(name)}
    denied = {key[found.end() :] for key in pair if (found := _NEGATION.match(key))}
    likely = pair.keys() & denied or set(filter(_GOOD.fullmatch, pair))
    return pair[likely.pop()] if len(pair) == 2 and len(likely) == 1 else None


def few_codes(column: Column) -> list[str]:
    """The distinct values of an outcome that may be a short scale or categories. Empty for a plain yes/no."""
    if len(column.cells[:SAMPLE_ROWS].unique()) > 2 * MOST_CATEGORIES or column.value_labels:
        return []
    labels = read_labels([column])
    names = {key: name for key, name in (labels.names if labels else {}).items() if not is_empty(key)}
    truth = truth_values(list(names))
    has_pair = len(set(truth.values())) == 2 or sum(map(is_number, names)) >= 2
    fits = has_pair and 2 < len(names) <= MOST_CATEGORIES and len(truth) < len(names)
    return sorted(names.values(), key=lambda name: (len(name), name)) if fits else []


def read_categories(
    columns: Sequence[Column], numbers: list[Numbers], options: Options, findings: Findings
) -> Outcomes | None:
    """An outcome of words, of labelled codes, or of at most two numbers."""
    labels = read_values(columns, numbers, options)
    if labels is None or len(labels.names) > MOST_CATEGORIES:
        example = next(
            column.only(~found.missing).cells[0].as_py()
            for column, found in zip(columns, numbers, strict=True)
            if not found.missing.all()
        )
        findings.fault(
            f"The outcome in {titles(columns)} is neither numbers nor two categories: it has many "
            f"values such as {quoted(example)}. "
            "Write plain numbers, without units, or choose another column."
        )
        return None
    keys = [key for key, _ in labels.totals.most_common()]
    truth = truth_values(keys)
    given = [event_key(name, columns, keys) for name in named_events(options)]
    if len(given) > 1 or (groups_categories(options) and len(keys) > 2 and len(truth) < len(keys)):
        return _grouped(labels, numbers, dict(zip(given, named_events(options), strict=True)), options, findings)
    event = given[0] if given else None
    if len(keys) > 2 and len(truth) < len(keys):
        is_numeric = not any(found.is_text.any() for found in numbers)
        _report_extra_categories(labels, truth, [AS_MEASUREMENT] if is_numeric else [], findings)
        return None

    if len(truth) == len(keys) and (event is None or event in (*YES, *NO, *truth)):
        event_means = event is None or truth.get(event, event in YES)
        events = [key for key in keys if truth[key] == event_means]
        unseen = None if event_means else options["event"]
    elif event in keys:
        events, unseen = [event], None
    else:
        is_numeric = not any(found.is_text.any() for found in numbers) and not columns[0].value_labels
        _ask_for_event(findings, columns, sorted(labels.names.values()), options, is_numeric)
        return None

    if len(keys) == 1 and any(found.missing.any() for found in numbers):
        findings.warn(
            "one_outcome_value",
            "Every recorded outcome is the same. A blank is a missing outcome: if blanks mean no event, fill them in.",
        )
    _check_meanings(labels, events, options, findings)
    name = labels.names[events[0]] if events else unseen
    return _binary(labels, numbers, events, None if name == "1" else name)


def _binary(labels: Labels, numbers: list[Numbers], events: list[str], name: str | None) -> Outcomes:
    recoded = labels.recoded(dict.fromkeys(events, 1), otherwise=0)
    values = [found.filled_with(present) for found, present in zip(numbers, recoded, strict=True)]
    return Outcomes(values, BINARY, name, categories=tuple(sorted(labels.names.values())))


def _grouped(
    labels: Labels, numbers: list[Numbers], events: dict[str, str], options: Options, findings: Findings
) -> Outcomes | None:
    """Make a binary outcome from several categories. `events` maps each event's key to its name as given."""
    absent = [name for key, name in events.items() if key not in labels.names]
    others = sorted(key for key in labels.names if key not in events)
    # When every value is listed, as in a recipe, an event absent from this file is not a typing error.
    if "no_event" in options and len(absent) < len(events):
        events, absent = {key: name for key, name in events.items() if key in labels.names}, []
    if absent or not others:
        cause = f"The event {quoted_list(absent)} does not occur" if absent else "Every value is named as the event"
        findings.fault(
            f"{cause} in {titles(labels.columns)}. Name some, but not all, of "
            f"{quoted_list(sorted(labels.names.values()), MOST_CATEGORIES)}."
        )
        return None
    _check_meanings(labels, list(events), options, findings)
    names = [labels.names[key] for key in events]
    rest = quoted_list([labels.names[key] for key in others], MOST_CATEGORIES)
    findings.inform(
        "events_grouped", f"{quoted_list(names, MOST_CATEGORIES)} counted as the event, and {rest} as none."
    )
    return _binary(labels, numbers, list(events), " or ".join(names))


def _check_meanings(labels: Labels, events: list[str], options: Options, findings: Findings) -> None:
    """Record a lone value that counts as no event, so that any new value in a later file is asked about."""
    meanings = Meanings(labels, options, events)
    if meanings.check(findings) and meanings.rest and "no_event" not in options and groups_categories(options):
        findings.implied["no_event"] = [labels.names[key] for key in meanings.rest]


def _report_extra_categories(labels: Labels, truth: dict[str, bool], more: list[Answer], findings: Findings) -> None:
    """Ask about an outcome with over two categories. If two form a yes/no or numeric pair, ask only about the rest."""
    numeric = [key for key in labels.names if re.fullmatch(r"-?[\d.]+", key)]
    pair = list(truth) if len(set(truth.values())) == 2 else numeric if len(numeric) == 2 else []
    if pair:
        odd = [key for key in labels.names if key not in pair]
        expected = f"the outcomes {quoted_list([labels.names[key] for key in pair])}"
        ask_about_text(findings, labels.place(*odd), [labels.names[key] for key in odd], expected, *more)
        return
    names = sorted(labels.names.values())
    rarest, rows = labels.totals.most_common()[-1]
    slip = f"; the rarest is {quoted(labels.names[rarest])} ({labels.place(rarest)})" if rows <= RARE_ROWS else ""
    text = (
        f"The outcome in {titles(labels.columns)} has {len(names)} values, {quoted_list(names)}{slip}. "
        "Which count as the event, and do any mean missing?"
    )
    remedy = (
        "Give --missing=VALUE for each that means missing, and --event=VALUE for each that counts as the event. "
        "To set a single event against several other values, add --outcome-type=binary."
    )
    remedy += "".join(f" {answer.label}: give {typed_flags(**answer.options)}." for answer in more)
    answers = [Answer(f"{quoted(name)} means missing", {"missing": [name]}, may_mean_missing(name)) for name in names]
    findings.ask("missing", text, remedy, *answers, *more, categories=tuple(names))


def _ask_for_event(
    findings: Findings, columns: Sequence[Column], names: list[str], options: Options, is_numeric: bool
) -> None:
    cause = f"The event {quoted(options['event'])} does not occur. " if "event" in options else ""
    values = " or ".join(map(quoted, names))
    text = f"{cause}The outcome in {titles(columns)} is {values}. Which is the event to count?"
    remedy = f"Give {' or '.join(typed_flags(event=name) for name in names)}."
    answers = [Answer(name, {"event": name}, likely=name == likely_event(names)) for name in names]
    if is_numeric and options.get("outcome_type") != "binary":
        remedy += f" For a measurement, give {typed_flags(**AS_MEASUREMENT.options)}."
        answers.append(AS_MEASUREMENT)
    findings.ask("event", text, remedy, *answers)
