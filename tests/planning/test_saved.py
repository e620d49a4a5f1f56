"""Scenarios, saved plans and links. The files in tests/saved are format 1, and must open in every version."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crc_core import InputError, read_scenario
from crc_core.planning.goal import Goal
from crc_core.planning.guesses import Guesses
from crc_core.planning.saved_plan import SavedPlan
from crc_core.scenarios.files import scenario_to_dict
from crc_core.scenarios.presets import PAPER, PRESETS
from tests.studies import ROOT

SAVED = ROOT / "tests/saved"
GUESSES = Guesses(("Спутник", "=1+1"), (900, 600), (12.5, 11.0), 4.0, -0.25)
GOAL = Goal(2000, width=1.5, dropout=0.1, targeted=True, r_squared=0.3, level=0.9, seed=7)


def test_the_documented_scenario_file_is_the_paper_preset():
    assert read_scenario(ROOT / "examples/scenario.json") == PAPER


def test_format_1_opens_whole():
    for opened in (
        SavedPlan.from_json((SAVED / "plan-1.json").read_bytes()),
        SavedPlan.from_link((SAVED / "link-1.txt").read_text().strip()),
    ):
        assert (opened.goal, opened.guesses) == (GOAL, GUESSES)
        assert opened.scenario.true_means == pytest.approx((12.5, 11))
    assert read_scenario(SAVED / "plan-1.json").treatments == GUESSES.treatments


def test_an_open_draw_and_a_time_to_event_open_whole():
    opened = SavedPlan.from_json((SAVED / "plan-1-times.json").read_bytes())
    times = {"horizon": 30, "follow_up": 18, "median": {"Waiting": 30}, "hazard_ratio": 0.75}
    others = {"open": True, "arrivals": 62.5, "outcome_name": "death", "higher_is_better": False}
    assert opened.goal == Goal(2000, power=0.8, **times, **others)
    assert opened.guesses.means == pytest.approx((0.4054, 0.5), abs=1e-4)


@pytest.mark.parametrize("name", PRESETS)
def test_presets_survive_saving(name):
    saved = SavedPlan(PRESETS[name])
    assert SavedPlan.from_link(saved.to_link()) == saved


def test_any_name_that_can_be_typed_survives_saving():
    guesses = Guesses(("5\u00a0mg", "a\tb\u200d"), (900, 600), (0.5, 0.4))
    saved = SavedPlan(guesses.scenario(5000), guesses=guesses)
    assert SavedPlan.from_link(saved.to_link()) == saved


def test_strata_edited_by_hand_win_over_the_saved_form():
    data = json.loads((SAVED / "plan-1.json").read_bytes())
    data["strata"][0]["response"]["=1+1"][0]["mean"] += 1
    assert SavedPlan.from_json(json.dumps(data).encode()).guesses is None


def test_every_cut_or_changed_link_is_refused_or_unharmed():
    saved = SavedPlan(PAPER)
    link = saved.to_link()
    for position in range(len(link) - 1):
        with pytest.raises(InputError, match="damaged"):
            SavedPlan.from_link(link[:position])
    refused = 0
    for position in range(len(link)):
        try:
            assert SavedPlan.from_link(f"{link[:position]}A{link[position + 1 :]}") == saved
        except InputError:
            refused += 1
    assert refused > 0.9 * len(link)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"share": 0.4', '"share": 0.3', r"sum to 0\.9 \(90%\)\. Make them sum to 1"),
        ('"A": 0.3', '"A": 0.5', "choices in stratum 1 sum to 1.2"),
        ('"A": 0.5', '"A": 50', "response rate of A in stratum 1 is 50"),
        ('"A": 0.5', '"A": NaN', "not a number"),
        ('"A": 0.5', '"A": {"mean": 1, "sd": 1}', "mixes"),
        ('"A": 0.5', '"B": 0.5', "twice"),
        ('"cohort_rate": 0.7', '"cohort": 0.7', "lacks “cohort_rate”"),
        ('"format": 1', '"format": 2', "Upgrade"),
        ('"format": 1', '"alocation": 1', "unknown key “alocation”"),
        ("}]}", "}]", "line 1"),
    ],
)
def test_a_bad_scenario_names_cause_and_remedy(tmp_path, old, new, message):
    path = tmp_path / "scenario.json"
    path.write_text(json.dumps(scenario_to_dict(PAPER)).replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        read_scenario(path)


def test_an_unknown_name_lists_the_presets():
    with pytest.raises(InputError, match="paper, paper-continuous and tunisia"):
        read_scenario("papr")


def places(value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(item, dict | list):
            yield from places(item)


@settings(max_examples=400)
@given(
    st.sampled_from(["plan-1.json", "plan-1-times.json"]),
    st.integers(0, 200),
    st.sampled_from([None, True, -1, 0, 1e308, 10**400, "x", "", [], {}, [[]], {"a": None}, float("inf")]),
)
def test_any_damage_to_a_saved_plan_is_refused_or_harmless(name, position, junk):
    data = json.loads((SAVED / name).read_bytes())
    spots = list(places(data))
    container, key = spots[position % len(spots)]
    container[key] = junk
    try:
        opened = SavedPlan.from_json(json.dumps(data).encode())
    except InputError:
        return
    assert opened.scenario.shares.sum() == pytest.approx(1)
