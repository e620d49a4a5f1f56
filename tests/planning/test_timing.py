"""A time to event in its own terms, against trials whose people are each given an entry, a loss and an event time."""

import json

import numpy as np
import pandas as pd
import pytest

from crc_core import InputError, analyze, plan, read_study, simulate
from crc_core.cli import main
from crc_core.planning.guesses import Guesses
from crc_core.planning.saved_plan import SavedPlan
from crc_core.planning.sweep import sweep_around
from crc_core.reporting.documents.reproduce import plan_snippets
from crc_core.reporting.plan.protocol_text import protocol_paragraph
from crc_core.scenarios.presets import PAPER
from tests.studies import row

SCENARIO = Guesses(("A", "B"), (900, 700), (0.3, 0.5), selection=0.5).scenario(2000)
CALENDAR = {"horizon": 24, "enrolment": 30, "follow_up": 6, "censoring": 0.15}


def one_trial(found, rng):
    goal, people = found.goal, found.goal.population
    group = rng.choice(3, people, p=found.scenario.shares.sum(0))
    arm = rng.choice(3, people, p=[found.p2 / 2, found.p2 / 2, 1 - found.p2])
    received = np.where(arm < 2, arm, group)
    event = rng.exponential(-goal.horizon / np.log(1 - found.scenario.group_means[group, received % 2]))
    closes = goal.follow_up + rng.uniform(0, goal.enrolment, people)
    last_seen = np.minimum(closes, rng.uniform(0, goal.horizon / goal.censoring, people))
    names, treated = np.array(["A", "B", None]), received < 2
    columns = {"months": np.minimum(event, last_seen), "outcome": event <= last_seen}
    return pd.DataFrame(
        {"stream1": names[group], "stream2": names[arm]}
        | {name: np.where(treated, values, np.nan) for name, values in columns.items()}
    )


def test_the_expected_events_and_the_width_are_those_of_real_trials():
    found, rng = plan(SCENARIO, population=2000, size=400, open=True, **CALENDAR), np.random.default_rng(3)
    trials = [one_trial(found, rng) for _ in range(200)]
    events = [each[(each.outcome == 1) & (each.months <= 24)] for each in trials]
    assert found.expected_events == pytest.approx(np.mean([len(each) for each in events]), rel=0.01)
    assert found.expected_events_randomized == pytest.approx(
        np.mean([each.stream2.count() for each in events]), rel=0.02
    )
    rows = [
        analyze(read_study(each, time="months", event="1", population=2000), horizon=24).recommended()
        for each in trials[:12]
    ]
    assert found.mean_width == pytest.approx(np.mean([each.upper - each.lower for each in rows]), rel=0.05)


def test_the_log_rank_size_is_schoenfelds():
    """A hazard ratio of 0.7 needs 247 events for 80% power. With medians of 12 and 12 / 0.7, by hand."""
    found = plan(
        SCENARIO, population=2000, power=0.8, horizon=12, enrolment=24, follow_up=12, median={"B": 12}, hazard_ratio=0.7
    )
    hazards = np.log(2) / 12 * np.array([0.7, 1])
    seen = 1 - (np.exp(-12 * hazards) - np.exp(-36 * hazards)) / (24 * hazards)
    assert found.log_rank_sample_size == pytest.approx(246.8 / seen.mean(), abs=1)
    assert found.scenario.true_means == pytest.approx([1 - 0.5**0.7, 0.5])
    assert found.log_rank_sample_size < 1.2 * found.sample_size < found.consent_first_sample_size
    assert found.summary().startswith("This design saves "), "the smaller of the two trials decides"


def test_with_everyone_followed_to_the_horizon_a_time_is_a_yes_or_no_outcome():
    plain, timed = (plan(SCENARIO, population=2000, size=200, **more) for more in ({}, {"horizon": 6}))
    assert timed.mean_width == pytest.approx(plain.mean_width, rel=0.003)
    assert timed.expected_events_randomized == pytest.approx(80)
    assert plain.to_dict()["expected_events"] is None


def test_flags_snippets_links_and_the_sweep_carry_the_terms(capsys):
    flags = "--horizon 12 --arrivals 100 --follow-up 3 --median A=20 --median B=10 --outcome-name relapse --json"
    assert main(["plan", "paper", "--population=2000", "--size=200", *flags.split()]) == 0
    options = {"horizon": 12, "arrivals": 100, "follow_up": 3, "median": {"A": 20, "B": 10}, "outcome_name": "relapse"}
    found, scope = plan("paper", population=2000, size=200, **options), {}
    assert json.loads(capsys.readouterr().out) == found.to_dict()
    assert found.scenario.true_means == pytest.approx(1 - 2 ** (-12 / np.array([20, 10])))
    exec(plan_snippets(found).python, scope)
    assert scope["result"].to_dict() == found.to_dict()
    assert SavedPlan.from_link(SavedPlan(found.scenario, found.goal).to_link()).goal == found.goal
    swept = row(sweep_around(found, (0.1, 0.1)), interval="score")
    assert swept.mean_width == pytest.approx(found.mean_width, rel=0.01)
    for guess in ("relapse (a time to event)", "20 months on A and 10 months on B", "take 20 months", "ends 3 months"):
        assert guess in protocol_paragraph(found)


def test_strata_edited_by_hand_win_over_a_saved_hazard_ratio():
    goal = plan(PAPER, population=2000, size=200, horizon=12, hazard_ratio=0.5).goal
    assert SavedPlan.from_link(SavedPlan(PAPER, goal).to_link()).goal.hazard_ratio is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"horizon": 0}, "horizon is 0"),
        ({"horizon": float("nan")}, "horizon is nan"),
        ({"horizon": 12, "follow_up": 6}, "or a horizon of 6 months or less"),
        ({"horizon": 30, "enrolment": 24, "follow_up": 6}, "horizon of 27.6 months or less"),
        ({"horizon": 12, "enrolment": -1}, "enrolment is -1"),
        ({"horizon": 12, "hazard_ratio": -1, "margin": 0.01}, "hazard ratio is -1"),
        ({"horizon": 12, "median": {"A": 0}, "margin": 0.01}, "median on A is 0"),
        ({"horizon": 12, "median": {"C": 5}}, "the treatments are A and B"),
        ({"horizon": 12, "median": {"A": 5}, "hazard_ratio": 2}, "both a median and a hazard ratio"),
        ({"horizon": 1, "median": {"B": 100}, "margin": -0.1}, "impossible when the reference is at 0.7%"),
        ({"hazard_ratio": 0.7}, "needs a horizon"),
        ({"follow_up": 3}, "needs a horizon"),
    ],
)
def test_what_cannot_be_is_refused_by_name(options, cause):
    for call in (plan, simulate):
        with pytest.raises(InputError, match=cause):
            call(PAPER, population=2000, p2=0.1, **options)


def test_options_that_conflict_are_refused():
    with pytest.raises(InputError, match="only one of the two"):
        plan(PAPER, population=2000, p2=0.1, arrivals=5, enrolment=5)
    with pytest.raises(InputError, match="--horizon"):
        plan("paper-continuous", population=2000, p2=0.1, horizon=5)
