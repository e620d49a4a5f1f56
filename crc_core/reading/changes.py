"""Compare a study with what its recipe saw, and word each difference as a question.

A difference that has answers of its own is a `Question`. One that can only be accepted is a `Difference`.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from crc_core.model import Study
from crc_core.reading.columns.time_units import is_same_unit
from crc_core.reading.findings import Answer, Question, quoted, quoted_list
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.seen import SeenOutcome, labels_of
from crc_core.reading.spelling import NO, YES, name_key

RESCALED = 3
"""The closest common units, weeks and months, differ by a factor of 4.3."""
RESCALED_WITHOUT_EVENTS = 6
"""With too few events to tell longer follow-up from a smaller unit, times may grow this much."""
LONGER_FOLLOW_UP = 1.2
LEAST_FLIP, FLIP_STANDARD_ERRORS = 0.1, 3
EARLY_HORIZON = 4
"""A horizon is early if the median follow-up is this many times as long."""
MOST_CODES = 5

_KINDS = {"binary": "binary", "continuous": "a measurement"}
_ACCEPT = typed_flags(accept_changes=True)


@dataclass(frozen=True)
class Difference:
    text: str
    remedy: str = ""
    """What to do on the command line instead of accepting it, or as well."""


Change = Question | Difference


def questions_about(changes: Sequence[Change]) -> list[Question]:
    """Accepting settles everything, so it is offered last, in one question that lists all that it settles."""
    questions = [change for change in changes if isinstance(change, Question)]
    if questions or not changes:
        return questions
    text = " ".join(change.text for change in changes)
    remedy = " ".join([f"Give {_ACCEPT} if it is.", *(change.remedy for change in changes if change.remedy)])
    answer = Answer("The file is right: go on", {"accept_changes": True})
    return [Question("accept_changes", f"{text} Is the file right as it is?", remedy, (answer,))]


def treatment_changes(seen: Sequence[str], study: Study, options: Options) -> list[Change]:
    known = _keys([*seen, *labels_of(options, "keep"), *options.get("merge", {}).values()])
    explained = _keys([*study.treatments, *labels_of(options, "not_in_stream", "merge")])
    cause = f"The recipe was saved for the treatments {quoted_list(seen, len(seen))}, and this file has"
    changes: list[Change] = [
        _ask_about_treatment(f"{cause} {quoted(name)}.", name, seen)
        for name in study.treatments
        if name_key(name) not in known
    ]
    if gone := [name for name in seen if name_key(name) not in explained]:
        changes.append(Difference(f"{cause} nobody on {quoted_list(gone)}."))
    return changes


def column_change(before: str, study: Study) -> Difference:
    """For an outcome that was found under another of its usual headers, rather than chosen."""
    return Difference(
        f"The recipe's outcome is column {quoted(before)}, and this file has {quoted(study.outcome_name)} instead.",
        "If the outcome is in another column, give --outcome.",
    )


def outcome_changes(seen: SeenOutcome, study: Study, saved: Options, options: Options) -> list[Change]:
    """For the same column and event. `saved` are the recipe's options, and `options` those in force."""
    now = SeenOutcome.of(study)
    if now.kind != seen.kind:
        is_stated = options.get("outcome_type") == now.kind or bool(options.get("time")) != bool(saved.get("time"))
        return [] if is_stated else [_kind_change(seen, study)]
    known = meanings([*seen.values, *labels_of(options, "event", "competing", "no_event")])
    # With `no_event` the reader asks about new values itself, and it matches more spellings of a named one.
    new = [] if "no_event" in options else [value for value in now.values if meanings([value]) - known]
    changes: list[Change] = [_ask_about_value(value, seen, options) for value in new]
    if _has_flipped(seen, now):
        shares = ", ".join(
            f"from about {share:.0%} to {now.event_shares[name]:.0%} on {quoted(name)}"
            for name, share in seen.event_shares.items()
            if name in now.event_shares
        )
        changes.append(
            Difference(
                f"The share of people with the event has flipped since the recipe was saved: {shares}. "
                "The outcome's codes may have changed places.",
                "If the codes have changed places, give the event's new code with --event, and the direction again.",
            )
        )
    return changes


