"""Ids that a spreadsheet or a statistics program took for numbers: 1e+05, 1001.0 and 1.23457E+11."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from crc_core.reading import arrow, screening
from crc_core.reading.arrow import Mask
from crc_core.reading.grid import Column

EXPORT_AS_TEXT = "Export the file again from its source, with the ids as text, and do not save it from a spreadsheet."
KEPT_DIGITS = 15
"""A spreadsheet turns any further digits to zeros."""
_SCIENTIFIC = r"[1-9](?:[.,]\d{1,30})?e\+\d\d"
_WHOLE_AS_FLOAT = r"\d+[.,]0+"


@dataclass(frozen=True, eq=False, repr=False)
class Rewritten:
    restored: Column
    """With each id that can be recovered written as a whole number."""
    changed: Mask
    lost: Mask
    """The ids that have lost digits."""


def find_rewritten(column: Column) -> Rewritten:
    cells, lost = column.cells, _cut_to_zeros(column)
    changed = np.zeros(len(cells), bool)
    if not screening.any_holds(cells, ".,+"):
        return Rewritten(column, changed, lost)
    # Beside 12.1 and 12.2, as in family and member, 12.0 is an id as it stands.
    if not arrow.matches(cells, r"\d+[.,]\d*[1-9]\d*").any():
        changed = arrow.matches(cells, _WHOLE_AS_FLOAT)
        cells = arrow.replaced(cells, r"^(\d+)[.,]0+$", r"\1") if changed.any() else cells
    scientific = np.flatnonzero(screening.matching(cells, _SCIENTIFIC, screening.holding(cells, "+")))
    if len(scientific):
        texts, indexes = arrow.distinct(arrow.take(cells, scientific))
        whole = [_in_full(text) for text in texts.to_pylist()]
        is_lost = np.array([text is None for text in whole])[indexes]
        lost[scientific[is_lost]], changed[scientific[~is_lost]] = True, True
        positions = np.arange(len(cells))
        positions[scientific[~is_lost]] = len(cells) + indexes[~is_lost]
        cells = arrow.take(arrow.joined([cells, arrow.texts([text or "" for text in whole])]), positions)
    return Rewritten(replace(column, cells=cells), changed, lost)


def _in_full(text: str) -> str | None:
    """None if digits may have been rounded away."""
    mantissa, _, power = text.lower().partition("e+")
    digits, length = re.sub(r"\D", "", mantissa), int(power) + 1
    significant = len(digits.rstrip("0"))
    # R abbreviates a round number, exactly, where that is shorter. Excel rounds any number of 12 digits or more.
    is_shorter = significant + (significant > 1) + len("e+05") < length
    is_exact = is_shorter and significant < 6 and (length < 12 or ("e" in text and length <= KEPT_DIGITS))
    if significant > length or not (is_exact or (len(digits) >= length and length <= KEPT_DIGITS)):
        return None
    return str(int(Decimal(text.replace(",", "."))))


def _cut_to_zeros(column: Column) -> Mask:
    long = screening.matching(
        column.cells, rf"[1-9]\d{{{KEPT_DIGITS},}}", screening.lengths(column.cells) > KEPT_DIGITS
    )
    zeros = screening.matching(column.cells, rf"\d{{{KEPT_DIGITS}}}0+", long)
    # One long id in ten ends in 0 by chance.
    return zeros if zeros.sum() == long.sum() >= 4 else np.zeros(len(long), bool)


def lost_digits(column: Column, lost: Mask) -> str:
    return (
        f"The ids in {column.place(lost)} have lost digits, as when a spreadsheet rounds a long number "
        "to 1.23457E+11 or ends it in zeros."
    )
