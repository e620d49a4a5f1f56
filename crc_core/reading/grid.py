"""A file as a table of text: the form that every format is brought to."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from crc_core.model import Floats, InputFile, Integers, Note
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask, Texts
from crc_core.reading.findings import quoted, row_list
from crc_core.reading.spelling import name_key


@dataclass(frozen=True, eq=False, repr=False)
class Column:
    """One column's cells, without their padding."""

    name: str
    cells: Texts
    rows: Integers
    """Row numbers as a spreadsheet shows them."""
    stored: Floats | None = None
    """The number in each cell that the format stores as one, else NaN."""
    value_labels: Mapping[float, str] = field(default_factory=dict)
    """Where a stored number has a label, the cell's text is the label."""
    comma_separated: bool = False
    file_role: str = ""

    @property
    def title(self) -> str:
        return f"column {quoted(self.name)}" + (f" of the {self.file_role}" if self.file_role else "")

    def place(self, mask: Mask) -> str:
        """Such as: column “outcome”, rows 4, 9 and 12."""
        return f"{self.title}, {row_list(self.rows[mask])}"

    def only(self, mask: Mask) -> Self:
        return self if mask.all() else self.at(np.flatnonzero(mask))

    def at(self, positions: Integers) -> Self:
        stored = None if self.stored is None else self.stored[positions]
        return replace(self, cells=arrow.take(self.cells, positions), rows=self.rows[positions], stored=stored)


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """The rows below the header that hold anything. It has no repr, so that it cannot reach a log."""

    headers: tuple[str, ...]
    """Distinct and never blank: where the file's are not, the column's letter is added."""
    written_headers: tuple[str, ...]
    cells: tuple[Texts, ...]
    """One array a column, with the text as the file has it."""
    rows: Integers
    stored: Mapping[int, Floats] = field(default_factory=dict)
    value_labels: Mapping[int, Mapping[float, str]] = field(default_factory=dict)
    comma_separated: bool = False
    remark_rows: int = 0
    """Titles above the header, and footnotes."""
    blank_rows: int = 0
    empty_records: int = 0
    """Those blank rows that were written cell by cell (`,,`), and so may be people."""
    notes: tuple[Note, ...] = ()
    file: InputFile = InputFile("", "")  # noqa: RUF009
    file_role: str = ""
    """What messages call this file, when there are two."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def title(self) -> str:
        return f"the {self.file_role or 'file'}"

    def find(self, name: str) -> str | None:
        """The header that a name refers to: as typed, or else in any letter case if that leaves one."""
        if name in self.headers:
            return name
        alike = [header for header in self.headers if name_key(header) == name_key(name)]
        return alike[0] if len(alike) == 1 else None

    def column(self, header: str) -> Column:
        index = self.headers.index(header)
        return Column(
            header,
            arrow.trimmed(self.cells[index]),
            self.rows,
            self.stored.get(index),
            self.value_labels.get(index, {}),
            self.comma_separated,
            self.file_role,
        )

    def raw(self, header: str) -> Texts:
        return self.cells[self.headers.index(header)]

    def texts(self, header: str, positions: Integers | None = None) -> list[str]:
        """A column's text in these rows, or else in the first `SAMPLE_ROWS`."""
        cells = self.raw(header)[: arrow.SAMPLE_ROWS] if positions is None else arrow.take(self.raw(header), positions)
        return list(arrow.trimmed(cells).to_pylist())

    def spaced_rows(self, limit: int = arrow.SAMPLE_ROWS) -> Integers:
        """Positions of up to `limit` evenly spaced rows."""
        return np.linspace(0, len(self) - 1, min(len(self), limit)).round().astype(int)

    def at(self, positions: Integers) -> Self:
        cells = tuple(arrow.take(column, positions) for column in self.cells)
        stored = {index: numbers[positions] for index, numbers in self.stored.items()}
        return replace(self, cells=cells, rows=self.rows[positions], stored=stored)

    def text_columns(self, limit: int | None = None) -> dict[str, list[str]]:
        """The first `limit` rows, or all, as plain text by header."""
        return {header: cells[:limit].to_pylist() for header, cells in zip(self.headers, self.cells, strict=True)}
