"""Find the table among a sheet's titles, blank rows and footnotes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from crc_core.errors import InputError, require
from crc_core.notes import Note
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask, Texts
from crc_core.reading.column_names import known_names
from crc_core.reading.grid import Grid
from crc_core.reading.spelling import tidy
from crc_core.reading.wording import column_letters, row_list
from crc_core.table import Floats

HEAD_ROWS = 100
LONGEST_FOOTER = 10
EMPTY_FILE = "The file is empty. It needs a row of column names, and a row for each person."

_NUMBER = re.compile(r"[-+]?[\d.,]+")
_REMARK = r"(?s)#\D.*|totals?:?|.*\S\s+\S.*"


def header_index(head: Sequence[Sequence[str]]) -> int:
    """The row with the most common column names or, failing that, the first about as wide as the table."""
    filled = [[cell.strip() for cell in row if tidy(cell)] for row in head]
    widest = max(map(len, filled), default=0)
    if widest == 0:
        raise InputError(EMPTY_FILE)
    wide = next(index for index, row in enumerate(filled) if len(row) >= min(widest, max(2, 0.7 * widest)))

    def score(index: int) -> int:
        row = filled[index]
        is_comment = bool(row) and row[0].startswith("# ")
        is_data = index > wide and any(map(_NUMBER.fullmatch, row))
        return 0 if is_comment or is_data else known_names(row)

    best = max(range(len(filled)), key=score)
    return best if score(best) >= 2 else wide


def make_grid(
    header: Sequence[str],
    columns: Sequence[Texts],
    *,
    above: Sequence[Sequence[str]] = (),
    stored: Mapping[int, Floats] | None = None,
    value_labels: Mapping[int, Mapping[float, str]] | None = None,
) -> Grid:
    """The grid of the cells below a header. `above` holds the rows above it."""
    names = [tidy(name) for name in header] + [""] * (len(columns) - len(header))
    used = [
        index
        for index, cells in enumerate(columns)
        if names[index] or not arrow.is_blank(arrow.trimmed(cells)).all()
    ]
    require((bool(used), EMPTY_FILE))
    cells = [columns[index] for index in used]
    rows = np.arange(len(cells[0])) + len(above) + 2
    blank = _blank_rows(cells)
    footer = _footer_rows(cells, blank)
    kept = np.flatnonzero(~blank & ~footer)
    require((len(kept) > 0, "The file has column names but no rows below them. Add a row for each person."))

    notes = []
    if footer.any():
        message = f"The text below the table, in {row_list(rows[footer])}, was read as a footnote."
        notes.append(Note("footnote_rows", message))
    if not names[used[-1]]:
        message = (
            f"Column {column_letters(used[-1])} has values but no name. "
            "Check that no row has slipped to the right."
        )
        notes.append(Note("unnamed_column", message, "warning"))
    titles = sum(any(map(tidy, row)) for row in above)
    return Grid(
        headers=_distinct_headers({index: names[index] for index in used}),
        written_headers=tuple(names[index] for index in used),
        cells=tuple(cells if len(kept) == len(rows) else [arrow.take(column, kept) for column in cells]),
        rows=rows[kept],
        stored={new: stored[old][kept] for new, old in enumerate(used) if stored and old in stored},
        value_labels={new: (value_labels or {}).get(old, {}) for new, old in enumerate(used)},
        remark_rows=titles + int(footer.sum()),
        blank_rows=len(above) - titles + int(blank.sum()),
        notes=tuple(notes),
    )


def _blank_rows(columns: Sequence[Texts]) -> Mask:
    blank = np.ones(len(columns[0]), bool)
    for cells in columns:
        if not blank.any():
            break
        blank &= arrow.is_blank(arrow.trimmed(cells))
    return blank


def _footer_rows(columns: Sequence[Texts], blank: Mask) -> Mask:
    """Last rows such as "Source: registry", which would otherwise count as people in neither stream."""
    footer = np.zeros(len(blank), bool)
    filled = np.flatnonzero(~blank)
    if len(columns) < 2 or len(filled) < 2:
        return footer
    last = filled[1:][-LONGEST_FOOTER:]
    is_remark = arrow.matches(arrow.trimmed(arrow.take(columns[0], last)), _REMARK)
    is_remark &= _blank_rows([arrow.take(cells, last) for cells in columns[1:]])
    footer[last] = np.logical_and.accumulate(is_remark[::-1])[::-1]
    # Where the first column's own values hold spaces, such a row is as likely to be a person.
    if footer.any() and arrow.matches(arrow.trimmed(columns[0]), _REMARK)[~footer].any():
        footer[:] = False
    return footer


def _distinct_headers(names: Mapping[int, str]) -> tuple[str, ...]:
    times = Counter(names.values())
    headers: dict[str, None] = {}
    for index, name in names.items():
        header = name
        while not header or times[header] > 1 or header in headers or (header != name and header in times):
            header = f"{header} (column {column_letters(index)})".strip()
        headers[header] = None
    return tuple(headers)
