"""Notice a table whose rows each stand for several people."""

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from crc_core.reading import screening
from crc_core.reading.column_habits import is_empty
from crc_core.reading.grid import Grid
from crc_core.reading.row_signs import OddRows
from crc_core.reading.row_words import is_total, may_name_a_count, names_a_head_count
from crc_core.table import Integers

MOST_COLUMNS = 30
"""A table of frequencies is narrow."""
LIKE_PAIRS_IF_NAMED = 1
LIKE_PAIRS_OTHERWISE = 4
"""Among people, this many pairs of rows would be alike by chance. In a table of frequencies none are."""
FEWEST_COMBINATIONS = 8
FEWEST_SUMMED = 3
_WHOLE = re.compile(r"\d{1,12}(?:[.,]0{1,2})?|\d{1,3}(?:[.,' \u00a0\u202f]\d{3}){1,3}")


def whole_number_columns(grid: Grid, taken: Collection[str]) -> list[str]:
    """The columns that could hold frequencies, by their first rows."""
    found = []
    for header in grid.headers:
        texts = [] if header in taken else screening.texts_at(grid, header, screening.first_rows(grid)[:200])
        filled = [text for text in texts if not is_empty(text)]
        if 2 * len(filled) > len(texts) and all(map(_WHOLE.fullmatch, filled)):
            found.append(header)
    return found


def frequency_columns(grid: Grid, id_header: str | None, keys: Sequence[str], taken: Collection[str]) -> list[str]:
    """The columns that seem to say how many people a row stands for. `keys` hold the treatments and the outcome."""
    named = [header for header in grid.headers if may_name_a_count(header) and header not in taken]
    if len(grid.headers) > MOST_COLUMNS or len(grid) < 2 or (id_header and not named):
        return []
    sample = {header: screening.texts_at(grid, header, screening.first_rows(grid)) for header in grid.headers}
    has_ids = id_header is not None and any(re.search(r"\d", text) for text in sample[id_header])
    found = []
    for header in whole_number_columns(grid, taken):
        counts = [int(re.sub(r"[.,]0{1,2}$|\D", "", text)) for text in sample[header] if _WHOLE.fullmatch(text)]
        is_row_number = counts == list(range(counts[0], counts[0] + len(counts)))
        if max(counts) < 2 or (header not in named and (id_header or is_row_number)):
            continue
        others = {other: texts for other, texts in sample.items() if other not in (header, id_header)}
        # A column of percentages or of row numbers tells rows apart without being part of what they stand for.
        few_valued = [texts for other, texts in others.items() if other in keys or 2 * len(set(texts)) <= len(texts)]
        needed = LIKE_PAIRS_IF_NAMED if header in named and not has_ids else LIKE_PAIRS_OTHERWISE
        if any(_never_alike(columns, needed) for columns in (few_valued, list(others.values()))) or (
            header in named and not has_ids and _fits_its_name(header, counts, few_valued, list(others.values()))
        ):
            found.append(header)
    return [header for header in found if header in named] or found


def _never_alike(columns: Sequence[Sequence[str]], needed: float) -> bool:
    if not columns or len(set(zip(*columns, strict=True))) < len(columns[0]):
        return False
    if len(columns) > 2 and len(columns[0]) == math.prod(len(set(texts)) for texts in columns) >= FEWEST_COMBINATIONS:
        return True
    pairs = math.comb(len(columns[0]), 2)
    chance = math.prod(sum(math.comb(times, 2) for times in Counter(texts).values()) / pairs for texts in columns)
    return pairs * chance >= needed


def _fits_its_name(
    header: str, counts: list[int], few_valued: Sequence[Sequence[str]], others: Sequence[Sequence[str]]
) -> bool:
    """Weaker signs, which do for a column with a name such as "count" in a file without ids."""
    if names_a_head_count(header) or not others:
        return True
    rows = len(others[0])
    if len(set(zip(*others, strict=True))) == rows and min(counts) == Counter(counts).most_common(1)[0][0] == 1:
        return True
    # Tables stacked on each other hold every combination about equally often, as people never do.
    times = np.array(list(Counter(zip(*few_valued, strict=True)).values()))
    return bool(len(times) >= FEWEST_COMBINATIONS and times.mean() >= 1.8 and times.var() < times.mean() / 8)


def margin_rows(grid: Grid, counts: Integers, outcome: str | None, count_header: str) -> OddRows:
    """Rows of a table of frequencies whose count is the sum of the rows that they cover, whatever their label."""
    if outcome is None or len(grid) > screening.SAMPLE_ROWS or len(grid.headers) > MOST_COLUMNS:
        return OddRows()
    texts = {header: screening.texts_at(grid, header, screening.first_rows(grid)) for header in grid.headers}
    is_detail = np.array([not (is_empty(text) or is_total(text)) for text in texts[outcome]])
    is_detail &= ~np.any([[is_total(text) for text in texts[header]] for header in grid.headers], axis=0)
    codes, is_specific = [], []
    for header in set(grid.headers) - {count_header}:
        labels, code = np.unique(np.array(texts[header], object), return_inverse=True)
        if 2 * len(labels) <= len(grid):
            codes.append(code)
            # A blank, or a label that no row with an outcome has, stands for "any".
            is_specific.append(
                np.isin(code, code[is_detail]) & np.array([not is_empty(text) for text in texts[header]])
            )
    if not codes:
        return OddRows()
    code, specific = np.array(codes).T, np.array(is_specific).T
    is_margin = np.zeros(len(grid), bool)
    for row in sorted(np.flatnonzero(~is_detail).tolist(), key=lambda row: (-specific[row].sum(), counts[row])):
        covered = (code[:, specific[row]] == code[row, specific[row]]).all(axis=1) & ~is_margin
        covered[row] = False
        is_labelled = any(is_total(column[row]) for column in texts.values())
        is_sum = np.count_nonzero(counts[covered]) >= FEWEST_SUMMED and counts[covered].sum() == counts[row]
        is_margin[row] = is_sum or (is_labelled and not _is_a_treatment(texts, row, outcome))
    return OddRows(likely=frozenset(np.flatnonzero(is_margin).tolist()))


def _is_a_treatment(texts: dict[str, list[str]], row: int, outcome: str) -> bool:
    """A label such as "Total knee" is found beside real outcomes."""
    for column in texts.values():
        if is_total(column[row]):
            outcomes = [texts[outcome][other] for other, text in enumerate(column) if text == column[row]]
            if all(is_empty(text) or is_total(text) for text in outcomes):
                return False
    return True
