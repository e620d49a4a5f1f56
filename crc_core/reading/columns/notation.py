"""Decimal marks and thousands separators."""

import numpy as np

from crc_core.model import Floats, Integers
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask, Texts
from crc_core.reading.findings import Answer, Findings, quoted
from crc_core.reading.grid import Column
from crc_core.reading.options import Options

_SPACERS = " '’\u00a0\u2009\u202f"


def _notation(decimal: str, thousands: str) -> str:
    in_threes = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACERS}]\d{{3}})+"
    in_lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    grouped = f"{in_threes}|{in_lakhs}"
    return rf"[-+−]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[-+]?\d+)?"


_WITH_POINT, _WITH_COMMA = _notation(".", ","), _notation(",", ".")
_EITHER_WAY = r"[-+−]?[1-9]\d{0,2}[.,]\d{3}(?:e[-+]?\d+)?"


def plain_numbers(cells: Texts, *, comma_separated: bool) -> Floats | None:
    """The cells as numbers, if all are written as a program would write them. Far quicker than `parse_numbers`."""
    if not comma_separated and arrow.any_holds(cells, "."):
        head = cells[: arrow.SAMPLE_ROWS]
        if not (arrow.matches(head, _WITH_POINT) & ~arrow.matches(head, _WITH_COMMA)).any():
            return None
    try:
        # A cast that fails is slow, so it is tried on a few cells first.
        arrow.floats(cells[:100])
        return arrow.floats(cells)
    except ValueError:
        return None


def parse_numbers(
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
        mark, other = (",", ".") if "," in example else (".", ",")
        name = "comma" if mark == "," else "point"
        findings.ask(
            "decimal",
            f"{quoted(example)} can be read in two ways ({column.place(either_way[indexes])}). What is the {name}?",
            f"Give --decimal={mark} if it is the decimal mark, or --decimal={other} if it separates thousands.",
            Answer("The decimal mark", {"decimal": mark}),
            Answer(f"A thousands separator: the number is {example.replace(mark, '')}", {"decimal": other}),
        )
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
    # One mistyped 1,5 must not turn 1.234 into 1234: require an unambiguous thousands separator too.
    thousands = "," if shown == "." else "."
    grouping_seen = (arrow.matches(texts, f".*[{thousands}].*") & (only_point | only_comma)).any()
    return shown if marks == {shown} or grouping_seen else None
