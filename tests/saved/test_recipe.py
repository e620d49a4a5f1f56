"""A recipe of format 1 opens whole in every later version."""

import json
from dataclasses import asdict
from pathlib import Path

from crc_core import analyze, read_study
from tests.reading.cohorts import CASES

RECIPE = Path(__file__).with_name("recipe-1.json")


def test_format_1():
    saved = json.loads(RECIPE.read_bytes())
    analysis = analyze(read_study(CASES / "export_jan.xlsx", recipe=RECIPE))
    assert saved["reading"].items() <= analysis.study.source.options.items()
    assert saved["analysis"].items() <= asdict(analysis.settings).items()
    assert (analysis.study.population, analysis.study.treatments) == (1600, ("Apixaban", "Warfarin"))
