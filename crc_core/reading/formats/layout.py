"""Find the table among a sheet's titles, blank rows and footnotes."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from crc_core.errors import require
from crc_core.notes import Note
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask, Texts
from crc_core.reading.column_names import COMMON_NAMES
from crc_core.reading.formats.header_row import EMPTY_FILE
from crc_core.reading.grid import Grid
from crc_core.reading.spelling import header_key, tidy
from crc_core.reading.wording import column_letters, row_list
from crc_core.table import Floats

MOST_REMARKS = 20

_REMARK = r"(?s)\s*(?:#\D.*|(?:totals?:?|end|eof|n=\d+)\s*|[-=_*`~]{3,}\s*|\S+\s+\S.*)"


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
        index for index, cells in enumerate(columns) if names[index] or not arrow.is_blank(arrow.trimmed(cells)).all()
    ]
    require((bool(used), EMPTY_FILE))
    cells = [columns[index] for index in used]
    rows = np.arange(len(cells[0])) + len(above) + 2
    blank = _blank_rows(cells)
    remarks = _remark_rows(names[used[0]], cells)
    kept = np.flatnonzero(~blank & ~remarks)
    require((len(kept) > 0, "The file has column names but no rows below them. Add a row for each person."))

    notes = []
    if remarks.any():
        message = f"The lone text in {row_list(rows[remarks])} was read as a remark, and not as data."
        notes.append(Note("remark_rows", message))
    if not names[used[-1]]:
        message = (
            f"Column {column_letters(used[-1])} has values but no name. Check that no row has slipped to the right."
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
        remark_rows=titles + int(remarks.sum()),
        blank_rows=len(above) - titles + int(blank.sum()),
        notes=tuple(notes),
    )


def _blank_rows(columns: Sequence[Texts]) -> Mask:
    left = np.flatnonzero(arrow.is_blank(arrow.trimmed(columns[0])))
    for cells in columns[1:]:
        left = left[arrow.is_blank(arrow.trimmed(arrow.take(cells, left)))]
    blank = np.zeros(len(columns[0]), bool)
    blank[left] = True
    return blank


def _remark_rows(first_header: str, columns: Sequence[Texts]) -> Mask:
    """Rows such as "Source: registry", which would otherwise count as people in neither stream."""
    # Ids of digits alone, the usual first column, are spared the search.
    remarks = ~arrow.is_digits(columns[0])
    remarks[remarks] = arrow.matches(arrow.take(columns[0], np.flatnonzero(remarks)), _REMARK)
    found = np.flatnonzero(remarks)
    holds_treatments = header_key(first_header) in COMMON_NAMES["stream1"] + COMMON_NAMES["stream2"]
    # Where the first column's own values are phrases, such a row is as likely to be a person.
    if (
        holds_treatments
        or len(columns) < 2
        or not 0 < len(found) <= MOST_REMARKS
        or not _blank_rows([arrow.take(cells, found) for cells in columns[1:]]).all()
    ):
        remarks[:] = False
    return remarks


def _distinct_headers(names: Mapping[int, str]) -> tuple[str, ...]:
    times = Counter(names.values())
    headers: dict[str, None] = {}
    for index, name in names.items():
        header = name
        while not header or times[header] > 1 or header in headers or (header != name and header in times):
            header = f"{header} (column {column_letters(index)})".strip()
        headers[header] = None
    return tuple(headers)
