from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crc_core import InputError, analyze, plan, simulate
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.methods import recommended_limits
from crc_core.model.quantities import Quantity
from crc_core.planning.guesses import Guesses, cohort_only_means, scenario_from_study
from crc_core.planning.sensitivity import what_ifs
from crc_core.planning.sweep import sweep_around
from crc_core.randomization.allocation import CELL_FLOOR, targeted_allocation, targeted_range
from crc_core.reading.cell_counts import study_from_counts
from crc_core.scenarios.distributions.base import Normal
from crc_core.scenarios.presets import PAPER, PAPER_CONTINUOUS
from tests.planning.person_by_person import many_studies
from tests.studies import TUNISIA, note, row
from validation.extensions import assess, studies, with_covariates
from validation.people import Registry
from validation.populations import many_treatments

DIFFERENCE = Quantity("difference", 0, 1)


def limits_in_practice(result, replicates):
    arms = [sum(cell.count for cell in result.allocation if cell.treatment == name) for name in "AB"]
    design = {"cells": result.allocation} if result.goal.targeted else {"arms": arms}
    tables = many_studies(result.scenario, result.goal.population, replicates, dropout=result.goal.dropout, **design)
    return recommended_limits(crc(tables, 0.1), DIFFERENCE, 0.95)


@pytest.mark.parametrize(("targeted", "fewest", "most"), [(False, 220, 240), (True, 120, 150)])
def test_the_papers_population_and_its_promised_power(targeted, fewest, most):
    result = plan("paper", population=5000, power=0.8, targeted=targeted)
    assert fewest <= result.sample_size <= most
    assert result.trial_alone_sample_size == pytest.approx(375, abs=10)
    assert result.expected_switches == pytest.approx(0.41 * 228, rel=0.08)
    assert sum(cell.count for cell in result.allocation) == result.sample_size == round(5000 * result.p2)
    assert (limits_in_practice(result, 5000).lower > 0).mean() == pytest.approx(0.8, abs=0.02)


def test_a_continuous_width_with_dropout_is_kept_and_is_the_smallest():
    result = plan("paper-continuous", population=2000, width=1.5, dropout=0.2)
    lower, upper = limits_in_practice(result, 800)
    assert (upper - lower).mean() == pytest.approx(1.5, rel=0.015)
    fewer = simulate("paper-continuous", population=2000, p2=0.96 * result.p2, dropout=0.2, draw_by_draw=False)
    assert row(fewer).mean_width > 1.5


def test_r_squared_predicts_the_adjusted_interval():
    def make(size, rng):
        x = rng.normal(size=size)
        potential = np.sqrt(0.5) * (x[:, None] + rng.normal(size=(size, 2)))
        return Registry(np.zeros(size, int), rng.choice(3, size, p=(0.4, 0.4, 0.2)), potential, {"x": x})

    result = plan(
        Guesses(("A", "B"), (800, 800), (0, 0), sd=1).scenario(2000), population=2000, width=0.3, r_squared=0.5
    )
    seen = assess(map(with_covariates, studies(make, 2000, np.array([result.p2]), 60)), np.zeros(2))
    assert seen.width == pytest.approx(0.3, rel=0.03)


def test_an_unreachable_target_gives_the_best_within_reach():
    result = plan("paper", population=200, power=0.9)
    assert (result.reachable, result.p2) == (False, 1)
    assert result.power == pytest.approx(0.53, abs=0.04)
    assert note(result, "unreachable").severity == "warning"


def test_equal_treatments_leave_nothing_to_detect():
    result = plan(Guesses(("A", "B"), (400, 400), (0.5, 0.5), selection=0.5).scenario(1000), population=1000, power=0.8)
    assert (result.reachable, result.trial_alone_sample_size) == (False, None)
    assert "nothing to detect" in note(result, "unreachable").message


def test_warnings_of_empty_cells_and_poor_coverage():
    assert note(plan("paper-continuous", population=1000, power=0.8), "empty_cell_likely")
    assert not plan("paper", population=5000, power=0.8).notes
    from_outliers = {"A": (Normal(0, 1, 0.998), Normal(900, 1, 0.002))}
    strata = tuple(replace(stratum, response=stratum.response | from_outliers) for stratum in PAPER_CONTINUOUS.strata)
    assert note(plan(replace(PAPER_CONTINUOUS, strata=strata), population=500, power=0.5), "poor_coverage")


