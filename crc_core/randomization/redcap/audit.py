"""Check a REDCap export against the table that it was randomized from."""

from collections import defaultdict
from itertools import product
from typing import Any

import numpy as np
from scipy.special import chdtrc

from crc_core.errors import require
from crc_core.estimation.results import DesignCheck, Verdict
from crc_core.model import Integers, Records, Study, divide
from crc_core.randomization.comparison import moves_of, places_of, rows_of
from crc_core.randomization.redcap.design import TableDesign
from crc_core.reading.findings import quoted, quoted_list
from crc_core.reading.options import typed_flags
from crc_core.reading.spelling import name_key

_UNLIKELY = 0.001
"""Counts that the table's chances give less often than this are an alarm."""


def audit_table(study: Study, design: TableDesign) -> DesignCheck:
    places = places_of(study, list(design.arms.values()), list(design.arms))
    others = [name for index, name in enumerate(study.treatments) if index not in places]
    require(
        (
            not others,
            f"The study has {quoted_list(others)} as a treatment, which is no arm of the table. If it means “not "
            f"sampled” (code {quoted(design.not_sampled)}) or “outside the cohort”, say that it is no treatment "
            f"({typed_flags(not_in_stream=others)}).",
        )
    )
    verdict: Verdict
    if study.people is not None and study.people.numbers is not None:
        facts = _by_person(study, study.people, design, places)
        verdict = "alarm" if any(facts["moves"]) or facts["faults"] else "passed"
    else:
        facts = _by_counts(study, design, places)
        verdict = "not_applicable" if facts["counts_agree"] else "alarm"
    found = study.table.people.sum((0, 1)).round().astype(int).tolist()
    return DesignCheck("draw_record", verdict, None, {**facts, "found": found, "table": True})


def _by_person(study: Study, people: Records, design: TableDesign, places: Integers) -> dict[str, Any]:
    """A number names its row of the table, and so the arm, the provider's choice and the place in the order."""
    numbers: list[str] = people.numbers.to_pylist()
    combinations = design.combinations
    starts, _, ends = zip(*(number.rpartition("-") for number in numbers), strict=True)
    is_own = np.array([start in combinations and end.isdecimal() for start, end in zip(starts, ends, strict=True)])
    is_blank = np.array([not number for number in numbers])
    _, which, times = np.unique(numbers, return_inverse=True, return_counts=True)
    doubtful = {"no_number": is_blank, "other_number": ~is_own & ~is_blank, "repeated": is_own & (times[which] > 1)}
    if design.stream1:
        field = list(design.fields).index(design.stream1)
        chosen = np.array(
            [combinations[start][field] if own else "" for start, own in zip(starts, is_own, strict=True)]
        )
        doubtful["other_choice"] = _unlike_the_rest(chosen, people.group) & is_own
    faults = {name: (int(who.sum()), rows_of(people, who)) for name, who in doubtful.items() if who.any()}

    used = defaultdict(set)
    for person in np.flatnonzero(is_own):
        used[starts[person]].add(int(ends[person]))
    if skipped := sum(max(rows) - len(rows) for rows in used.values()):
        faults["skipped"] = skipped, np.empty(0, np.intp)
    if unlisted := study.population - len(numbers):
        faults["unlisted"] = unlisted, np.empty(0, np.intp)
    due = np.where(is_own, places[design.arms_of(numbers)], people.arm)
    return {**moves_of(people, due, len(study.treatments)), "faults": faults}


def _unlike_the_rest(codes: np.ndarray, group: Integers) -> np.ndarray:
    """Those whose group is not the commonest one among people with their code. The file may show labels, not codes."""
    unlike = np.zeros(len(codes), bool)
    for code in np.unique(codes):
        unlike[codes == code] = group[codes == code] != np.bincount(group[codes == code]).argmax()
    return unlike


def _by_counts(study: Study, design: TableDesign, places: Integers) -> dict[str, Any]:
    """REDCap uses each combination's rows in order, so its number of people fixes its arms' sizes exactly."""
    found, sizes = study.table.people.sum((0, 1))[places], _combination_sizes(study, design, places)
    if sizes is None:
        chances = [*design.chances, 1 - sum(design.chances)]
        due = found.sum() * np.array(chances, float)
        statistic = divide((found - due) ** 2, due, 0.0).sum()
        agree = chdtrc((due > 0).sum() - 1, statistic) >= _UNLIKELY and not found[due == 0].any()
    else:
        numbers = [f"{start}-{row}" for start, size in sizes.items() for row in range(1, size + 1)]
        due = np.bincount(design.arms_of(numbers), minlength=len(places))
        agree = (due == found).all()
    drawn = np.zeros(len(places))
    drawn[places] = due
    return {"drawn": drawn.tolist(), "counts_agree": bool(agree), "exact": sizes is not None}


def _combination_sizes(study: Study, design: TableDesign, places: Integers) -> dict[str, int] | None:
    """None unless each field is the provider's choice or the study's strata, with codes that can be matched."""
    people, arms = study.table.people.sum(2), dict(zip(design.arms.values(), places, strict=False))
    strata = {name_key(name): index for index, name in enumerate(study.strata)}
    others = [name for name in design.fields if name != design.stream1]
    choices = design.fields.get(design.stream1 or "", ())
    if len(others) > 1 or len(set(choices) - arms.keys()) > 1:
        return None
    if others and not strata.keys() <= set(map(name_key, design.fields[others[0]])):
        return None
    sizes = {}
    for start, codes in design.combinations.items():
        by_field = dict(zip(design.fields, codes, strict=True))
        layers = [strata.get(name_key(by_field[others[0]]))] if others else range(len(people))
        groups = [arms.get(by_field[design.stream1], places[-1])] if design.stream1 else range(len(places))
        sizes[start] = round(sum(people[cell] for cell in product(layers, groups) if cell[0] is not None))
    return sizes
