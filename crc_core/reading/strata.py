"""Each person's stratum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crc_core.formatting import head_count
from crc_core.reading.grid import Column
from crc_core.reading.labels import read_labels, titles
from crc_core.reading.options import Options
from crc_core.reading.questions import Findings
from crc_core.reading.roster import Roster
from crc_core.reading.spelling import is_not_available, name_key
from crc_core.reading.stratum_doubts import merged_strata
from crc_core.study import MAX_STRATA, name_order
from crc_core.table import Integers


@dataclass(frozen=True, eq=False, repr=False)
class Strata:
    names: tuple[str, ...]
    codes: Integers


def read_strata(roster: Roster, columns: Sequence[Column], options: Options, findings: Findings) -> Strata | None:
    """None if someone has no stratum, one is in question, or there are too many."""
    labels = read_labels(columns)
    keep = set(map(name_key, options.get("keep", ()))) - {""}
    spelling = labels.names if labels else {}
    keys = sorted((key for key in spelling if key in keep or not is_not_available(key)), key=name_order)
    if labels is None or len(keys) > MAX_STRATA:
        findings.fault(
            f"There are more than {MAX_STRATA} different values in {titles(columns)}, which is the limit for "
            "strata. Choose the column of the groups within which Stream 2 was drawn."
        )
        return None
    problems_before = len(findings.problems)
    merged = merged_strata(labels, keys, options, findings)
    if len(findings.problems) > problems_before:
        return None
    keys = [key for key in keys if key not in merged]
    index = {key: float(keys.index(merged.get(key, key))) for key in [*keys, *merged]}
    codes = roster.by_person(columns, labels.recoded(index), findings)
    unknown = np.isnan(codes)
    if unknown.any():
        place = roster.place(columns, unknown) or "their file has no such column"
        findings.fault(
            f"There is no stratum for {head_count(unknown.sum())} ({place}). Fill it in for everyone listed; "
            "a blank or NA is not a stratum."
        )
        return None
    return Strata(tuple(spelling[key] for key in keys), codes.astype(np.int16))
