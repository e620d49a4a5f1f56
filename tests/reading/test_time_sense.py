"""Times that cannot be right: mixed units, dates, censoring marks, untimed groups and flipped statuses."""

import numpy as np
import pandas as pd
import pytest

from crc_core import analyze, read_study
from tests.reading.cohorts import warnings
from tests.reading.samples import note, question, refusal
from tests.studies import ROOT

CASES = ROOT / "tests" / "cases" / "values"
MONTHS = {"time": "months", "outcome": "status", "event": "1"}
DAYS = {**MONTHS, "time": "days"}
ADAM = {"time": "AVAL", "outcome": "CNSR", "event": "0"}


def case(name):
    return pd.read_csv(CASES / f"{name}.csv")


def sound():
    return case("09-recipe-flipped.clean")


def assert_right(table, horizon=24, **options):
    """The difference of -33.7 points was computed apart from the product, by Kaplan-Meier."""
    study = read_study(table, **options)
    assert warnings(study) == []
    rows = analyze(study, horizon=horizon, higher_is_better=False).to_dict()["estimates"]
    found = next(row for row in rows if (row["method"], row["measure"]) == ("crc", "difference"))
    assert found["estimate"] == pytest.approx(-0.337, abs=0.001)


def test_two_units_are_refused_and_converting_them_gives_the_right_result():
    table = case("07-mixed-units")
    assert "Column “AVALU” gives more than one unit" in refusal(table, **ADAM)
    converted = table.assign(AVAL=table.AVAL.where(table.AVALU != "DAYS", table.AVAL / 30.4375))
    assert warnings(read_study(converted, **ADAM)) == ["time_units_may_differ"]
    assert_right(converted.assign(AVALU="MONTHS"), **ADAM)


def in_two_units(header, short, long, factor=30.4):
    table = sound()
    odd = table.index % 3 == 0
    table.insert(0, header, np.where(odd, short, long))
    return table.assign(months=table.months.where(~odd, table.months * factor))


@pytest.mark.parametrize(
    "units", [("Einheit", "Tage", "Monate"), ("unité", "semaines", "mois", 4.35), ("単位", "月", "年", 12)]
)
def test_units_are_known_by_their_values(units):
    assert f"“{units[0]}” gives more than one unit" in refusal(in_two_units(*units), **MONTHS)


@pytest.mark.parametrize("units", [("yksikkö", "päivä", "kuukausi"), ("u", 1, 2, 7), ("site", "Oslo", "Bergen", 12)])
def test_unnamed_units_are_noticed_from_the_times(units):
    assert f"“{units[0]}”" in note(read_study(in_two_units(*units), **MONTHS), "time_units_may_differ").message


def test_two_files_in_different_units_are_noticed():
    table = sound()
    drawn = table.stream2.notna()
    trial = table[drawn].drop(columns="stream1").assign(months=lambda rows: rows.months * 30.4)
    cohort = table.drop(columns="stream2").assign(months=table.months.mask(drawn), status=table.status.mask(drawn))
    assert "in the trial file" in note(read_study(cohort, trial=trial, **MONTHS), "time_units_may_differ").message


def test_spellings_of_one_unit_and_the_units_of_an_age_are_let_be():
    table = sound()
    table.insert(4, "months_unit", np.resize(["MONTHS", "Month", "mo"], len(table)))
    assert warnings(read_study(table.assign(AGEU=np.resize(["YEARS", "MONTHS"], len(table))), **MONTHS)) == []


def test_date_numbers_are_asked_about_and_either_answer_is_warned_of():
    table = case("11-date-serial-in-time")
    asked = question(table, **DAYS)
    assert "stores a date" in asked.text
    dropped, kept = (read_study(table, **DAYS, **answer.options) for answer in asked.answers)
    assert (warnings(dropped), warnings(kept)) == (["odd_times_missing"], ["odd_times"])
    np.testing.assert_array_equal(dropped.people.follow_up.time, table.days.where(table.days < 2000))
    np.testing.assert_array_equal(kept.people.follow_up.time, table.days)
    assert_right(case("11-date-serial-in-time.clean"), 731, **DAYS)


@pytest.mark.parametrize("date", [45_300, 23_400, 20_240_131])
@pytest.mark.parametrize("every", [1000, 10, 1])
def test_any_number_of_dates_of_any_program_is_asked_about(date, every):
    table = case("11-date-serial-in-time.clean")
    table.loc[table.index[table.status == 0][::every], "days"] = date
    assert question(table, **DAYS).option == "odd_times"


