"""Find the row of column names below a file's titles and an export's details."""

import re
from collections.abc import Sequence

from crc_core.errors import InputError
from crc_core.reading.column_names import COMMON_NAMES, header_score, is_known_name
from crc_core.reading.spelling import header_key, tidy

HEAD_ROWS = 100
MOST_DETAILS = 40
EMPTY_FILE = "The file is empty. It needs a row of column names, and a row for each person."

_NUMBER = re.compile(r"[-+]?[\d.,]+")
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d.,:/ TZ+-]*")
_DIGIT = re.compile(r"\d")
_LABEL = re.compile(r"(?s)# .*|.*[:：=]")

Rows = Sequence[Sequence[str]]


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
    """Whether `above` are details such as "Exported:, 2024-05-01", and `rest` is the table.

    A wrong yes loses people, so the rows above must look like details, and the next one like a header.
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
        not _DIGIT.search(name) and _DIGIT.search(cells[0]) and sum(map(_has_digit, cells)) >= 0.8 * len(cells)
        for name, cells in zip(header, zip(*full, strict=True), strict=True)
    ]
    names_an_id = any(header_key(name) in COMMON_NAMES["id"] for name in header)
    pairs = [row for row in details if len(row) > 1]
    if not pairs:
        says_what = all(re.search("^#|[:：]", row[0]) for row in details)
        return not is_known_name(details[0][0]) and (names_an_id or (says_what and any(numbered)))
    if all(_LABEL.fullmatch(row[0]) and not _LABEL.fullmatch(row[1]) for row in pairs):
        return names_an_id or any(numbered) or not above[-1]
    # Without colons, a first row that names a column or is followed by a person is the header itself.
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
    return _DIGIT.search(text) is not None
