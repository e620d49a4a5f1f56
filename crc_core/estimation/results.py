"""The rows of an analysis, which the pages, the command line and the report all render."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from crc_core.estimation.settings import Settings
from crc_core.model import Finding, Floats, Study
from crc_core.model.quantities import Interval, Measure, Method
from crc_core.support.formatting import Scale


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
    p_value: float | None = None
    """Of a recommended difference: two-sided, and under 1 - level just when its interval excludes zero."""


@dataclass(frozen=True)
class Chance:
    """Probabilities about one treatment. The last two are None for the reference.

    A probability is also None if it would only reflect the prior, because everyone compared had the same outcome.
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


SubgroupStatus = Literal["estimated", "rough", "too_small", "not_recorded"]


@dataclass(frozen=True)
class SubgroupEffect:
    """The difference within one level of a baseline column. The row of those with no level has `level` None."""

    variable: str
    level: str | None
    treatment: str
    reference: str
    estimate: float | None
    lower: float | None
    upper: float | None
    people: int
    randomized: int
    status: SubgroupStatus
    """A "rough" row has an interval that may cover less often than its level. The last two have no figures."""


@dataclass(frozen=True)
class Interaction:
    """The test that the difference is the same in every level. It needs two levels with an estimate."""

    variable: str
    treatment: str
    reference: str
    p_value: float | None


@dataclass(frozen=True)
class Gain:
    """The precision that the cohort added to one comparison."""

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


@dataclass(frozen=True)
class Uptake:
    """Of those randomized to a treatment who have a record, how many took it."""

    treatment: str
    offered: int
    took: int


@dataclass(frozen=True)
class Shift:
    """What being in Stream 2 adds to the outcome."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class TippingPoint:
    """A shift d biases the difference by `exposure` x d. `shift` changes the conclusion; None if none could."""

    treatment: str
    reference: str
    exposure: float
    shift: float | None


@dataclass(frozen=True)
class MarginVerdict:
    """Whether the recommended interval shows a benefit above the margin."""

    treatment: str
    reference: str
    margin: float
    shown: bool


@dataclass(frozen=True)
class Curve:
    """One treatment's risk in the whole registry, from time 0 to the horizon, and the numbers at risk on it."""

    treatment: str
    times: tuple[float, ...]
    risk: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    at_risk_times: tuple[float, ...]
    at_risk: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class SecondaryResult:
    """A further outcome: its analysis, or the reasons why it has none."""

    name: str
    analysis: "Results | None"
    problems: tuple[str, ...] = ()
    holm_p_values: Mapping[str, float] = field(default_factory=dict)
    """By treatment, if `holm` was set: the difference's p-value, adjusted over all the secondary comparisons."""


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
    subgroups: tuple[SubgroupEffect, ...]
    interactions: tuple[Interaction, ...]
    target_estimates: tuple[Estimate, ...]
    missing_ranges: tuple[MissingRange, ...]
    uptake: tuple[Uptake, ...]
    """Empty unless someone took another treatment than the one assigned."""
    shift: Shift | None
    tipping_points: tuple[TippingPoint, ...]
    verdicts: tuple[MarginVerdict, ...]
    curves: tuple[Curve, ...] = field(repr=False)
    secondary: tuple[SecondaryResult, ...] = ()

    @property
    def time_scale(self) -> Scale:
        """How to write times: with the same precision, relative to the horizon, as risks."""
        return Scale(self.scale.decimals - math.floor(math.log10(2 * (self.settings.horizon or 1))))

    def scale_of(self, row: Any) -> Scale:
        return self.time_scale if getattr(row, "measure", "").startswith("rmst") else self.scale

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
