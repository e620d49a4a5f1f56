"""The keywords of the public functions, and what a wrong call is told."""

import ast
import dataclasses
import inspect
import json
from functools import partial

import pandas as pd
import pytest

from crc_core import InputError, analyze, draw, plan, read_study, simulate
from crc_core.cli import main
from crc_core.estimation.settings import Settings
from crc_core.planning.goal import Goal
from crc_core.planning.simulation import RunSettings
from tests.studies import ROOT

FILE = str(ROOT / "examples/binary.csv")
STUDY = read_study(FILE)
CALLS = {
    "analyze": partial(analyze, STUDY, margin=0.02),
    "plan": partial(plan, "paper", population=400, p2=0.2, margin=0.02),
    "simulate": partial(simulate, "paper", population=400, p2=0.2, replicates=50, margin=0.02),
}


@pytest.mark.parametrize(
    ("function", "declaration", "others"),
    [
        (analyze, Settings, {"record", "recipe", "save_recipe"}),
        (plan, Goal, {"title"}),
        (simulate, RunSettings, {"p2", "progress"}),
    ],
)
def test_the_source_that_editors_read_has_exactly_the_declared_keywords(function, declaration, others):
    written = ast.parse(inspect.getsource(function)).body[0].args
    declared = {each.name: each.type for each in dataclasses.fields(declaration)}
    assert written.kwarg is None
    assert {each.arg for each in written.kwonlyargs} == {*declared, *others, "lower_is_better"}
    assert {name: function.__annotations__[name] for name in declared} == declared


@pytest.mark.parametrize("name", CALLS)
def test_either_keyword_states_the_direction(name):
    call = CALLS[name]
    lower, higher = call(higher_is_better=False).to_dict(), call(higher_is_better=True).to_dict()
    assert call(lower_is_better=True).to_dict() == lower != higher
    assert call(lower_is_better=False, higher_is_better=True).to_dict() == higher
    for both in (True, False):
        if name == "plan":
            # Release 0.1.0 accepted this.
            assert call(lower_is_better=both, higher_is_better=both).to_dict() == lower
            continue
        with pytest.raises(InputError, match="contradicts"):
            call(lower_is_better=both, higher_is_better=both)


def test_a_keyword_overrides_the_recipe_even_at_its_default(tmp_path, capsys):
    recipe = tmp_path / "recipe.json"
    analyze(STUDY, lower_is_better=True, level=0.9, save_recipe=recipe)
    assert analyze(STUDY, recipe=recipe).settings == Settings("B", level=0.9, higher_is_better=False)
    for direction in ({"higher_is_better": True}, {"lower_is_better": False}):
        assert analyze(STUDY, recipe=recipe, level=0.95, **direction).settings == Settings("B")
    assert main(["analyze", FILE, f"--recipe={recipe}", "--higher-is-better", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["higher_is_better"] is True


@pytest.mark.parametrize("command", CALLS)
def test_both_direction_flags_are_refused(command, capsys):
    with pytest.raises(SystemExit, match="2"):
        main([command, "input", "--higher-is-better", "--lower-is-better"])
    assert "not allowed with argument --higher-is-better" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (partial(analyze, pd.DataFrame()), "DataFrame.*Call read_study"),
        (partial(analyze, study=FILE), "Call read_study"),
        (partial(analyze, None), "Call read_study"),
        (partial(analyze, STUDY, levl=0.9), r"analyze\(\) has no option levl. Did you mean level\?"),
        (partial(analyze, STUDY, covariates=["age"]), r"belongs to read_study\(\)"),
        (partial(analyze, STUDY, lower_is_better="no"), "text for lower_is_better"),
        (partial(analyze, STUDY, recipe=3), "int for recipe"),
        (partial(plan, STUDY, population=400), "Study for scenario"),
        (partial(plan, "paper", population="400"), "text for population"),
        (partial(plan, "paper", power=0.8), r"plan\(\) missing .*'population'"),
        (partial(simulate, "paper", replicate=5), r"simulate\(\).*mean replicates"),
        (partial(read_study, FILE, outcom="y"), r"read_study\(\).*mean outcome"),
        (partial(draw, FILE, seed=1, sise=4), r"draw\(\).*mean size"),
    ],
)
def test_a_wrong_call_is_told_what_to_give(call, message):
    with pytest.raises(TypeError, match=message):
        call()
