"""The largest files that are read. docs/formats.md states them."""

from crc_core.errors import InputError, require

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 500 * MEGABYTE
"""Also for what a gzip, zip or Parquet file unpacks to."""
MAX_UNPACKED_BYTES = 1000 * MEGABYTE
"""For workbooks and statistical packages' files, which spend many bytes on a cell."""
MAX_LINE_BYTES = 10 * MEGABYTE
MAX_ROWS = 10_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 250_000_000
MAX_STORED_CELLS = 30_000_000
"""For workbooks and statistical packages' files, whose cells pass through Python one by one."""
MAX_CATEGORIES = 200

TRIM_THE_FILE = "Keep only the rows and columns that the analysis needs."


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB. {TRIM_THE_FILE}")


def check_unpacked(size: int, limit: int) -> None:
    require((size <= limit, f"The file unpacks to more than the limit of {limit // MEGABYTE:,} MB. {TRIM_THE_FILE}"))


def check_shape(rows: int, columns: int, *, stored: bool = False) -> None:
    cell_limit = MAX_STORED_CELLS if stored else MAX_CELLS
    require(
        (
            rows <= MAX_ROWS,
            f"The file has {rows:,} rows, and the limit is {MAX_ROWS:,}. "
            "Leave out the people in neither stream, and give the population size instead.",
        ),
        (
            columns <= MAX_COLUMNS,
            f"The file has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. {TRIM_THE_FILE}",
        ),
    )
    if rows * columns > cell_limit:
        raise InputError(
            f"The file has {rows:,} rows of {columns:,} columns, and the limit is {cell_limit:,} cells. "
            + TRIM_THE_FILE
        )
