"""CSV in which users' text is never a formula, and still reads back as typed."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

# Leading apostrophes are matched too, so that protecting a text can always be undone.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")


def protect(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def restore(text: str) -> str:
    """Undo `protect`."""
    return text[1:] if text.startswith("'") and protect(text[1:]) == text else text


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """A CSV file. None is a blank cell; the byte-order mark makes Excel read names in any alphabet."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(protect, header))
    writer.writerows([protect(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")
