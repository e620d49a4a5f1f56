"""A simulation of a plan's design at other sampling rates."""

import numpy as np

from crc_core.errors import require
from crc_core.planning.design import size_range
from crc_core.planning.replicates import table_cells
from crc_core.planning.sample_size import Sizing
from crc_core.planning.simulation import Progress, Runs, RunSettings, runs_at
from crc_core.support.defaults import DEFAULT_REPLICATES, SMALLEST_VALIDATED_ARM
from crc_core.support.formatting import small_percent
from crc_core.support.options import options_of

RATES = 8
_MOST_CELLS = 20_000_000
_MOST_DRAW_BY_DRAW = 5_000
_MOST_PEOPLE_RESAMPLED = 50_000_000


def default_range(plan: Sizing) -> tuple[float, float]:
    """A range of rates around the plan's, leaving out those with impractically small arms."""
    highest = min(2.5 * plan.p2, 1.0)
    sensible = SMALLEST_VALIDATED_ARM * len(plan.scenario.treatments) / plan.goal.population
    return max(plan.p2 / 2.5, min(sensible, plan.p2, highest / 2)), highest


def sweep_around(
    plan: Sizing,
    p2_range: tuple[float, float] | None = None,
    replicates: int = DEFAULT_REPLICATES,
    *,
    draw_by_draw: bool = False,
    progress: Progress | None = None,
) -> Runs:
    """Any visitor can ask for this, so replicates are cut to bound the work. The result says how many ran."""
    scenario, goal = plan.scenario, plan.goal
    fewest, most = size_range(scenario, goal.population, targeted=goal.targeted, open=goal.open, smallest_arm=2)
    low, high = (goal.population * rate for rate in p2_range or default_range(plan))
    require(
        (low <= high, "The lowest sampling rate is above the highest. Swap them."),
        (
            high >= fewest and low <= most,
            f"This design allows sampling rates from {small_percent(fewest / goal.population)} to "
            f"{small_percent(most / goal.population)}. Choose a range that meets those.",
        ),
    )
    sizes = np.unique(np.rint(np.linspace(max(low, fewest, 1), min(high, most), RATES)))
    studies = _MOST_CELLS // table_cells(scenario)
    if draw_by_draw:
        resampled = goal.population if scenario.kind.resamples_people else 1
        studies = min(studies // 100, _MOST_DRAW_BY_DRAW, _MOST_PEOPLE_RESAMPLED // resampled)
        require(
            (studies >= 10 * RATES, "This design is too large to simulate draw by draw here. Use the command line.")
        )
    replicates = max(min(replicates, studies // RATES), 10)
    given = goal.keywords()
    shared = {name: given[name] for name, *_ in options_of(RunSettings) if name in given}
    shared["enrolment"] = goal.timing.enrolment
    shared["level"] = min(plan.level_for_each, 0.999)
    settings = RunSettings.of({"replicates": replicates, "draw_by_draw": draw_by_draw, **shared})
    return runs_at(scenario, (sizes / goal.population).tolist(), settings, progress)
