"""Secondary outcomes, against the values in the trial's own description."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from crc_core import InputError, analyze, read_study
from crc_core.cli.reading_options import options_from
from crc_core.reading import option_flags
from crc_core.reading.options import checked_options
from crc_core.reading.secondary import secondary_options
from tests.reading.test_options import parsed

TRIAL = Path(__file__).parents[1] / "cases" / "trial"
EXPORT = pd.read_csv(TRIAL / "export.csv", dtype=str, keep_default_na=False)
DESIGN = {
    "stream1": "clinician_plan",
    "stream2": "rand_arm",
    "not_in_stream": ["0"],
    "population": 1500,
    "outcome": "readmit_30d",
}
DAYS = (pd.to_datetime(EXPORT.last_contact_date) - pd.to_datetime(EXPORT.discharge_date)).dt.days
DEATH = {"name": "Death", "outcome": "died", "time": "days", "event": "1", "horizon": 365, "lower_is_better": True}
WORDS = EXPORT.ed_visit_90d.map({"1": "seen", "0": "well", "": ""})


def read(columns=None, **options):
    return read_study(EXPORT.assign(**{"days": DAYS, **(columns or {})}), **{**DESIGN, **options})


def differences(study, **settings):
    return [each.analysis.recommended().estimate for each in analyze(study, reference="2", **settings).secondary]


def pasted(message, count=0):
    """The options that a flag in this message gives."""
    flag = re.findall(r"--secondary='[^']*'", message)[count]
    return options_from(parsed("study.csv", *shlex.split(flag)))


def test_outcomes_of_each_kind_give_the_known_differences():
    study = read(secondary=["ed_visit_90d", "eq5d_vas", DEATH])
    assert [each.name for each in study.secondary] == ["ed_visit_90d", "eq5d_vas", "Death"]
    assert study.secondary[2].settings == {"higher_is_better": False, "horizon": 365}
    assert differences(study) == pytest.approx([-0.08460, 3.61587, -0.02026], abs=5e-6)
    assert analyze(study, reference="2").recommended().estimate == pytest.approx(-0.12175, abs=5e-6)


@pytest.mark.parametrize("name", ["export.csv", "export_by_event.csv"])
def test_both_exports_give_them_with_a_dictionary_and_again_from_a_recipe(name, tmp_path):
    death = DEATH | {"time": "last_contact_date", "start": "discharge_date"}
    options = DESIGN | {"secondary": ["ed_visit_90d", "eq5d_vas", death], "subgroup": ["sex"], "cut": {"age": [65]}}
    first = read_study(TRIAL / name, dictionary=TRIAL / "dictionary.csv", **options)
    analyze(first, reference="Usual care", save_recipe=tmp_path / "plan.json")
    assert "dictionary" not in (tmp_path / "plan.json").read_text()
    for study in (first, read_study(TRIAL / name, recipe=tmp_path / "plan.json")):
        analysis = analyze(study, reference="Usual care")
        found = [each.analysis.recommended().estimate for each in analysis.secondary]
        assert found == pytest.approx([-0.08460, 3.61587, -0.02026], abs=5e-6)
        found = [each.estimate for each in analysis.subgroups]
        assert found == pytest.approx([-0.23587, -0.01546, -0.10098, -0.13840], abs=5e-6)
        assert [each.study.outcome_label for each in study.secondary] == [
            each.study.outcome_label for each in first.secondary
        ]


def test_the_design_is_inherited_but_nothing_about_the_primary_outcome():
    design = {"strata": "site", "missing": ["-9"], "covariates": ["age"], "baseline_row": {"visit": "0"}}
    own = {
        "event": "2",
        "time": "t",
        "start": "s",
        "outcome_row": {"visit": "1"},
        "trial_outcome": "y",
        "no_event": "1",
    }
    primary = design | own | {"outcome": "a", "subgroup": ["sex"], "cut": {"age": [1]}, "secondary": ["b"]}
    assert secondary_options(primary, "b") == design | {"outcome": "b"}
    changed = secondary_options(primary, {"outcome": "b", "missing": "x", "covariates": []})
    assert (changed["missing"], "covariates" in changed) == (["-9", "x"], False)


def test_it_equals_the_same_outcome_read_alone_with_strata_and_covariates():
    design = {"strata": "redcap_data_access_group", "covariates": ["age"]}
    alone = analyze(read(outcome="eq5d_vas", **design), reference="2").recommended().estimate
    assert differences(read(secondary=["eq5d_vas"], event="0", **design)) == [alone]


def test_an_open_question_spares_the_others_and_its_remedy_can_be_pasted():
    study = read({"ed": WORDS}, secondary=["ed", "eq5d_vas"])
    assert [each.study is None for each in study.secondary] == [True, False]
    (problem,) = study.secondary[0].problems
    assert "--event" not in problem
    assert differences(read({"ed": WORDS}, **pasted(problem))) == pytest.approx([-0.08460], abs=5e-6)


def test_no_problem_names_a_flag_of_the_primary_outcome():
    entries = ["redcap_data_access_group", {"outcome": "died", "competing": "0"}, "rand_arm"]
    for outcome in read(secondary=entries).secondary:
        assert outcome.problems
        assert set(re.findall(r"--[a-z-]+", " ".join(outcome.problems))) <= {"--secondary"}


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        (["nothing"], "no column “nothing”"),
        ([{"outcome": "died", "time": "weeks"}], "no column “weeks”"),
        ([{"outcome": "died", "evnt": "1"}], "no option “evnt”"),
        ([{"event": "1"}], "needs one column"),
        ([{"outcome": "died", "horizon": "soon"}], "Give a number"),
        ([{"outcome": "died", "higher_is_better": "false"}], "true or false"),
        ([{"outcome": "died", "higher_is_better": True, "lower_is_better": True}], "only one"),
        (["died", "DIED"], "Two outcomes are called"),
        ([{"outcome": "Readmit_30d", "name": "Again"}], "is the primary outcome"),
        ([f"column {number}" for number in range(21)], "the limit is 20"),
    ],
)
def test_a_mistake_in_the_list_is_an_error(entries, cause):
    with pytest.raises(InputError, match=cause):
        read(secondary=entries)


def test_notes_about_the_file_are_given_once():
    content = f"A title\n\n{EXPORT.rename(columns={'clinician_plan': 'T1'}).to_csv(index=False)}".encode()
    study = read_study(content, **DESIGN | {"stream1": None}, secondary=["eq5d_vas"], covariates=["age"])
    assert {"columns_guessed", "covariates_read"} <= {note.code for note in study.notes}
    assert study.secondary[0].study.notes == ()


def test_a_general_missing_code_among_real_values_is_warned_of():
    (note,) = read(secondary=["eq5d_vas"], missing=["70", "-9"]).secondary[0].study.notes
    assert (note.code, "-9" in note.message) == ("inherited_missing_code", False)
    assert read(missing=["70"], **pasted(note.message)).secondary[0].study.notes == ()
    assert differences(read(missing=["70"], **pasted(note.message, 1))) == pytest.approx([3.61587], abs=5e-6)


def test_guesses_are_recorded_and_the_flags_give_the_same_options():
    grades = np.where(EXPORT.ed_visit_90d == "0", "home", np.where(EXPORT.sex == "1", "ward", "icu"))
    entries = [{"outcome": "grade", "event": ["ward", "icu"]}, {"outcome": "{odd}"}, DEATH]
    study = read(
        {"grade": grades, "{odd}": EXPORT.eq5d_vas}, secondary=entries, cut={"age": [60.5, 70]}, baseline="sex"
    )
    options = study.source.options
    assert options["secondary"][0]["no_event"] == ["home"]
    assert checked_options(options_from(parsed("study.csv", *option_flags(options)))) == options


def test_an_outcome_in_two_files_is_joined():
    cohort, trial = EXPORT.drop(columns="rand_arm"), EXPORT[EXPORT.rand_arm != "0"].drop(columns="clinician_plan")
    cohort = cohort.assign(eq5d_vas=cohort.eq5d_vas.where(EXPORT.rand_arm == "0", ""))
    study = read_study(cohort, trial=trial, **DESIGN, secondary=["eq5d_vas"])
    assert differences(study) == pytest.approx([3.61587], abs=5e-6)


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    path = tmp_path_factory.mktemp("plan") / "plan.json"
    analyze(read(secondary=["ed_visit_90d", DEATH], subgroup=["sex"], cut={"age": [65]}), save_recipe=path)
    return json.loads(path.read_bytes())


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"days": DAYS / 30}, "“Death”: a typical time"),
        ({"ed_visit_90d": EXPORT.ed_visit_90d.map({"0": "1", "1": "0"})}, "“ed_visit_90d”: the share .* has flipped"),
        ({"ed_visit_90d": EXPORT.ed_visit_90d.mask(EXPORT.index < 300, "2")}, "“ed_visit_90d”: the outcome was binary"),
    ],
)
def test_a_recipe_notices_a_change_in_a_secondary_outcome(plan, columns, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read(columns, recipe=plan)
    assert set(re.findall(r"--[a-z-]+", str(raised.value))) <= {"--secondary", "--accept-changes"}


def test_accepting_a_new_unit_drops_that_outcomes_horizon(plan):
    study = read({"days": DAYS / 30}, recipe=plan, accept_changes=True)
    assert study.secondary[1].settings == {"higher_is_better": False}
    assert "horizon" not in study.source.options["secondary"][1]
    assert read(recipe=plan).secondary[1].settings["horizon"] == 365


def test_a_recipes_outcomes_and_subgroups_can_be_overridden(plan):
    assert [each.name for each in read(recipe=plan, outcome="ed_visit_90d").secondary] == ["Death"]
    more = read(recipe=plan, secondary=["eq5d_vas", "Death", {"outcome": "ed_visit_90d", "margin": 0.1}]).secondary
    assert [(each.name, each.settings) for each in more] == [
        ("ed_visit_90d", {"margin": 0.1}),
        ("Death", {"higher_is_better": False, "horizon": 365}),
        ("eq5d_vas", {}),
    ]
    bare = read(recipe=plan, secondary=[""], subgroup=[""])
    assert (bare.secondary, bare.people.subgroups) == ((), None)
    assert list(read(recipe=plan, subgroup=["sex"]).people.subgroups) == ["sex"]
    assert list(read(recipe=plan, cut={"eq5d_vas": [50]}).people.subgroups) == ["sex", "age", "eq5d_vas"]


def test_naming_the_codes_later_is_no_change_and_the_reference_follows(plan):
    recipe = plan | {"analysis": {"reference": "1"}}
    analysis = analyze(read(recipe=recipe, dictionary=TRIAL / "dictionary.csv", names={"sex:1": "Women"}))
    assert analysis.settings.reference == "Nurse call"
    assert [each.level for each in analysis.subgroups[:2]] == ["Women", "Male"]


def test_a_warning_about_a_secondary_outcomes_rows_is_kept():
    rows = pd.read_csv(TRIAL / "export_by_event.csv", dtype=str, keep_default_na=False)
    early = (rows.redcap_event_name == "day_30_arm_1") & (rows.record_id.astype(int) <= 100)
    rows["pain"] = rows.eq5d_vas.where(rows.record_id.astype(int) > 100, "").mask(early, "50")
    study = read_study(rows, **DESIGN, secondary=["pain", "eq5d_vas"])
    (note,), others = (each.study.notes for each in study.secondary)
    assert (note.code, "--outcome-row" in note.message, others) == ("outcome_from_several_rows", False, ())


def test_another_row_of_the_column_is_another_outcome(tmp_path):
    rows = pd.concat(
        EXPORT.assign(PARAMCD=code, AVAL=EXPORT[column])
        for code, column in {"READMIT": "readmit_30d", "ED": "ed_visit_90d"}.items()
    )
    entry = {"name": "Emergency visit", "outcome": "AVAL", "outcome_row": {"PARAMCD": "ED"}}
    study = read_study(rows, **DESIGN | {"outcome": "AVAL"}, outcome_row={"PARAMCD": "READMIT"}, secondary=[entry])
    assert differences(study, lower_is_better=True, save_recipe=tmp_path / "r") == pytest.approx([-0.08460], abs=5e-6)
    other = read_study(rows, recipe=tmp_path / "r", outcome_row={"PARAMCD": "ED"}, secondary=[])
    assert "recipe_options_dropped" in [note.code for note in other.notes]