def time_changes(seen: SeenOutcome, study: Study, horizon: float | None) -> list[Change]:
    """A new unit multiplies every summary alike. Longer follow-up spares the events' times, or their rate."""
    now = SeenOutcome.of(study)
    if seen.time_unit and now.time_unit and not is_same_unit(seen.time_unit, now.time_unit):
        units = f"was {quoted(seen.time_unit)} when the recipe was saved, and is {quoted(now.time_unit)} in this file"
        return [_about_horizon(f"The unit of time {units}.", horizon)]
    ratios = {name: now.times[name] / then for name, then in seen.times.items() if name in now.times}
    if "follow_up" not in ratios:
        return []
    growth = RESCALED if len(ratios) > 1 else RESCALED_WITHOUT_EVENTS
    if min(ratios.values()) < growth and max(ratios.values()) > 1 / RESCALED:
        return []
    cause = (
        f"A typical time was about {seen.times['follow_up']:,g} when the recipe was saved, and is about "
        f"{now.times['follow_up']:,g} in this file, so the unit of time may have changed."
    )
    return [_about_horizon(cause, horizon)]


def unvouched_treatments(study: Study, options: Options, reference: str | None) -> list[Change]:
    """For a recipe that saw nothing. Two treatments are the least, but any more may be new spellings."""
    named = _keys([*labels_of(options, "keep"), *options.get("merge", {}).values(), *filter(None, [reference])])
    names = study.treatments
    unnamed = [name for name in names if name_key(name) not in named]
    if len(names) <= 2 or len(unnamed) <= 1:
        return []
    cause = f"The recipe does not record its treatments, and this file has {quoted_list(names, len(names))}."
    return [
        _ask_about_treatment(f"{cause} {quoted(name)} may be another spelling of {quoted(alike[0])}.", name, alike)
        for name in unnamed
        if (alike := [other for other in names if _words(other) < _words(name)])
    ] or [Difference(f"{cause} One may be a new spelling of another.", "If one is, give --merge=OLD=NEW.")]


def unvouched_kind(study: Study, options: Options) -> list[Change]:
    """For a recipe that saw nothing: a measurement with so few values may be a binary outcome with a new code."""
    codes = _few_codes(study)
    if study.outcome != "continuous" or "outcome_type" in options or not {"0", "1"} < set(codes):
        return []
    cause = "The recipe does not record the kind of its outcome, which may have been binary, with 0 and 1."
    return [_ask_about_codes(cause, [code for code in codes if code not in ("0", "1")])]


def unvouched_horizon(study: Study, horizon: float | None) -> list[Change]:
    """For a recipe that saw nothing: a horizon that is far from the follow-up may be in another unit."""
    if not horizon or study.people is None or study.people.follow_up is None:
        return []
    times = study.people.follow_up.time[~np.isnan(study.people.follow_up.time)]
    if not len(times) or np.median(times) / EARLY_HORIZON <= horizon <= RESCALED * times.max():
        return []
    cause = (
        "The recipe does not record its unit of time, which may not be this file's: "
        f"half of the times here are over {float(f'{np.median(times):.2g}'):,g}."
    )
    return [_about_horizon(cause, horizon)]


def meanings(values: Collection[str]) -> set[str]:
    """Keys under which Yes, TRUE and 1 are one value."""
    return {"1" if key in YES else "0" if key in NO else key for key in _keys(values)}


def _keys(names: Collection[str]) -> set[str]:
    return set(map(name_key, names))


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name_key(name))) or {name}


def _about_horizon(cause: str, horizon: float | None) -> Difference:
    if horizon is None:
        return Difference(cause)
    return Difference(
        f"{cause} The saved horizon, {horizon:,g}, must be stated again in this file's unit.",
        f"With {_ACCEPT}, give --horizon in this file's unit.",
    )


