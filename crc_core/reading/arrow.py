"""The few pyarrow operations that the reader needs.

pyarrow's own conversions to and from NumPy import pandas, which takes longer than reading a million rows.
These go through the buffers instead. pyarrow itself is imported on first use.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from crc_core.model import Floats, Integers

Texts: TypeAlias = Any
"""A pyarrow array of strings, without nulls."""
Mask = NDArray[np.bool_]

PADDING = " \t\r\n\v\f\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"

SAMPLE_ROWS = 2_000
"""Rows sampled by the cheap checks that decide whether a costly one is needed."""


def compute() -> Any:
    import pyarrow.compute

    return pyarrow.compute


def texts(strings: Sequence[str]) -> Texts:
    import pyarrow as pa

    encoded = [string.encode(errors="replace") for string in strings]
    offsets = np.fromiter(accumulate(map(len, encoded), initial=0), np.int32, len(encoded) + 1)
    return pa.StringArray.from_buffers(len(encoded), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded)))


def from_numpy(values: NDArray[Any]) -> Any:
    import pyarrow as pa

    buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, buffer])


def joined(parts: Sequence[Texts]) -> Texts:
    import pyarrow as pa

    if len(parts) == 1:
        return parts[0]
    return pa.concat_arrays(parts) if parts else texts([])


def to_numpy(array: Any, dtype: Any) -> NDArray[Any]:
    import pyarrow as pa

    if len(array) == 0:
        return np.empty(0, dtype)
    array = array.cast(pa.from_numpy_dtype(dtype))
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def take(cells: Texts, positions: Integers) -> Texts:
    return cells.take(from_numpy(np.asarray(positions, np.int64)))


def trimmed(cells: Texts) -> Texts:
    # As signed bytes, all padding is at most a space. Most columns hold none, and looking is cheaper than copying.
    if _bytes_and_offsets(cells)[0].view(np.int8).min(initial=127) > ord(" "):
        return cells
    return compute().utf8_trim(cells, PADDING)


def is_blank(cells: Texts) -> Mask:
    return to_numpy(compute().binary_length(cells), np.int32) == 0


def matches(cells: Texts, pattern: str) -> Mask:
    """Whether each whole cell matches, in any letter case."""
    found = compute().match_substring_regex(cells, f"^(?:{pattern})$", ignore_case=True)
    return to_numpy(found, np.uint8).astype(bool)


def replaced(cells: Texts, pattern: str, replacement: str) -> Texts:
    return compute().replace_substring_regex(cells, pattern, replacement)


def distinct(cells: Texts) -> tuple[Texts, Integers]:
    """The distinct texts in order of appearance, and each cell's index among them."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary, to_numpy(encoded.indices, np.int32)


def as_words(cells: Texts, longest: int) -> NDArray[np.uint64] | None:
    """Each cell's bytes as a row of 64-bit words, padded with spaces. None if any cell exceeds `longest` bytes."""
    length = compute().max(compute().binary_length(cells)).as_py()
    if not length or length > longest:
        return None
    width = -(-length // 8)
    padded = compute().ascii_rpad(cells, 8 * width)
    return np.frombuffer(padded.buffers()[2], np.uint64, len(cells) * width).reshape(-1, width)


def floats(cells: Texts) -> Floats:
    return to_numpy(cells, np.float64)


def _bytes_and_offsets(cells: Texts) -> tuple[NDArray[np.uint8], Integers]:
    _, starts, content = cells.buffers()
    if not len(cells) or content is None:
        return np.empty(0, np.uint8), np.zeros(len(cells) + 1, np.int32)
    offsets = np.frombuffer(starts, np.int32, cells.offset + len(cells) + 1)[cells.offset :]
    data = np.frombuffer(content, np.uint8, int(offsets[-1]))[offsets[0] :]
    return data, offsets - offsets[0] if offsets[0] else offsets


def lengths(cells: Texts) -> Integers:
    """Each cell's length in bytes."""
    return np.diff(_bytes_and_offsets(cells)[1])


def ends_in_digit(cells: Texts) -> Mask:
    data, offsets = _bytes_and_offsets(cells)
    if not len(data):
        return np.zeros(len(cells), bool)
    last = data.take(offsets[1:] - 1)
    found: Mask = (last >= ord("0")) & (last <= ord("9")) & (offsets[1:] > offsets[:-1])
    return found


def holding(cells: Texts, characters: str) -> Mask:
    """The cells that hold any of these ASCII characters."""
    data, offsets = _bytes_and_offsets(cells)
    found = np.zeros(len(cells), bool)
    for character in characters:
        found[np.searchsorted(offsets, np.flatnonzero(data == ord(character)), "right") - 1] = True
    return found


def any_holds(cells: Texts, characters: str) -> bool:
    data, _ = _bytes_and_offsets(cells)
    return any((data == ord(character)).any() for character in characters)


def matching(cells: Texts, pattern: str, among: Mask) -> Mask:
    """Like `matches`, but tests only the cells in `among`, and each distinct text once."""
    found = np.zeros(len(cells), bool)
    if among.any():
        unique, indexes = distinct(take(cells, np.flatnonzero(among)))
        found[among] = matches(unique, pattern)[indexes]
    return found
