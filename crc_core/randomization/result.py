"""A draw: the allocation list, and its record."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from crc_core.model import InputFile, Note
from crc_core.randomization.lottery import ALGORITHM
from crc_core.randomization.settings import Sampling
from crc_core.support.strict_json import RESULT_FORMAT, strict, to_json
from crc_core.version import __version__


@dataclass(frozen=True)
class Count:
    """People in one cell. None means unstratified (stratum), outside the cohort (group) or not drawn (treatment)."""

    stratum: str | None
    group: str | None
    treatment: str | None
    count: int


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
        return strict(
            {
                "format": RESULT_FORMAT,
                "version": __version__,
                "algorithm": ALGORITHM,
                **{name: getattr(self, name) for name in figures.split()},
                "registry": asdict(self.registry),
                "ids_sha256": self.ids_sha256,
                "study_file_sha256": hashlib.sha256(self.study_file).hexdigest(),
                "settings": self.settings,
                "analysis_options": self.analysis_options,
                "counts": [asdict(count) for count in self.counts],
                "notes": [asdict(note) for note in self.notes],
            }
        )


def record_file(result: Draw) -> bytes:
    return f"{to_json(result.to_dict())}\n".encode()
