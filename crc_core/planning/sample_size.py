"""How many people to randomize."""

import math
from dataclasses import dataclass, field

import numpy as np

from crc_core.errors import require
from crc_core.model import Finding, Floats, OutcomeKind
from crc_core.planning.cautions import on_plan
from crc_core.planning.design import Design, expected_people, likely_sizes, size_range, stratum_rates
from crc_core.planning.goal import Goal
from crc_core.planning.other_trials import log_rank_size, trial_sizes
from crc_core.planning.performance import Performance
from crc_core.planning.search import Search
from crc_core.planning.simulator import expected_events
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
    consent_first_sample_size: int | None = None
    log_rank_sample_size: int | None = None
    expected_events: float | None = None
    expected_events_randomized: float | None = None

    @property
    def kind(self) -> OutcomeKind:
        return self.design.distribution(self.scenario).kind

    @property
    def consent_first_approached(self) -> int | None:
        size = self.consent_first_sample_size
        return size and math.ceil(size / (1 - self.goal.refusal) - 1e-9)

    @property
    def sample_size_range(self) -> tuple[int, int]:
        """Where the number randomized falls in 95% of studies. Only an open draw leaves it to chance."""
        return likely_sizes(self.design)

    @property
    def enrolment_months(self) -> float | None:
        return self.goal.timing.enrolment


def sizing_for(scenario: Scenario, goal: Goal) -> Sizing:
    require(*goal.rules(scenario))
    scenario = goal.timing.applied_to(scenario)
    search = Search(scenario, goal)
    if goal.budget is None:
        found = search.smallest()
    else:
        require(_budget_rule(scenario, goal, goal.budget))
        found = search.attempt(search.design(goal.budget))
    consent_first, trial_size = trial_sizes(scenario, goal, found)
    log_rank = log_rank_size(scenario, goal, found.design)
    ordinary = min(filter(None, (consent_first, log_rank)), default=None)
    events, events_randomized = expected_events(scenario, found.design) or (None, None)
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
        findings=tuple(on_plan(scenario, goal, search, found, ordinary)),
        stratum_rates=stratum_rates(scenario, design),
        design=design,
        consent_first_sample_size=consent_first,
        log_rank_sample_size=log_rank,
        expected_events=events,
        expected_events_randomized=events_randomized,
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
