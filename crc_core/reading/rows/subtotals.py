"""Find the totals and subtotals in a table of frequencies."""

from collections import Counter

import numpy as np

from crc_core.model import Integers
from crc_core.reading import arrow
from crc_core.reading.grid import Grid
from crc_core.reading.rows.frequencies import MOST_COLUMNS
from crc_core.reading.rows.odd_rows import OddRows
from crc_core.reading.rows.profile import is_empty
from crc_core.reading.spelling import is_total

FEWEST_SUMMED = 3
LARGEST_CHANCE_SUM = 50


def margin_rows(grid: Grid, counts: Integers, outcome: str | None, count_header: str) -> OddRows:
    """Rows of a table of frequencies whose count is the sum of the rows that they cover, whatever their label."""
    if outcome is None or len(grid) > arrow.SAMPLE_ROWS or len(grid.headers) > MOST_COLUMNS:
        return OddRows()
    texts = {header: grid.texts(header) for header in grid.headers}
    is_labelled = np.any([[is_total(text) for text in column] for column in texts.values()], axis=0)
    is_detail = np.array([not is_empty(text) for text in texts[outcome]]) & ~is_labelled
    codes, is_specific = [], []
    for header, column in texts.items():
        labels, code = np.unique(np.array(column, object), return_inverse=True)
        if header != count_header and 2 * len(labels) <= len(grid):
            codes.append(code)
            # A blank, or a label that no row with an outcome has, stands for "any".
            is_specific.append(np.isin(code, code[is_detail]) & np.array([not is_empty(text) for text in column]))
    if not codes:
        return OddRows()
    code, specific = np.array(codes).T, np.array(is_specific).T
    is_margin = np.zeros(len(grid), bool)
    for shape in sorted({tuple(row) for row in specific[~is_detail].tolist()}, key=lambda shape: (-sum(shape), shape)):
        columns = np.array(shape)
        key, is_sum = code[:, columns], np.zeros(len(grid), bool)
        for row in sorted(np.flatnonzero(~is_detail & (specific == columns).all(1)).tolist(), key=counts.__getitem__):
            covered = (key == key[row]).all(axis=1) & ~is_margin & ~is_sum
            covered[row] = False
            is_sum[row] = np.count_nonzero(counts[covered]) >= FEWEST_SUMMED and counts[covered].sum() == counts[row]
            is_margin[row] = is_labelled[row] and not _is_a_treatment(texts, row, outcome)
        # A count of missing outcomes can equal a sum by chance. Real subtotals appear for most groups.
        sizes = Counter(map(tuple, key[is_detail & (counts > 0) & specific[:, columns].all(1)].tolist()))
        is_regular = 2 * is_sum.sum() > sum(size >= FEWEST_SUMMED for size in sizes.values())
        is_margin |= is_sum & (is_regular | is_labelled | (counts > LARGEST_CHANCE_SUM))
    return OddRows(likely=frozenset(np.flatnonzero(is_margin).tolist()))


def _is_a_treatment(texts: dict[str, list[str]], row: int, outcome: str) -> bool:
    """True if a label such as "Total knee" occurs with real outcomes, and so is not a total."""
    for column in texts.values():
        if is_total(column[row]):
            outcomes = [texts[outcome][other] for other, text in enumerate(column) if text == column[row]]
            if all(is_empty(text) or is_total(text) for text in outcomes):
                return False
    return True
