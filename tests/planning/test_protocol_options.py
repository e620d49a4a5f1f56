"""Plans with refusal, a margin, simultaneous comparisons or censoring, against studies made person by person."""

from dataclasses import replace

import numpy as np
import pytest

from crc_core import InputError, plan, simulate
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.intervals.inference import level_for_each, loadings
from crc_core.estimation.methods import recommended_limits
from crc_core.model.quantities import Quantity, comparisons
from crc_core.planning.goal import Goal
from crc_core.planning.guesses import Guesses
from crc_core.planning.saved_plan import SavedPlan
from crc_core.planning.sensitivity import what_ifs
from crc_core.reporting.documents.reproduce import plan_snippets
from crc_core.reporting.plan.protocol_text import protocol_paragraph
from crc_core.reporting.plan.text import headline
from crc_core.scenarios.presets import PAPER, PAPER_CONTINUOUS
from tests.planning.person_by_person import many_studies
from tests.studies import note, row

DIFFERENCE = Quantity("difference", 0, 1)
STUDIES = 4000


def guessed(*means, sd=None, population=2000):
    cohort = (round(0.8 * population / len(means)),) * len(means)
    return Guesses(tuple("ABCD"[: len(means)]), cohort, means, sd, 0.5).scenario(population)


def as_planned(result, scenario=None):
    arms = [
        sum(cell.count for cell in result.allocation if cell.treatment == name) for name in result.scenario.treatments
    ]
    design = {"cells": result.allocation} if result.goal.targeted else {"arms": arms}
    studies = many_studies(
        scenario or result.scenario, result.goal.population, STUDIES, refusal=result.goal.refusal, **design
    )
    return crc(studies, 0.1)


@pytest.mark.parametrize(
    ("scenario", "options", "people"),
    [
        (guessed(0.8, 0.8), {"margin": -0.1, "power": 0.9}, 680),
        (guessed(0.2, 0.2), {"margin": -0.1, "power": 0.9, "lower_is_better": True}, 680),
        (guessed(50, 50, sd=10), {"margin": -5, "power": 0.9}, 172),
        (replace(guessed(0.2, 0.1), allocation={"A": 2, "B": 1}), {"power": 0.85}, 525),
    ],
)
def test_a_trial_alone_needs_what_the_textbooks_say(scenario, options, people):
    """Farrington and Manning's size, the t test's, and that of gsDesign's vignette."""
    assert plan(scenario, population=5000, **options).trial_alone_sample_size == pytest.approx(people, rel=0.03)


@pytest.mark.parametrize(("scenario", "targeted"), [(PAPER, False), (PAPER, True), (guessed(10, 9, sd=3), False)])
def test_a_plan_with_refusal_keeps_its_power(scenario, targeted):
    result = plan(scenario, population=2000, power=0.8, refusal=0.35, targeted=targeted)
    assert (recommended_limits(as_planned(result), DIFFERENCE, 0.95).lower > 0).mean() == pytest.approx(0.8, abs=0.02)
    assert result.expected_switches == pytest.approx(0.65 * result.expected_offers, abs=0.1)
    assert f"{result.expected_switches:.0f} will really switch" in headline(result)


def test_a_non_inferiority_plan_keeps_its_power_and_its_level():
    result = plan(guessed(0.15, 0.15), population=2000, power=0.8, margin=-0.08, higher_is_better=False)
    for scenario, expected in (
        (None, pytest.approx(0.8, abs=0.02)),
        (guessed(0.23, 0.15), pytest.approx(0.022, abs=0.013)),
    ):
        assert (recommended_limits(as_planned(result, scenario), DIFFERENCE, 0.95).upper < 0.08).mean() == expected
    assert (
        "that A is worse than B by 8 percentage points or more, is tested at the one-sided 2.5% level"
        in protocol_paragraph(result)
    )


def test_simultaneous_power_is_that_of_all_comparisons_together():
    result = plan(guessed(0.66, 0.65, 0.5), population=2000, power=0.8, simultaneous=True)
    fit, differences = as_planned(result), comparisons("difference", 3, 2)
    level = level_for_each(0.95, loadings(fit, differences).mean(0))
    shown = [recommended_limits(fit, each, level).lower > 0 for each in differences]
    assert np.all(shown, axis=0).mean() == pytest.approx(0.8, abs=0.02)
    assert 0.95 < result.level_for_each < 0.975
    assert result.coverage == pytest.approx(0.95, abs=0.015)
    assert "Dunnett" in protocol_paragraph(result)


def test_equal_rates_lead_to_a_margin():
    assert "plan for a margin" in note(plan(guessed(0.8, 0.8), population=2000, power=0.8), "unreachable").message
    wrong_sign = plan(guessed(0.8, 0.8), population=2000, power=0.8, margin=0.1)
    assert not wrong_sign.reachable
    assert "--margin below 0" in note(wrong_sign, "within_margin").message


@pytest.mark.parametrize(
    ("scenario", "options", "cause"),
    [
        (guessed(0.05, 0.05), {"margin": -0.1}, "impossible when the reference is at 5.0%"),
        (PAPER, {"margin": float("nan")}, "impossible"),
        (PAPER, {"refusal": 35}, "Give a fraction"),
        (PAPER_CONTINUOUS, {"censoring": 0.2}, "--censoring"),
    ],
)
def test_what_cannot_be_planned_is_refused_by_name(scenario, options, cause):
    with pytest.raises(InputError, match=cause):
        plan(scenario, population=2000, power=0.8, **options)


def test_the_what_ifs_show_refusal_and_a_shift():
    one_sided = Guesses(("A", "B"), (4100, 900), (0.6, 0.45)).scenario(5000)
    cases = {case.change: case for case in what_ifs(plan(one_sided, population=5000, size=300))}
    assert cases["refusal"].power == pytest.approx(cases["difference_smaller"].power, abs=0.02), (
        "both take off a quarter"
    )
    assert abs(cases["shift"].amount) == 0.1
    assert cases["shift"].coverage < 0.8


def test_censoring_costs_precision_and_no_bias():
    plain, censored = (
        simulate("paper", population=3000, p2=0.1, censoring=share, replicates=4000) for share in (0, 0.4)
    )
    assert censored.to_dict()["outcome"] == "time_to_event"
    found = row(censored, interval="score")
    assert abs(found.bias) < 4 * found.bias_mcse
    assert 1.05 < found.sd / row(plain, interval="score").sd < 1.2
    assert 0.935 < found.coverage < 0.97


def test_saved_plans_links_and_snippets_carry_the_options():
    goal = Goal(3000, size=400, refusal=0.2, censoring=0.3, margin=-0.05, higher_is_better=False, simultaneous=True)
    assert SavedPlan.from_link(SavedPlan(PAPER, goal).to_link()).goal == goal
    result, scope = plan(PAPER, **vars(goal)), {}
    snippets = plan_snippets(result)
    assert "--refusal=0.2 --censoring=0.3 --margin=-0.05 --lower-is-better --simultaneous" in snippets.command
    exec(snippets.python, scope)
    assert scope["result"].to_dict() == result.to_dict()
