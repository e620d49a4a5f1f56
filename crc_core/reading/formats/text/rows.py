"""Split text into rows. pyarrow reads the regular ones; Python's csv module reads and diagnoses the rest."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from crc_core.errors import InputError
from crc_core.model import Integers, Note
from crc_core.reading import arrow, limits
from crc_core.reading.arrow import Texts
from crc_core.reading.findings import Findings, row_list

BATCH_ROWS = 2_000
MOST_SPLICED_CELLS = 20_000
"""With more cells than this in uneven rows, the csv module reads the whole file."""


def records(text: bytes, separator: str, first_row: int = 1) -> Iterator[tuple[list[str], list[bytes]]]:
    """Each row's cells, and the lines that it was written on."""
    lines: list[bytes] = []

    def decoded_lines() -> Iterator[str]:
        for line in io.BytesIO(text):
            if len(line) > limits.MAX_LINE_BYTES:
                raise long_line(row)
            lines.append(line)
            yield line.decode()

    row = first_row
    try:
        for cells in csv.reader(decoded_lines(), delimiter=separator, skipinitialspace=separator != " "):
            yield cells, lines
            lines, row = [], row + 1
    except csv.Error:
        raise InputError(
            f"A cell in row {row} runs on for more than {csv.field_size_limit():,} characters. "
            "Look there for a quotation mark that is never closed."
        ) from None


def filled_length(cells: list[str]) -> int:
    return next((length for length in range(len(cells), 0, -1) if cells[length - 1].strip()), 0)


def _parse(body: bytes, separator: str, width: int) -> tuple[Any, dict[int, bytes]] | None:
    """A pyarrow table of the rows of full width, and each other line by its index."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    if b' "' in body and re.search(rb"(?m)(?:^|" + re.escape(separator.encode()) + rb') +"', body):
        return None
    uneven: dict[int, bytes] = {}

    def set_aside(row: Any) -> str:
        line = row.text.encode()
        if row.number is None or line.count(b'"') % 2 or b"\n" in line or len(uneven) * width > MOST_SPLICED_CELLS:
            return "error"
        uneven[row.number - 1] = line
        return "skip"

    names = [str(index) for index in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=separator, ignore_empty_lines=False, newlines_in_values=True, invalid_row_handler=set_aside
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    return table, uneven


@dataclass
class Body:
    """Reads the rows below the header, and records the malformed ones."""

    separator: str
    width: int
    last_named: int
    too_long: list[int] = field(default_factory=list)
    too_short: list[int] = field(default_factory=list)
    run_together: list[int] = field(default_factory=list)
    writes_last_blank: bool = False

    def read_quickly(self, body: bytes, first_row: int, line_count: int) -> list[Texts] | None:
        """The columns, if each line is a row, and all but a few are of full width."""
        parsed = _parse(body, self.separator, self.width)
        if parsed is None or len(parsed[0]) + len(parsed[1]) != line_count:
            return None
        table, uneven = parsed
        parts: list[list[Texts]] = [[] for _ in range(self.width)]
        start = 0
        for earlier, (index, line) in enumerate(uneven.items()):
            number = first_row + index
            row = self._full_row(number, *next(records(line + b"\n", self.separator, number)))
            for column, even, cell in zip(parts, table[start : index - earlier].columns, row, strict=True):
                column += [*even.chunks, arrow.texts([cell])]
            start = index - earlier
        columns = [arrow.joined(part + rest.chunks) for part, rest in zip(parts, table[start:].columns, strict=True)]
        if uneven:
            ends_blank = arrow.matches(columns[self.last_named - 1], " *")
            ends_blank[list(uneven)] = False
            rows = np.flatnonzero(ends_blank)
            self.writes_last_blank |= any(
                not arrow.is_blank(arrow.trimmed(arrow.take(cells, rows))).all() for cells in columns
            )
        return columns

    def read(self, body: bytes, first_row: int) -> list[Texts]:
        numbered = enumerate(records(body, self.separator, first_row), first_row)
        rows = (self._full_row(number, cells, lines) for number, (cells, lines) in numbered)
        parts: list[list[Texts]] = [[] for _ in range(self.width)]
        while batch := list(islice(rows, BATCH_ROWS)):
            for column, cells in zip(parts, zip(*batch, strict=True), strict=True):
                column.append(arrow.texts(cells))
        return [arrow.joined(column) for column in parts]

    def _full_row(self, number: int, cells: list[str], lines: list[bytes]) -> list[str]:
        if len(lines) > 1 and self._look_like_rows(lines):
            self.run_together.append(number)
        elif len(cells) > self.width and filled_length(cells) > self.width:
            self.too_long.append(number)
        elif len(cells) < self.last_named:
            self.too_short.append(number)
        elif not cells[self.last_named - 1] and filled_length(cells):
            self.writes_last_blank = True
        return cells[: self.width] + [""] * (self.width - len(cells))

    def _look_like_rows(self, lines: list[bytes]) -> bool:
        """True if the lines look like separate rows that a stray quotation mark joined into one cell."""
        mark = self.separator.encode()
        row_like = sum(line.count(mark) >= self.last_named - 1 for line in lines)
        return row_like > max(1, len(lines) // 2) or sum(line.count(b'"') for line in lines) % 2 == 1

    def check(self, data_rows: Integers) -> tuple[Note, ...]:
        findings = Findings()
        # Blank rows and remarks are short too, and do no harm.
        short = np.intersect1d(self.too_short, data_rows, assume_unique=True) if self.too_short else np.empty(0, int)
        if self.run_together:
            findings.fault(
                f"A quotation mark in {row_list(self.run_together)} is not closed in its row, "
                "so it swallows the rows below. Remove it or close it."
            )
        if self.too_long:
            findings.fault(
                f"There are more cells than the {self.width} column names in {row_list(self.too_long)}. "
                "Name every column, and put any value that holds the separator, "
                "such as a decimal comma, in double quotes."
            )
        if len(short):
            cause = f"There are fewer cells than the {self.last_named} column names in {row_list(short)}"
            if self.writes_last_blank:
                findings.fault(f"{cause}. Complete them: a blank cell still needs its separator.")
            else:
                findings.warn("short_rows", f"{cause}. Their last cells were read as blank: check that they are.")
        findings.raise_problems()
        return tuple(findings.notes)


def long_line(row: int) -> InputError:
    return InputError(
        f"Row {row} is longer than the limit of {limits.MAX_LINE_BYTES // limits.MEGABYTE} MB. "
        "Put each person on a line of their own."
    )


def count_lines(content: bytes, unicode_form: str | None) -> int:
    """Count the lines and check their length, before decoding multiplies the memory used."""
    if unicode_form in ("utf-16", "utf-32"):
        unicode_form = f"{unicode_form}-{'le' if content[0] == 0xFF else 'be'}"
    ends = (end.encode(unicode_form or "ascii") for end in "\n\r")
    count, end = next(((count, end) for end in ends if (count := content.count(end))), (0, b"\n"))
    start, reach = 0, limits.MAX_LINE_BYTES * len(end)
    while start + reach < len(content):
        last = content.rfind(end, start, start + reach)
        if last < 0:
            raise long_line(content.count(end, 0, start) + 1)
        start = last + len(end)
    return count
