"""What a planner asks for."""

from collections.abc import Iterator
from dataclasses import dataclass

from crc_core.defaults import DEFAULT_LEVEL, DEFAULT_SEED, level_rule, seed_rule
from crc_core.planning.design import design_rules
from crc_core.scenarios.scenario import Scenario


@dataclass(frozen=True)
class Goal:
    """The options of `plan`. One of `power` and `width` is the target."""

    population: int
    power: float | None = None
    width: float | None = None
    dropout: float = 0.0
    targeted: bool = False
    r_squared: float = 0.0
    level: float = DEFAULT_LEVEL
    seed: int = DEFAULT_SEED

    def rules(self, scenario: Scenario) -> Iterator[tuple[bool, str]]:
        yield from design_rules(scenario, self.population, dropout=self.dropout, targeted=self.targeted)
        yield (self.power is None) != (self.width is None), "Give one target: a power or an interval width."
        if self.power is not None:
            yield (
                0.2 <= self.power <= 0.999,
                f"The power is {self.power:g}. Give a fraction from 0.2 to 0.999, such as 0.8.",
            )
        if self.width is not None and scenario.outcome == "binary":
            yield (
                0 < self.width <= 1,
                f"The width is {self.width:g}. Give a fraction above 0 and up to 1: 0.2 for 20 points.",
            )
        elif self.width is not None:
            yield (
                0 < self.width < 1e15,
                f"The width is {self.width:g}. Give a positive number in the outcome's units.",
            )
        yield 0 <= self.r_squared <= 0.9, f"R² is {self.r_squared:g}. Give a fraction from 0 to 0.9."
        yield from (level_rule(self.level), seed_rule(self.seed))
