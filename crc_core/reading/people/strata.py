"""Each person's stratum. A stratum that may be another one, misspelt, is asked about."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crc_core.model import MAX_STRATA, WHOLE_POPULATION, Integers, name_order
from crc_core.reading.columns.labels import Labels, read_labels, titles
from crc_core.reading.columns.roles import Roles
from crc_core.reading.columns.treatments import RARE_ROWS, misspelt
from crc_core.reading.findings import Answer, Findings, quoted
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.rows.roster import Roster
from crc_core.reading.spelling import is_not_available, name_key
from crc_core.support.formatting import head_count

RARE_RATIO = 5


@dataclass(frozen=True, eq=False, repr=False)
class Strata:
    names: tuple[str, ...]
    codes: Integers


def read_strata(roster: Roster, roles: Roles, options: Options, findings: Findings) -> Strata | None:
    """None if someone has no stratum, one is in question, or there are too many."""
    if not options.get("strata"):
        return Strata((WHOLE_POPULATION,), np.zeros(roster.size, np.int16))
    columns = roster.columns(options["strata"], findings)
    if not columns:
        return None
    after_the_draw = [roles.get(role) for role in ("stream2", "in_stream2", "outcome", "trial_outcome")]
    if any(column.name in after_the_draw for column in columns):
        findings.fault(
            f"Column {quoted(options['strata'])} was not known when Stream 2 was drawn, so it cannot "
            "hold the strata. Choose the column of the groups within which Stream 2 was drawn."
        )
        return None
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


def merged_strata(
    labels: Labels, keys: Sequence[str], options: Options, findings: Findings, noun: str = "stratum"
) -> dict[str, str]:
    """The stratum that each misspelt one is to be read as. Asks about those that are still in doubt.

    A merge applies only to a stratum in doubt, since treatments and strata may share codes such as 1 and 2.
    """
    real = set(map(name_key, [*options.get("keep", ()), *options.get("stratum_sizes", ())]))
    merges = {name_key(old): name_key(new) for old, new in options.get("merge", {}).items()}
    totals = labels.totals
    ranked = sorted(keys, key=lambda key: (-totals[key], len(key), key))
    merged: dict[str, str] = {}
    for rank, key in enumerate(ranked):
        alike = [other for other in ranked[:rank] if _is_typo(key, other, totals[key], totals[other])]
        if key in real or not alike:
            continue
        if merges.get(key) in ranked[:rank]:
            merged[key] = merged.get(merges[key], merges[key])
            continue
        name, others = labels.names[key], [labels.names[other] for other in alike]
        findings.ask(
            "keep",
            f"{noun.capitalize()} {quoted(name)} looks like a misspelling of {quoted(others[0])} "
            f"({labels.place(key)}). Is it?",
            f"Give {typed_flags(merge={name: others[0]})} if it is, or {typed_flags(keep=[name])} if it is a {noun}.",
            *(Answer(f"The same as {other}", {"merge": {name: other}}, likely=len(others) == 1) for other in others),
            Answer(f"A {noun} of its own", {"keep": [name]}),
        )
    return merged


def _is_typo(key: str, other: str, rows: int, other_rows: int) -> bool:
    is_rare = rows <= RARE_ROWS and other_rows >= RARE_RATIO * rows
    return misspelt(key, other, rare=is_rare and abs(len(key) - len(other)) <= 1)
