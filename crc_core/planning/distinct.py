"""Analyse each distinct simulated table once: 10,000 binary trials of 300 people have under 1,000 of them."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from crc_core.estimation.methods import Series
from crc_core.model import Table
from crc_core.model.quantities import Limits

_MOST_CODES = 2**53


def once_for_each_distinct(table: Table, analyse: Callable[[Table], list[Series]]) -> list[Series]:
    """What `analyse(table)` gives, for a table with one batch axis."""
    if table.views:
        return analyse(table)
    parts = (table.people, table.observed, table.total, *table.powers)
    numbers = np.concatenate([part.T.reshape(-1, len(part)) for part in parts])
    lowest, spans = numbers.min(1), np.ptp(numbers, axis=1)
    varying = spans > 0
    digits, bases = numbers[varying] - lowest[varying, None], spans[varying] + 1
    # Each study's counts are the digits of one number, which must fit a float exactly.
    if math.prod(map(int, bases)) >= _MOST_CODES or (digits != np.rint(digits)).any():
        return analyse(table)
    _, first, where = np.unique((np.cumprod(bases) / bases) @ digits, return_index=True, return_inverse=True)
    return [
        replace(
            row, estimate=row.estimate[where], se=row.se[where], limits=Limits(*(limit[where] for limit in row.limits))
        )
        for row in analyse(table[first])
    ]
