"""What the audits of a list and of a table share: matching the treatments, and counting who moved."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crc_core.errors import InputError
from crc_core.model import Integers, Records, Study
from crc_core.reading.exports import coded
from crc_core.reading.spelling import name_key
from crc_core.support.formatting import listed


def places_of(study: Study, *spellings: Sequence[str]) -> Integers:
    """Each of a record's treatments as an index into the study's, and then the index for “none”.

    The draw may have been made among the file's codes, or among the names that they have since been given.
    """
    for names in spellings:
        for known in (study.treatments, coded(study).treatments):
            keys = list(map(name_key, known))
            if set(map(name_key, names)) <= set(keys):
                return np.array([*(keys.index(name_key(name)) for name in names), len(keys)])
    raise InputError(
        f"The record is of a draw among {listed(spellings[-1])}, but the study has {listed(study.treatments)}. "
        "Give this study's own record, or restore the treatments' names (--merge)."
    )


def moves_of(people: Records, due: Integers, treatment_count: int) -> dict[str, Any]:
    """How many left Stream 2, changed arms and joined it, and their rows."""
    moved, was_drawn, is_drawn = due != people.arm, due < treatment_count, people.arm < treatment_count
    kinds = was_drawn & ~is_drawn, moved & was_drawn & is_drawn, ~was_drawn & is_drawn
    return {"moves": tuple(int(kind.sum()) for kind in kinds), "rows": rows_of(people, moved)}


def rows_of(people: Records, who: np.ndarray) -> Integers:
    return np.empty(0, np.intp) if people.rows is None else people.rows[who]
