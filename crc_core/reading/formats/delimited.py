"""CSV and its relatives. pyarrow reads a regular file; Python's csv module reads and diagnoses the rest."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from crc_core.errors import InputError
from crc_core.notes import Note
from crc_core.reading import arrow, limits
from crc_core.reading.arrow import Texts
from crc_core.reading.column_names import header_score
from crc_core.reading.formats.decoding import NOT_A_TABLE, to_utf8
from crc_core.reading.formats.layout import HEAD_ROWS, header_index, make_grid
from crc_core.reading.grid import Grid
from crc_core.reading.questions import Findings
from crc_core.reading.wording import row_list
from crc_core.table import Integers

SEPARATORS = "\t;|,"
"""On a tie the earlier wins: commas may be decimal marks."""
BATCH_ROWS = 2_000

_SEPARATOR_LINE = re.compile(rb'"?sep=([ -~\t])"?[,;\t]*\n', re.IGNORECASE)
_NOT_DELIMITED = re.compile(rb'\s*(?:%PDF|<\?xml|<!doctype|<html|<table|\{\\rtf|\[?\s*\{\s*")', re.IGNORECASE)


def read_delimited(content: bytes, encoding: str | None) -> Grid:
    text, notes = to_utf8(content, encoding)
    if _NOT_DELIMITED.match(text[:1000]):
        raise InputError(NOT_A_TABLE)
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    declared = _SEPARATOR_LINE.match(text)
    if declared and declared[1] != b'"':
        # Excel hides this line, so it has no row number.
        separator, text = declared[1].decode(), text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=lambda candidate: _fit(text, candidate))

    head = list(islice(_records(text, separator), HEAD_ROWS))
    index = header_index([cells for cells, _ in head])
    header = head[index][0]
    body = text[sum(len(line) for _, lines in head[: index + 1] for line in lines) :]
    line_count = body.count(b"\n") + (not body.endswith(b"\n"))
    width = max(len(cells) for cells, _ in head[index:])
    limits.check_shape(line_count, width)

    columns = _read_regular(body, separator, width, line_count) if width == len(header) else None
    irregular = _Irregular(separator, len(header), last_named=_filled_length(header))
    if columns is None:
        columns = irregular.read(body, first_row=index + 2)
    grid = make_grid(header, columns, above=[cells for cells, _ in head[:index]])
    notes += irregular.check(grid.rows)
    return replace(
        grid,
        comma_separated=separator == ",",
        empty_records=_count_empty_records(body, separator) if grid.blank_rows else 0,
        notes=notes + grid.notes,
    )


def _records(text: bytes, separator: str, first_row: int = 1) -> Iterator[tuple[list[str], list[bytes]]]:
    """Each row's cells, and the lines that it was written on."""
    lines: list[bytes] = []

    def decoded_lines() -> Iterator[str]:
        for line in io.BytesIO(text):
            if len(line) > limits.MAX_LINE_BYTES:
                raise InputError(
                    f"Row {row} is longer than the limit of {limits.MAX_LINE_BYTES // limits.MEGABYTE} MB. "
                    "Put each person on a line of their own."
                )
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


def _fit(text: bytes, separator: str) -> tuple[int, float]:
    """How well a separator suits: the common column names it reveals, then how evenly it splits the rows."""
    try:
        rows = [cells for cells, _ in islice(_records(text, separator), HEAD_ROWS) if cells]
    except InputError:
        return -1, 0
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if not widths:
        # A file of one column is read as comma-separated.
        return 0, 0.1 if separator == "," else 0
    limits.check_shape(1, min(widths))
    return max(map(header_score, rows[:20])), max(widths.values()) / len(rows)


def _read_regular(body: bytes, separator: str, width: int, line_count: int) -> list[Texts] | None:
    """The columns, if each line is a row of full width."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    if b' "' in body and re.search(rb"(?m)(?:^|" + re.escape(separator.encode()) + rb') +"', body):
        return None
    names = [str(index) for index in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False, newlines_in_values=True),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    return [arrow.joined(column.chunks) for column in table.columns] if len(table) == line_count else None


def _filled_length(cells: list[str]) -> int:
    return next((length for length in range(len(cells), 0, -1) if cells[length - 1].strip()), 0)


def _count_empty_records(body: bytes, separator: str) -> int:
    mark = re.escape(separator.encode())
    return len(re.findall(rb'(?m)^[ "]*' + mark + rb'[ "' + mark + rb"]*$", body))


@dataclass
class _Irregular:
    """Reads rows of uneven length and cells of several lines, and keeps track of what may be damage."""

    separator: str
    width: int
    last_named: int
    too_long: list[int] = field(default_factory=list)
    too_short: list[int] = field(default_factory=list)
    run_together: list[int] = field(default_factory=list)
    writes_last_blank: bool = False

    def read(self, body: bytes, first_row: int) -> list[Texts]:
        records = enumerate(_records(body, self.separator, first_row), first_row)
        rows = (self._full_row(number, cells, lines) for number, (cells, lines) in records)
        parts: list[list[Texts]] = [[] for _ in range(self.width)]
        while batch := list(islice(rows, BATCH_ROWS)):
            for column, cells in zip(parts, zip(*batch, strict=True), strict=True):
                column.append(arrow.texts(cells))
        return [arrow.joined(column) for column in parts]

    def _full_row(self, number: int, cells: list[str], lines: list[bytes]) -> list[str]:
        if len(lines) > 1 and self._look_like_rows(lines):
            self.run_together.append(number)
        elif len(cells) > self.width and _filled_length(cells) > self.width:
            self.too_long.append(number)
        elif len(cells) < self.last_named:
            self.too_short.append(number)
        elif not cells[self.last_named - 1] and _filled_length(cells):
            self.writes_last_blank = True
        return cells[: self.width] + [""] * (self.width - len(cells))

    def _look_like_rows(self, lines: list[bytes]) -> bool:
        """A stray quotation mark makes one cell of the rows that follow it."""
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
