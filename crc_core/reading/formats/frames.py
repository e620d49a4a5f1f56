"""A pandas DataFrame."""

import hashlib
import json
from dataclasses import replace
from typing import TYPE_CHECKING

from crc_core.reading import limits
from crc_core.reading.formats.stored_cells import grid_of_values
from crc_core.reading.grid import Grid
from crc_core.study import InputFile

if TYPE_CHECKING:
    import pandas as pd


def read_frame(frame: "pd.DataFrame") -> Grid:
    """Rows are numbered as they would be in a CSV file of the frame: the first is row 2."""
    limits.check_shape(*frame.shape)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [column.astype(object).where(column.notna(), None).tolist() for _, column in frame.items()]
    grid = grid_of_values(list(frame.columns), columns)
    digest = hashlib.sha256(json.dumps(grid.text_columns()).encode()).hexdigest()
    return replace(grid, empty_records=grid.blank_rows, file=InputFile("DataFrame", digest))
