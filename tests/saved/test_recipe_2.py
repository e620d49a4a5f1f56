"""A recipe of format 2 opens whole in every later version, and still notices a change."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

from crc_core import InputError, analyze, read_study
from crc_core.reading.recipe import read_recipe

RECIPE = Path(__file__).with_name("recipe-2.json")
CASES = Path(__file__).parents[1] / "cases" / "values"


def test_it_opens_whole():
    then, now = json.loads(RECIPE.read_bytes()), json.loads(read_recipe(RECIPE).to_json())
    analysis = analyze(read_study(CASES / "08-recipe-unit.clean.csv", recipe=RECIPE))
    assert then["reading"].items() <= analysis.study.source.options.items()
    assert then["analysis"].items() <= asdict(analysis.settings).items()
    assert then["seen"]["treatments"] == now["seen"]["treatments"]
    assert then["seen"]["outcome"].items() <= now["seen"]["outcome"].items()
    assert analysis.recommended().estimate == pytest.approx(-0.337, abs=5e-4)


def test_it_notices_days_in_place_of_months():
    with pytest.raises(InputError, match="unit of time"):
        read_study(CASES / "08-recipe-unit.csv", recipe=RECIPE)


def test_an_analysis_plan_gives_every_outcome_and_subgroup():
    study = read_study(CASES.with_name("trial") / "export_by_event.csv", recipe=RECIPE.with_name("recipe-2-plan.json"))
    analysis = analyze(study)
    outcomes = [analysis, *(each.analysis for each in analysis.secondary)]
    estimates = [each.recommended().estimate for each in outcomes] + [each.estimate for each in analysis.subgroups]
    expected = [-0.12175, -0.08460, 3.61587, -0.02026, -0.23587, -0.01546, -0.10098, -0.13840]
    assert estimates == pytest.approx(expected, abs=5e-6)
    assert study.treatments == ("Nurse call", "Usual care")
