"""Strata that may be another stratum, misspelt."""

from collections.abc import Sequence

from crc_core.reading.label_doubts import RARE_ROWS, misspelt
from crc_core.reading.labels import Labels
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.questions import Answer, Findings, Question
from crc_core.reading.spelling import name_key
from crc_core.reading.wording import quoted

RARE_RATIO = 5


def merged_strata(labels: Labels, keys: Sequence[str], options: Options, findings: Findings) -> dict[str, str]:
    """The stratum that each misspelt one is to be read as. Asks about those that are still in doubt.

    A merge applies only to a stratum in doubt, since treatments and strata may share codes such as 1 and 2.
    """
    real = set(map(name_key, [*options.get("keep", ()), *options.get("stratum_sizes", ())]))
    merges = {name_key(old): name_key(new) for old, new in options.get("merge", {}).items()}
    totals = labels.totals
    ranked = sorted(keys, key=lambda key: (-totals[key], len(key), key))
    merged: dict[str, str] = {}
    for rank, key in enumerate(ranked):
        alike = [other for other in ranked[:rank] if _is_slip(key, other, totals[key], totals[other])]
        if key in real or not alike:
            continue
        if merges.get(key) in ranked[:rank]:
            merged[key] = merged.get(merges[key], merges[key])
        else:
            findings.ask(_question(labels, key, alike))
    return merged


def _is_slip(key: str, other: str, rows: int, other_rows: int) -> bool:
    is_rare = rows <= RARE_ROWS and other_rows >= RARE_RATIO * rows
    return misspelt(key, other, rare=is_rare and abs(len(key) - len(other)) <= 1)


def _question(labels: Labels, key: str, alike: list[str]) -> Question:
    name, others = labels.names[key], [labels.names[other] for other in alike]
    return Question(
        "keep",
        f"Stratum {quoted(name)} looks like a misspelling of {quoted(others[0])} ({labels.place(key)}). Is it?",
        f"Give {typed_flags(merge={name: others[0]})} if it is, or {typed_flags(keep=[name])} if it is a stratum.",
        (
            *(Answer(f"The same as {other}", {"merge": {name: other}}) for other in others),
            Answer("A stratum of its own", {"keep": [name]}),
        ),
    )
