"""What a planner asks for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from crc_core.planning.design import design_rules, refusal_rule
from crc_core.planning.performance import MarginTest
from crc_core.planning.timing import Timing
from crc_core.randomization.allocation import sample_size
from crc_core.scenarios.scenario import Scenario
from crc_core.support.defaults import level_rule, seed_rule
from crc_core.support.formatting import listed
from crc_core.support.options import (
    Directed,
    censoring_option,
    direction_option,
    dropout_option,
    enrolment_option,
    follow_up_option,
    hazard_ratio_option,
    horizon_option,
    level_option,
    margin_option,
    median_option,
    open_option,
    option,
    population_option,
    refusal_option,
    seed_option,
    simultaneous_option,
    targeting_option,
)

AIMS = ("power", "width", "size", "p2")
LONGEST_NAME = 200


@dataclass(frozen=True)
class Goal(Directed):
    """The options of `plan`. It has one aim: a target, `power` or `width`, or a budget, `size` or `p2`."""

    population: int = population_option()
    power: float | None = option(
        None, "share", "The chance that the interval excludes no difference.", "Power", (0.2, 0.999)
    )
    width: float | None = option(None, "outcome", "The mean width of the whole interval.", "Interval width")
    dropout: float = dropout_option()
    targeted: bool = targeting_option()
    r_squared: float = option(
        0.0,
        "share",
        "The share of the outcome's variance within groups that baseline covariates explain.",
        "Variance that covariates explain, R²",
        (0, 0.9),
    )
    level: float = level_option()
    seed: int = seed_option()
    size: int | None = option(
        None, "whole", "In place of a target: the number of people to randomize.", "People to randomize", (1, None)
    )
    p2: float | None = option(
        None, "share", "In place of a target: the share of the registry to randomize.", "Share to randomize", (0, 1)
    )
    refusal: float = refusal_option()
    censoring: float = censoring_option()
    margin: float | None = margin_option()
    higher_is_better: bool = direction_option()
    simultaneous: bool = simultaneous_option()
    open: bool = open_option()
    arrivals: float | None = option(
        None,
        "number",
        "The people who join the registry in a month. It gives the length of enrolment.",
        "Arrivals a month",
    )
    horizon: float | None = horizon_option()
    enrolment: float | None = enrolment_option()
    follow_up: float | None = follow_up_option()
    median: Mapping[str, float] | None = median_option()
    hazard_ratio: float | None = hazard_ratio_option()
    outcome_name: str | None = option(None, "text", "What the answer and the protocol call the outcome.", "Outcome")

    @property
    def timing(self) -> Timing:
        timing = Timing.of(self)
        return replace(timing, enrolment=self.population / self.arrivals) if self.arrivals else timing

    @property
    def test(self) -> MarginTest | None:
        return MarginTest.of(self.margin, self.higher_is_better)

    @property
    def budget(self) -> int | None:
        """The number of people to randomize, if the goal fixes it."""
        if self.p2 is not None:
            return sample_size(self.population, self.p2)
        return None if self.size is None else int(self.size)

    def rules(self, scenario: Scenario) -> Iterator[tuple[bool, str]]:
        yield from design_rules(scenario, self.population, dropout=self.dropout, targeted=self.targeted)
        yield refusal_rule(self.refusal)
        timing_rules = list(self.timing.scenario_rules(scenario))
        yield from timing_rules
        if self.test and all(holds for holds, _ in timing_rules):
            yield from self.test.rules(self.timing.applied_to(scenario))
        aims = [name for name in AIMS if getattr(self, name) is not None]
        yield (
            len(aims) == 1,
            (f"The plan has {listed(aims)} together. " if aims else "")
            + "Give one target, a power or an interval width, or else one budget, a size or a p2.",
        )
        if self.size is not None:
            yield (
                self.size >= 1 and self.size % 1 == 0,
                f"The size is {self.size}. Give a whole number of people, 1 or more.",
            )
        if self.p2 is not None:
            yield 0 < self.p2 <= 1, f"p2 is {self.p2:g}. Give a fraction above 0 and up to 1, such as 0.1 for 10%."
        if self.power is not None:
            yield (
                0.2 <= self.power <= 0.999,
                f"The power is {self.power:g}. Give a fraction from 0.2 to 0.999, such as 0.8.",
            )
        if self.width is not None:
            advice = "Give a positive number in the outcome's units."
            if scenario.kind.span == 1:
                advice = "Give a fraction above 0 and up to 1: 0.2 for 20 points."
            yield 0 < self.width <= min(scenario.kind.span, 1e15), f"The width is {self.width:g}. {advice}"
        if self.arrivals is not None:
            yield 1e-6 < self.arrivals < 1e12, f"The arrivals are {self.arrivals:g} a month. Give a number above 0."
            yield self.enrolment is None, "The arrivals a month fix the length of enrolment. Give only one of the two."
        yield (
            len(self.outcome_name or "") <= LONGEST_NAME,
            f"The outcome's name is too long. Give at most {LONGEST_NAME} characters.",
        )
        yield 0 <= self.r_squared <= 0.9, f"R² is {self.r_squared:g}. Give a fraction from 0 to 0.9."
        yield from (level_rule(self.level), seed_rule(self.seed))
