"""Find the column that tells one person's rows apart, such as an endpoint's code or a visit's name."""

from collections.abc import Collection, Sequence

import numpy as np

from crc_core.reading.findings import quoted, quoted_list
from crc_core.reading.grid import Grid
from crc_core.reading.rows.profile import is_number

FEWEST_GROUPS = 5
MOST_GROUPS = 500
MOST_COLUMNS = 200


def told_apart_by(grid: Grid, groups: Sequence[Sequence[int]], taken: Collection[str] = ()) -> str | None:
    """Such as: column “PARAMCD” (“OS” and “PFS”). Each group holds the row numbers of one repeated id."""
    header = telling_column(grid, groups, taken)
    if header is None:
        return None
    positions = np.searchsorted(grid.rows, np.concatenate(groups[:MOST_GROUPS]))
    return f"column {quoted(header)} ({quoted_list(sorted(set(grid.texts(header, positions))))})"


def telling_column(grid: Grid, groups: Sequence[Sequence[int]], taken: Collection[str] = ()) -> str | None:
    groups = [group for group in groups if len(group) > 1][:MOST_GROUPS]
    if len(groups) < FEWEST_GROUPS:
        return None
    positions = np.searchsorted(grid.rows, np.concatenate(groups))
    owners = np.repeat(np.arange(len(groups)), [len(group) for group in groups]).tolist()
    # A measurement differs between a person's rows too, but has far more values than a person has rows.
    most_values = min(3 * max(map(len, groups)), len(positions) // 2)
    found = {}
    for header in [header for header in grid.headers if header not in taken][:MOST_COLUMNS]:
        texts = grid.texts(header, positions)
        values = sorted(set(texts))
        if len(values) <= most_values and len(set(zip(owners, texts, strict=True))) >= 0.98 * len(texts):
            found[header] = values
    if not found:
        return None
    return min(found, key=lambda each: ("" in found[each], len(found[each]), all(map(is_number, found[each]))))
