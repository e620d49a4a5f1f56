"""Numbers in any common notation, and the codes for a missing one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crc_core.reading import arrow
from crc_core.reading.arrow import Mask, Texts
from crc_core.reading.grid import Column
from crc_core.reading.labels import MAX_SPELLINGS, places, read_labels
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.questions import Answer, Findings, Question
from crc_core.reading.spelling import MISSING, tidy
from crc_core.reading.wording import quoted, quoted_list
from crc_core.table import Floats, Integers

LARGEST = 1e100
"""Beyond this, sums of squares overflow."""
MAX_CODES = 5
"""More different texts than this are not codes for a missing value."""
_SPACERS = " '’\u00a0\u2009\u202f"


def _notation(decimal: str, thousands: str) -> str:
    in_threes = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACERS}]\d{{3}})+"
    in_lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    grouped = f"{in_threes}|{in_lakhs}"
    return rf"[-+−]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[-+]?\d+)?"


_WITH_POINT, _WITH_COMMA = _notation(".", ","), _notation(",", ".")
_EITHER_WAY = r"[-+−]?[1-9]\d{0,2}[.,]\d{3}(?:e[-+]?\d+)?"


@dataclass(frozen=True, eq=False, repr=False)
class Numbers:
    """A column's rows: each is a number, or missing, or other text."""

    values: Floats
    missing: Mask

    @property
    def is_text(self) -> Mask:
        return np.isnan(self.values) & ~self.missing

    def filled_with(self, present: Floats) -> Floats:
        """Put values in the rows that are not missing, and NaN in the rest."""
        values = np.full(len(self.missing), np.nan)
        values[~self.missing] = present
        return values