def test_a_column_of_nothing_but_dates_is_warned_of():
    table = case("11-date-serial-in-time.clean")
    assert warnings(read_study(table.assign(days=table.days + 44_000), **DAYS)) == ["times_may_be_dates"]


def test_another_far_time_warns_until_it_is_kept():
    table = sound()
    table.loc[0, "months"] = 1560
    assert "row 2" in note(read_study(table, **MONTHS), "odd_times").message
    assert warnings(read_study(table, **MONTHS, odd_times="keep")) == []
    assert np.isnan(read_study(table, **MONTHS, odd_times="missing").people.outcome[0])


def test_plus_means_censored_and_the_remedy_gives_the_right_result():
    table = case("21-plus-notation")
    message = refusal(table, outcome="months")
    assert "censored" in message
    assert "--time" in message
    status = (~table.months.str.endswith("+", na=False)).astype(float).where(table.months.notna())
    assert_right(table.assign(status=status, months=table.months.str.rstrip("+")), **MONTHS)


@pytest.mark.parametrize("mark", ["5+", "5,5 +", ">24", "≥ 24", "12*"])
def test_one_marked_time_is_not_offered_as_missing(mark):
    table = sound().astype({"months": object})
    table.loc[0, "months"] = mark
    message = refusal(table, **MONTHS)
    assert "censored" in message
    assert "--missing" not in message


@pytest.mark.parametrize("names", [("days_to_death", "days_to_last_follow_up"), ("Tage bis Tod", "letzter Kontakt")])
@pytest.mark.parametrize("given", [0, 1])
def test_times_for_one_status_only_are_refused(names, given):
    table = case("22-two-time-columns")
    table.columns = [*table.columns[:-2], *names]
    options = {"outcome": "vital_status", "event": "Dead"}
    assert f"may be in column “{names[1 - given]}”" in refusal(table, time=names[given], **options)
    assert_right(table.assign(days=table[names[0]].fillna(table[names[1]])), 731, time="days", **options)


def test_zero_for_everyone_censored_is_no_time():
    table = sound()
    assert "none has a time above 0" in refusal(table.assign(months=table.months * table.status), **MONTHS)


def test_flipped_statuses_are_warned_of_and_the_other_event_is_right():
    table = case("09-recipe-flipped")
    assert warnings(read_study(table, **MONTHS)) == ["statuses_may_be_flipped"]
    assert_right(table, **{**MONTHS, "event": "0"})


def test_flipped_statuses_are_noticed_when_the_last_visit_varies():
    table = case("09-recipe-flipped")
    table.loc[table.months == 36, "months"] += np.linspace(-0.7, 0.7, (table.months == 36).sum())
    table["status"] = table.status.map({0: "vivant", 1: "décédé"})
    assert "statuses_may_be_flipped" in warnings(read_study(table, **{**MONTHS, "event": "décédé"}))


def simulated(seed):
    """A sound study: any size, tail, unit and rounding, with a fixed end, staggered entry or no end at all."""
    rng = np.random.default_rng(seed)
    size, stage = (size := rng.choice([12, 20, 40, 100, 400])), rng.integers(3, size=size)
    shapes = [rng.weibull(rng.choice([0.6, 1, 2, 4]), size), rng.lognormal(0, rng.choice([0.5, 1, 1.5]), size)]
    event = shapes[rng.integers(2)] / rng.choice([1, 1.5, 2]) ** stage
    end = np.quantile(event, rng.uniform(0.2, 0.98))
    end = [end, rng.uniform(0.3, 1.3, size) * end, np.inf][rng.integers(3)]
    censoring = np.minimum(end, rng.exponential(rng.choice([2, 10, 1e9]) * np.median(event), size))
    time = np.ceil(np.minimum(event, censoring) / np.median(event) * rng.choice([3, 12, 365, 2000]))
    status = (event <= censoring) | (event == event.min())
    arms = {"stream1": rng.choice(["A", "B"], size), "stream2": np.resize(["A", "B", ""], size)}
    return pd.DataFrame({"id": range(size), **arms, "months": time, "status": status.astype(int), "stage": stage})


def test_sound_studies_are_never_stopped_and_seldom_warned_of():
    found = [code for seed in range(400) for code in warnings(read_study(simulated(seed), **MONTHS, population=900))]
    assert "statuses_may_be_flipped" not in found
    assert len(found) <= 4


def test_the_example_raises_no_warning():
    assert warnings(read_study(ROOT / "examples" / "survival.csv", **{**MONTHS, "event": "died"})) == []
