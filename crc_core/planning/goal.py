"""What a planner asks for."""

from collections.abc import Iterator
from dataclasses import dataclass

from crc_core.defaults import level_rule, seed_rule
from crc_core.options import dropout_option, level_option, option, population_option, seed_option, targeting_option
from crc_core.planning.design import design_rules
from crc_core.scenarios.scenario import Scenario


@dataclass(frozen=True)
class Goal:
    """The options of `plan`. One of `power` and `width` is the target."""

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
        "R²",
        (0, 0.9),
    )
    level: float = level_option()
    seed: int = seed_option()

    def rules(self, scenario: Scenario) -> Iterator[tuple[bool, str]]:
        yield from design_rules(scenario, self.population, dropout=self.dropout, targeted=self.targeted)
        yield (self.power is None) != (self.width is None), "Give one target: a power or an interval width."
        if self.power is not None:
            yield (
                0.2 <= self.power <= 0.999,
                f"The power is {self.power:g}. Give a fraction from 0.2 to 0.999, such as 0.8.",
            )
        if self.width is not None:
            advice = scenario.kind.words.width_advice
            yield 0 < self.width <= min(scenario.kind.span, 1e15), f"The width is {self.width:g}. {advice}"
        yield 0 <= self.r_squared <= 0.9, f"R² is {self.r_squared:g}. Give a fraction from 0 to 0.9."
        yield from (level_rule(self.level), seed_rule(self.seed))
