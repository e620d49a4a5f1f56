"""A recipe of format 1 opens whole in every later version."""

import json
from dataclasses import asdict
from pathlib import Path

from crc_core import analyze, read_study
from tests.reading.cohorts import CASES
from tests.saved.releases import files_ending, for_each, present_result, saved

RECIPE = Path(__file__).with_name("recipe-1.json")


def test_format_1():
    then = json.loads(RECIPE.read_bytes())
    analysis = analyze(read_study(CASES / "export_jan.xlsx", recipe=RECIPE))
    assert then["reading"].items() <= analysis.study.source.options.items()
    assert then["analysis"].items() <= asdict(analysis.settings).items()
    assert (analysis.study.population, analysis.study.treatments) == (1600, ("Apixaban", "Warfarin"))


@for_each(files_ending(".recipe.json"))
def test_a_releases_recipe_opens_whole_and_stands_for_its_command(release, name):
    recipe, file = f"{name}.recipe.json", saved(f"{name}.result.json")["source"]["file"]["name"]
    analysis = analyze(read_study(file, recipe=recipe))
    assert saved(recipe)["reading"].items() <= analysis.to_dict()["source"]["options"].items()
    assert saved(recipe)["analysis"].items() <= asdict(analysis.settings).items()
    assert analysis.to_dict()["estimates"] == present_result(release, name)["estimates"]
