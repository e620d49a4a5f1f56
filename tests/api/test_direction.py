"""Until the direction is stated, no text takes a side, and a margin carries a warning."""

import json
import re
import shlex
from dataclasses import asdict, replace
from pathlib import Path

import pytest

from crc_core import analyze, plan, read_study, simulate
from crc_core.cli import main
from crc_core.planning.goal import Goal
from crc_core.planning.saved_plan import SavedPlan
from crc_core.reporting.documents.reproduce import analysis_snippets, plan_snippets
from crc_core.scenarios.presets import PRESETS

ROOT = Path(__file__).parents[2]
DEATHS = ROOT / "tests/cases/values/18-margin-on-deaths.csv"
TAKES_A_SIDE = re.compile(r"benefit|\bharm|(?<!is[-_])better|\bbest\b|\bworse\b|inferior|superior|needed to", re.I)
THREE_ARMS = "stream1,stream2,outcome\n" + "".join(
    f"{chosen},{arm},{int(person < 3 + 2 * 'ABC'.index(arm)) if person else ''}\n"
    for chosen in ("A", "B", "C", "")
    for arm in "ABC"
    for person in range(12)
)
TIMED = {"time": "months", "outcome": "status", "event": "died"}
STUDIES = {
    "binary": (DEATHS, {"event": "died"}, {}),
    "continuous": (ROOT / "examples/continuous.csv", {}, {}),
    "timed": (ROOT / "examples/survival.csv", TIMED, {"horizon": 24}),
    "three arms, some missing": (THREE_ARMS.encode(), {"population": 144}, {}),
}


def warns(result):
    return any(note.severity == "warning" and "good or bad" in note.message for note in result.notes)


def sides_taken(result):
    report = re.sub(r"<(script|style).*?</\1>", "", result.report(), flags=re.DOTALL)
    return TAKES_A_SIDE.findall(" ".join([result.summary(), repr(result), result._repr_html_(), report]))


@pytest.mark.parametrize("margin", [None, -0.05, 0.0, 0.05])
@pytest.mark.parametrize("name", STUDIES)
def test_an_analysis_is_neutral_until_told_and_keeps_its_numbers(name, margin):
    file, reading, options = STUDIES[name]
    study = read_study(file, **reading)
    unstated, stated = (analyze(study, margin=margin, **options, **more) for more in ({}, {"higher_is_better": True}))
    assert sides_taken(unstated) == []
    assert (warns(unstated), warns(stated)) == (margin is not None, False)
    assert margin is None or sides_taken(stated)
    before, after = unstated.to_dict(), stated.to_dict()
    assert {key for key in before if before[key] != after[key]} - {"notes"} == {"direction_stated"}


def test_more_deaths_are_not_called_non_inferior_and_the_remedy_works(capsys):
    def printed(*flags):
        assert main(["analyze", str(DEATHS), "--event=died", "--margin=-0.05", *flags]) == 0
        return " ".join(capsys.readouterr().out.split())

    assert "A minus B is shown to be above −5 points. Warning: You have not said" in printed()
    assert "A is not shown to be non-inferior to B" in printed("--lower-is-better")
    assert "You have not said" not in printed("--lower-is-better") + printed("--higher-is-better")


@pytest.mark.parametrize("direction", [{}, {"higher_is_better": True}, {"lower_is_better": True}])
def test_snippets_and_recipes_repeat_the_direction_or_its_absence(direction, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(DEATHS.parent)
    recipe = tmp_path / "recipe.json"
    result = analyze(read_study(DEATHS.name, event="died"), margin=-0.05, save_recipe=recipe, **direction)
    command, python = analysis_snippets(result).command, analysis_snippets(result).python
    assert main([*shlex.split(command)[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == result.to_dict()
    exec(python, ran := {})
    assert ran["result"].summary() == result.summary()
    assert analyze(read_study(DEATHS.name, recipe=recipe)).summary() == result.summary()


def test_a_plan_and_a_simulation_warn_of_a_margin_with_no_direction():
    goal = {"population": 2000, "size": 200, "margin": -0.05, "refusal": 0.1}
    unstated, stated = plan("paper", **goal), plan("paper", **goal, higher_is_better=True)
    assert (warns(unstated), warns(stated), unstated.power) == (True, False, stated.power)
    assert sides_taken(unstated) == []
    assert "non-inferiority" in stated.summary()
    assert ["--higher-is-better" in plan_snippets(each).command for each in (unstated, stated)] == [False, True]
    calls = ({}, {"margin": -0.05}, {"margin": -0.05, "lower_is_better": False})
    found = [warns(simulate("paper", population=500, p2=0.2, replicates=20, **call)) for call in calls]
    assert found == [False, True, False]


@pytest.mark.parametrize("direction", [{}, {"higher_is_better": True}, {"higher_is_better": False}])
def test_a_link_and_a_copy_keep_whether_the_direction_was_stated(direction):
    goal = Goal.of({"population": 2000, "power": 0.8, "margin": -0.05, **direction})
    opened = SavedPlan.from_link(SavedPlan(PRESETS["paper"], goal).to_link()).goal
    assert opened == goal == Goal(**asdict(goal))
    assert opened.direction_stated == replace(goal, seed=2).direction_stated == bool(direction)
