"""Turn cells that are stored as numbers, dates or truth values into text."""

import datetime
import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from crc_core.reading import arrow
from crc_core.reading.formats.layout import make_grid
from crc_core.reading.grid import Grid


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else str(value + 0.0).removesuffix(".0")
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)


def _stored_number(value: Any) -> float:
    is_number = isinstance(value, float) or (isinstance(value, Real) and not isinstance(value, bool))
    return float(value) if is_number and abs(value) < 1e300 else math.nan


def grid_of_values(
    header: Sequence[Any],
    columns: Sequence[Sequence[Any]],
    *,
    above: Sequence[Sequence[str]] = (),
    value_labels: Sequence[Mapping[Any, str]] = (),
) -> Grid:
    """`value_labels`, if given, has an entry for each column."""
    cells, stored, number_labels = [], {}, {}
    for index, values in enumerate(columns):
        labels = value_labels[index] if value_labels else {}
        shown = [labels.get(value) or value for value in values] if labels else values
        cells.append(arrow.texts([cell_text(value) for value in shown]))
        numbers = np.fromiter(map(_stored_number, values), float, len(values))
        if not np.isnan(numbers).all():
            stored[index] = numbers
            number_labels[index] = {
                float(code): label for code, label in labels.items() if label and not isinstance(code, str)
            }
    names = [cell_text(name) for name in header]
    return make_grid(names, cells, above=above, stored=stored, value_labels=number_labels)
