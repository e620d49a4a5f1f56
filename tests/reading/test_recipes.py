"""Recipes on the command line and in Python."""

import json
from dataclasses import asdict

import pytest

from crc_core import InputError, analyze, read_study
from crc_core.cli import main
from crc_core.estimation.settings import Settings
from crc_core.reading import QuestionsError
from crc_core.reading.recipe import Recipe, read_recipe
from tests.reading.cohorts import CASES
from tests.reading.samples import ROWS, file, outcomes_of, respelt, with_column, with_outcomes

JANUARY, FEBRUARY = str(CASES / "export_jan.xlsx"), str(CASES / "export_feb.csv")
FLAGS = [
    *("--stream1=Rx by GP", "--stream2=Trial allocation", "--outcome=Status at 6m", "--event=Improved"),
    *("--missing=LTFU", "--not-in-stream=none", "--not-in-stream=Not in trial", "--strata=Hospital"),
    *("--reference=Apixaban", "--level=0.9", "--lower-is-better", "--margin=0.02", "--seed=7"),
]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def recipe_for(content, **options):
    return Recipe.of(read_study(content, **options), {}).to_json()


def asked(content, **options):
    with pytest.raises(QuestionsError) as raised:
        read_study(content, **options)
    return raised.value.questions


def test_februarys_result_by_recipe_is_its_result_by_flags(capsys, tmp_path):
    def result(*arguments):
        assert main(["analyze", *arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    result(JANUARY, *FLAGS, "--save-recipe=r.json")
    assert "000001" not in (tmp_path / "r.json").read_text()
    by_flags = result(FEBRUARY, *FLAGS)
    assert result(FEBRUARY, "--recipe=r.json") == by_flags
    assert analyze(read_study(FEBRUARY, recipe="r.json")).to_dict() == by_flags
    changed = result(FEBRUARY, "--recipe=r.json", "--level=0.95", "--no-lower-is-better", "--strata=")
    assert (changed["level"], changed["higher_is_better"], changed["seed"]) == (0.95, True, 7)
    assert changed["stratum_effects"] == []


def test_every_analysis_option_is_saved():
    analysis = analyze(read_study(file()), min_draws=3000, higher_is_better=True, save_recipe="r.json")
    assert Settings.of(read_recipe("r.json").analysis) == analysis.settings
    assert read_recipe("r.json").analysis.keys() == asdict(analysis.settings).keys()


def test_a_recipe_is_not_half_applied():
    recipe = recipe_for(with_column("site", "NS"), strata="site")
    with pytest.raises(InputError, match="without the recipe's strata"):
        analyze(read_study(with_column("site", "NS")), recipe=recipe)


def test_a_new_label_is_asked_about_and_its_answer_joins_the_saved_ones():
    recipe = recipe_for(file(respelt({"": "-"})), not_in_stream=["-"])
    later = file([*respelt({"": "-"}), ("13", "A", "not sampled", "1")])
    (question,) = asked(later, recipe=recipe)
    assert "not sampled" in question.text
    assert read_study(later, recipe=recipe, not_in_stream=["not sampled"]).treatments == ("A", "B")


@pytest.mark.parametrize(("events", "values"), [(["CR", "PR"], ["CR", "PR", "SD", "PD"]), (["CR"], ["CR", "SD"])])
def test_a_new_outcome_never_counts_as_no_event_unasked(events, values):
    recipe = recipe_for(with_outcomes(values), event=events, no_event=values[len(events) :], outcome_type="binary")
    later = with_outcomes(["CR", "SD", "Died", "CR", "SD"])
    (question,) = asked(later, recipe=recipe)
    assert "new value, “Died”" in question.text
    assert outcomes_of(read_study(later, recipe=recipe, no_event=["Died"])) == [1, 0, 0, 1, 0] * 2
    assert outcomes_of(read_study(later, recipe=recipe, event=["CR", "Died"])) == [1, 0, 1, 1, 0] * 2


def test_another_outcome_column_drops_the_saved_event():
    content = with_column("second", "10")
    recipe = recipe_for(content, event="0")
    assert read_study(content, recipe=recipe).event == "0"
    assert read_study(content, recipe=recipe, outcome="second", ignore_outside_outcomes=True).event is None


@pytest.mark.parametrize("sizes", [{"population": 50}, {"strata": "site", "stratum_sizes": {"N": 20, "S": 30}}])
def test_saved_sizes_are_confirmed_once_the_file_has_changed(sizes):
    first, later = with_column("site", "NS"), with_column("site", "NS", ROWS[1:])
    recipe = recipe_for(first, **sizes)
    assert read_study(first, recipe=recipe).population == 50
    assert "has changed" in asked(later, recipe=recipe)[0].text
    assert read_study(later, recipe=recipe, **sizes).population == 50


def test_a_new_total_is_not_counted_on_the_strength_of_an_old_answer():
    recipe = recipe_for(file(), odd_rows="keep")
    assert read_study(file([*ROWS, ("Total", "", "", "")]), recipe=recipe).population == 12


def test_a_recipe_for_two_files_needs_both():
    recipe = Recipe(files=("cohort", "trial"))
    with pytest.raises(InputError, match="with a trial file"):
        read_study(file(), recipe=recipe)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 2', '"format": 3', "format 3.*Upgrade"),
        ('"format": 2', '"format": true', "“format” cannot be"),
        ('"kind"', '"sort"', "not a recipe"),
        ('"analysis"', '"other"', "has no “analysis”"),
        ('"level"', '"colour"', "“colour”.*Upgrade"),
        ("0.9", "NaN", "“level” cannot be"),
        ("0.9", '"0.9"', "“level” cannot be"),
        ("0.9", '0.9, "level": 0.8', "twice"),
        ("0.9", "", "damaged"),
        ('"id": "x"', '"trial": "other.csv"', "“trial”"),
        ('"id": "x"', '"missing": "99"', "“missing” cannot be"),
        ('"id": "x"', '"population": -1', "population size is -1"),
    ],
)
def test_a_damaged_or_newer_recipe_is_refused(old, new, message):
    content = Recipe({"id": "x"}, {"level": 0.9}).to_json().decode()
    with pytest.raises(InputError, match=message):
        read_recipe(content.replace(old, new).encode())


def test_a_recipe_replaces_only_a_recipe(tmp_path):
    (tmp_path / "study.csv").write_bytes(file())
    assert main(["analyze", "study.csv", "--save-recipe=study.csv"]) == 2
    assert (tmp_path / "study.csv").read_bytes() == file()
    for seed in (1, 2):
        assert main(["analyze", "study.csv", "--save-recipe=r.json", f"--seed={seed}"]) == 0
    assert read_recipe("r.json").analysis["seed"] == 2
    with pytest.raises(InputError, match="cannot be written"):
        Recipe().save("absent/r.json")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.json", "study.csv"]
