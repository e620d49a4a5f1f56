"""The rows of an analysis, which the pages, the command line and the report all render."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from crc_core.estimation.quantities import Interval, Measure, Method
from crc_core.estimation.settings import Settings
from crc_core.findings import Finding
from crc_core.formatting import Scale
from crc_core.study import Study
from crc_core.table import Floats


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


Verdict = Literal["passed", "alarm", "not_applicable"]


@dataclass(frozen=True, eq=False)
class DesignCheck:
    code: str
    verdict: Verdict
    p_value: float | None
    facts: Mapping[str, Any]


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
class Results:
    """All that an analysis found, as data."""

    study: Study = field(repr=False)
    settings: Settings
    scale: Scale
    estimates: tuple[Estimate, ...]
    findings: tuple[Finding, ...]
    design_checks: tuple[DesignCheck, ...]
    chances: tuple[Chance, ...]
    draws: int
    histograms: tuple[Histogram, ...] = field(repr=False)
    gains: tuple[Gain, ...]
    cohort_bias: tuple[Effect, ...]
    group_effects: tuple[Effect, ...]
    stratum_effects: tuple[Effect, ...]
    target_estimates: tuple[Estimate, ...]
    missing_ranges: tuple[MissingRange, ...]

    def found(self, *codes: str) -> list[Finding]:
        return [each for each in self.findings if each.code in codes]

    def recommended(self, measure: Measure = "difference", treatment: str | None = None) -> Estimate:
        """The row to report for a quantity: by default, the first treatment's difference from the reference."""
        for row in self.estimates:
            if row.recommended and row.measure == measure and treatment in (None, row.treatment):
                return row
        raise LookupError(f"This analysis has no {measure} for {treatment or 'any treatment'}.")


def defined(value: Any) -> float | None:
    return None if math.isnan(value) else float(value)
