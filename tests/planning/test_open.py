"""Plans for people who arrive over time, against trials drawn one person at a time and analysed as a user's are."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from crc_core import InputError, analyze, plan, read_study, simulate
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.methods import recommended_limits
from crc_core.model import Records, Table, tabulate
from crc_core.model.quantities import Quantity
from crc_core.planning.guesses import Guesses
from crc_core.planning.saved_plan import SavedPlan
from crc_core.planning.simulator import simulate_people
from crc_core.randomization.chances import highest_targeted_rate, targeted_chances
from crc_core.scenarios.presets import PAPER

BY_STRATUM = replace(PAPER, strata=(replace(PAPER.strata[0], relative_sampling=3), PAPER.strata[1]))
DESIGNS = {
    "plain": (PAPER, False),
    "unequal": (replace(PAPER, allocation={"A": 2, "B": 1}), False),
    "by stratum": (BY_STRATUM, False),
    "targeted": (PAPER, True),
}


def random_design(seed):
    rng = np.random.default_rng(seed)
    low, cohort = rng.uniform(0.1, 0.6), (2000 * rng.dirichlet([3, 3, 2])[:2]).astype(int)
    outcomes = ((low + rng.uniform(0.15, 0.25), low), None) if seed % 3 else ((10 + rng.uniform(1, 1.5), 10), 3)
    scenario = Guesses(("A", "B"), tuple(cohort), *outcomes, rng.uniform(-1, 1)).scenario(2000)
    return replace(scenario, allocation={"A": rng.uniform(0.5, 2), "B": 1}), seed % 2 == 1


def arrivals(found, rng):
    """Each person's ticket is compared with that person's chances, with no simulator code."""
    scenario, people = found.scenario, found.goal.population
    stratum = rng.choice(len(scenario.strata), people, p=[each.share for each in scenario.strata])

    def of_each(value):
        return np.array([value(each) for each in scenario.strata])[stratum]

    chose_b = rng.random(people) >= of_each(lambda each: each.choice["A"])
    group = np.where(rng.random(people) < of_each(lambda each: each.cohort_rate), chose_b, 2)
    chances = found.stratum_rates[stratum, None] * scenario.arm_shares
    if found.goal.targeted:
        chances = targeted_chances(found.p2, scenario)[group]
    arm = (rng.random((people, 1)) >= chances.cumsum(1)).sum(1)
    received = np.where(arm < 2, arm, group)
    response = of_each(lambda each: [each.response["A"], each.response["B"]])[np.arange(people), received % 2]
    outcome = rng.random(people) < response if response.ndim == 1 else rng.normal(response[:, 0, 0], response[:, 0, 1])
    return Records(stratum * scenario.stratified, group, arm, np.where(received < 2, outcome, np.nan))


def analysed(people, found):
    names, strata = np.array(["A", "B", None]), {"strata": "site"} if found.scenario.stratified else {}
    columns = {"stream1": names[people.group], "stream2": names[people.arm], "outcome": people.outcome}
    study = read_study(pd.DataFrame(columns | ({"site": people.stratum} if strata else {})), **strata)
    return analyze(study, targeted=found.goal.targeted).recommended()


@pytest.mark.slow
@pytest.mark.parametrize("name", [*DESIGNS, *range(6)])
def test_an_open_plan_has_its_power(name):
    """`analyze` is too slow for 4,000 studies, so they go through its interval at once, and some through it too."""
    scenario, targeted = DESIGNS.get(name) or random_design(name)
    found, rng = plan(scenario, population=2000, power=0.8, open=True, targeted=targeted), np.random.default_rng(11)
    studies = [arrivals(found, rng) for _ in range(4000)]
    tables = Table.concatenate([tabulate(each, 2, np.bincount(each.stratum), scenario.kind)[None] for each in studies])
    lower, upper = recommended_limits(crc(tables, 0.1), Quantity("difference", 0, 1), 0.95)
    for index, people in enumerate(studies[:5]):
        row = analysed(people, found)
        assert (row.lower, row.upper) == pytest.approx((lower[index], upper[index]), rel=1e-3)
    assert 0.78 <= (lower > 0).mean() <= 0.83


@pytest.mark.parametrize("name", DESIGNS)
def test_the_simulated_size_is_binomial_and_the_answer_gives_its_range(name):
    scenario, targeted = DESIGNS[name]
    found = plan(scenario, population=2000, size=300, open=True, targeted=targeted)
    people = simulate_people(scenario, found.design, 20_000, np.random.default_rng(1))
    sizes = people[..., :-1].sum((1, 2, 3))
    assert (people.sum((1, 2, 3)) == 2000).all()
    assert (sizes.mean(), sizes.var()) == (pytest.approx(300, abs=0.5), pytest.approx(300 * 0.85, rel=0.04))
    assert found.sample_size_range == pytest.approx(binom.interval(0.95, 2000, 0.15), abs=1)
    assert "{} to {}".format(*found.sample_size_range) in " ".join(found.summary().split())


def test_a_closed_draw_has_no_range_and_says_nothing_of_arrivals():
    found = plan("paper", population=2000, size=300)
    assert (found.sample_size_range, found.to_dict()["enrolment_months"]) == ((300, 300), None)
    assert "arriv" not in found.summary()


def test_a_targeted_open_plan_stays_within_what_the_draw_can_do():
    most = int(2000 * highest_targeted_rate(PAPER))
    assert plan(PAPER, population=2000, width=0.001, open=True, targeted=True).sample_size <= most
    with pytest.raises(InputError, match=f"to {most:,}"):
        plan(PAPER, population=2000, size=most + 1, open=True, targeted=True)
    with pytest.raises(InputError, match="Lower p2"):
        simulate(PAPER, population=2000, p2=0.9, open=True, targeted=True)


def test_arrivals_give_the_length_of_enrolment_and_are_saved():
    found = plan("paper", population=3000, size=300, open=True, arrivals=125)
    assert found.to_dict()["enrolment_months"] == 24
    assert "enrolment takes 24 months" in " ".join(found.summary().split())
    assert SavedPlan.from_link(SavedPlan(PAPER, found.goal).to_link()).goal == found.goal
    assert not {"open", "arrivals"} & set(SavedPlan(PAPER).to_json().split('"'))
    for arrivals_a_month in (0, -1, float("nan"), float("inf")):
        with pytest.raises(InputError, match="arrivals"):
            plan("paper", population=3000, size=300, arrivals=arrivals_a_month)
