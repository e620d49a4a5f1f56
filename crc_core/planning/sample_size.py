"""How many people to randomize."""

from dataclasses import dataclass, field

import numpy as np

from crc_core.errors import require
from crc_core.findings import Finding
from crc_core.planning.cautions import on_plan
from crc_core.planning.design import Design, expected_people, stratum_rates
from crc_core.planning.goal import Goal
from crc_core.planning.performance import Performance
from crc_core.planning.search import Search
from crc_core.randomization.allocation import apportion
from crc_core.scenarios.scenario import Scenario
from crc_core.table import Floats


@dataclass(frozen=True)
class Cell:
    """People to randomize: exact when targeted, else expected. `group` is None outside the cohort."""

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


def sizing_for(scenario: Scenario, goal: Goal) -> Sizing:
    require(*goal.rules(scenario))
    search, trial_search = Search(scenario, goal), Search(scenario, goal, trial_alone=True)
    found, trial = search.smallest(), trial_search.smallest()
    trial_size = trial.design.sample_size if trial_search.meets(trial) else None
    design, count = found.design, len(scenario.treatments)
    randomized = expected_people(scenario, design).sum(0)[:, :-1]
    arms = apportion(design.sample_size, randomized.sum(0))
    counts = np.stack(
        [apportion(int(arm), column) if arm else 0 * column for arm, column in zip(arms, randomized.T, strict=True)],
        1,
    )
    return Sizing(
        scenario=scenario,
        goal=goal,
        reachable=search.meets(found),
        p2=design.sample_size / goal.population,
        sample_size=design.sample_size,
        expected_switches=round(float(randomized[:count].sum() - np.trace(randomized)), 1),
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
