"""Parquet. Its columns stay in pyarrow, so it is about as quick as CSV."""

import datetime
import re
import zoneinfo
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from crc_core.errors import require
from crc_core.model import Floats
from crc_core.reading import arrow, limits
from crc_core.reading.arrow import Texts
from crc_core.reading.formats.damage import decoding
from crc_core.reading.formats.layout import EMPTY_FILE, make_grid
from crc_core.reading.formats.stored_cells import IMPOSSIBLE_DATE, as_typed, cell_text
from crc_core.reading.grid import Grid

BYTES_PER_CELL = 8
"""What a cell counts towards the unpacked size, beside its text."""
BATCH_ROWS = 65_536
UNKNOWN_ZONE = "unknown time zone"

_KIND = "Parquet file"
_OFFSET = re.compile(r"([+-])([01]\d|2[0-3]):?([0-5]\d)?")
_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")


def is_parquet(content: bytes) -> bool:
    """Check more than the PAR1 prefix, which could also be a CSV file's first column name."""
    return content.startswith(b"PAR1") and (content.endswith(b"\0PAR1") or content[4:5] == b"\x15")


def read_parquet(content: bytes) -> Grid:
    """Rows are numbered as they would be in a CSV file of the table: the first is row 2."""
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    with decoding(_KIND):
        metadata = ParquetFile(pa.BufferReader(content)).metadata
        # Dictionary encoding lets repeated text be measured before it is expanded.
        texts = [index for index in range(metadata.num_columns) if _holds_text(metadata.schema.column(index))]
        file = ParquetFile(pa.BufferReader(content), metadata=metadata, read_dictionary=texts, pre_buffer=False)
        _check_size(file)
        names = file.schema_arrow.names
    used = [index for index, name in enumerate(names) if not _UNNAMED_INDEX.fullmatch(name)]
    require((bool(used), EMPTY_FILE))

    cells: list[list[Texts]] = [[] for _ in used]
    numbers: dict[int, list[Floats]] = {}
    for batch in _batches(file):
        for place, index in enumerate(used):
            text, stored = _converted(batch.column(index))
            cells[place].append(text)
            if stored is not None:
                numbers.setdefault(place, []).append(stored)
    grid = make_grid(
        [names[index] for index in used],
        [arrow.joined(parts) for parts in cells],
        stored={place: np.concatenate(parts) for place, parts in numbers.items()},
    )
    return replace(grid, empty_records=grid.blank_rows)


def _batches(file: Any) -> Iterator[Any]:
    """Each is checked, so that a later failure to convert it is not the file's fault."""
    with decoding(_KIND):
        for batch in file.iter_batches(BATCH_ROWS, use_threads=False):
            batch.validate()
            for column in batch.columns:
                # A full check would refuse a time of 24:00, or too many digits, in a column that may not be used.
                if "string" in str(column.type):
                    column.validate(full=True)
            yield batch


def _holds_text(column: Any) -> bool:
    return bool(column.physical_type == "BYTE_ARRAY" and column.logical_type.type != "DECIMAL")


def _check_size(file: Any) -> None:
    metadata = file.metadata
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
    limits.check_shape(rows, metadata.num_columns)
    size = written = 0
    for index in range(metadata.num_columns):
        chunks = [group.column(index) for group in groups]
        size += sum(chunk.num_values for chunk in chunks) * max(BYTES_PER_CELL, metadata.schema.column(index).length)
        written += sum(chunk.total_uncompressed_size for chunk in chunks)
    limits.check_unpacked(max(size, written), limits.MAX_FILE_BYTES)
    for batch in file.iter_batches(BATCH_ROWS, use_threads=False):
        size += sum(length for column in batch.columns for length in _text_sizes(column))
        limits.check_unpacked(size, limits.MAX_FILE_BYTES)


def _text_sizes(column: Any) -> Iterator[int]:
    import pyarrow as pa

    compute, kind = arrow.compute(), column.type
    if pa.types.is_dictionary(kind) and _is_text(kind.value_type):
        yield compute.sum(compute.binary_length(column.dictionary).take(column.indices)).as_py() or 0
    elif _is_text(kind):
        yield column.nbytes
    elif pa.types.is_struct(kind):
        for field in column.flatten():
            yield from _text_sizes(field)
    elif pa.types.is_nested(kind):
        yield from _text_sizes(column.values)


def _is_text(kind: Any) -> bool:
    return str(kind).removeprefix("large_") in ("string", "binary")


def _converted(column: Any) -> tuple[Texts, Floats | None]:
    """A column's text, and its numbers if it holds numbers."""
    import pyarrow as pa

    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        text = column.cast(pa.string())
        return _blank_for_null(text), _with_nan(text.cast(pa.float64()), np.float64)
    if pa.types.is_floating(kind):
        values = _with_nan(column, np.dtype(f"f{kind.byte_width}"))
        values = values if kind.byte_width == 8 else as_typed(values)
        return _number_texts(values), np.where(np.abs(values) < 1e300, values, np.nan)
    if str(kind) in ("string", "large_string"):
        return _blank_for_null(column.cast(pa.string())), None
    spell: Callable[[Any], str] = _scalar_text
    if pa.types.is_timestamp(kind):
        # pyarrow's own conversion to local time varies with its version, and needs a database that Windows lacks.
        column = column.view(pa.timestamp(kind.unit))
        column = column.cast(pa.timestamp("us"), safe=False) if kind.unit == "ns" else column
        spell = partial(_local_text, zone=_zone(kind.tz)) if kind.tz else spell
    if pa.types.is_temporal(kind) or pa.types.is_boolean(kind):
        encoded = column.dictionary_encode()
        return _blank_for_null(arrow.texts([*map(spell, encoded.dictionary)]).take(encoded.indices)), None
    return arrow.texts([*map(spell, column)]), None


def _zone(name: str) -> datetime.tzinfo | None:
    if offset := _OFFSET.fullmatch(name):
        span = datetime.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return datetime.timezone(span if offset[1] == "+" else -span)
    try:
        return datetime.UTC if name == "UTC" else zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return None


def _local_text(utc: Any, zone: datetime.tzinfo | None) -> str:
    """What the clocks showed in the column's time zone."""
    if zone is None:
        return UNKNOWN_ZONE
    try:
        return cell_text(utc.as_py().replace(tzinfo=datetime.UTC).astimezone(zone).replace(tzinfo=None))
    except (OverflowError, ValueError):
        return IMPOSSIBLE_DATE


def _scalar_text(scalar: Any) -> str:
    try:
        value = scalar.as_py()
    except (OverflowError, ValueError):
        return IMPOSSIBLE_DATE
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return cell_text(value)


def _blank_for_null(text: Any) -> Texts:
    return arrow.compute().coalesce(text, arrow.texts([""])[0])


def _with_nan(column: Any, dtype: Any) -> Any:
    present = arrow.to_numpy(column.is_valid(), np.uint8).astype(bool)
    return np.where(present, arrow.to_numpy(column, dtype), np.nan).astype(dtype)


def _number_texts(values: Floats) -> Texts:
    """Whole numbers are written out, as they may be ids: pyarrow alone would give 1.2345678901e+10."""
    blank = np.isnan(values)
    whole = (values == np.trunc(values)) & (np.abs(values) < 1e16)
    other = ~whole & ~blank
    spelt = [arrow.from_numpy(part).cast("string") for part in (values[whole].astype(np.int64), values[other])]
    places = np.select([whole, other], [whole.cumsum() - 1, whole.sum() + other.cumsum() - 1], (~blank).sum())
    return arrow.take(arrow.joined([*spelt, arrow.texts([""])]), places)
