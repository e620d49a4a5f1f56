"""Read the outcome, and decide whether it is binary or continuous."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crc_core.reading.grid import Column
from crc_core.reading.labels import Labels, places, read_labels, titles
from crc_core.reading.likely_codes import LIKELY_CODES, warn_of_likely_codes
from crc_core.reading.numbers import (
    MAX_CODES,
    Numbers,
    as_categories,
    distinct_numbers,
    read_numbers,
    report_text,
    text_question,
)
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.questions import Answer, Findings, Question
from crc_core.reading.spelling import NO, YES, name_key, truth_values
from crc_core.reading.wording import listed, quoted, quoted_list
from crc_core.table import Floats

AS_MEASUREMENT = Answer("The outcome is a measurement, to be averaged", {"outcome_type": "continuous"})
FEW_LEVELS = 4


@dataclass(frozen=True, eq=False, repr=False)
class Outcomes:
    values: list[Floats]
    """For each column, each row's outcome or NaN."""
    binary: bool = False
    event: str | None = None


def read_outcomes(columns: Sequence[Column], options: Options, findings: Findings) -> Outcomes | None:
    """Read the outcome column of each file together, so that both are coded alike. None if it is unclear."""
    problems_before = len(findings.problems)
    numbers = [read_numbers(column, options, findings) for column in columns]
    if all(found.missing.all() for found in numbers):
        findings.fault(f"There are no outcomes in {titles(columns)}. Fill them in, or choose another column.")
        return None
    wanted = options.get("outcome_type")
    if wanted == "continuous" and "event" in options:
        findings.fault("A continuous outcome has no event. Give either the event or the outcome type.")
        return None

    levels = distinct_numbers(np.concatenate([found.values for found in numbers]))
    has_text = any(found.is_text.any() for found in numbers)
    labels = {code: label for column in columns for code, label in column.value_labels.items()}
    all_labelled = len(levels) > 0 and len(levels) <= len(labels) and all(code in labels for code in levels)
    outcomes: Outcomes | None
    if wanted == "continuous" or (len(levels) > 2 and not all_labelled):
        outcomes = _measurements(columns, numbers, levels, options, findings)
        if has_text:
            texts = [column.only(found.is_text) for column, found in zip(columns, numbers, strict=True)]
            report_text(texts, findings)
    else:
        outcomes = _categories(columns, numbers, options, findings)
    return outcomes if len(findings.problems) == problems_before else None


def _measurements(
    columns: Sequence[Column], numbers: list[Numbers], levels: Floats, options: Options, findings: Findings
) -> Outcomes:
    values = [found.values for found in numbers]
    wanted = options.get("outcome_type")

    def place(codes: Sequence[float]) -> str:
        return places(columns, [np.isin(column, codes) for column in values])

    if wanted != "continuous":
        odd = _beyond_a_pair(values, levels)
        if odd:
            texts = [f"{code:.15g}" for code in odd]
            findings.ask(text_question(place(odd), texts, "outcomes that look binary", AS_MEASUREMENT))
        elif wanted == "binary" or "event" in options:
            findings.fault(
                f"A binary outcome has two values, but there are {len(levels):,} in {titles(columns)}. "
                "Recode it, name the codes that mean missing, or read it as continuous, without an event."
            )
        elif len(levels) <= FEW_LEVELS:
            findings.warn(
                "few_outcome_values",
                f"The outcome has only {len(levels)} different values, and was averaged as a measurement. "
                "If they are categories, recode them as 1 and 0, or name those that mean missing.",
            )
    for column, column_values in zip(columns, values, strict=True):
        warn_of_likely_codes(column, column_values, findings)
        labelled = [code for code in column.value_labels if (column_values == code).any()]
        if labelled and wanted is None:
            names = listed([f"{code:.15g} = {quoted(column.value_labels[code])}" for code in labelled])
            findings.warn(
                "labelled_numbers",
                f"Some values in {column.title} have labels ({names}), and were used as numbers. "
                "If one of them means missing, name it as a missing code.",
            )
    return Outcomes(values)


