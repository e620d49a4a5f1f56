"""Subgroup and baseline columns."""

import numpy as np
import pytest

from crc_core import InputError, analyze, read_study
from crc_core.reading import QuestionsError
from tests.reading.test_secondary import EXPORT, read

AGE = EXPORT.age.astype(int)


def levels(study, name):
    return study.people.subgroups[name].value_counts(sort=False).to_dict()


def question(columns=None, **options):
    with pytest.raises(QuestionsError) as raised:
        read(columns, **options)
    (asked,) = raised.value.questions
    return asked


def test_the_known_effects_are_given_and_the_primary_result_stands():
    plain = analyze(read(), reference="2")
    analysis = analyze(read(subgroup=["sex"], cut={"age": [65]}, baseline=["age", "sex"]), reference="2")
    assert [(each.level, each.estimate) for each in analysis.subgroups] == [
        ("1", pytest.approx(-0.23587, abs=5e-6)),
        ("2", pytest.approx(-0.01546, abs=5e-6)),
        ("under 65", pytest.approx(-0.10098, abs=5e-6)),
        ("65 or more", pytest.approx(-0.13840, abs=5e-6)),
    ]
    assert analysis.recommended() == plain.recommended()
    assert analysis.study.notes == plain.study.notes
    assert analysis.study.people.baseline["age"].tolist() == AGE.tolist()


def test_a_cut_point_belongs_to_the_level_above_and_a_missing_code_to_none():
    study = read({"age": EXPORT.age.mask(AGE == 80, "999")}, cut={"AGE": [70, 60.0]}, subgroup="age", missing="999")
    assert levels(study, "age") == {
        "under 60": (AGE < 60).sum(),
        "60 to under 70": AGE.between(60, 69).sum(),
        "70 or more": ((AGE >= 70) & (AGE != 80)).sum(),
    }


def test_a_measurement_is_asked_about_with_a_round_median():
    (answer,) = question(subgroup=["age"]).answers
    assert answer.options == {"cut": {"age": [70]}}
    assert not answer.likely


def test_many_codes_can_each_be_a_level_in_numeric_order():
    columns = {"site": np.arange(1500) % 15 + 1}
    answer = question(columns, subgroup=["site"]).answers[1]
    assert levels(read(columns, **answer.options), "site") == {str(site): 100 for site in range(1, 16)}
    assert list(levels(read(columns, **answer.options), "site"))[:3] == ["1", "2", "3"]


def test_spellings_are_one_level_and_a_misspelling_is_asked_about():
    columns = {"region": ["North", " north", "South", "NA", ""] * 299 + ["South"] * 4 + ["Soutth"]}
    merge = question(columns, subgroup=["region"]).answers[0].options
    assert levels(read(columns, subgroup=["region"], **merge), "region") == {"North": 598, "South": 304}
    assert levels(read(columns, subgroup=["region"], keep=["NA"], **merge), "region")["NA"] == 299


def test_bands_are_ordered_by_size():
    study = read({"band": ["100+", "<40", "40-99"] * 500}, subgroup=["band"])
    assert list(levels(study, "band")) == ["<40", "40-99", "100+"]


def test_the_strata_column_keeps_its_names():
    study = read({"site": ["01", "2.0", "10"] * 500}, strata="site", subgroup=["site"])
    assert tuple(levels(study, "site")) == study.strata
    assert study.people.subgroups["site"].cat.codes.tolist() == study.people.stratum.tolist()


@pytest.mark.parametrize("option", ["subgroup", "baseline"])
@pytest.mark.parametrize("column", ["readmit_30d", "rand_arm", "clinician_plan", "died", "days", "record_id"])
def test_a_column_that_is_not_baseline_is_refused(option, column):
    with pytest.raises(InputError, match=f"“{column}” holds .* so it cannot be a {option}"):
        read(secondary=[{"outcome": "died", "time": "days"}], **{option: [column]})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"subgroup": ["word"]}, "more than 20 different values"),
        ({"subgroup": [f"column {number}" for number in range(11)]}, "the limit is 10"),
        ({"cut": {"age": range(20)}}, "limit of 20 levels"),
        ({"cut": {"age": [float("nan")]}}, "not all numbers"),
        ({"cut": {"word": [1]}}, "there are words"),
        ({"subgroup": ["discharge_date"]}, "there are dates"),
        ({"subgroup": ["blank"]}, "no values"),
        ({"cut": {"height": [1]}}, "no column “height”"),
    ],
)
def test_what_cannot_be_a_subgroup_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        read({"word": [f"ward {number % 25}" for number in range(1500)], "blank": ""}, **options)


@pytest.mark.parametrize("option", ["subgroup", "baseline", "secondary"])
def test_cell_counts_refuse_them_by_name(option):
    counts = "cell,count\n" + "".join(f"n{cell},10\n" for cell in range(1, 18))
    with pytest.raises(InputError, match=f"cell counts, so {option} cannot be used"):
        read_study(counts.encode(), **{option: ["sex"]})
