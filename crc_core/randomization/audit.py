"""Check that a study's Stream 2 members and arms match the record of its draw."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from crc_core.estimation.results import DesignCheck
from crc_core.model import Integers, Records, Study
from crc_core.randomization.comparison import moves_of, places_of
from crc_core.randomization.lottery import ids_digest
from crc_core.randomization.periods import Arrivals, open_arms
from crc_core.randomization.record import ListRecord, RecordSource, TableRecord, read_record
from crc_core.randomization.redcap.audit import audit_table
from crc_core.randomization.result import choices_digests
from crc_core.randomization.sample import assign_arms
from crc_core.reading.arrow import Texts
from crc_core.reading.columns.ids import find_rewritten
from crc_core.reading.grid import Column
from crc_core.reading.spelling import name_key
from crc_core.support.spreadsheet_text import restore

_WIDEST_ID = 20
_ALARMING = ("other_ids", "other_arms", "other_choices", "no_periods")


def audit(study: Study, source: RecordSource) -> DesignCheck:
    """Compare person by person where ids or randomization numbers allow, and otherwise by counts.

    Only the first can pass. Any difference from the record is an alarm, and that includes ids that are not its own.
    """
    record = read_record(source)
    check = audit_table(study, record.design) if isinstance(record, TableRecord) else _audit_list(study, record)
    file = Path(source).name if isinstance(source, str | PathLike) else "draw.record.json"
    return DesignCheck(check.code, check.verdict, check.p_value, {**check.facts, "file": file})


def _audit_list(study: Study, record: ListRecord) -> DesignCheck:
    places, count = places_of(study, record.treatments), len(study.treatments)
    index = dict(zip((*record.treatments, None), places, strict=True))
    drawn, found = np.zeros((count + 1, count + 1), np.int64), study.table.people.sum(0).round().astype(np.int64)
    for cell in record.counts:
        drawn[index[cell.group], index[cell.treatment]] += cell.count
    if not record.choices_known:
        drawn, found = drawn.sum(0, keepdims=True), found.sum(0, keepdims=True)
    counts_agree = bool((drawn == found)[:, :-1].all() and drawn.sum() == found.sum())

    facts: dict[str, Any] = {"moves": None, "obstacle": None} | _compare_people(study, record, places)
    facts |= {"drawn": drawn.sum(0).tolist(), "found": found.sum(0).tolist(), "counts_agree": counts_agree}
    if not counts_agree or any(facts["moves"] or ()) or facts["obstacle"] in _ALARMING:
        return DesignCheck("draw_record", "alarm", None, facts)
    return DesignCheck("draw_record", "not_applicable" if facts["obstacle"] else "passed", None, facts)


def _compare_people(study: Study, record: ListRecord, places: Integers) -> dict[str, Any]:
    """Who moved, or else the obstacle to knowing that."""
    people = study.people
    if study.period_count != len({batch.period for batch in record.batches if batch.people} or {1}):
        return {"obstacle": "no_periods"}
    if people is None or people.ids is None:
        return {"obstacle": "no_ids"}
    arms_as_drawn = _open_arms if record.periods else _closed_arms
    if len(people.ids) < record.population:
        # Dropping people who were not drawn leaves the draw as it is, so part of the list can still contradict it.
        for ids in _spellings(people.ids):
            due = arms_as_drawn(study, people, ids, record, places)
            if due is None or (places[due] == people.arm).all():
                return {"obstacle": "some_rows"}
        return {"obstacle": "other_arms"}
    own = next((ids for ids in _spellings(people.ids) if ids_digest(ids) == record.ids_sha256), None)
    if own is None:
        return {"obstacle": "other_ids"}
    due = arms_as_drawn(study, people, own, record, places)
    if due is None:
        return {"obstacle": "no_strata" if record.sampling == "stratified" else "other_groups"}
    moves = moves_of(people, places[due], len(study.treatments))
    if record.periods and record.choices_known:
        digests = choices_digests(own, _groups(people, places), len(record.treatments))
        return moves | {"obstacle": None if digests == record.choices_sha256 else "other_choices"}
    return moves


def _spellings(cells: Texts) -> Iterator[list[str]]:
    """The ids as written, then as they may have been before a spreadsheet read them as numbers.

    Trying these is safe, since only the registry's own ids give the record's digest.
    """
    written = cells.to_pylist()
    yield written
    numbers = find_rewritten(Column("id", cells, np.arange(len(cells)))).restored.cells
    whole = [restore(text) for text in numbers.to_pylist()]
    if whole != written:
        yield whole
    lengths = [len(text) for text in whole if text.isdecimal()]
    for width in range(max(lengths, default=_WIDEST_ID + 1), _WIDEST_ID + 1):
        yield [text.zfill(width) if text.isdecimal() else text for text in whole]


def _groups(people: Records, places: Integers) -> Integers:
    """The providers' choices, as indexes into the record's treatments. One that it lacks counts as none."""
    own = np.full(places[-1] + 1, len(places) - 1)
    own[places] = np.arange(len(places))
    return own[people.group]


def _closed_arms(
    study: Study, people: Records, ids: list[str], record: ListRecord, places: Integers
) -> Integers | None:
    """Draw again from the record's seed and counts. None if the study lacks the strata or groups that this takes."""
    blocks: Mapping[str, tuple[Integers, list[str | None]]] = {
        "targeted": (_groups(people, places), [*map(name_key, record.treatments), None]),
        "stratified": (people.stratum, [*map(name_key, study.strata)]),
    }
    block, keys = blocks.get(record.sampling, (np.zeros(len(ids), np.intp), [None]))
    quotas = np.zeros((len(keys), len(record.treatments)), np.int64)
    for cell in (cell for cell in record.counts if cell.treatment is not None):
        name = cell.group if record.sampling == "targeted" else cell.stratum
        if (key := name and name_key(name)) not in keys:
            return None
        quotas[keys.index(key), record.treatments.index(str(cell.treatment))] += cell.count
    if (np.bincount(block, minlength=len(keys)) < quotas.sum(1)).any():
        return None
    return assign_arms(ids, block, quotas, record.seed)


def _open_arms(study: Study, people: Records, ids: list[str], record: ListRecord, places: Integers) -> Integers | None:
    """As `_closed_arms`. The strata are needed only if their rates differ."""
    first = next(batch.period for batch in record.batches if batch.people)
    strata, periods = study.enrolment or (study.strata, (first,) * len(study.strata))
    drawn_in = {name_key(cell.stratum or "") for cell in record.counts}
    if any(period.stratum_rates for period in record.periods) and not set(map(name_key, strata)) <= drawn_in:
        return None
    period = np.minimum(periods, len(record.periods))[people.stratum]
    arrivals = Arrivals(ids, _groups(people, places), people.stratum, strata, period)
    return open_arms(arrivals, record.seed, record.treatments, record.periods, targeted=record.sampling == "targeted")
