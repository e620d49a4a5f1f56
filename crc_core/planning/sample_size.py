"""How many people to randomize."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from crc_core.errors import require
from crc_core.model import Finding, Floats
from crc_core.planning.cautions import on_plan
from crc_core.planning.design import Design, expected_people, likely_sizes, size_range, stratum_rates
from crc_core.planning.goal import Goal
from crc_core.planning.performance import Performance
from crc_core.planning.search import Search
from crc_core.randomization.allocation import apportion
from crc_core.scenarios.scenario import Scenario
from crc_core.support.formatting import exact_percent, head_count

_SMALLEST_ARM_WITH_A_VARIANCE = 2


@dataclass(frozen=True)
class Cell:
    """People to randomize: exact in a closed targeted draw, else expected. `group` is None outside the cohort."""

    group: str | None
    treatment: str
    count: int


@dataclass(frozen=True, eq=False)
class Sizing:
    """All that a plan found, as data."""

    scenario: Scenario = field(repr=False)
    goal: Goal
    reachable: bool
    p2: float
    sample_size: int
    expected_switches: float
    expected_offers: float
    """People offered a switch. It exceeds `expected_switches` by those who decline."""
    level_for_each: float
    trial_alone_sample_size: int | None
    power: float
    mean_width: float
    coverage: float
    allocation: tuple[Cell, ...]
    comparisons: tuple[Performance, ...] = field(repr=False)
    replicates: int
    findings: tuple[Finding, ...]
    stratum_rates: Floats
    design: Design = field(repr=False)

    @property
    def sample_size_range(self) -> tuple[int, int]:
        """Where the number randomized falls in 95% of studies. Only an open draw leaves it to chance."""
        return likely_sizes(self.design)

    @property
    def enrolment_months(self) -> float | None:
        return None if self.goal.arrivals is None else self.goal.population / self.goal.arrivals


def sizing_for(scenario: Scenario, goal: Goal) -> Sizing:
    require(*goal.rules(scenario))
    search = Search(scenario, goal)
    if goal.budget is None:
        found, trial_size = search.smallest(), _trial_size(scenario, goal)
    else:
        require(_budget_rule(scenario, goal, goal.budget))
        found = search.attempt(search.design(goal.budget))
        trial_size = _trial_size_as_precise(scenario, goal, found.width)
    design, count = found.design, len(scenario.treatments)
    randomized = expected_people(scenario, design).sum(0)[:, :-1]
    arms = apportion(design.sample_size, randomized.sum(0))
    counts = np.stack(
        [apportion(int(arm), column) if arm else 0 * column for arm, column in zip(arms, randomized.T, strict=True)],
        1,
    )
    offers = float(randomized[:count].sum() - np.trace(randomized))
    return Sizing(
        scenario=scenario,
        goal=goal,
        reachable=search.meets(found),
        p2=design.sample_size / goal.population,
        sample_size=design.sample_size,
        expected_switches=round(offers * (1 - goal.refusal), 1),
        expected_offers=round(offers, 1),
        level_for_each=found.level,
        trial_alone_sample_size=trial_size,
        power=found.power,
        mean_width=found.width,
        coverage=found.coverage,
        allocation=tuple(
            Cell((*scenario.treatments, None)[group], treatment, int(counts[group, index]))
            for group in np.flatnonzero(scenario.shares.sum(0))
            for index, treatment in enumerate(scenario.treatments)
        ),
        comparisons=found.rows,
        replicates=search.replicates,
        findings=tuple(on_plan(scenario, goal, search, found, trial_size)),
        stratum_rates=stratum_rates(scenario, design),
        design=design,
    )


def _budget_rule(scenario: Scenario, goal: Goal, size: int) -> tuple[bool, str]:
    population = int(goal.population)
    fewest, most = size_range(
        scenario, population, targeted=goal.targeted, open=goal.open, smallest_arm=_SMALLEST_ARM_WITH_A_VARIANCE
    )
    design = "Targeted sampling" if goal.targeted else "This design"
    if goal.p2 is None:
        problem = f"{design} cannot randomize {head_count(size)}. Give a number from {fewest:,} to {most:,}."
    else:
        problem = (
            f"{design} cannot randomize {exact_percent(goal.p2)} of the registry, which is {head_count(size)}. "
            f"Give a rate from {exact_percent(fewest / population)} to {exact_percent(most / population)}."
        )
    return fewest <= size <= most, problem


def _trial_size(scenario: Scenario, goal: Goal) -> int | None:
    search = Search(scenario, goal, trial_alone=True)
    trial = search.smallest()
    return trial.design.sample_size if search.meets(trial) else None


def _trial_size_as_precise(scenario: Scenario, goal: Goal, width: float) -> int | None:
    """The size of a trial alone with the same width. Unlike power, width does not level off at 0 or 100%."""
    if not 0 < width < math.inf:
        return None
    same_width = replace(goal, width=width, size=None, p2=None)
    size = _trial_size(scenario, same_width)
    # The search stops at its floor, where a smaller trial might do as well.
    return None if size == Search(scenario, same_width, trial_alone=True).fewest else size
