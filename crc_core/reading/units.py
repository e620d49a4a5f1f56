"""One variable's numbers on one scale, within a column and across two files."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crc_core.reading.grid import Column
from crc_core.reading.labels import places, titles
from crc_core.reading.numbers import Numbers, read_numbers
from crc_core.reading.options import Options
from crc_core.reading.questions import Answer, Findings, Question


def read_variable(columns: Sequence[Column], options: Options, findings: Findings) -> list[Numbers]:
    """Read the columns that hold one variable, one for each file that has it."""
    numbers = [read_numbers(column, options, findings) for column in columns]
    with_unit = [found.has_unit & ~found.missing for found in numbers]
    if not any(mask.any() for mask in with_unit):
        return numbers
    # Zero is the same on either scale.
    plain = [~found.has_unit & (np.abs(found.values) > 0) for found in numbers]
    if any(found.are_dates for found in numbers):
        if any(not found.are_dates and not np.isnan(found.values).all() for found in numbers):
            findings.fault(f"One file has dates and the other numbers, in {titles(columns)}. Write them one way.")
        findings.inform("dates_read", f"The dates in {titles(columns)} were read as days since 1 January 1970.")
        return numbers
    findings.inform("percentages_read", f"The percentages in {titles(columns)} were read as points: 45% is 45.")
    if not any(mask.any() for mask in plain):
        return numbers
    if "percent" not in options:
        findings.ask(_question(places(columns, with_unit), places(columns, plain)))
    if options.get("percent") != "fractions":
        return numbers
    # Rounding undoes the error of the product, so that 0.07 and 7% are one value.
    return [
        replace(found, values=np.where(mask, (100 * found.values).round(10), found.values))
        for found, mask in zip(numbers, plain, strict=True)
    ]


def _question(with_sign: str, without: str) -> Question:
    return Question(
        "percent",
        f"Some numbers have a percent sign ({with_sign}), and some have none ({without}). "
        "What do those without it mean?",
        "Give --percent=points if 45 means 45%, or --percent=fractions if 0.45 does.",
        (Answer("45 means 45%", {"percent": "points"}), Answer("0.45 means 45%", {"percent": "fractions"})),
    )
