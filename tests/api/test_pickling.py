"""Every public object survives pickling and deep copying, as caches and process pools need."""

import copy
import pickle

import pandas as pd
import pytest

from crc_core import InputError, analyze, draw, plan, read_scenario, read_study, simulate
from crc_core.reading import QuestionsError
from tests.studies import ROOT

TIMED = {"outcome": "status", "time": "months", "event": "died"}
STUDIES = {
    "binary": ("binary", {}),
    "continuous": ("continuous", {}),
    "strata": ("binary", {"strata": "site"}),
    "covariates": ("continuous", {"covariates": ["age"]}),
    "timed": ("survival", TIMED),
    "timed strata": ("survival", TIMED | {"strata": "site"}),
}


@pytest.fixture(params=[copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))], ids=["deepcopy", "pickle"])
def copied(request):
    return request.param


def assert_copies_agree(result, copied):
    fresh = copied(result)
    expected = result.notes, result.to_dict(), result.summary()
    for twin in (fresh, copied(result)):
        assert (twin.notes, twin.to_dict(), twin.summary()) == expected


@pytest.mark.parametrize("case", STUDIES)
def test_a_study_and_its_analysis(case, copied, tmp_path):
    example, reading = STUDIES[case]
    people = pd.read_csv(ROOT / f"examples/{example}.csv")
    people = people.assign(site=people.index.map(lambda row: ["North", "South"][row % 2]), age=20 + people.index % 53)
    options = {"level": 0.9, "horizon": 12 if "time" in reading else None}
    result = analyze(read_study(people, **reading), save_recipe=tmp_path / "recipe.json", **options)
    assert_copies_agree(result, copied)
    assert analyze(copied(result.study), **options).estimates == result.estimates
    assert analyze(copied(read_study(people, recipe=tmp_path / "recipe.json"))).estimates == result.estimates


@pytest.mark.parametrize(("preset", "censoring"), [("paper", 0), ("paper", 0.2), ("paper-continuous", 0)])
def test_a_scenario_its_plan_and_its_simulation(preset, censoring, copied):
    options = {"population": 400, "p2": 0.2, "censoring": censoring}
    simulation = simulate(preset, replicates=20, **options)
    assert simulate(copied(read_scenario(preset)), replicates=20, **options).to_dict() == simulation.to_dict()
    assert_copies_agree(simulation, copied)
    assert_copies_agree(plan(preset, **options), copied)


def test_a_draw(copied):
    drawn = draw(pd.DataFrame({"id": range(60), "stream1": ["A", "B", None] * 20}), size=12, seed=1)
    assert_copies_agree(drawn, copied)
    assert copied(drawn).study_file == drawn.study_file


def test_errors_keep_their_problems_and_questions(copied):
    with pytest.raises(QuestionsError) as caught:
        read_study(pd.DataFrame({"stream1": ["A", "B"], "stream2": ["B", "A"], "outcome": ["red", "blue"]}))
    for error in (InputError("One.", "Two."), caught.value):
        twin = copied(error)
        assert (type(twin), str(twin), vars(twin)) == (type(error), str(error), vars(error))