def _beyond_a_pair(values: list[Floats], levels: Floats) -> list[float]:
    """The codes or slips that alone keep an outcome from being binary: the 9 among 1s and 0s."""
    if len(levels) > 2 + MAX_CODES:
        return []
    for pair in ((0, 1), (1, 2)):
        others = [level for level in levels.tolist() if level not in pair]
        if len(others) == len(levels) - 2:
            in_pair = sum(np.isin(column, pair).sum() for column in values)
            in_others = sum(np.isin(column, others).sum() for column in values)
            if LIKELY_CODES.issuperset(others) or 50 * in_others <= in_pair:
                return others
    return []


def _categories(
    columns: Sequence[Column], numbers: list[Numbers], options: Options, findings: Findings
) -> Outcomes | None:
    """An outcome of words, of labelled codes, or of at most two numbers."""
    named = [as_categories(column, found) for column, found in zip(columns, numbers, strict=True)]
    labels = read_labels(named)
    if labels is None or len(labels.names) > len(YES + NO) + MAX_CODES:
        example = next(column.cells[0].as_py() for column in named if len(column.rows))
        findings.fault(
            f"The outcome in {titles(columns)} is neither numbers nor two categories: it has many "
            f"values such as {quoted(example)}. "
            "Write plain numbers, without units, or choose another column."
        )
        return None
    keys = [key for key, _ in labels.totals.most_common()]
    truth = truth_values(keys)
    event = _event_key(options, columns, keys)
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
        findings.ask(_event_question(columns, sorted(labels.names.values()), options, is_numeric))
        return None

    if len(keys) == 1 and any(found.missing.any() for found in numbers):
        findings.warn(
            "one_outcome_value",
            "Every recorded outcome is the same. A blank is a missing outcome: if blanks mean no event, fill them in.",
        )
    recoded = labels.recoded(dict.fromkeys(events, 1), otherwise=0)
    values = [found.filled_with(present) for found, present in zip(numbers, recoded, strict=True)]
    name = labels.names[events[0]] if events else unseen
    return Outcomes(values, binary=True, event=None if name == "1" else name)


def _report_extra_categories(labels: Labels, truth: dict[str, bool], more: list[Answer], findings: Findings) -> None:
    """More than two categories. Only a yes and a no, or two numbers, show which of them are the odd ones."""
    numeric = [key for key in labels.names if re.fullmatch(r"-?[\d.]+", key)]
    pair = list(truth) if len(set(truth.values())) == 2 else numeric if len(numeric) == 2 else []
    if pair:
        odd = [key for key in labels.names if key not in pair]
        expected = f"the outcomes {quoted_list([labels.names[key] for key in pair])}"
        findings.ask(text_question(labels.place(*odd), [labels.names[key] for key in odd], expected, *more))
        return
    names = sorted(labels.names.values())
    rarest = labels.totals.most_common()[-1][0]
    text = (
        f"The outcome has {len(names)} values, {quoted_list(names)}; the rarest is "
        f"{quoted(labels.names[rarest])} ({labels.place(rarest)}). "
        "Recode it as plain numbers or as two categories, unless one of these means missing."
    )
    remedy = "Give --missing=VALUE for each that does."
    remedy += "".join(f" {answer.label}: give {typed_flags(**answer.options)}." for answer in more)
    answers = [Answer(f"{quoted(name)} means missing", {"missing": [name]}) for name in names]
    findings.ask(Question("missing", text, remedy, (*answers, *more)))


def _event_key(options: Options, columns: Sequence[Column], keys: list[str]) -> str | None:
    """The event's key. A labelled value may be named by its code."""
    if "event" not in options:
        return None
    key = name_key(options["event"])
    by_code = {f"{code:.15g}": label for column in columns for code, label in column.value_labels.items()}
    return name_key(by_code[key]) if key not in keys and key in by_code else key


def _event_question(columns: Sequence[Column], names: list[str], options: Options, is_numeric: bool) -> Question:
    cause = f"The event {quoted(options['event'])} does not occur. " if "event" in options else ""
    values = " or ".join(map(quoted, names))
    text = f"{cause}The outcome in {titles(columns)} is {values}. Which is the event to count?"
    remedy = f"Give {' or '.join(typed_flags(event=name) for name in names)}."
    answers = [Answer(name, {"event": name}) for name in names]
    if is_numeric and options.get("outcome_type") != "binary":
        remedy += f" For a measurement, give {typed_flags(**AS_MEASUREMENT.options)}."
        answers.append(AS_MEASUREMENT)
    return Question("event", text, remedy, tuple(answers))