def test_unequal_allocation_and_four_treatments():
    unequal = plan(replace(PAPER, allocation={"A": 2, "B": 1}), population=5000, power=0.8)
    assert sum(cell.count for cell in unequal.allocation if cell.treatment == "A") == round(unequal.sample_size * 2 / 3)
    for targeted in (False, True):
        result = plan(many_treatments(binary=True), population=20_000, width=0.15, targeted=targeted)
        assert 0.148 < max(each.mean_width for each in result.comparisons) <= 0.15
        assert [each.treatment for each in result.comparisons] == list("ABC")


def test_a_smaller_difference_needs_more_people_by_its_square():
    result = plan("paper", population=50_000, power=0.8)
    smaller, larger, *_, thinner, _, _ = what_ifs(result)
    assert smaller.sample_size == pytest.approx(result.sample_size / 0.75**2, rel=0.06)
    assert smaller.power < 0.6 < 0.9 < larger.power
    assert thinner.sample_size > result.sample_size


def test_a_visitors_sweep_is_bounded():
    result = plan("paper-continuous", population=10**7, width=1)
    assert (
        sweep_around(plan(many_treatments(binary=False), population=9000, width=2), replicates=10**6).replicates
        <= 50_000
    )
    with pytest.raises(InputError, match="command line"):
        sweep_around(result, draw_by_draw=True)


def test_targeted_allocation_is_neymans():
    spread = np.array([[1.0, 2], [1, 1], [3, 1]])
    assert targeted_allocation(210, np.array([5000.0, 3000, 2000]), spread).tolist() == [[0, 100], [30, 0], [60, 20]]


@given(st.lists(st.sampled_from([0, 1, 3, 11, 80, 5000]), min_size=3, max_size=5), st.floats(0, 1), st.integers(0, 99))
def test_targeted_allocation_keeps_its_floors_and_never_takes_more_than_a_group_has(sizes, position, seed):
    groups, count = np.array([*sizes[:-1], sizes[-1] + 2], float), len(sizes) - 1
    spread = np.random.default_rng(seed).choice([0, 0.1, 0.5], (count + 1, count))
    fewest, most = targeted_range(groups, spread)
    total = round(fewest + position * (most - fewest))
    cells = targeted_allocation(total, groups, spread)
    assert cells.sum() == total
    assert (cells.sum(1) <= groups).all()
    assert not cells.diagonal().any()
    assert (cells + CELL_FLOOR * np.eye(count + 1, count) >= CELL_FLOOR)[groups >= CELL_FLOOR * count].all()


@given(st.floats(0, 1), st.floats(0, 1), st.floats(-1, 1), st.sampled_from([None, 2.0]))
def test_selection_never_moves_the_true_means(first, second, selection, sd):
    scenario = Guesses(("A", "B"), (500, 300), (first, second), sd, selection).scenario(1000)
    assert scenario.true_means == pytest.approx((first, second), abs=1e-9)


def test_selection_distorts_the_cohort_in_the_direction_given():
    shown = partial(Guesses, ("A", "B"), (500, 300), (0.5, 0.5))
    assert cohort_only_means(shown(selection=0).scenario(1000)) == pytest.approx((0.5, 0.5))
    a, b = cohort_only_means(shown(selection=0.5).scenario(1000))
    assert np.log(a / (1 - a) * (1 - b) / b) == pytest.approx(1)
    with pytest.raises(InputError, match="Raise the population"):
        shown().scenario(700)


def test_a_plan_from_a_study_has_its_groups_and_estimates():
    study = study_from_counts(TUNISIA)
    scenario = scenario_from_study(study)
    assert 2000 * scenario.shares.sum(0) == pytest.approx((343, 604, 1053))
    assert DIFFERENCE.of(scenario.true_means) == pytest.approx(analyze(study).recommended().estimate)


@pytest.mark.parametrize(
    "goal", [{}, {"power": 0.8, "width": 0.2}, {"power": 80}, {"width": 20}, {"power": 0.8, "r_squared": 1}]
)
def test_bad_targets(goal):
    with pytest.raises(InputError, match="Give"):
        plan("paper", population=1000, **goal)
