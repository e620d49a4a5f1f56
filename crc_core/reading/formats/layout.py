"""Find the table among a sheet's titles, an export's details, blank rows and footnotes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from crc_core.errors import InputError, require
from crc_core.model import Floats, Note
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask, Texts
from crc_core.reading.findings import column_letters, row_list
from crc_core.reading.grid import Grid
from crc_core.reading.spelling import COMMON_NAMES, header_key, header_score, is_known_name, tidy

MOST_REMARKS = 20

_REMARK = r"(?s)\s*(?:#\D.*|(?:totals?:?|end|eof|n=\d+)\s*|[-=_*`~]{3,}\s*|\S+\s+\S.*)"

HEAD_ROWS = 100
MOST_DETAILS = 40
EMPTY_FILE = "The file is empty. It needs a row of column names, and a row for each person."

_NUMBER = re.compile(r"[-+]?[\d.,]+")
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d.,:/ TZ+-]*")
_LABEL = re.compile(r"(?s)# .*|.*[:：=]")

Rows = Sequence[Sequence[str]]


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
    # Skip the pattern search for all-digit ids, the usual first column.
    remarks = arrow.to_numpy(arrow.compute().ascii_is_decimal(columns[0]), np.uint8) == 0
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


def header_index(head: Rows) -> int:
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
        return 0 if is_comment or is_data else header_score(row)

    best = max(range(len(filled)), key=score)
    if score(best):
        return best
    lower = range(wide + 1, min(wide + MOST_DETAILS, len(filled) - 1))
    return next((index for index in lower if _ends_details(filled[wide:index], filled[index:])), wide)


def _ends_details(above: Rows, rest: Rows) -> bool:
    """True if `above` is export metadata, such as "Exported:, 2024-05-01", and `rest` is the table.

    A false positive drops people, so `above` must look like metadata and the next row like a header.
    """
    details, header, below = [row for row in above if row], rest[0], [row for row in rest[1:] if row]
    if not header or not below or _LABEL.fullmatch(header[0]) or any(map(_NUMBER_OR_DATE.fullmatch, header)):
        return False
    full = [row for row in below if len(row) == len(header) and row != header]
    # A few rows may be totals or footnotes.
    if sum(len(row) > len(header) for row in below) > len(below) / 10 or not full:
        return False
    if any(name == cell for row in full for name, cell in zip(header, row, strict=True)):
        return False
    numbered = [
        not _has_digit(name) and _has_digit(cells[0]) and sum(map(_has_digit, cells)) >= 0.8 * len(cells)
        for name, cells in zip(header, zip(*full, strict=True), strict=True)
    ]
    names_an_id = any(header_key(name) in COMMON_NAMES["id"] for name in header)
    pairs = [row for row in details if len(row) > 1]
    if not pairs:
        says_what = all(re.search("^#|[:：]", row[0]) for row in details)
        return not is_known_name(details[0][0]) and (names_an_id or (says_what and any(numbered)))
    if all(_LABEL.fullmatch(row[0]) and not _LABEL.fullmatch(row[1]) for row in pairs):
        return names_an_id or any(numbered) or not above[-1]
    # Without colons, the first row is the real header if it has a known column name or data follows it.
    if any(map(is_known_name, details[0])) or any(len(row) > 2 or _has_digit(row[0]) for row in pairs):
        return False
    has_value = any(_NUMBER_OR_DATE.fullmatch(row[1]) for row in pairs)
    if names_an_id:
        return has_value or not above[-1] or not _describes(header, details[0])
    return bool(numbered[0]) and (has_value or not above[-1])


def _describes(second: Sequence[str], first: Sequence[str]) -> bool:
    """Labels such as "Patient ID, Site name" below the names "PATNO, SITE" are a second header."""
    keys = zip(map(header_key, first), map(header_key, second), strict=False)
    return any(name[:3] in label for name, label in keys if name)


def _has_digit(text: str) -> bool:
    return re.search(r"\d", text) is not None
