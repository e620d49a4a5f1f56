"""A draw: the allocation list, and its record."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import compress
from typing import Any

import numpy as np

from crc_core.model import InputFile, Integers, Note
from crc_core.randomization.lottery import ALGORITHM, OPEN_ALGORITHM, ids_digest
from crc_core.randomization.periods import Period
from crc_core.randomization.redcap.table import Schedule
from crc_core.randomization.registry import Registry
from crc_core.randomization.settings import Sampling, Settings, choices_known, sampling_of
from crc_core.randomization.study_file import strata_header
from crc_core.support.strict_json import result_json, to_json


@dataclass(frozen=True)
class Count:
    """People in one cell. None means unstratified (stratum), outside the cohort (group) or not drawn (treatment)."""

    stratum: str | None
    group: str | None
    treatment: str | None
    count: int


@dataclass(frozen=True)
class Batch:
    """The people who were added to an open list at one time. They follow those of the earlier batches."""

    date: str
    period: int
    people: int
    arm_sizes: Mapping[str, int]
    registry: InputFile


@dataclass(frozen=True, eq=False)
class Draw:
    """What `draw` returns. Only `study_file` holds anything about a person."""

    sampling: Sampling
    seed: int
    population: int
    arm_sizes: Mapping[str, int]
    switches: int | None
    """People randomized away from their provider's choice. None where the choices are not known."""
    counts: tuple[Count, ...] = field(repr=False)
    notes: tuple[Note, ...]
    settings: Mapping[str, Any] = field(repr=False)
    """The keywords of `draw` that give this draw again."""
    analysis_options: Mapping[str, Any]
    """The options of `anchor-crc analyze` that the design calls for."""
    registry: InputFile
    ids_sha256: str = field(repr=False)
    study_file: bytes = field(repr=False)
    """The allocation list, as CSV."""
    periods: tuple[Period, ...] = field(default=(), repr=False)
    """This and the rest are empty unless the list is open."""
    batches: tuple[Batch, ...] = field(default=(), repr=False)
    choices_sha256: tuple[str, ...] = field(default=(), repr=False)

    @property
    def is_open(self) -> bool:
        return bool(self.batches)

    @property
    def treatments(self) -> tuple[str, ...]:
        return tuple(self.arm_sizes)

    @property
    def sample_size(self) -> int:
        return sum(self.arm_sizes.values())

    @property
    def p2(self) -> float:
        """The share of the registry that was drawn."""
        return self.sample_size / self.population

    def to_dict(self) -> dict[str, Any]:
        """The record of the draw, as JSON-ready values."""
        figures = "seed sampling population sample_size p2 treatments arm_sizes switches"
        enrolment = {
            "choices_sha256": self.choices_sha256,
            "periods": [asdict(period) for period in self.periods],
            "batches": [asdict(batch) for batch in self.batches],
        }
        return result_json(
            algorithm=OPEN_ALGORITHM if self.is_open else ALGORITHM,
            **{name: getattr(self, name) for name in figures.split()},
            registry=asdict(self.registry),
            ids_sha256=self.ids_sha256,
            study_file_sha256=hashlib.sha256(self.study_file).hexdigest(),
            settings=self.settings,
            analysis_options=self.analysis_options,
            counts=[asdict(count) for count in self.counts],
            **(enrolment if self.is_open else {}),
            notes=[asdict(note) for note in self.notes],
        )


def drawn(registry: Registry, settings: Settings, arm: Integers, study_file: bytes) -> Draw:
    """What every draw reports, as yet without notes. `settings` are settled."""
    treatments, sampling = tuple(settings.treatments or ()), sampling_of(registry, settings)
    table, names = cell_counts(registry, treatments, arm), (*treatments, None)
    cohort = table.sum(0)[:-1, :-1]
    strata = registry.strata.names if sampling == "stratified" else (None,)
    return Draw(
        sampling=sampling,
        seed=settings.seed,
        population=len(registry),
        arm_sizes=dict(zip(treatments, table.sum((0, 1)).tolist(), strict=False)),
        switches=int(cohort.sum() - cohort.trace()) if choices_known(registry, settings) else None,
        counts=tuple(Count(strata[s], names[g], names[a], int(table[s, g, a])) for s, g, a in np.argwhere(table)),
        notes=(),
        settings={"strata": None, **settings.to_dict(), **registry.options},
        analysis_options={
            "population": len(registry),
            "strata": strata_header(registry, settings),
            "targeted": settings.targeted,
        },
        registry=registry.grid.file,
        ids_sha256=ids_digest(registry.ids),
        study_file=study_file,
    )


def cell_counts(registry: Registry, treatments: Sequence[str], arm: Integers) -> Integers:
    """People by (stratum, group, arm)."""
    shape = len(registry.strata.names), len(treatments) + 1, len(treatments) + 1
    cells = np.ravel_multi_index((registry.strata.codes, registry.groups(treatments), arm), shape)
    return np.bincount(cells, minlength=int(np.prod(shape))).reshape(shape)


def choices_digests(ids: Sequence[str], group: Integers, treatment_count: int) -> tuple[str, ...]:
    """The digest of each group's ids, which shows later whether any provider's choice was changed."""
    return tuple(ids_digest(compress(ids, (group == each).tolist())) for each in range(treatment_count + 1))


def record_file(result: Draw | Schedule) -> bytes:
    return f"{to_json(result.to_dict())}\n".encode()
