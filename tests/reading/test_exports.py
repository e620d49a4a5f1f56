"""Several rows for a person, and a time from two dates."""

import gc
import io

import numpy as np
import pandas as pd
import pytest

from crc_core import analyze, read_study
from crc_core.reading.findings import with_answer
from crc_core.reading.rows import merged
from tests.reading.cohorts import warnings
from tests.reading.samples import note, question, refusal
from tests.reading.test_time_sense import ADAM, assert_right, case
from tests.studies import ROOT

TRIAL = ROOT / "tests" / "cases" / "trial"
DESIGN = {"stream1": "clinician_plan", "stream2": "rand_arm", "not_in_stream": ["0"], "population": 1500}
READMIT = {**DESIGN, "outcome": "readmit_30d"}
DEATH = {"outcome": "died", "event": "1", "time": "last_contact_date", "start": "discharge_date"}
EVENT = "redcap_event_name"
AT_DAY_30 = {"outcome_row": {EVENT: "day_30_arm_1"}}
AT_DISCHARGE = {"baseline_row": {EVENT: "discharge_arm_1"}}


def export(name="export"):
    return pd.read_csv(TRIAL / f"{name}.csv", dtype=str, keep_default_na=False)


def by_event():
    return export("export_by_event")


def csv(table):
    return table.to_csv(index=False).encode()


def same_people(study, other):
    for name in ("group", "arm", "outcome", "stratum"):
        np.testing.assert_array_equal(getattr(study.people, name), getattr(other.people, name))


@pytest.mark.parametrize("name", ["export", "export_by_event"])
def test_both_exports_give_the_trials_known_results(name):
    secondary = ["ed_visit_90d", "eq5d_vas", {**DEATH, "horizon": 365}]
    study = read_study(
        TRIAL / f"{name}.csv", **READMIT, secondary=secondary, subgroup=["sex", "age"], cut={"age": [65]}
    )
    result = analyze(study)
    found = [result.recommended(), *(each.analysis.recommended() for each in result.secondary), *result.subgroups]
    known = [-0.12175, -0.08460, 3.61587, -0.02026, -0.23587, -0.01546, -0.10098, -0.13840]
    assert [row.estimate for row in found] == pytest.approx(known, abs=5e-6)


@pytest.mark.parametrize("choice", [{}, AT_DAY_30, AT_DISCHARGE, AT_DAY_30 | AT_DISCHARGE])
def test_any_true_choice_gives_the_people_of_the_wide_export(choice):
    options = {**READMIT, "strata": "redcap_data_access_group", "covariates": ["age"], "baseline": ["sex"]}
    table = by_event()
    # Later events first, so that no value is found merely because it is on a person's first row.
    table = table.iloc[np.lexsort([-table.index, table.record_id.astype(int)])]
    study, wide = read_study(csv(table), **options, **choice), read_study(TRIAL / "export.csv", **options)
    same_people(study, wide)
    pd.testing.assert_frame_equal(study.people.covariates, wide.people.covariates)
    pd.testing.assert_frame_equal(study.people.baseline, wide.people.baseline)
    assert study.people.ids.to_pylist() == wide.people.ids.to_pylist()
    assert warnings(study) == warnings(wide)


def test_someone_without_the_chosen_row_has_a_missing_outcome():
    table = case("12-paramcd")
    study = read_study(table.drop(index=[0, 2]), **ADAM, outcome_row={"paramcd": "os"})
    whole = read_study(case("12-paramcd.clean"), **ADAM)
    np.testing.assert_array_equal(study.table.people, whole.table.people)
    assert np.isnan(study.people.outcome[:2]).all()
    np.testing.assert_array_equal(study.people.follow_up.time[2:], whole.people.follow_up.time[2:])
    assert "no such row for 2 people" in note(study, "rows_merged").message


