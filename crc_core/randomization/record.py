"""Read the record of a list or of a REDCap table. Each holds the secret seed, so neither has a repr."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import Any

from crc_core.errors import InputError
from crc_core.model import InputFile
from crc_core.randomization.lottery import ALGORITHM, OPEN_ALGORITHM, TABLE_ALGORITHM
from crc_core.randomization.periods import Period
from crc_core.randomization.redcap.design import TableDesign
from crc_core.randomization.redcap.table import Schedule
from crc_core.randomization.result import Batch, Count, Draw
from crc_core.randomization.settings import Settings
from crc_core.reading.options import checked_options
from crc_core.scenarios.files import read_scenario

RecordSource = Draw | Schedule | Mapping[str, Any] | bytes | str | PathLike[str]
_MOST_BYTES = 5_000_000
_REMEDY = "Give the .record.json file that was saved with the allocation list or table."


@dataclass(frozen=True, repr=False)
class ListRecord:
    seed: int
    sampling: str
    treatments: tuple[str, ...]
    counts: tuple[Count, ...]
    choices_known: bool
    ids_sha256: str
    periods: tuple[Period, ...] = ()
    """This and the rest are set for an open list only."""
    batches: tuple[Batch, ...] = ()
    choices_sha256: tuple[str, ...] = ()
    settings: Settings | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    """Those that the last registry was read by."""
    analysis_options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def population(self) -> int:
        return sum(cell.count for cell in self.counts)


@dataclass(frozen=True, repr=False)
class TableRecord:
    design: TableDesign
    batches: tuple[Mapping[str, Any], ...]


def read_record(source: RecordSource) -> ListRecord | TableRecord:
    if isinstance(source, str | PathLike):
        path = Path(source)
        try:
            with path.open("rb") as file:
                source = file.read(_MOST_BYTES)
        except OSError as error:
            raise InputError(f"The record {path} cannot be opened ({error.strerror}). {_REMEDY}") from None
    try:
        source = source.to_dict() if isinstance(source, Draw | Schedule) else source
        data = json.loads(source) if isinstance(source, bytes) else source
        algorithm = data["algorithm"]
        if algorithm == TABLE_ALGORITHM:
            return TableRecord(TableDesign.of(**data["settings"]), tuple(map(dict, data["batches"])))
        if algorithm in (ALGORITHM, OPEN_ALGORITHM):
            return _list_record(data)
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, OverflowError, RecursionError):
        raise InputError(f"The file given as the record is not that of a draw, or is damaged. {_REMEDY}") from None
    raise InputError("The record is of a later kind of draw. Upgrade Anchor CRC.")


def _list_record(data: Mapping[str, Any]) -> ListRecord:
    names = tuple(map(str, data["treatments"]))
    counts = tuple(Count(*(cell[each.name] for each in fields(Count))) for cell in data["counts"])
    for cell in counts:
        named = {cell.group, cell.treatment} <= {*names, None} and isinstance(cell.stratum, str | None)
        if not (named and isinstance(cell.count, int) and 0 <= cell.count < 1e15):
            raise TypeError
    common = int(data["seed"]), str(data["sampling"]), names, counts, data["switches"] is not None, data["ids_sha256"]
    if data["algorithm"] == ALGORITHM:
        return ListRecord(*common)

    options = dict(data["settings"])
    design = {each.name: options.pop(each.name) for each in fields(Settings)}
    scenario = design["scenario"] and read_scenario(dict(design["scenario"]))
    periods = tuple(Period(**period) for period in data["periods"])
    for period in periods:
        for stratum in ("", *(period.stratum_rates or ())):
            for group in range(len(names) + 1) if design["targeted"] else (None,):
                if not 0 <= sum(period.chances(names, stratum, group)) <= 1:
                    raise ValueError
    batches = tuple(Batch(**{**batch, "registry": InputFile(**batch["registry"])}) for batch in data["batches"])
    if not batches or not all(0 < batch.period <= len(periods) and batch.people >= 0 for batch in batches):
        raise ValueError
    return ListRecord(
        *common,
        periods,
        batches,
        tuple(data["choices_sha256"]),
        Settings(**{**design, "seed": int(data["seed"]), "scenario": scenario}),
        checked_options(options),
        {"strata": data["analysis_options"]["strata"]},
    )
