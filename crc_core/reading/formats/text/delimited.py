"""Read delimited text: detect the separator and the header row."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice

from crc_core.errors import InputError
from crc_core.reading import limits
from crc_core.reading.formats.layout import HEAD_ROWS, header_index, make_grid
from crc_core.reading.formats.text.decoding import to_utf8, unicode_form
from crc_core.reading.formats.text.rows import Body, count_lines, filled_length, records
from crc_core.reading.formats.unread import refuse_unread
from crc_core.reading.grid import Grid
from crc_core.reading.spelling import header_score

SEPARATORS = "\t;|,"
"""On a tie the earlier wins: commas may be decimal marks."""
SAMPLE_BYTES = 16 * limits.MEGABYTE
"""A file larger than this is measured before it is decoded."""

_SEPARATOR_LINE = re.compile(rb'"?sep=([ -~\t])"?[,;\t]*\n', re.IGNORECASE)


def read_delimited(content: bytes, encoding: str | None) -> Grid:
    if len(content) > SAMPLE_BYTES:
        _check_before_decoding(content)
    text, notes = to_utf8(content, encoding)
    refuse_unread(text)
    separator, text = _with_separator(text)
    head = _head(text, separator)
    index = header_index([cells for cells, _ in head])
    header = head[index][0]
    body = text[sum(size for _, size in head[: index + 1]) :]
    line_count = body.count(b"\n") + (not body.endswith(b"\n"))
    width = max(len(cells) for cells, _ in head[index:])
    limits.check_shape(line_count, width)

    rows = Body(separator, len(header), last_named=filled_length(header))
    columns = rows.read_quickly(body, index + 2, line_count) or rows.read(body, index + 2)
    grid = make_grid(header, columns, above=[cells for cells, _ in head[:index]])
    notes += rows.check(grid.rows)
    return replace(
        grid,
        comma_separated=separator == ",",
        empty_records=_count_empty_records(body, separator) if grid.blank_rows else 0,
        notes=notes + grid.notes,
    )


def _check_before_decoding(content: bytes) -> None:
    """Check the size limits before decoding. The width is estimated from the start of the file."""
    form = unicode_form(content)
    if not form and b"\0" in content:
        return
    line_count = count_lines(content, form)
    separator, sample = _with_separator(content[:SAMPLE_BYTES].decode(form or "utf-8", "ignore").encode())
    head = [cells for cells, _ in _head(sample, separator)]
    if any(map(filled_length, head)):
        index = header_index(head)
        limits.check_shape(line_count - index - 1, max(map(len, head[index:])))
    else:
        limits.check_shape(line_count, 1)


def _with_separator(text: bytes) -> tuple[str, bytes]:
    """The separator, and the text with plain line ends."""
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    declared = _SEPARATOR_LINE.match(text)
    if declared and declared[1] != b'"':
        # Excel hides this line, so it has no row number.
        return declared[1].decode(), text[declared.end() :]
    return max(SEPARATORS, key=lambda candidate: _fit(text, candidate)), text


def _head(text: bytes, separator: str) -> list[tuple[list[str], int]]:
    """The first rows, each with its length in bytes."""
    head = []
    for cells, lines in islice(records(text, separator), HEAD_ROWS):
        limits.check_shape(1, len(cells))
        head.append((cells, sum(map(len, lines))))
    return head


def _fit(text: bytes, separator: str) -> tuple[int, float]:
    """How well a separator suits: the common column names it reveals, then how evenly it splits the rows."""
    rows = []
    try:
        for cells, _ in islice(records(text, separator), HEAD_ROWS):
            if cells:
                rows.append(cells)
            if len(cells) > limits.MAX_COLUMNS:
                break
    except InputError:
        return -1, 0
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if not widths:
        # A file of one column is read as comma-separated.
        return 0, 0.1 if separator == "," else 0
    limits.check_shape(1, min(widths))
    return max(header_score(cells[: limits.MAX_COLUMNS]) for cells in rows[:20]), max(widths.values()) / len(rows)


def _count_empty_records(body: bytes, separator: str) -> int:
    mark = re.escape(separator.encode())
    # Starting with a line end, and not with ^, lets the search skip ahead.
    return len(re.findall(rb'(?m)\n[ "]*' + mark + rb'[ "' + mark + rb"]*+$", b"\n" + body))