def test_endpoints_are_asked_about_and_each_answer_reads_its_own_rows():
    table = case("12-paramcd")
    asked = question(table, **ADAM)
    assert [(answer.label, answer.likely) for answer in asked.answers] == [("OS", False), ("PFS", False)]
    assert_right(table, **with_answer(ADAM, asked.answers[0]))
    second = {**ADAM, **asked.answers[1].options, "name": "PFS"}
    study = read_study(table, **ADAM, **asked.answers[0].options, secondary=[second]).secondary[0].study
    alone = read_study(table.query("PARAMCD == 'PFS'"), **ADAM)
    np.testing.assert_array_equal(study.people.follow_up.time, alone.people.follow_up.time)


def test_a_row_number_as_the_id_does_not_make_the_other_endpoints_people():
    table = case("12-paramcd").assign(row=range(1200))
    assert "Choose “USUBJID” as the id" in refusal(table, **ADAM, id="row", outcome_row={"PARAMCD": "OS"})


def test_each_endpoint_keeps_its_own_unit():
    table = case("12-paramcd")
    table = table.assign(AVALU=table.PARAMCD.map({"OS": "MONTHS", "PFS": "DAYS"}))
    assert read_study(table, **ADAM, outcome_row={"PARAMCD": "PFS"}).time_unit.lower() == "days"


def test_rows_are_chosen_in_both_of_two_files():
    table = case("12-paramcd")
    cohort, trial = table.drop(columns="stream2"), table.dropna(subset="stream2").drop(columns="stream1")
    assert_right(cohort, trial=trial, **ADAM, outcome_row={"PARAMCD": "OS"})


def test_a_later_measurement_never_stands_in_for_a_baseline_value():
    table = by_event()
    table.loc[table[EVENT] == "day_90_arm_1", "age"] = "200"
    table.loc[0, "age"] = ""
    asked = question(csv(table), **READMIT, covariates=["age"])
    assert (asked.option, "“age”" in asked.text, len(asked.answers)) == ("baseline_row", True, 4)
    ages = read_study(csv(table), **READMIT, covariates=["age"], **asked.answers[0].options).people.covariates.age
    np.testing.assert_array_equal(ages, [np.nan, *export().age[1:].astype(float)])


def test_a_treatment_on_another_row_than_the_baseline_is_kept():
    table = by_event()
    table.loc[13, ["clinician_plan", "rand_arm"]] = table.loc[12, ["clinician_plan", "rand_arm"]]
    same_people(read_study(csv(table.drop(index=12)), **READMIT, **AT_DISCHARGE), read_study(csv(export()), **READMIT))


def test_a_repeating_form_shares_its_events_name():
    table = by_event().assign(redcap_repeat_instrument="", redcap_repeat_instance="")
    visits = table[table[EVENT] == "day_30_arm_1"].assign(redcap_repeat_instrument="visit", redcap_repeat_instance="1")
    wide = read_study(csv(export()), **READMIT)
    same_people(read_study(csv(pd.concat([table, visits.assign(readmit_30d="")])), **READMIT, **AT_DAY_30), wide)
    content = csv(pd.concat([table, visits.assign(readmit_30d="1")]))
    blank, _ = question(content, **READMIT, **AT_DAY_30).answers
    same_people(read_study(content, **with_answer(READMIT | AT_DAY_30, blank)), wide)


def test_two_people_with_one_id_are_never_merged():
    table = by_event()
    table.loc[table.record_id == "2", "record_id"] = "1"
    for choice in ({}, AT_DAY_30):
        assert "rows 2, 3, 4, 5, 6 and 3 more" in refusal(csv(table), **READMIT, **choice)


def test_rows_told_apart_by_an_unknown_column_are_asked_about_once():
    content = csv(by_event().rename(columns={EVENT: "Besuch"}))
    (likely,) = [answer for answer in question(content, **READMIT).answers if answer.likely]
    same_people(read_study(content, **READMIT, **likely.options), read_study(csv(export()), **READMIT))


def test_outcomes_from_different_visits_are_warned_of():
    table = by_event()
    table.loc[[1, 2], "readmit_30d"] = ["", "0"]
    assert warnings(read_study(csv(table), **READMIT)) == ["outcome_from_several_rows"]


