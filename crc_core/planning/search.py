"""The smallest Stream 2 whose simulated recommended interval meets a goal."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from crc_core.estimation.intervals.wald import critical_z
from crc_core.model.quantities import comparisons
from crc_core.planning.attempt import Attempt, simulate_design
from crc_core.planning.design import Design, design_for, size_range
from crc_core.planning.formula import VarianceFormula
from crc_core.planning.goal import Goal
from crc_core.planning.replicates import table_cells
from crc_core.scenarios.scenario import Scenario
from crc_core.support.defaults import SMALLEST_VALIDATED_ARM

PLAN_REPLICATES = 10_000
_FEWEST_REPLICATES = 2_000
_CELLS_FOR_ONE_SIZE = 2_000_000
_TOLERANCE = 0.01
"""The search ends when a size that fails is this close below one that passes, about the Monte Carlo error."""
_LARGEST_TRIAL = 100_000_000


class Search:
    """With `trial_alone` there is no cohort and the population is the sample, so the same interval serves both."""

    def __init__(self, scenario: Scenario, goal: Goal, *, trial_alone: bool = False, effort: float = 1.0) -> None:
        """`effort` is the share of a plan's replicates to simulate."""
        # A trial alone keeps the registry's length of enrolment, which may follow from the population.
        self._span = goal.timing.span
        if trial_alone:
            strata = (replace(stratum, cohort_rate=0.0, relative_sampling=1.0) for stratum in scenario.strata)
            scenario = replace(scenario, strata=tuple(strata))
            goal = replace(goal, population=_LARGEST_TRIAL, targeted=False, open=False)
        self._scenario, self._goal, self._trial_alone = scenario, goal, trial_alone
        self._differences = comparisons("difference", len(scenario.treatments), scenario.reference_index)
        affordable = max(_FEWEST_REPLICATES, _CELLS_FOR_ONE_SIZE // table_cells(scenario))
        self.replicates = round(effort * min(PLAN_REPLICATES, affordable))
        self.fewest, self.most = size_range(
            scenario, goal.population, targeted=goal.targeted, open=goal.open, smallest_arm=SMALLEST_VALIDATED_ARM
        )

    def smallest(self) -> Attempt:
        """The smallest design that meets the goal or, if none does, the best one."""
        sizes = np.unique(np.rint(np.geomspace(max(self.fewest, 1), max(self.most, 1), 25)).astype(np.int64))
        shortfalls = np.array([self._shortfall_by_formula(self.design(int(size))) for size in sizes])
        # Past some size, a larger Stream 2 costs the cohort's cells more precision than it adds.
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
        return simulate_design(self._scenario, self._goal, design, self.replicates, trial_alone=self._trial_alone)

    def design(self, size: int) -> Design:
        goal = self._goal
        population = size if self._trial_alone else goal.population
        design = design_for(
            self._scenario, population, size, dropout=goal.dropout, targeted=goal.targeted, open=goal.open
        )
        return replace(design, refusal=goal.refusal, censoring=goal.censoring, span=self._span)

    @cached_property
    def _formula(self) -> VarianceFormula:
        return VarianceFormula(self._scenario, self.design(self.fewest))

    def _shortfall_by_formula(self, design: Design) -> float:
        """The variance as a multiple of what the goal allows."""
        goal, z, shortfalls = self._goal, critical_z(self._goal.level), []
        for difference in self._differences:
            truth = float(difference.of(self._formula.true_means))
            effect = max(goal.test.excess(truth), 0) if goal.test else abs(truth)
            allowed_se = (goal.width or 0) / (2 * z) if goal.power is None else effect / max(z + ndtri(goal.power), 0.1)
            shortfalls.append(self._formula(design, difference, goal.r_squared) / max(allowed_se**2, 1e-60))
        return max(shortfalls)

    def _shortfall(self, attempt: Attempt) -> float:
        goal, z = self._goal, critical_z(self._goal.level)
        if goal.power is None:
            return float(np.clip(attempt.width / (goal.width or 1), 1e-3, 1e3) ** 2)
        needed, reached = (max(z + ndtri(min(power, 0.9999)), 0.1) for power in (goal.power, attempt.power))
        return float((needed / reached) ** 2)
