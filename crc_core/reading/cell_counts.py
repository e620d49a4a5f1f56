"""The paper's cells n1 to n17: the two-treatment, binary view of the table."""

from collections.abc import Sequence

import numpy as np

from crc_core.errors import require
from crc_core.model import MAX_POPULATION, Study, Table
from crc_core.outcomes import BINARY

CELL_NAMES = tuple(f"n{number}" for number in range(1, 18))

CELL_PAIRS = ((0, 0), (0, 2), (1, 0), (1, 1), (1, 2), (0, 1), (2, 0), (2, 1))
"""The (group, arm) of n1 and n2, of n3 and n4, and so on. Responders come first in each pair."""


def study_from_counts(counts: Sequence[float], treatments: tuple[str, str] = ("A", "B")) -> Study:
    require((len(counts) == len(CELL_NAMES), f"There are {len(counts)} counts. Give all 17, n1 to n17."))
    require(
        *(
            (
                0 <= count <= MAX_POPULATION and count == int(count),
                f"{name} is {count:g}. A count is a number of people: "
                f"give a whole number from 0 to {MAX_POPULATION:,}.",
            )
            for name, count in zip(CELL_NAMES, counts, strict=True)
        )
    )
    observed, responders = np.zeros((2, 1, 3, 3))
    for pair, (group, arm) in enumerate(CELL_PAIRS):
        responders[0, group, arm] = counts[2 * pair]
        observed[0, group, arm] = counts[2 * pair] + counts[2 * pair + 1]
    people = observed.copy()
    people[0, 2, 2] = counts[-1]
    return Study(treatments, Table(BINARY, people, observed, responders))


def counts_of(study: Study) -> list[int]:
    """n1 to n17 of a study that was given as cell counts."""
    table = study.table
    pairs = ((table.total[0, *cell], table.observed[0, *cell] - table.total[0, *cell]) for cell in CELL_PAIRS)
    return [*(round(count) for pair in pairs for count in pair), round(table.people[0, 2, 2])]


def counts_csv(counts: Sequence[int]) -> bytes:
    """The counts as a study file."""
    return f"{','.join(CELL_NAMES)}\n{','.join(map(str, counts))}\n".encode()
