"""One design, simulated many times with the recommended interval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crc_core.estimation.estimators.crc import WeightedMeans, crc
from crc_core.estimation.intervals.inference import level_for_each, loadings
from crc_core.estimation.methods import Series, recommended_series
from crc_core.model import Table, divide
from crc_core.model.quantities import Limits, Quantity, comparisons
from crc_core.planning.design import Design, offered_means
from crc_core.planning.distinct import once_for_each_distinct
from crc_core.planning.formula import VarianceFormula
from crc_core.planning.goal import Goal
from crc_core.planning.performance import Performance, covers, detects, performance
from crc_core.planning.replicates import batch_size, joined, without_refused
from crc_core.planning.simulator import simulate_tables
from crc_core.scenarios.scenario import Scenario
from crc_core.support.defaults import DEFAULT_ZERO_CELL

_CELLS_IN_A_PART = 22_500
_FEWEST_IN_A_PART = 2_000


@dataclass(frozen=True, eq=False)
class Attempt:
    """With several comparisons the hardest one counts or, if they are simultaneous, all of them together."""

    design: Design
    rows: tuple[Performance, ...]
    fits: tuple[WeightedMeans, ...]
    """The fit of each batch of studies. Empty for a trial alone."""
    power: float
    coverage: float
    level: float
    """The confidence level of each comparison."""

    @property
    def width(self) -> float:
        return max(math.inf if row.mean_width is None else row.mean_width for row in self.rows)


def simulate_design(scenario: Scenario, goal: Goal, design: Design, replicates: int, *, trial_alone: bool) -> Attempt:
    rng, size = np.random.default_rng([goal.seed, design.sample_size]), batch_size(scenario)
    differences = comparisons("difference", len(scenario.treatments), scenario.reference_index)
    fits, batches, level = [], [], goal.level

    def series(fit: WeightedMeans) -> list[Series]:
        return list(recommended_series({"crc": fit}, differences, level))

    for start in range(0, replicates, size):
        table: Table = simulate_tables(scenario, design, min(size, replicates - start), rng)
        if goal.simultaneous and start == 0:
            # The correlations hardly move from one study to the next, so all share their average.
            level = level_for_each(goal.level, loadings(crc(table, DEFAULT_ZERO_CELL), differences).mean(0))
        if trial_alone:
            batches.append(without_refused(once_for_each_distinct(table, lambda some: series(crc(some))), table))
            continue
        for part in _in_parts(table):
            fits.append(crc(part, DEFAULT_ZERO_CELL))
            batches.append(without_refused(series(fits[-1]), part))
    rows = [_with_covariates(row, scenario, goal, design) for row in joined(batches)]
    truth = offered_means(scenario, design)
    detected = np.array([detects(row.limits, goal.test) & ~np.isnan(row.estimate) for row in rows])
    covered = np.array([covers(row.limits, row.quantity.of(truth)) & ~np.isnan(row.estimate) for row in rows])
    power, coverage = (
        float(each.all(0).mean() if goal.simultaneous else each.mean(1).min()) for each in (detected, covered)
    )
    figures = (performance(row, scenario, design, design.sample_size / design.population, goal.test) for row in rows)
    return Attempt(design, tuple(figures), tuple(fits), power, coverage, level)


def performance_of_means(attempt: Attempt, scenario: Scenario, level: float) -> Sequence[Performance]:
    """How each treatment's own mean fares in the attempt's studies."""
    design, means = attempt.design, [Quantity("mean", index) for index in range(len(scenario.treatments))]
    rows = joined([list(recommended_series({"crc": fit}, means, level)) for fit in attempt.fits])
    return [performance(row, scenario, design, design.sample_size / design.population) for row in rows]


def _in_parts(table: Table) -> list[Table]:
    """Small arrays reuse the memory just freed. Large ones get fresh pages, which can double an interval's cost."""
    if table.views:
        return [table]
    step = max(_CELLS_IN_A_PART // table.people[0].size, _FEWEST_IN_A_PART)
    return [table[start : start + step] for start in range(0, len(table.people), step)]


def _with_covariates(row: Series, scenario: Scenario, goal: Goal, design: Design) -> Series:
    """Covariates are not simulated: errors and intervals shrink by the factor that R² implies."""
    if not goal.r_squared:
        return row
    adjusted, plain = (VarianceFormula(scenario, design)(design, row.quantity, r2) for r2 in (goal.r_squared, 0.0))
    factor, truth = np.sqrt(divide(adjusted, plain, 1.0)), row.quantity.of(offered_means(scenario, design))
    # Covariates cannot take out the bias of a shift, so only the spread about it shrinks.
    centre = np.nanmean(row.estimate) if design.shift else truth
    estimate, lower, upper = (centre + factor * (values - centre) for values in (row.estimate, *row.limits))
    return replace(row, estimate=estimate, se=factor * row.se, limits=Limits(lower, upper))
