"""The one result of an analysis, which the pages, the command line and the report all render."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from crc_core.estimation.quantities import Interval, Measure, Method
from crc_core.estimation.settings import Settings
from crc_core.formatting import Scale
from crc_core.notes import Note
from crc_core.strict_json import RESULT_FORMAT, strict
from crc_core.study import Study
from crc_core.table import Floats
from crc_core.version import __version__


@dataclass(frozen=True)
class Estimate:
    """One row of results. What is undefined is None; a ratio or its upper limit can be infinite."""

    method: Method
    measure: Measure
    treatment: str
    reference: str | None
    interval: Interval
    estimate: float | None
    se: float | None
    lower: float | None
    upper: float | None
    recommended: bool


@dataclass(frozen=True)
class Chance:
    """Probabilities about one treatment. The last two are None for the reference.

    So is any that would only echo the prior, between treatments on which everyone had the same outcome.
    """

    treatment: str
    best: float | None
    difference_positive: float | None
    passes_margin: float | None


@dataclass(frozen=True, eq=False)
class Histogram:
    """Binned draws of a treatment's mean, or of its difference from `reference`."""

    treatment: str
    reference: str | None
    edges: Floats
    shares: Floats


@dataclass(frozen=True)
class Check:
    """A check of the design, with what was found and what to do."""

    code: str
    question: str
    verdict: Literal["passed", "alarm", "not_applicable"]
    message: str
    p_value: float | None = None


@dataclass(frozen=True)
class Effect:
    """A contrast with its interval: within a group or stratum, or the bias of the cohort-only estimate."""

    label: str
    treatment: str
    reference: str | None
    estimate: float | None
    lower: float | None
    upper: float | None
    people: int


@dataclass(frozen=True)
class Gain:
    """What the cohort bought in one comparison."""

    treatment: str
    reference: str
    trial_alone_sample_size: int | None
    variance_shares: Mapping[str, float]


@dataclass(frozen=True)
class MissingRange:
    """The difference if every missing outcome went against the treatment, or every one for it."""

    treatment: str
    reference: str
    lowest: float | None
    highest: float | None


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `analyze` returns."""

    study: Study = field(repr=False)
    settings: Settings
    scale: Scale
    estimates: tuple[Estimate, ...]
    notes: tuple[Note, ...]
    checks: tuple[Check, ...]
    chances: tuple[Chance, ...]
    draws: int
    histograms: tuple[Histogram, ...] = field(repr=False)
    gains: tuple[Gain, ...]
    cohort_bias: tuple[Effect, ...]
    group_effects: tuple[Effect, ...]
    stratum_effects: tuple[Effect, ...]
    target_estimates: tuple[Estimate, ...]
    missing_ranges: tuple[MissingRange, ...]
    too_rare: tuple[str, ...] = ()
    """The treatments on which one outcome is so rare that a ratio would come from the rule for zero counts."""

    def recommended(self, measure: Measure = "difference", treatment: str | None = None) -> Estimate:
        """The row to report for a quantity: by default, the first treatment's difference from the reference."""
        for row in self.estimates:
            if row.recommended and row.measure == measure and treatment in (None, row.treatment):
                return row
        raise LookupError(f"This analysis has no {measure} for {treatment or 'any treatment'}.")

    def to_dict(self) -> dict[str, Any]:
        """The JSON result. It holds no person-level data."""
        rows = (
            "notes estimates checks chances gains cohort_bias group_effects stratum_effects "
            "target_estimates missing_ranges"
        )
        source = self.study.source
        return strict(
            {
                "format": RESULT_FORMAT,
                "version": __version__,
                "population": self.study.population,
                "outcome": self.study.outcome,
                "treatments": self.study.treatments,
                **asdict(self.settings),
                "draws": self.draws,
                **{name: [asdict(row) for row in getattr(self, name)] for name in rows.split()},
                "source": source and asdict(source),
            }
        )


def defined(value: Any) -> float | None:
    return None if math.isnan(value) else float(value)