def _ask_about_treatment(cause: str, name: str, others: Sequence[str]) -> Question:
    def likeness(other: str) -> tuple[bool, float]:
        return _words(other) <= _words(name), SequenceMatcher(None, name_key(name)[:100], name_key(other)[:100]).ratio()

    nearest = sorted(others, key=likeness, reverse=True)
    return Question(
        "keep",
        f"{cause} What does {quoted(name)} stand for?",
        f"To read it as another treatment, give for example {typed_flags(merge={name: nearest[0]})}. Give "
        f"{typed_flags(keep=[name])} if it is a treatment of its own, or {typed_flags(not_in_stream=[name])} if it "
        "means not in that stream.",
        (
            *(Answer(f"The same as {other}", {"merge": {name: other}}) for other in nearest),
            Answer("A treatment of its own", {"keep": [name]}),
            Answer("Not in that stream", {"not_in_stream": [name]}),
        ),
    )


def _ask_about_value(value: str, seen: SeenOutcome, options: Options) -> Question:
    events = labels_of(options, "event") or ["1"]
    named = meanings([*events, *labels_of(options, "competing")])
    rest = [each for each in seen.values if meanings([each]) - named]
    choices: dict[str, Options] = {
        "missing": {"missing": [value]},
        "an event": {"event": [*events, value]},
        "censored" if options.get("time") else "no event": {"no_event": [*rest, value]},
    }
    if options.get("time"):
        choices["a competing event"] = {"competing": [*labels_of(options, "competing"), value]}
    text = f"The recipe saw the outcomes {quoted_list(seen.values)}, and this file has a new value, {quoted(value)}."
    return _with_choices("no_event", f"{text} What does it mean?", choices)


def _with_choices(option: str, text: str, choices: dict[str, Options]) -> Question:
    flags = "; ".join(f"{typed_flags(**options)} for {meaning}" for meaning, options in choices.items())
    answers = tuple(Answer(meaning.capitalize(), options) for meaning, options in choices.items())
    return Question(option, text, f"Give {flags}.", answers)


def _kind_change(seen: SeenOutcome, study: Study) -> Change:
    before, now = (_KINDS.get(kind, "a time to event") for kind in (seen.kind, study.outcome))
    codes = _few_codes(study)
    if seen.kind == "binary" and {"0", "1"} < set(codes) and meanings(seen.values) <= {"0", "1"}:
        cause = "The outcome was binary, with 0 and 1, when the recipe was saved."
        return _ask_about_codes(cause, [code for code in codes if code not in ("0", "1")])
    return Difference(
        f"The outcome was {before} when the recipe was saved, and is {now} in this file.",
        "If it is in another column now, give --outcome.",
    )


def _few_codes(study: Study) -> list[str]:
    """The values of a measurement that has so few that they may be codes."""
    if study.people is None or study.outcome != "continuous":
        return []
    values = np.unique(study.people.outcome[~np.isnan(study.people.outcome)])
    return [f"{value:.15g}" for value in values] if len(values) <= MOST_CODES else []


def _ask_about_codes(cause: str, new: list[str]) -> Question:
    choices: dict[str, Options] = {
        "missing": {"missing": new},
        "an event": {"event": ["1", *new], "no_event": ["0"]},
        "no event": {"event": ["1"], "no_event": ["0", *new], "outcome_type": "binary"},
        "a value of a measurement, to be averaged": {"outcome_type": "continuous"},
    }
    text = f"{cause} This file also has {quoted_list(new)}, which makes it a measurement. What does that stand for?"
    return _with_choices("outcome_type", text, choices)


def _has_flipped(seen: SeenOutcome, now: SeenOutcome) -> bool:
    """True if the shares of events moved by more than chance, and to near their complements."""
    names = [name for name in seen.event_shares if name in now.event_shares]
    if not names or not seen.people:
        return False
    before, after = (np.array([each.event_shares[name] for name in names]) for each in (seen, now))
    has_grown = now.times.get("follow_up", 0) > LONGER_FOLLOW_UP * seen.times.get("follow_up", np.inf)
    if has_grown and (after >= before).all():
        return False
    moved, from_complement = (np.sqrt(np.mean((after - shares) ** 2)) for shares in (before, 1 - before))
    standard_error = 0.5 * np.sqrt(1 / seen.people + 1 / now.people)
    return bool(moved > max(LEAST_FLIP, FLIP_STANDARD_ERRORS * standard_error, 2 * from_complement))
