"""Check that a study's Stream 2 members and arms match the record of its draw."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from crc_core.errors import InputError, require
from crc_core.estimation.results import DesignCheck
from crc_core.model import Integers, Records, Study
from crc_core.randomization.lottery import ALGORITHM, ids_digest
from crc_core.randomization.result import Count, Draw
from crc_core.randomization.sample import assign_arms
from crc_core.reading.arrow import Texts
from crc_core.reading.columns.ids import find_rewritten
from crc_core.reading.exports import coded
from crc_core.reading.grid import Column
from crc_core.reading.spelling import name_key
from crc_core.support.formatting import listed
from crc_core.support.spreadsheet_text import restore

RecordSource = Draw | Mapping[str, Any] | bytes | str | PathLike[str]
_MOST_BYTES = 5_000_000
_WIDEST_ID = 20
_REMEDY = "Give the .record.json file that was saved with the allocation list."


@dataclass(frozen=True, repr=False)
class _Record:
    """It holds the secret seed, so it has no repr."""

    seed: int
    sampling: str
    treatments: list[str]
    counts: list[Count]
    choices_known: bool
    ids_sha256: str


def audit(study: Study, source: RecordSource) -> DesignCheck:
    """Compare person by person if the study lists the whole registry with ids, and otherwise by counts.

    Only the first can pass. Any difference from the record is an alarm, and that includes ids that are not its own.
    """
    record, count = _read(source), len(study.treatments)
    # The draw may have been made among the file's codes, or among the names that they have since been given.
    if not set(map(name_key, record.treatments)) <= set(map(name_key, study.treatments)):
        study = coded(study)
    index: dict[str | None, int] = {name_key(name): place for place, name in enumerate(study.treatments)}
    unknown = [name for name in record.treatments if name_key(name) not in index]
    require(
        (
            not unknown,
            f"The record is of a draw among {listed(record.treatments)}, but the study has {listed(study.treatments)}. "
            "Give this study's own record, or restore the treatments' names (--merge).",
        )
    )
    drawn, found = np.zeros((count + 1, count + 1), np.int64), study.table.people.sum(0).round().astype(np.int64)
    for cell in record.counts:
        place = tuple(count if name is None else index[name_key(name)] for name in (cell.group, cell.treatment))
        drawn[place] += cell.count
    if not record.choices_known:
        drawn, found = drawn.sum(0, keepdims=True), found.sum(0, keepdims=True)
    regrouped = int(np.abs(drawn - found)[:, :-1].sum())

    arms = [index[name_key(name)] for name in record.treatments]
    moves, obstacle = _compare_people(study, record, arms, int(drawn.sum()))
    counts_agree = bool(not regrouped and drawn.sum() == found.sum())
    facts = {
        "drawn": drawn.sum(0).tolist(),
        "found": found.sum(0).tolist(),
        "moves": moves,
        "counts_agree": counts_agree,
        "obstacle": obstacle,
        "file": Path(source).name if isinstance(source, str | PathLike) else "draw.record.json",
    }
    if not counts_agree or any(moves or ()) or obstacle in ("other_ids", "other_arms"):
        return DesignCheck("draw_record", "alarm", None, facts)
    return DesignCheck("draw_record", "not_applicable" if obstacle else "passed", None, facts)


def _compare_people(
    study: Study, record: _Record, arms: list[int], population: int
) -> tuple[tuple[int, int, int] | None, str | None]:
    """How many left Stream 2, changed arms and joined it, or else the obstacle to knowing that."""
    people, count = study.people, len(study.treatments)
    if people is None or people.ids is None:
        return None, "no_ids"
    now = people.arm
    if len(people.ids) < population:
        # Dropping people who were not drawn leaves the draw as it is, so part of the list can still contradict it.
        for ids in _spellings(people.ids):
            due = _arms_as_drawn(study, people, ids, record, arms)
            if due is None or (due == now).all():
                return None, "some_rows"
        return None, "other_arms"
    own = next((ids for ids in _spellings(people.ids) if ids_digest(ids) == record.ids_sha256), None)
    if own is None:
        return None, "other_ids"
    due = _arms_as_drawn(study, people, own, record, arms)
    if due is None:
        return None, "no_strata" if record.sampling == "stratified" else "other_groups"
    left, added = (due < count) & (now == count), (due == count) & (now < count)
    return (int(left.sum()), int(((due != now) & ~left & ~added).sum()), int(added.sum())), None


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


def _arms_as_drawn(study: Study, people: Records, ids: list[str], record: _Record, arms: list[int]) -> Integers | None:
    """Draw again from the record's seed and counts. None if the study lacks the strata or groups that this takes."""
    blocks: Mapping[str, tuple[Integers, list[str | None]]] = {
        "targeted": (people.group, [*map(name_key, study.treatments), None]),
        "stratified": (people.stratum, [*map(name_key, study.strata)]),
    }
    block, keys = blocks.get(record.sampling, (np.zeros(len(ids), np.intp), [None]))
    quotas = np.zeros((len(keys), len(arms)), np.int64)
    for cell in (cell for cell in record.counts if cell.treatment is not None):
        name = cell.group if record.sampling == "targeted" else cell.stratum
        if (key := name and name_key(name)) not in keys:
            return None
        quotas[keys.index(key), record.treatments.index(str(cell.treatment))] += cell.count
    if (np.bincount(block, minlength=len(keys)) < quotas.sum(1)).any():
        return None
    return np.array([*arms, len(study.treatments)])[assign_arms(ids, block, quotas, record.seed)]


def _read(source: RecordSource) -> _Record:
    if isinstance(source, str | PathLike):
        path = Path(source)
        try:
            with path.open("rb") as file:
                source = file.read(_MOST_BYTES)
        except OSError as error:
            raise InputError(f"The record {path} cannot be opened ({error.strerror}). {_REMEDY}") from None
    try:
        source = source.to_dict() if isinstance(source, Draw) else source
        data = json.loads(source) if isinstance(source, bytes) else source
        require((data["algorithm"] == ALGORITHM, "The record is of a later kind of draw. Upgrade Anchor CRC."))
        names = [*map(str, data["treatments"])]
        counts = [
            Count(*(cell[name] for name in ("stratum", "group", "treatment", "count"))) for cell in data["counts"]
        ]
        for cell in counts:
            named = {cell.group, cell.treatment} <= {*names, None} and isinstance(cell.stratum, str | None)
            if not (named and isinstance(cell.count, int) and 0 <= cell.count < 1e15):
                raise TypeError
        return _Record(
            int(data["seed"]), str(data["sampling"]), names, counts, data["switches"] is not None, data["ids_sha256"]
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise InputError(f"The file given as the record is not that of a draw, or is damaged. {_REMEDY}") from None
