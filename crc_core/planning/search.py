"""The smallest Stream 2 whose simulated recommended interval meets a goal."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from crc_core.defaults import DEFAULT_ZERO_CELL, SMALLEST_VALIDATED_ARM
from crc_core.estimation.crc import WeightedMeans, crc
from crc_core.estimation.intervals.wald import critical_z
from crc_core.estimation.methods import Series, recommended_series
from crc_core.estimation.quantities import Limits, Quantity, comparisons
from crc_core.planning.design import Design, design_for, expected_people, expected_receivers, size_range
from crc_core.planning.distinct import once_for_each_distinct
from crc_core.planning.goal import Goal
from crc_core.planning.performance import Performance, performance
from crc_core.planning.replicates import batch_size, joined, table_cells
from crc_core.planning.simulator import cell_mixtures, simulate_tables
from crc_core.scenarios.scenario import Scenario
from crc_core.table import Floats, divide

PLAN_REPLICATES = 10_000
_FEWEST_REPLICATES = 2_000
_CELLS_FOR_ONE_SIZE = 2_000_000
_TOLERANCE = 0.01
"""The search ends when a size that fails is this close below one that passes, about the Monte Carlo error."""
_LARGEST_TRIAL = 100_000_000


@dataclass(frozen=True, eq=False)
class Attempt:
    """One design, simulated. With several comparisons, the hardest one counts."""

    design: Design
    rows: tuple[Performance, ...]
    fits: tuple[WeightedMeans, ...]
    """None are kept of a trial alone."""

    @property
    def power(self) -> float:
        return min(row.power or 0.0 for row in self.rows)

    @property
    def width(self) -> float:
        return max(math.inf if row.mean_width is None else row.mean_width for row in self.rows)

    @property
    def coverage(self) -> float:
        return min(row.coverage or 0.0 for row in self.rows)


class Search:
    """With `trial_alone` there is no cohort and the population is the sample, so the same interval serves both."""

    def __init__(self, scenario: Scenario, goal: Goal, *, trial_alone: bool = False, effort: float = 1.0) -> None:
        """`effort` is the share of a plan's replicates to simulate."""
        if trial_alone:
            strata = (replace(stratum, cohort_rate=0.0, relative_sampling=1.0) for stratum in scenario.strata)
            scenario = replace(scenario, strata=tuple(strata))
            goal = replace(goal, population=_LARGEST_TRIAL, targeted=False)
        self._scenario, self._goal, self._trial_alone = scenario, goal, trial_alone
        self._differences = comparisons("difference", len(scenario.treatments), scenario.reference_index)
        affordable = max(_FEWEST_REPLICATES, _CELLS_FOR_ONE_SIZE // table_cells(scenario))
        self.replicates = round(effort * min(PLAN_REPLICATES, affordable))
        self.fewest, self.most = size_range(
            scenario, goal.population, targeted=goal.targeted, smallest_arm=SMALLEST_VALIDATED_ARM
        )

    def smallest(self) -> Attempt:
        """The smallest design that meets the goal or, if none does, the best one."""
        sizes = np.unique(np.rint(np.geomspace(max(self.fewest, 1), max(self.most, 1), 25)).astype(np.int64))
        shortfalls = np.array([self._shortfall_by_formula(self.design(int(size))) for size in sizes])
        # Past some size, Stream 2 takes more from the cohort's cells than it gives.
        best = len(sizes) - 1 - int(shortfalls[::-1].argmin())
        curve = np.log(np.clip(np.minimum.accumulate(shortfalls[: best + 1]), 1e-30, 1e30))
        log_sizes, most = np.log(sizes[: best + 1]), int(sizes[best])

        failing, passing, size = int(sizes[0]) - 1, None, round(np.exp(np.interp(0, -curve, log_sizes)))
        for step in range(100):
            attempt = self.attempt(self.design(size))
            if self.meets(attempt):
                passing = attempt
            elif size == most:
                return attempt
            else:
                failing = size
            upper = most + 1 if passing is None else passing.design.sample_size
            gap = max(1, int(_TOLERANCE * size))
            if passing is not None and upper - failing <= gap:
                break
            # The formula's curve, moved to pass through the last simulation, gives the next guess.
            moved = np.interp(np.log(size), log_sizes, curve) - np.log(self._shortfall(attempt))
            guess = round(np.exp(np.interp(-moved, -curve, log_sizes)))
            if step >= 4:
                guess = round(math.sqrt(max(failing, 1) * upper)) if passing is not None else max(guess, 2 * size)
            guess = min(guess, size - gap) if attempt is passing else max(guess, size + gap)
            size = min(max(guess, failing + 1), upper - 1)
        return passing or attempt

    def meets(self, attempt: Attempt) -> bool:
        goal = self._goal
        if goal.budget is not None:
            return True
        return attempt.power >= goal.power if goal.power is not None else attempt.width <= (goal.width or 0)

    def attempt(self, design: Design) -> Attempt:
        scenario, goal = self._scenario, self._goal
        rng = np.random.default_rng([goal.seed, design.sample_size])
        fits, batches, size = [], [], batch_size(scenario)
        for start in range(0, self.replicates, size):
            table = simulate_tables(scenario, design, min(size, self.replicates - start), rng)
            if self._trial_alone:
                batches.append(once_for_each_distinct(table, lambda some: self._series(crc(some))))
            else:
                fits.append(crc(table, DEFAULT_ZERO_CELL))
                batches.append(self._series(fits[-1]))
        rows = (self._with_covariates(row, design) for row in joined(batches))
        p2 = design.sample_size / design.population
        return Attempt(design, tuple(performance(row, scenario, design, p2) for row in rows), tuple(fits))

    def means(self, attempt: Attempt) -> list[Performance]:
        """How each treatment's own mean fares in the attempt's studies."""
        design, means = attempt.design, [Quantity("mean", index) for index in range(len(self._scenario.treatments))]
        rows = joined([list(recommended_series({"crc": fit}, means, self._goal.level)) for fit in attempt.fits])
        return [performance(row, self._scenario, design, design.sample_size / design.population) for row in rows]

    def design(self, size: int) -> Design:
        population = size if self._trial_alone else self._goal.population
        return design_for(self._scenario, population, size, dropout=self._goal.dropout, targeted=self._goal.targeted)

    def _series(self, fit: WeightedMeans) -> list[Series]:
        return list(recommended_series({"crc": fit}, self._differences, self._goal.level))

    def _with_covariates(self, row: Series, design: Design) -> Series:
        """Covariates are not simulated: errors and intervals shrink by the factor that R² implies."""
        if not self._goal.r_squared:
            return row
        adjusted, plain = (self._variance(design, row.quantity, r2) for r2 in (self._goal.r_squared, 0.0))
        factor, truth = np.sqrt(divide(adjusted, plain, 1.0)), row.quantity.of(self._scenario.true_means)
        estimate, lower, upper = (truth + factor * (values - truth) for values in (row.estimate, *row.limits))
        return replace(row, estimate=estimate, se=factor * row.se, limits=Limits(lower, upper))

    @cached_property
    def _cell_moments(self) -> tuple[Floats, Floats]:
        weight, mean, sd = (array[:, :, :-1] for array in cell_mixtures(self._scenario))
        means = (weight * mean).sum(-1)
        return means, (weight * (sd**2 + (mean - means[..., None]) ** 2)).sum(-1)

    def _variance(self, design: Design, difference: Quantity, r_squared: float) -> float:
        """The large-sample variance, if one baseline score explains `r_squared` of each cell's variance."""
        scenario, (means, variances) = self._scenario, self._cell_moments
        shares = expected_people(scenario, design).sum(-1) / design.population
        contrast = difference.contrast(len(scenario.treatments))
        within = (variances / np.maximum(expected_receivers(scenario, design), 1)) @ contrast**2
        between = ((means - scenario.true_means) @ contrast) ** 2 + r_squared * (np.sqrt(variances) @ contrast) ** 2
        return float((shares**2 * within * (1 - r_squared) + shares * between / design.population).sum())

    def _shortfall_by_formula(self, design: Design) -> float:
        """The variance as a multiple of what the goal allows."""
        goal, z, shortfalls = self._goal, critical_z(self._goal.level), []
        for difference in self._differences:
            effect = abs(float(difference.of(self._scenario.true_means)))
            allowed_se = (goal.width or 0) / (2 * z) if goal.power is None else effect / max(z + ndtri(goal.power), 0.1)
            shortfalls.append(self._variance(design, difference, goal.r_squared) / max(allowed_se**2, 1e-60))
        return max(shortfalls)

    def _shortfall(self, attempt: Attempt) -> float:
        goal, z = self._goal, critical_z(self._goal.level)
        if goal.power is None:
            return float(np.clip(attempt.width / (goal.width or 1), 1e-3, 1e3) ** 2)
        needed, reached = (max(z + ndtri(min(power, 0.9999)), 0.1) for power in (goal.power, attempt.power))
        return float((needed / reached) ** 2)
