"""A time to event in its own terms: the horizon, the lengths of the study, and medians or a hazard ratio."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from crc_core.outcomes import BINARY
from crc_core.scenarios.distributions import distribution_of
from crc_core.scenarios.scenario import Scenario
from crc_core.support.formatting import listed

_MOST_CENSORED = 0.9
LEAST, MOST = 1e-6, 1e6
"""The range of a time in months, or of a hazard ratio."""


@dataclass(frozen=True)
class Timing:
    """The options of these names in `Goal` and `RunSettings`. Times are in months, and hazards are constant."""

    horizon: float | None = None
    enrolment: float | None = None
    follow_up: float | None = None
    censoring: float = 0.0
    median: Mapping[str, float] | None = None
    hazard_ratio: float | None = None

    @classmethod
    def of(cls, options: Any) -> Self:
        return cls(**{each.name: getattr(options, each.name) for each in fields(cls)})

    @property
    def timed(self) -> bool:
        return self.horizon is not None or self.censoring > 0

    @property
    def span(self) -> tuple[float, float] | None:
        """How long the last and the first to enrol can be followed, in horizons."""
        if self.horizon is None:
            return None
        if self.follow_up is None:
            return 1.0, 1.0
        return self.follow_up / self.horizon, (self.follow_up + (self.enrolment or 0)) / self.horizon

    def risks(self, treatments: Sequence[str], given: Sequence[float], reference: int) -> tuple[float, ...]:
        """The risks by the horizon: from a treatment's median or the hazard ratio, and else as `given`."""
        medians = self.median or {}
        risks = [
            1 - 0.5 ** ((self.horizon or 0) / medians[name]) if name in medians else risk
            for name, risk in zip(treatments, given, strict=True)
        ]
        if self.hazard_ratio is None:
            return tuple(risks)
        others = 1 - max(1 - risks[reference], 0) ** self.hazard_ratio
        return tuple(risk if index == reference else others for index, risk in enumerate(risks))

    def applied_to(self, scenario: Scenario) -> Scenario:
        """The scenario with its strata moved so that the whole population has these risks."""
        names, before = scenario.treatments, scenario.true_means.tolist()
        after = self.risks(names, before, scenario.reference_index)
        if np.allclose(before, after, rtol=1e-9, atol=1e-12):
            return scenario
        move, moves = distribution_of(scenario.kind).moved, list(zip(names, before, after, strict=True))
        strata = (
            replace(stratum, response={name: move(stratum.response[name], old, new) for name, old, new in moves})
            for stratum in scenario.strata
        )
        return replace(scenario, strata=tuple(strata))

    def rules(self, treatments: Sequence[str], reference: int) -> Iterator[tuple[bool, str]]:
        horizon, medians = self.horizon, self.median or {}
        yield (
            0 <= self.censoring <= _MOST_CENSORED,
            f"The share censored is {self.censoring:g}. Give a fraction from 0 to 0.9, such as 0.2.",
        )
        positive = {"horizon": horizon, "hazard ratio": self.hazard_ratio}
        for name, value in (positive | {f"median on {name}": value for name, value in medians.items()}).items():
            if value is not None:
                yield LEAST <= value <= MOST, f"The {name} is {value:g}. Give a number above 0, and up to a million."
        for name, value in (("enrolment", self.enrolment), ("follow-up", self.follow_up)):
            if value is not None:
                yield 0 <= value < math.inf, f"The length of {name} is {value:g} months. Give 0 or more."
        needy = {"follow-up": self.follow_up, "median": self.median or None, "hazard ratio": self.hazard_ratio}
        for name in (name for name, value in needy.items() if value is not None):
            yield horizon is not None, f"A {name} needs a horizon. Give the month by which the risks are compared."
        for name in medians:
            yield name in treatments, f"A median is given for {name}, but the treatments are {listed(treatments)}."
            yield (
                self.hazard_ratio is None or name == treatments[reference],
                f"{name} has both a median and a hazard ratio. With a hazard ratio, give only the reference's median.",
            )
        if horizon is not None and self.follow_up is not None:
            latest = self.follow_up + _MOST_CENSORED * (self.enrolment or 0)
            yield (
                not horizon > latest * (1 + 1e-9),
                f"With {self.enrolment or 0:g} months of enrolment and {self.follow_up:g} more of follow-up, under a "
                f"tenth of people reach the horizon of {horizon:g} months. Give a longer follow-up"
                + (f", or a horizon of {latest:g} months or less." if latest > 0 else "."),
            )

    def scenario_rules(self, scenario: Scenario) -> Iterator[tuple[bool, str]]:
        yield from self.rules(scenario.treatments, scenario.reference_index)
        name = "Censoring (--censoring)" if self.censoring else "A horizon (--horizon)"
        yield (
            not self.timed or scenario.kind is BINARY,
            f"{name} needs risks by a horizon, and this scenario has means. Give it rates, or leave that option out.",
        )


def hazard_ratio_of(scenario: Scenario) -> float | None:
    """What the risks of two treatments imply, against the reference. None if they imply no single finite ratio."""
    risks, reference = scenario.true_means, scenario.reference_index
    if len(risks) > 2 or not 0 < min(risks) <= max(risks) < 1:
        return None
    return math.log1p(-risks[1 - reference]) / math.log1p(-risks[reference])
