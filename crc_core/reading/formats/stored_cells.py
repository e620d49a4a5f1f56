"""Turn cells that are stored as numbers, dates or truth values into text, as in a workbook or a DataFrame."""

import datetime
import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from crc_core.model import Floats, InputFile
from crc_core.reading import arrow, limits
from crc_core.reading.formats.layout import make_grid
from crc_core.reading.grid import Grid

if TYPE_CHECKING:
    import pandas as pd

IMPOSSIBLE_DATE = "impossible date"
"""Stands for a date outside the years 1 to 9999, which matters only if its column is used."""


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


def percentage_text(fraction: float) -> str:
    """0.455 is 45.5%, with all its digits and not only those shown."""
    digits = np.format_float_positional(float(f"{100 * fraction:.15g}") + 0.0, trim="-")
    # Add a zero: 1.234 could be read as 1234, but 1.2340 cannot.
    return f"{digits}0%" if digits[-4:-3] == "." else f"{digits}%"


def date_text(start: datetime.datetime, seconds: float) -> str:
    """The ISO date and time `seconds` after `start`."""
    try:
        return cell_text(start + datetime.timedelta(seconds=seconds))
    except OverflowError:
        return IMPOSSIBLE_DATE


def as_typed(narrow: NDArray[np.floating[Any]]) -> Floats:
    """Floats of under 64 bits as the shortest decimals that they stand for: 59.8, and not 59.799999237."""
    values, places = np.unique(narrow, return_inverse=True)
    # A whole number may be an id, so it keeps every digit.
    whole = (values == np.trunc(values)) & (np.abs(values.astype(float)) < 1e15)
    return np.where(whole, values.astype(float), values.astype(str).astype(float))[places]


def _stored_number(value: Any) -> float:
    is_number = isinstance(value, float) or (isinstance(value, Real) and not isinstance(value, bool))
    return float(value) if is_number and abs(value) < 1e300 else math.nan


def grid_of_values(
    header: Sequence[Any],
    columns: Sequence[Sequence[Any]],
    *,
    above: Sequence[Sequence[str]] = (),
    value_labels: Sequence[Mapping[Any, str]] = (),
    limit_text: bool = True,
) -> Grid:
    """`value_labels`, if given, has an entry for each column."""
    cells, stored, number_labels = [], {}, {}
    text_size = 0
    for index, values in enumerate(columns):
        labels = value_labels[index] if value_labels else {}
        shown = [labels.get(value) or value for value in values] if labels else values
        texts = [cell_text(value) for value in shown]
        if limit_text:
            # A label or a merged cell is stored once, however many rows show it.
            text_size += sum(map(len, texts))
            limits.check_unpacked(text_size, limits.MAX_UNPACKED_BYTES)
        cells.append(arrow.texts(texts))
        numbers = np.fromiter(map(_stored_number, values), float, len(values))
        if not np.isnan(numbers).all():
            stored[index] = numbers
            number_labels[index] = {
                float(code): label for code, label in labels.items() if label and not isinstance(code, str)
            }
    names = [cell_text(name) for name in header]
    return make_grid(names, cells, above=above, stored=stored, value_labels=number_labels)


def read_frame(frame: "pd.DataFrame") -> Grid:
    """Rows are numbered as they would be in a CSV file of the frame: the first is row 2."""
    limits.check_shape(*frame.shape)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    grid = grid_of_values(list(frame.columns), [_values(column) for _, column in frame.items()], limit_text=False)
    digest = hashlib.sha256(json.dumps(grid.text_columns()).encode()).hexdigest()
    return replace(grid, empty_records=grid.blank_rows, file=InputFile("DataFrame", digest))


def _values(column: "pd.Series[Any]") -> list[Any]:
    kind: Any = column.cat.categories.dtype if column.dtype == "category" else column.dtype
    kind = getattr(kind, "numpy_dtype", getattr(kind, "subtype", kind))
    if kind in (np.float16, np.float32):
        return as_typed(column.astype(float).to_numpy().astype(kind)).tolist()
    values = column.astype(object).where(column.notna(), None).tolist()
    return [float(as_typed(np.array([value]))[0]) if isinstance(value, np.float32) else value for value in values]
