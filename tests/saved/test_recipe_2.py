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
