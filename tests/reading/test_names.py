"""Names of columns and codes, from a REDCap dictionary or given one by one."""

import io

import pandas as pd
import pytest

from crc_core import InputError, analyze, draw, read_study
from crc_core.reading.exports.dictionary import read_dictionary
from tests.reading.cohorts import warnings
from tests.reading.samples import note, question, refusal
from tests.reading.test_exports import READMIT, TRIAL, csv, export

FILE, DICTIONARY = TRIAL / "export.csv", TRIAL / "dictionary.csv"
LATER_COLUMNS = (
    *("Field Note", "Text Validation Type OR Show Slider Number", "Text Validation Min", "Text Validation Max"),
    *("Identifier?", "Branching Logic (Show field only if...)", "Required Field?", "Custom Alignment"),
    *("Question Number (surveys only)", "Matrix Group Name", "Matrix Ranking?", "Field Annotation"),
)


def test_a_full_dictionary_with_every_kind_of_field():
    rows = [
        (
            "dose",
            "dropdown",
            '<div class="x"><p>Dose<br>given &amp; <b>taken</b></p></div>',
            "1, Low, daily | 2, <5 mg",
        ),
        ("liver", "radio", "ALT <LLN or >ULN", "a, <i>Yes</i>"),
        ("ae", "checkbox", "Events:", "1, Rash | -9, None"),
        ("died", "yesno", "Died", ""),
        ("bmi", "calc", "BMI", "round([kg]/[m]^2, 1)"),
    ]
    six = pd.read_csv(DICTIONARY).columns
    table = pd.DataFrame([(name, "form", "", *rest) for name, *rest in rows], columns=six)
    assert read_dictionary(csv(table.assign(**dict.fromkeys(LATER_COLUMNS, "")))) == {
        **{"dose": "Dose given & taken", "dose:1": "Low, daily", "dose:2": "<5 mg"},
        **{"liver": "ALT <LLN or >ULN", "liver:a": "Yes"},
        **{"ae___1": "Events: Rash", "ae___1:1": "Yes", "ae___1:0": "No"},
        **{"ae____9": "Events: None", "ae____9:1": "Yes", "ae____9:0": "No"},
        **{"died": "Died", "died:1": "Yes", "died:0": "No", "bmi": "BMI"},
    }


def test_another_file_is_no_dictionary():
    with pytest.raises(InputError, match="not a REDCap data dictionary"):
        read_dictionary(FILE)


def test_names_reach_the_results_and_are_recorded_without_the_file():
    study = read_study(FILE, **READMIT, dictionary=DICTIONARY, names={"SEX:1": "Women"}, subgroup=["sex"])
    for each in (study, read_study(FILE, **study.source.options)):
        result = analyze(each).to_dict()
        assert (result["treatments"], each.outcome_label) == (["Nurse call", "Usual care"], "Readmitted within 30 days")
        assert [(row["variable"], row["level"]) for row in result["subgroups"]] == [("Sex", "Women"), ("Sex", "Male")]
    assert "dictionary" not in study.source.options
    assert "eq5d_vas" not in study.source.options["names"]


def test_naming_never_flips_the_default_comparison():
    row = analyze(read_study(FILE, **READMIT, names={"rand_arm:1": "Zinc", "rand_arm:2": "Aspirin"})).recommended()
    assert (row.treatment, row.reference, row.estimate) == ("Zinc", "Aspirin", pytest.approx(-0.12175, abs=5e-6))


def test_named_codes_are_categories_in_either_file():
    table = export().assign(site=lambda rows: rows.index % 3 + 1)
    names = {"site:1": "Hill", "site:2": "Coast", "site:3": "Town"}
    worded = table.assign(site=[names[f"site:{code}"] for code in table.site])
    coded, words = (read_study(each, **READMIT, covariates=["site"], names=names) for each in (table, worded))
    assert coded.people.covariates.site.tolist() == worded.site.tolist()
    assert analyze(coded).recommended().estimate == pytest.approx(analyze(words).recommended().estimate)
    trial = table.loc[table.rand_arm != "0", ["record_id", "rand_arm", "site"]]
    options = {**READMIT, "trial_outcome": "", "baseline": ["site"], "names": names}
    study = read_study(table.drop(columns=["rand_arm", "site"]), trial=trial, **options)
    assert list(study.people.baseline.site.cat.categories) == ["Hill", "Coast", "Town"]


@pytest.mark.parametrize(
    ("code", "name", "likely"),
    [("0", "Not sampled", ["Not in that stream"]), ("0", "Placebo", []), ("3", "Not sampled", ["Not in that stream"])],
)
def test_a_name_only_makes_an_answer_likely(code, name, likely):
    table = export()
    table.loc[table.rand_arm == "0", "rand_arm"] = code
    if code == "3":
        # With blanks for most, nothing but its name casts doubt on this code.
        table.loc[(table.rand_arm == code) & (table.index > 200), "rand_arm"] = ""
    asked = question(csv(table), **READMIT | {"not_in_stream": None}, names={f"rand_arm:{code}": name})
    assert name in asked.text
    assert [answer.label for answer in asked.answers if answer.likely] == likely


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ({"rand_arm:2": "nurse call", "clinician_plan:2": "Nurse call"}, "also stands for code “1”"),
        ({"rand_arm:1": "Usual care", "rand_arm:2": "Nurse call"}, "the same in both streams"),
        ({"rand_arm:1": "2"}, "also stands for code “2”"),
        ({"sex:2": "Female"}, "Codes “1” and “2” of column “sex” have the same name"),
    ],
)
def test_two_codes_with_one_name_are_refused(names, words):
    assert words in refusal(FILE, **READMIT, dictionary=DICTIONARY, names=names, subgroup=["sex"])


def test_a_code_with_two_names_is_warned_of():
    study = read_study(FILE, **READMIT, dictionary=DICTIONARY, names={"rand_arm:1": "Call"})
    assert (study.treatments[0], warnings(study)) == ("Call", ["treatment_names_differ"])


def test_bare_numbers_get_a_note_on_how_to_name_them():
    assert "--names=rand_arm:1=NAME" in note(read_study(FILE, **READMIT), "treatments_unnamed").message
    assert read_study(FILE, **READMIT, dictionary=DICTIONARY).notes == ()


@pytest.mark.parametrize("reference", ["1", "nurse call"])
def test_the_reference_is_a_name_or_a_code(reference):
    result = analyze(read_study(FILE, **READMIT, dictionary=DICTIONARY), reference=reference)
    assert result.settings.reference == "Nurse call"
    assert result.recommended().estimate == pytest.approx(0.12175, abs=5e-6)


@pytest.mark.parametrize("drawn_among", [["1", "2"], ["Zinc", "Aspirin"]])
def test_a_draws_record_is_checked_under_names_or_codes(drawn_among):
    drawn = draw(pd.DataFrame({"id": range(400), "stream1": drawn_among * 200}), size=100, seed=1)
    table = pd.read_csv(io.BytesIO(drawn.study_file), dtype=str).replace({"Zinc": "1", "Aspirin": "2"})
    table["outcome"] = table.index // 2 % 2
    options = {"population": 400, "names": {"stream2:1": "Zinc", "stream2:2": "Aspirin"}}
    assert analyze(read_study(table, **options), record=drawn).checks[0].verdict == "passed"
    table["stream2"] = table.stream2.map({"1": "2", "2": "1"})
    assert analyze(read_study(table, **options), record=drawn).checks[0].verdict == "alarm"
