"""Bring a person's rows together, column by column, keeping the row of the file that each value came from."""

import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple, Self

import numpy as np

from crc_core.model import Integers
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask, Texts
from crc_core.reading.grid import Column, Grid
from crc_core.reading.spelling import NOT_AVAILABLE

NO_ROW = -1


@dataclass(frozen=True, eq=False, repr=False)
class MergedGrid(Grid):
    """A row for each person. `rows` has the number of each one's first row."""

    origins: Mapping[str, Integers] = field(default_factory=dict)
    """By header, the row number of each cell."""

    def column(self, header: str) -> Column:
        return replace(super().column(header), rows=self.origins[header])

    def at(self, positions: Integers) -> Self:
        origins = {header: rows[positions] for header, rows in self.origins.items()}
        return replace(super().at(positions), origins=origins)


class Pick(NamedTuple):
    """One column's value for each person."""

    positions: Integers
    """Where in the grid it is, or NO_ROW."""
    conflicts: Mask
    """The people who also have another value."""


@dataclass(repr=False)
class _Work:
    """What has been worked out about one file with one id column, by header."""

    source: tuple[Texts, ...]
    first: Integers
    of_row: Integers
    codes: dict[str, Integers] = field(default_factory=dict)
    picks: dict[str, Pick] = field(default_factory=dict)
    cells: dict[str, Texts] = field(default_factory=dict)


_WORK: dict[tuple[int, str], _Work] = {}
"""Each outcome is read from its own copy of a grid. The copies share `rows`, and an entry lives as long as that."""


def _work_on(grid: Grid, id_header: str) -> _Work:
    key = id(grid.rows), id_header
    work = _WORK.get(key)
    if work is None or work.source is not grid.cells:
        ids = grid.column(id_header).cells
        codes = np.where(arrow.is_blank(ids), -1 - np.arange(len(grid)), arrow.distinct(ids)[1])
        _, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
        in_order = np.sort(first)
        work = _WORK[key] = _Work(grid.cells, in_order, np.searchsorted(in_order, first[inverse]))
        weakref.finalize(grid.rows, _WORK.pop, key, None)
    return work


class People:
    """Whose each row of a grid is. A row without an id is a person of its own."""

    def __init__(self, grid: Grid, id_header: str) -> None:
        work = _work_on(grid, id_header)
        self.grid, self.first, self.of_row = grid, work.first, work.of_row
        self._codes, self._picks, self._cells = work.codes, work.picks, work.cells

    def __len__(self) -> int:
        return len(self.first)

    def codes(self, header: str) -> Integers:
        """A number for each row's value, or -1 for none. Letter case and a trailing .0 make no difference."""
        if header not in self._codes:
            texts, indexes = arrow.distinct(self.grid.column(header).cells)
            plain = arrow.replaced(arrow.compute().utf8_lower(texts), r"^(-?\d+)[.,]00?$", r"\1")
            self._codes[header] = np.where(arrow.matches(texts, NOT_AVAILABLE), -1, arrow.distinct(plain)[1])[indexes]
        return self._codes[header]

    def first_of(self, among: Mask) -> Integers:
        """Each person's first row among these, or NO_ROW."""
        positions, rows = np.full(len(self), len(among)), np.flatnonzero(among)
        np.minimum.at(positions, self.of_row[rows], rows)
        return np.where(positions == len(among), NO_ROW, positions)

    def having(self, rows: Mask) -> Mask:
        return np.bincount(self.of_row[rows], minlength=len(self)) > 0

    def pick(self, header: str, among: Mask | None = None) -> Pick:
        """Each person's first value, in all their rows or in those `among`."""
        if among is None:
            if header not in self._picks:
                self._picks[header] = self.pick(header, np.ones(len(self.grid), bool))
            return self._picks[header]
        codes = self.codes(header)
        filled = among & (codes >= 0)
        positions = self.first_of(filled)
        conflicts = self.having(filled & (codes != codes[positions[self.of_row]]))
        return Pick(np.where(positions == NO_ROW, self.first_of(among), positions), conflicts)

    def alike(self, headers: Sequence[str], among: Mask | None = None) -> Mask:
        """The rows that agree with another of the same person in all these columns."""
        rows = np.arange(len(self.grid)) if among is None else np.flatnonzero(among)
        keys = self.of_row[rows].astype(np.int64)
        for header in headers:
            keys = np.unique(keys * (len(self.grid) + 1) + self.codes(header)[rows] + 1, return_inverse=True)[1]
        found = np.zeros(len(self.grid), bool)
        found[rows] = np.bincount(keys)[keys] > 1
        return found

    def merged(self, chosen: Mapping[str, Integers]) -> MergedGrid:
        """With the `chosen` positions for some columns, and each person's first value in the others."""
        grid, cells, stored, origins = self.grid, [], {}, {}
        for index, header in enumerate(grid.headers):
            positions = chosen[header] if header in chosen else self.pick(header).positions
            if header in chosen:
                with_blank = arrow.joined([grid.cells[index], arrow.texts([""])])
                cells.append(arrow.take(with_blank, positions % len(with_blank)))
            else:
                if header not in self._cells:
                    self._cells[header] = arrow.take(grid.cells[index], positions)
                cells.append(self._cells[header])
            if index in grid.stored:
                stored[index] = np.where(positions == NO_ROW, np.nan, grid.stored[index][positions])
            origins[header] = grid.rows[np.where(positions == NO_ROW, self.first, positions)]
        kept = {each.name: getattr(grid, each.name) for each in fields(Grid)}
        return replace(
            MergedGrid(**kept), cells=tuple(cells), rows=grid.rows[self.first], stored=stored, origins=origins
        )
