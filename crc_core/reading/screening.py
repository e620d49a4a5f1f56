"""Quick looks at cells, so that the costly checks run only on the few rows that need them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from crc_core.reading import arrow
from crc_core.reading.arrow import Mask, Texts
from crc_core.reading.grid import Column, Grid
from crc_core.table import Integers

SAMPLE_ROWS = 2_000


def _bytes_and_offsets(cells: Texts) -> tuple[NDArray[np.uint8], Integers]:
    _, starts, content = cells.buffers()
    if not len(cells) or content is None:
        return np.empty(0, np.uint8), np.zeros(len(cells) + 1, np.int32)
    offsets = np.frombuffer(starts, np.int32, cells.offset + len(cells) + 1)[cells.offset :]
    data = np.frombuffer(content, np.uint8, int(offsets[-1]))[offsets[0] :]
    return data, offsets - offsets[0] if offsets[0] else offsets


def lengths(cells: Texts) -> Integers:
    """In bytes."""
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
    """As `arrow.matches`, for the cells `among` alone, and once for each distinct text."""
    found = np.zeros(len(cells), bool)
    if among.any():
        texts, indexes = arrow.distinct(arrow.take(cells, np.flatnonzero(among)))
        found[among] = arrow.matches(texts, pattern)[indexes]
    return found


def texts_at(grid: Grid, header: str, positions: Integers) -> list[str]:
    cells: list[str] = arrow.trimmed(arrow.take(grid.cells[grid.headers.index(header)], positions)).to_pylist()
    return cells


def first_rows(grid: Grid) -> Integers:
    return np.arange(min(len(grid), SAMPLE_ROWS))


def column_at(column: Column, positions: Integers) -> Column:
    stored = None if column.stored is None else column.stored[positions]
    return replace(column, cells=arrow.take(column.cells, positions), rows=column.rows[positions], stored=stored)


def grid_at(grid: Grid, positions: Integers) -> Grid:
    return replace(
        grid,
        cells=tuple(arrow.take(cells, positions) for cells in grid.cells),
        rows=grid.rows[positions],
        stored={index: numbers[positions] for index, numbers in grid.stored.items()},
    )
