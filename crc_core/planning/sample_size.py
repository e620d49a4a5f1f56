"""`plan`: how many people to randomize."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from crc_core.defaults import DEFAULT_LEVEL, DEFAULT_SEED
from crc_core.errors import require
from crc_core.estimation.reliability import doubtful
from crc_core.estimation.settings import SMALLEST_VALIDATED_ARM
from crc_core.estimation.study_notes import LITTLE_GAIN
from crc_core.formatting import exact_percent, group_name, percent, probability
from crc_core.notes import Note
from crc_core.planning.cautions import coverage_notes, scenario_notes
from crc_core.planning.design import Design, expected_people, expected_receivers
from crc_core.planning.goal import Goal
from crc_core.planning.performance import Performance
from crc_core.planning.search import Attempt, Search
from crc_core.randomization.allocation import CELL_FLOOR, apportion
from crc_core.scenarios.files import ScenarioSource, read_scenario, scenario_to_dict
from crc_core.scenarios.scenario import Scenario
from crc_core.strict_json import RESULT_FORMAT, strict
from crc_core.version import __version__

_LIKELY_EMPTY = 0.05
_OFTEN = 0.5


@dataclass(frozen=True)
class Cell:
    """People to randomize: exact when targeted, else expected. `group` is None outside the cohort."""

    group: str | None
    treatment: str
    count: int


@dataclass(frozen=True, eq=False)
class Plan:
    """What `plan` returns. If the goal is not `reachable`, this is the best design that is."""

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
    notes: tuple[Note, ...]
    design: Design = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        figures = (
            "reachable p2 sample_size expected_switches trial_alone_sample_size power mean_width coverage replicates"
        )
        return strict(
            {
                "format": RESULT_FORMAT,
                "version": __version__,
                "population": self.goal.population,
                **{name: getattr(self, name) for name in figures.split()},
                **{
                    name: [asdict(row) for row in getattr(self, name)]
                    for name in ("allocation", "comparisons", "notes")
                },
                "goal": asdict(self.goal),
                "scenario": scenario_to_dict(self.scenario),
            }
        )


def plan(
    scenario: ScenarioSource,
    *,
    population: int,
    power: float | None = None,
    width: float | None = None,
    dropout: float = 0.0,
    targeted: bool = False,
    r_squared: float = 0.0,
    level: float = DEFAULT_LEVEL,
    seed: int = DEFAULT_SEED,
) -> Plan:
    """The smallest Stream 2 at which every comparison with the reference has the power, or the mean width.

    `width` is the whole interval's. `r_squared` is the share of the outcome's variance within groups that
    baseline covariates are expected to explain.
    """
    return plan_for(read_scenario(scenario), Goal(population, power, width, dropout, targeted, r_squared, level, seed))


def plan_for(scenario: Scenario, goal: Goal) -> Plan:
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
    return Plan(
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
        notes=(
            *_warnings(scenario, goal, search, found),
            *_remarks(scenario, goal, search, found, trial_size),
        ),
        design=design,
    )


def _warnings(scenario: Scenario, goal: Goal, search: Search, found: Attempt) -> Iterator[Note]:
    if not search.meets(found):
        equal = [row for row in found.rows if abs(row.truth) < 1e-12]
        remedy = (
            f"{equal[0].treatment} and {equal[0].reference} are equally good in this scenario, so there is nothing to "
            "detect. Enter the smallest difference that matters, or plan for an interval width."
            if equal and goal.power is not None
            else "Enlarge the registry, adjust for baseline covariates, or relax the target."
        )
        yield Note("unreachable", f"No sampling rate meets the target. {remedy}", "warning")

    receivers = expected_receivers(scenario, found.design).sum(0)
    sizes = goal.population * scenario.shares.sum(0)
    # A group that turns out to have no members needs no estimate.
    empty = np.exp(-receivers) - np.exp(-sizes)[:, None]
    if found.design.targeted is not None:
        empty = np.where(found.design.targeted > 0, goal.dropout**found.design.targeted, empty)
    group, treatment = np.unravel_index(empty.argmax(), empty.shape)
    if 1 - np.prod(1 - np.clip(empty, 0, 1)) > _LIKELY_EMPTY:
        remedy = (
            "Randomize more people." if goal.targeted else "Targeted sampling avoids this, or randomize more people."
        )
        yield Note(
            "empty_cell_likely",
            f"A group may end up with nobody on a treatment. The chance is about {probability(empty.max())} for "
            f"{scenario.treatments[treatment]} in “{group_name(scenario.treatments, int(group))}”. {remedy}",
            "warning",
        )
    yield from coverage_notes([*found.rows, *search.means(found)], goal.level, margin_of_error=0)
    rough = float(np.mean(np.hstack([doubtful(fit).any(-1) for fit in found.fits])))
    if rough > _OFTEN:
        yield Note(
            "interval_may_be_short",
            f"In {percent(rough)} of simulated studies a treatment's mean rests on so few people that the analysis "
            "would call its intervals rough. Randomize more people than the target alone requires.",
            "warning",
        )
    yield from scenario_notes(scenario)


def _remarks(scenario: Scenario, goal: Goal, search: Search, found: Attempt, trial_size: int | None) -> Iterator[Note]:
    size = found.design.sample_size
    if search.meets(found) and size == search.fewest:
        floor = (
            f"{CELL_FLOOR} people in a needed cell" if goal.targeted else f"{SMALLEST_VALIDATED_ARM} people in an arm"
        )
        yield Note("at_minimum", f"Fewer people might meet the target, but the planner does not go below {floor}.")
    elif search.meets(found) and trial_size is not None and trial_size < LITTLE_GAIN * size:
        yield Note(
            "little_gain",
            "The cohort adds little precision here: a trial alone would need about as many people.",
        )
    if goal.targeted:
        yield Note(
            "targeted",
            "Targeted sampling randomizes fewer people but switches about as many, and gives no stand-alone trial "
            "estimate to fall back on. Analyse the study as targeted.",
        )
    if goal.r_squared:
        yield Note(
            "covariates_assumed",
            f"The plan assumes that baseline covariates, known for the whole registry, explain "
            f"{exact_percent(goal.r_squared)} of the outcome's variance. That gain is applied by formula to the "
            "simulated intervals, and to the trial alone too.",
        )
    if len(scenario.treatments) > 2:
        yield Note(
            "multiplicity",
            f"Each comparison with {scenario.treatments[scenario.reference_index]} is held to the target, "
            "and the figures "
            "are those of the hardest. Nothing is adjusted for multiplicity: for that, raise the level.",
        )
