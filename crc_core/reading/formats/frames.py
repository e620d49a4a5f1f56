"""A pandas DataFrame."""

import hashlib
import json
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from crc_core.reading import limits
from crc_core.reading.formats.stored_cells import as_typed, grid_of_values
from crc_core.reading.grid import Grid
from crc_core.study import InputFile

if TYPE_CHECKING:
    import pandas as pd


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