def test_a_message_gives_the_row_of_the_file_that_holds_the_value():
    table = by_event()
    table.loc[6, "eq5d_vas"] = "good"
    assert "“eq5d_vas”, row 8)" in refusal(csv(table), **DESIGN, outcome="eq5d_vas")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"outcome_row": {EVENT: "day_31"}}, "No row has “day_31”"),
        ({"outcome_row": {EVENT: "day_90_arm_1"}}, f"--outcome-row={EVENT}=day_30_arm_1"),
        ({"outcome_row": {"visit": "1"}}, "no column “visit”"),
        ({"baseline_row": {"redcap_data_access_group": "hills"}}, "several rows with “hills”"),
        ({**AT_DAY_30, "id": ""}, "each person's id"),
        ({**AT_DAY_30, "count": "age"}, "--count"),
    ],
)
def test_a_choice_that_cannot_be_followed_is_refused(options, words):
    assert words in refusal(TRIAL / "export_by_event.csv", **READMIT | options)


def test_nothing_of_a_file_is_kept_once_it_has_been_read():
    gc.collect()
    before = set(merged._WORK)
    read_study(TRIAL / "export_by_event.csv", **READMIT)
    gc.collect()
    assert set(merged._WORK) <= before


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d%b%Y", "workbook"])
def test_the_time_is_the_days_between_two_dates(form):
    table = export()
    dates = table[["discharge_date", "last_contact_date"]].apply(pd.to_datetime)
    if form == "workbook":
        table.assign(**dates).to_excel(book := io.BytesIO(), index=False)
        content = book.getvalue()
    else:
        content = csv(table.assign(**{name: dates[name].dt.strftime(form) for name in dates}))
    study = read_study(content, **DESIGN, **DEATH)
    np.testing.assert_array_equal(study.people.follow_up.time, (dates.last_contact_date - dates.discharge_date).dt.days)
    assert study.time_unit == "days"


def test_dates_as_the_time_ask_for_their_start():
    (answer,) = question(TRIAL / "export_by_event.csv", **DESIGN, **DEATH | {"start": None}).answers
    assert (answer.options, answer.likely) == ({"start": "discharge_date"}, True)


def test_ambiguous_dates_are_asked_about():
    content = csv(export().assign(discharge_date="03/04/2020"))
    times = [
        read_study(content, **DESIGN, **DEATH, **answer.options).people.follow_up.time
        for answer in question(content, **DESIGN, **DEATH).answers
    ]
    assert set(times[1] - times[0]) == {30}


def test_a_date_without_hours_is_the_same_day_as_one_with_them():
    table = export()
    table.loc[0, ["discharge_date", "last_contact_date"]] = ["2025-02-02 14:30", "2025-02-02"]
    assert read_study(csv(table), **DESIGN, **DEATH).people.follow_up.time[0] == 0


def test_a_missing_start_is_a_missing_outcome():
    table = export()
    table.loc[3, "discharge_date"] = ""
    study = read_study(csv(table), **DESIGN, **DEATH)
    assert "row 5" in note(study, "no_starting_date").message
    assert np.flatnonzero(np.isnan(study.people.outcome)).tolist() == [3]


@pytest.mark.parametrize(
    ("date", "options", "words"),
    [
        ("2020-01-01", {}, "1 person (column “last_contact_date”, row 5; column “discharge_date”, row 2)"),
        ("2026-02-30", {}, "“2026-02-30” (column “last_contact_date”, row 5)"),
        ("2026-02-16", {"start": "last_contact_date", "time": "discharge_date"}, "Exchange"),
        ("2026-02-16", {"start": "last_contact_date"}, "both the start and the end"),
        ("2026-02-16", {"start": "age"}, "“59” is not a date"),
        ("2026-02-16", {"time": None}, "leave out --start"),
    ],
)
def test_dates_that_give_no_time_are_refused(date, options, words):
    table = by_event()
    table.loc[3, "last_contact_date"] = date
    assert words in refusal(csv(table), **DESIGN, **DEATH | options)
