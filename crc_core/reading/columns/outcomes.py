"""Read the outcome, and decide whether it is binary or continuous."""

from collections.abc import Sequence

import numpy as np

from crc_core.model import Floats
from crc_core.outcomes import BINARY
from crc_core.reading.columns.events import (
    AS_MEASUREMENT,
    MOST_CATEGORIES,
    Outcomes,
    groups_categories,
    read_categories,
)
from crc_core.reading.columns.labels import places, titles
from crc_core.reading.columns.missing_codes import USUAL_CODES, warn_of_likely_codes
from crc_core.reading.columns.numbers import (
    MAX_CODES,
    Numbers,
    ask_about_text,
    distinct_numbers,
    read_variable,
    report_text,
)
from crc_core.reading.findings import Findings, listed, quoted
from crc_core.reading.grid import Column
from crc_core.reading.options import Options

FEW_LEVELS = 4


def read_outcomes(columns: Sequence[Column], options: Options, findings: Findings) -> Outcomes | None:
    """Read the outcome column of each file together, so that both are coded alike. None if it is unclear."""
    problems_before = len(findings.problems)
    numbers = read_variable(columns, options, findings)
    if all(found.missing.all() for found in numbers):
        findings.fault(f"There are no outcomes in {titles(columns)}. Fill them in, or choose another column.")
        return None
    wanted = options.get("outcome_type")
    if wanted == "continuous" and "event" in options:
        findings.fault("A continuous outcome has no event. Give either the event or the outcome type.")
        return None

    if wanted != "continuous" and "event" not in options and _are_ones_and_zeros(columns, numbers):
        return Outcomes([found.values + 0.0 for found in numbers], BINARY)

    levels = distinct_numbers(np.concatenate([found.values for found in numbers]))
    has_text = any(found.is_text.any() for found in numbers)
    labels = {code: label for column in columns for code, label in column.value_labels.items()}
    all_labelled = len(levels) > 0 and len(levels) <= len(labels) and all(code in labels for code in levels)
    outcomes: Outcomes | None
    are_categories = all_labelled or (groups_categories(options) and len(levels) <= MOST_CATEGORIES)
    if wanted == "continuous" or (len(levels) > 2 and not are_categories):
        outcomes = _measurements(columns, numbers, levels, options, findings)
        if has_text:
            texts = [column.only(found.is_text) for column, found in zip(columns, numbers, strict=True)]
            report_text(texts, findings)
    else:
        outcomes = read_categories(columns, numbers, options, findings)
    return outcomes if len(findings.problems) == problems_before else None


def _are_ones_and_zeros(columns: Sequence[Column], numbers: list[Numbers]) -> bool:
    """True for a plain 0/1 outcome, whose labels need not be read."""
    ones, zeros = (sum(np.count_nonzero(found.values == code) for found in numbers) for code in (1, 0))
    is_plain = not any(column.value_labels for column in columns) and not any(each.has_unit.any() for each in numbers)
    return bool(
        is_plain and ones and zeros and ones + zeros == sum(np.count_nonzero(~each.missing) for each in numbers)
    )


def _measurements(
    columns: Sequence[Column], numbers: list[Numbers], levels: Floats, options: Options, findings: Findings
) -> Outcomes:
    values = [found.values for found in numbers]
    wanted = options.get("outcome_type")

    def place(codes: Sequence[float]) -> str:
        return places(columns, [np.isin(column, codes) for column in values])

    if wanted != "continuous":
        odd = [] if any(found.are_dates for found in numbers) else _stray_codes(values, levels)
        if odd:
            texts = [f"{code:.15g}" for code in odd]
            ask_about_text(findings, place(odd), texts, "outcomes that look binary", AS_MEASUREMENT)
        elif wanted == "binary" or "event" in options:
            findings.fault(
                f"A binary outcome has two values, but there are {len(levels):,} in {titles(columns)}. "
                "Name the codes that mean missing, or each value that counts as the event (a single one needs the "
                "outcome type “binary” too), or read it as continuous, without an event."
            )
        elif len(levels) <= FEW_LEVELS:
            findings.warn(
                "few_outcome_values",
                f"The outcome has only {len(levels)} different values, and was averaged as a measurement. "
                "If they are categories, name those that count as the event, or those that mean missing.",
            )
    for column, found in zip(columns, numbers, strict=True):
        warn_of_likely_codes(column, found, findings)
        labelled = [code for code in column.value_labels if (found.values == code).any()]
        if labelled and wanted is None:
            names = listed([f"{code:.15g} = {quoted(column.value_labels[code])}" for code in labelled])
            findings.warn(
                "labelled_numbers",
                f"Some values in {column.title} have labels ({names}), and were used as numbers. "
                "If one of them means missing, name it as a missing code.",
            )
    return Outcomes(values)


def _stray_codes(values: list[Floats], levels: Floats) -> list[float]:
    """The stray values in an otherwise binary outcome, such as a 9 among 1s and 0s."""
    if len(levels) > 2 + MAX_CODES:
        return []
    for pair in ((0, 1), (1, 2)):
        others = [level for level in levels.tolist() if level not in pair]
        if len(others) == len(levels) - 2:
            in_pair = sum(np.isin(column, pair).sum() for column in values)
            in_others = sum(np.isin(column, others).sum() for column in values)
            lie_apart = all(level in USUAL_CODES or not pair[0] - 1 <= level <= pair[1] + 3 for level in others)
            if (lie_apart and (in_others < in_pair or USUAL_CODES.issuperset(others))) or 50 * in_others <= in_pair:
                return others
    return []