def read_numbers(column: Column, options: Options, findings: Findings) -> Numbers:
    codes = [tidy(code) for code in options.get("missing", ())]
    texts, indexes = arrow.distinct(column.cells)
    escaped = (re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", code).replace(" ", r"[\s\pZ]+") for code in codes)
    missing = arrow.matches(texts, "|".join([MISSING, *(f"'?{code}" for code in escaped)]))

    written = ~missing
    if column.stored is not None:
        written &= np.bincount(indexes[np.isnan(column.stored)], minlength=len(texts)) > 0
    values = _parse(texts, written, indexes, column, options, findings)[indexes]
    if column.stored is not None:
        values = np.where(np.isnan(column.stored), values, column.stored)
    values[np.abs(values) > LARGEST] = np.nan

    numeric_codes = [float(code.replace(",", ".")) for code in codes if re.fullmatch(r"[-+]?\d+([.,]\d+)?", code)]
    missing = missing[indexes] | np.isin(values, numeric_codes)
    values[missing] = np.nan
    return Numbers(values, missing)


def _parse(
    texts: Texts, wanted: Mask, indexes: Integers, column: Column, options: Options, findings: Findings
) -> Floats:
    """The number that each wanted text stands for, or NaN."""
    values = np.full(len(texts), np.nan)
    plain = arrow.matches(texts, r"-?\d+(?:\.\d+)?") & wanted
    if column.comma_separated and not (arrow.matches(texts, r".*\d.*") & wanted & ~plain).any():
        values[plain] = arrow.floats(arrow.take(texts, np.flatnonzero(plain)))
        return values

    point, comma = arrow.matches(texts, _WITH_POINT) & wanted, arrow.matches(texts, _WITH_COMMA) & wanted
    only_point, only_comma = point & ~comma, comma & ~point
    if only_point.any() and only_comma.any():
        findings.fault(
            f"There are both decimal points ({column.place(only_point[indexes])}) and decimal commas "
            f"({column.place(only_comma[indexes])}). Write all the column's numbers one way."
        )
    either_way = arrow.matches(texts, _EITHER_WAY) & wanted
    decimal = _evident_decimal(texts, either_way, only_point, only_comma, column) or options.get("decimal")
    if decimal is None:
        example = texts[int(either_way.argmax())].as_py()
        findings.ask(_decimal_question(example, column.place(either_way[indexes])))
    use_comma = only_comma | (point & comma & (decimal == ","))
    for chosen, thousands in ((use_comma, "."), (point & ~use_comma, ",")):
        digits = arrow.replaced(arrow.take(texts, np.flatnonzero(chosen)), f"^[+]|[{thousands}{_SPACERS}]", "")
        digits = arrow.compute().replace_substring(arrow.compute().replace_substring(digits, ",", "."), "−", "-")
        values[chosen] = arrow.floats(digits)
    return values


def _evident_decimal(texts: Texts, either_way: Mask, only_point: Mask, only_comma: Mask, column: Column) -> str | None:
    """The decimal mark, if the column shows what a number like 1,234 means."""
    if not either_way.any():
        return "."
    marks = {mark for mark in ".," if (arrow.matches(texts, f".*[{mark}].*") & either_way).any()}
    shown = "." if only_point.any() else "," if only_comma.any() else None
    if shown is None:
        return "." if marks == {"."} and column.comma_separated else None
    # One mistyped 1,5 must not multiply 1.234 by a thousand: grouping has to be seen in a number of its own.
    thousands = "," if shown == "." else "."
    grouping_seen = (arrow.matches(texts, f".*[{thousands}].*") & (only_point | only_comma)).any()
    return shown if marks == {shown} or grouping_seen else None


def _decimal_question(example: str, place: str) -> Question:
    mark, other = (",", ".") if "," in example else (".", ",")
    name = "comma" if mark == "," else "point"
    return Question(
        "decimal",
        f"{quoted(example)} can be read in two ways ({place}). What is the {name}?",
        f"Give --decimal={mark} if it is the decimal mark, or --decimal={other} if it separates thousands.",
        (
            Answer("The decimal mark", {"decimal": mark}),
            Answer(f"A thousands separator: the number is {example.replace(mark, '')}", {"decimal": other}),
        ),
    )


def distinct_numbers(values: Floats) -> Floats:
    """In order, without NaN. Asking for counts makes NumPy sort, which is far quicker than its hashing."""
    return np.unique(values[~np.isnan(values)], return_counts=True)[0]


def as_categories(column: Column, numbers: Numbers) -> Column:
    """The rows that are not missing, with each number spelt one way: 1, 1.0 and 1,00 are one category."""
    values, present = numbers.values[~numbers.missing], column.only(~numbers.missing)
    texts, indexes = arrow.distinct(present.cells)
    if len(texts) > MAX_SPELLINGS:
        return present
    value_of_text = np.empty(len(texts))
    value_of_text[indexes] = values
    spelt = [
        text if np.isnan(value) or value in column.value_labels else f"{value + 0.0:.15g}"
        for text, value in zip(texts.to_pylist(), value_of_text.tolist(), strict=True)
    ]
    return replace(present, cells=arrow.take(arrow.texts(spelt), indexes))


def text_question(column_places: str, texts: list[str], expected: str, *more: Answer) -> Question:
    """Ask whether text that stands among the values means missing."""
    text = f"Among {expected} there is {quoted_list(texts)} ({column_places})."
    if any(re.match(r"[<>≤≥]", value) for value in texts):
        text += " A value beyond a limit of detection is not missing: replace it with a number."
    text += " Correct the file, unless this means that the value is missing."
    remedy = f"If it does, give {typed_flags(missing=texts[:5])}."
    remedy += "".join(f" {answer.label}: give {typed_flags(**answer.options)}." for answer in more)
    return Question("missing", text, remedy, (Answer("It means missing", {"missing": texts}), *more))


def report_text(columns: Sequence[Column], findings: Findings) -> None:
    """Report the cells of `columns`, which are text that stands among numbers."""
    labels = read_labels(columns)
    where = places(columns, [np.ones(len(column.rows), bool) for column in columns])
    if labels is None or len(labels.names) > MAX_CODES:
        example = next(column.cells[0].as_py() for column in columns if len(column.rows))
        findings.fault(
            f"There is text such as {quoted(example)} where numbers are expected ({where}). "
            "Write plain numbers, without units, or choose another column."
        )
    else:
        findings.ask(text_question(where, list(labels.names.values()), "the numbers"))
