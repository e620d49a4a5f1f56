"""A recipe remembers what it saw, asks about what has changed, and every answer that it offers works."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import crc_core
from crc_core import InputError, analyze
from crc_core.cli import main
from crc_core.reading import QuestionsError
from crc_core.reading.findings import with_answer
from crc_core.reading.recipe import Recipe, read_recipe

CASES = Path(__file__).parents[1] / "cases" / "values"
UNIT, FLIPPED = "08-recipe-unit", "09-recipe-flipped"
SPELLING, THIRD_CODE = "13-recipe-new-spelling", "17-recipe-third-code"
FLAGS = {
    UNIT: "--time AVAL --outcome CNSR --event 0 --horizon 24 --lower-is-better",
    FLIPPED: "--time months --outcome status --event 1 --horizon 24 --lower-is-better",
}
TIMED = {"time": "Dauer", "outcome": "Ende", "event": "verstorben", "no_event": ["lebt"]}


@pytest.fixture
def run(capsys):
    def run(case, recipe, flags=""):
        status = main(["analyze", str(CASES / f"{case}.csv"), f"--recipe={recipe}", *shlex.split(flags)])
        printed = capsys.readouterr()
        return status, " ".join((printed.out + printed.err).split()).replace("−", "-")

    return run


@pytest.fixture
def saved_anew(tmp_path, capsys):
    def save(case):
        path, flags = tmp_path / "recipe.json", shlex.split(FLAGS.get(case, ""))
        assert main(["analyze", str(CASES / f"{case}.clean.csv"), *flags, f"--save-recipe={path}"]) == 0
        capsys.readouterr()
        return path

    return save


def format_1(case):
    return CASES / f"{case}.recipe.json"


def people(size=400, seed=1, names=("Aspirine", "Héparine"), rates=(0.25, 0.6), codes=(0, 1)):
    random = np.random.default_rng(seed)
    arm = random.integers(len(names), size=size)
    has_event = random.random(size) < np.resize(rates, len(names))[arm]
    given = np.array(names)[arm]
    stream2 = np.where(np.arange(size) % 2, given, "")
    return pd.DataFrame({"stream1": given, "stream2": stream2, "outcome": np.array(codes)[has_event.astype(int)]})


def followed(size=400, seed=1, end=12.0, unit=1.0, shape=1.0, cured=0.0):
    random = np.random.default_rng(seed)
    event = np.where(random.random(size) < cured, np.inf, (2 if cured else 14) * random.weibull(shape, size))
    last_seen = random.uniform(end / 3, end, size)
    columns = {
        "Dauer": (unit * np.minimum(event, last_seen)).round(4),
        "Ende": np.where(event <= last_seen, "verstorben", "lebt"),
    }
    return people(size, seed).drop(columns="outcome").assign(**columns)


def read_study(file, **options):
    """Add people in neither stream to a made-up table, so that it lists the whole population."""
    if isinstance(file, pd.DataFrame):
        file = file.reindex(range(2 * len(file))).rename_axis("id").reset_index()
    return crc_core.read_study(file, **options)


def recipe_for(frame, analysis=None, **options):
    return Recipe.of(read_study(frame, **options), analysis or {}).to_json()


def asked(frame, **options):
    with pytest.raises(QuestionsError) as raised:
        read_study(frame, **options)
    return raised.value.questions


def warnings_of(study):
    return [note.message for note in study.notes if note.severity == "warning"]


@pytest.mark.parametrize(
    ("case", "cause", "remedy", "right"),
    [
        (UNIT, "unit of time", "--accept-changes --horizon=731", "-33.7"),
        (FLIPPED, "changed places", "--event=0 --lower-is-better", "-33.7"),
        (SPELLING, "What does “Arm A” stand for", "--merge='Arm A=A' --merge='Arm B=B'", "19.2"),
        (THIRD_CODE, "also has “2”", "--missing=2", "19.5"),
    ],
)
def test_a_case_is_asked_about_and_its_remedy_gives_the_right_result(run, saved_anew, case, cause, remedy, right):
    recipe = saved_anew(case)
    status, text = run(case, recipe)
    assert status == 2
    assert cause in text
    assert remedy.split()[0].split("=")[0] in text
    for each in (recipe, format_1(case)):
        status, text = run(case, each, remedy)
        assert status == 0
        assert f"{right} " in text
        assert "does not record" not in text or "Accepted" in text
        assert not warnings_of(read_study(CASES / f"{case}.clean.csv", recipe=each))


@pytest.mark.parametrize(
    ("case", "cause"), [(UNIT, "unit of time"), (SPELLING, "another spelling of “A”"), (THIRD_CODE, "also has “2”")]
)
def test_format_1_warns_of_the_cause_and_the_page_asks(run, case, cause):
    assert run(case, format_1(case))[0] == 0
    study = read_study(CASES / f"{case}.csv", recipe=format_1(case))
    assert cause in warnings_of(study)[0]
    with pytest.raises(QuestionsError, match=cause):
        read_recipe(format_1(case)).check(study, study.source.options)


def test_format_1_vouches_for_its_own_file_only():
    three = {"names": ("Aspirine", "Héparine", "Kardégic")}
    recipe = json.loads(recipe_for(people(**three))) | {"format": 1}
    del recipe["seen"]
    assert not warnings_of(read_study(people(**three), recipe=recipe))
    assert not warnings_of(read_study(people(seed=2), recipe=recipe))
    assert "new spelling" in warnings_of(read_study(people(seed=2, **three), recipe=recipe))[0]
    assert not warnings_of(read_study(people(seed=2, **three), recipe=recipe, accept_changes=True))


def test_format_1_states_only_that_lower_is_better():
    assert "higher_is_better" not in read_recipe(format_1(SPELLING)).analysis
    assert read_recipe(format_1(UNIT)).analysis["higher_is_better"] is False
    assert read_recipe(recipe_for(people(), {"higher_is_better": True})).analysis["higher_is_better"] is True


def test_every_answer_about_a_new_treatment_works_and_is_saved():
    recipe = recipe_for(people())
    later = people(seed=2, names=("Aspirine", "Héparine", "Kardégic"))
    (question,) = asked(later, recipe=recipe)
    counts = []
    for answer in question.answers:
        study = read_study(later, recipe=recipe, ignore_outside_outcomes=True, **answer.options)
        counts.append(len(study.treatments))
        assert read_study(later, recipe=Recipe.of(study, {}).to_json()).treatments == study.treatments
    assert counts == [2, 2, 3, 2]


def test_a_renamed_treatment_can_take_its_old_name():
    recipe, later = recipe_for(people()), people(names=("Aspirine", "Héparine sodique"))
    (question,) = asked(later, recipe=recipe)
    assert read_study(later, recipe=recipe, **question.answers[0].options).treatments == ("Aspirine", "Héparine")


def test_accepting_is_offered_last_and_is_never_saved():
    recipe = recipe_for(people(names=("甲", "乙", "丙"), rates=(0.2,)))
    later = people(names=("甲", "乙", "丁"), rates=(0.8,))
    (first,) = asked(later, recipe=recipe)
    assert all("accept_changes" not in answer.options for answer in first.answers)
    (last,) = asked(later, recipe=recipe, keep=["丁"])
    assert "nobody on “丙”" in last.text
    assert "flipped" in last.text
    study = read_study(later, recipe=recipe, **with_answer({"keep": ["丁"]}, last.answers[0]))
    assert [note.code for note in study.notes].count("changes_accepted") == 2
    assert b"accept_changes" not in Recipe.of(study, {}).to_json()


def test_every_answer_about_a_third_code_works():
    recipe, later = recipe_for(people()), people(seed=2)
    later.loc[::5, "outcome"] = 2
    (question,) = asked(later, recipe=recipe)
    ones, twos = ((later.outcome == code).sum() for code in (1, 2))
    studies = [read_study(later, recipe=recipe, **answer.options) for answer in question.answers]
    assert [(study.outcome, study.table.observed.sum(), study.table.total.sum()) for study in studies] == [
        ("binary", 400 - twos, ones),
        ("binary", 400, ones + twos),
        ("binary", 400, ones),
        ("continuous", 400, ones + 2 * twos),
    ]


def test_a_measurement_that_became_binary_is_asked_about_and_loses_its_margin():
    recipe = recipe_for(people().assign(outcome=np.arange(400) / 7), {"margin": 0.5})
    assert "was a measurement" in asked(people(), recipe=recipe)[0].text
    assert analyze(read_study(people(), recipe=recipe, accept_changes=True)).settings.margin is None


def test_an_outcome_found_under_another_header_is_asked_about():
    recipe, later = recipe_for(people()), people().rename(columns={"outcome": "result"})
    assert "“result” instead" in asked(later, recipe=recipe)[0].text
    assert read_study(later, recipe=recipe, outcome="result").outcome_name == "result"


def test_codes_that_changed_places_are_noticed_though_half_have_the_event():
    rates = {"rates": (0.3, 0.7)}
    recipe = recipe_for(people(codes=(0, 1), **rates), event="1")
    assert read_study(people(seed=2, **rates), recipe=recipe)
    assert "flipped" in asked(people(seed=2, codes=(1, 0), **rates), recipe=recipe)[0].text


@pytest.mark.parametrize("unit", [30.4, 4.35, 1 / 4.35, 1 / 12])
def test_another_unit_needs_the_horizon_again(unit):
    recipe, later = recipe_for(followed(), {"horizon": 6}, **TIMED), followed(seed=2, unit=unit)
    assert "unit of time" in asked(later, recipe=recipe)[0].text
    study = read_study(later, recipe=recipe, accept_changes=True)
    with pytest.raises(InputError, match="horizon"):
        analyze(study)
    in_months = analyze(read_study(followed(seed=2), recipe=recipe)).recommended().estimate
    assert analyze(study, horizon=6 * unit).recommended().estimate == pytest.approx(in_months)


@pytest.mark.parametrize("hazard", [{}, {"shape": 0.7}, {"shape": 2}, {"cured": 0.6}])
@pytest.mark.parametrize("end", [13, 24, 60])
def test_more_people_and_longer_follow_up_ask_nothing(hazard, end):
    for seed in range(3):
        recipe = recipe_for(followed(200, seed, **hazard), {"horizon": 6}, **TIMED)
        later = read_study(followed(600, seed + 10, end, **hazard), recipe=recipe)
        assert later.recipe.analysis_for(later) == {"horizon": 6}


def test_another_column_or_event_drops_what_was_about_the_old_one():
    frame = people(codes=("vivo", "muerto")).assign(alta=people(seed=3).outcome)
    saved = {"higher_is_better": False, "margin": 0.05, "level": 0.9}
    recipe = recipe_for(frame, saved, event="muerto")

    def kept(frame=frame, **options):
        return read_recipe(recipe).analysis_for(read_study(frame, recipe=recipe, **options)).keys()

    assert kept() == kept(event="Muerto") == saved.keys()
    assert kept(event="vivo") == {"margin", "level"}
    assert kept(outcome="alta") == {"level"}
    respelt = frame.assign(outcome=frame.outcome.mask((frame.index < 50) & (frame.outcome == "muerto"), "fallecido"))
    assert kept(respelt, event=["muerto", "fallecido"], no_event=["vivo"]) == saved.keys()


def test_a_binary_outcome_in_place_of_a_time_drops_the_horizon():
    frame = followed().assign(Ansprechen=people().outcome)
    recipe = recipe_for(frame, {"horizon": 6}, **TIMED)
    assert analyze(read_study(frame, recipe=recipe, outcome="Ansprechen")).settings.horizon is None


def test_a_unit_column_is_remembered_in_any_spelling():
    recipe = recipe_for(followed().assign(Dauer_Einheit="Monate"), {"horizon": 6}, **TIMED)
    assert read_study(followed(seed=2).assign(Dauer_Einheit="months"), recipe=recipe)
    (question,) = asked(followed(seed=2).assign(Dauer_Einheit="Wochen"), recipe=recipe)
    assert "was “Monate” when the recipe was saved, and is “Wochen”" in question.text


def test_a_new_value_in_place_of_an_unnamed_one_is_asked_about():
    recipe, later = recipe_for(people(codes=("vivo", "muerto")), event="muerto"), people(codes=("trasladado", "muerto"))
    (question,) = asked(later, recipe=recipe)
    assert "new value, “trasladado”" in question.text
    missing, _, no_event = question.answers
    deaths = (later.outcome == "muerto").sum()
    assert read_study(later, recipe=recipe, **missing.options).table.observed.sum() == deaths
    assert read_study(later, recipe=recipe, **no_event.options).table.observed.sum() == 400


def test_every_answer_about_a_new_status_among_unnamed_ones_works():
    first, later = followed(), followed(seed=2)
    first.loc[:20, "Ende"], later.loc[:20, "Ende"] = "verzogen", "transplantiert"
    recipe = recipe_for(first, time="Dauer", outcome="Ende", event="verstorben")
    (question,) = asked(later, recipe=recipe)
    studies = [read_study(later, recipe=recipe, **answer.options) for answer in question.answers]
    deaths = (later.Ende == "verstorben").sum()
    assert [study.table.total.sum() - deaths for study in studies] == [0, 21, 0, 0]
    assert [study.people.follow_up.competing.sum() for study in studies] == [0, 0, 0, 21]


def test_a_recipe_given_to_analyze_alone_is_compared_too():
    with pytest.raises(QuestionsError, match="Kardégic"):
        analyze(read_study(people(names=("Aspirine", "Kardégic"))), recipe=recipe_for(people()))


def test_nothing_about_one_person_is_saved():
    def seen(frame, **options):
        return json.loads(recipe_for(frame, **options))["seen"]["outcome"]

    assert not re.search("[1-9]", json.dumps(seen(people().assign(outcome=np.arange(400) + 0.5))))
    few = seen(followed(8, end=40), **TIMED)
    assert (few["times"], few["event_shares"]) == ({}, {})
    assert all(float(f"{time:.2g}") == time for time in seen(followed(), **TIMED)["times"].values())
    assert list(seen(people(rates=(0, 1)))["event_shares"].values()) == [0.05, 0.95]


@pytest.mark.parametrize(
    "damage",
    [{"kind": "ordinal"}, {"times": {"follow_up": 0}}, {"event_shares": {"A": 2}}, {"people": -1}, {"colour": 1}],
)
def test_a_damaged_memory_is_refused(damage):
    recipe = json.loads(recipe_for(people()))
    recipe["seen"]["outcome"] |= damage
    with pytest.raises(InputError, match="The recipe"):
        read_recipe(recipe)


def test_flipped_codes_are_warned_of_with_a_format_1_recipe():
    study = read_study(CASES / f"{FLIPPED}.csv", recipe=format_1(FLIPPED))
    assert any("the other way round" in warning for warning in warnings_of(study))
