"""Pieces of messages."""

from collections.abc import Sequence

import numpy as np

from crc_core.table import Integers

SHOWN = 5
LONGEST_QUOTE = 60


def quoted(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text[:LONGEST_QUOTE])
    return f"“{printable}…”" if len(text) > LONGEST_QUOTE else f"“{printable}”"


def listed(items: Sequence[str], total: int | None = None, shown: int = SHOWN) -> str:
    """The first few items, as in "a, b and 7 more"."""
    words = list(items[:shown])
    more = (len(items) if total is None else total) - len(words)
    if more:
        words.append(f"{more:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted_list(texts: Sequence[str], shown: int = SHOWN) -> str:
    return listed([quoted(text) for text in texts[:shown]], len(texts), shown)


def row_list(rows: Integers | Sequence[int]) -> str:
    """A row that stands for several people is named once."""
    rows = np.asarray(rows)
    rows = rows[np.diff(rows, prepend=-1) != 0]
    return ("row " if len(rows) == 1 else "rows ") + listed([str(row) for row in rows[:SHOWN]], len(rows))


def column_letters(index: int) -> str:
    """A, B, ... Z, AA, as a spreadsheet heads its columns."""
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
