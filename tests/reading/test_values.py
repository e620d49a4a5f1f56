"""Missing codes, percentages, dates, several events, rewritten ids and misspelt strata."""

import datetime

import numpy as np
import pytest

from crc_core.reading import read_study
from tests.reading.cohorts import CASES, assert_same, beside, difference, people, warnings
from tests.reading.samples import HEADER, file, note, outcomes_of, question, refusal, with_column, with_outcomes


def measured(values):
    return read_study(file([(n, "AB"[n % 2], "B", value) for n, value in enumerate(values)]), population=10**6)


@pytest.mark.parametrize("code", ["-95", "-3"])
def test_a_repeated_value_far_from_the_rest_raises_a_warning(code):
    path = CASES / f"code{code}.csv"
    assert note(read_study(path), "likely_missing_code").message.startswith(f"{code} looks like")
    assert_same(read_study(path, missing=[code]), read_study(CASES / "code_clean.csv"))


RNG = np.random.default_rng(0)
BELL, SCALE = RNG.normal(50, 8, 200).round(1).tolist(), [1, 2, 3, 4, 5] * 20


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (BELL + [555] * 2, ["555"]),
        ([*BELL, -4, -4, -6, -6, 250, 995, 995], ["-6", "-4", "995"]),
        (BELL + [0] * 9, ["0"]),
        (BELL + [44.44] * 30, ["44.44"]),
        (SCALE + [-2] * 3, ["-2"]),
        (SCALE + [8] * 3, ["8"]),
        (RNG.lognormal(3, 1, 5000).round(1).tolist() + [-5] * 40, ["-5"]),
        ([*BELL, 250], []),
        (RNG.lognormal(7, 1, 100).round().tolist() + [0] * 60, []),
        (np.minimum(BELL, 55).tolist(), []),
    ],
)
def test_any_number_can_be_a_code_but_an_outlier_a_ceiling_and_a_real_zero_are_not(values, codes):
    assert [found.message.split()[0] for found in measured(values).notes] == codes


def test_in_a_long_column_rare_and_common_codes_are_still_found():
    values = np.random.default_rng(2).normal(50, 8, 150_000).round(2)
    values[[7, 100_001]], values[20_000:25_000] = 555, -40
    assert [found.message.split()[0] for found in measured(values.tolist()).notes] == ["-40", "555"]


def test_ordinary_measurements_seldom_raise_the_warning():
    rng = np.random.default_rng(1)
    kinds = (
        lambda size: rng.normal(120, 15, size).round(),
        lambda size: rng.lognormal(2, 0.8, size).round(1),
        lambda size: rng.poisson(4, size),
        lambda size: rng.negative_binomial(1, 0.15, size),
        lambda size: rng.standard_t(3, size).round(1),
    )
    studies = [measured(kind(size).tolist()) for kind in kinds for size in (30, 100, 500) for _ in range(10)]
    assert sum("likely_missing_code" in warnings(study) for study in studies) <= 5


@pytest.mark.parametrize("code", ["-95", "-3", "55"])
def test_any_code_among_ones_and_zeros_is_a_question(code):
    assert question(with_outcomes([code, *"1011"])).answers[0].options == {"missing": [code]}


def test_percentages_are_points():
    assert outcomes_of(read_study(CASES / "percent.csv"))[:2] == [45.5, 59.8]
    assert outcomes_of(read_study(with_outcomes(["45,5 %", "0", "%7", "-2\u00a0%"], separator=";")))[:4] == [
        45.5,
        0,
        7,
        -2,
    ]


def test_plain_numbers_among_percentages_are_a_question():
    content = with_outcomes(["45%", "0.07", "30%"])
    readings = [outcomes_of(read_study(content, **answer.options))[:2] for answer in question(content).answers]
    assert readings == [[45, 0.07], [45, 7]]
    assert outcomes_of(read_study(with_outcomes(["45%", "-99", "30%", "2%"]), missing=["-99"]))[:2] == [45, 30]


def test_so_is_a_workbook_with_some_cells_formatted_as_percentages():
    path = CASES / "percent_mixed.xlsx"
    assert round(difference(read_study(path, **question(path).answers[0].options)), 1) == 7.5


def test_so_are_percentages_in_one_file_and_fractions_in_the_other():
    header = ("id", "arm", "outcome")
    cohort, trial = file([(1, "A", "45%"), (2, "B", "50%")], header), file([(1, "A", 0.45), (3, "B", 0.2)], header)
    assert question(cohort, trial=trial, population=9).option == "percent"
    assert outcomes_of(read_study(cohort, trial=trial, population=9, percent="fractions")) == [45, 50, 20]


@pytest.mark.parametrize("name", ["cov_percent.csv", "cov_date.xlsx"])
def test_percentages_and_dates_are_numeric_covariates(name):
    study = read_study(CASES / name, covariates=["age"])
    assert "“age” as numbers" in note(study, "covariates_read").message
    assert difference(study) == pytest.approx(
        difference(read_study(CASES / "cov_clean.csv", covariates=["age"])), abs=0.01
    )


DATES = [datetime.datetime(1954, 3, 4), datetime.datetime(2024, 2, 29), datetime.datetime(1999, 12, 1)]
DAYS = [(date - datetime.datetime(1970, 1, 1)).days for date in DATES]


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y %I:%M %p", "%d%b%Y", "%B %d, %Y", "%Y-%m-%dT%H:%M:%SZ"],
)
def test_dates_are_days_in_any_common_form(form):
    cells = [date.strftime(form) for date in DATES]
    assert read_study(with_column("x", cells), covariates=["x"]).people.covariates["x"].tolist()[:3] == DAYS
    assert outcomes_of(read_study(with_outcomes(cells)))[:3] == DAYS


def test_dates_that_read_two_ways_or_not_at_all_are_asked_about():
    content = with_outcomes(["03/04/1970", "01/01/1970", "02/01/1970"])
    assert [outcomes_of(read_study(content, **each.options))[0] for each in question(content).answers] == [92, 62]
    assert "all one way" in refusal(with_outcomes(["13/04/1970", "04/13/1970", "02/01/1970"]))
    for odd in ("2023-02-29", "45000"):
        assert f"“{odd}”" in question(with_outcomes(["2023-01-01", "2023-01-02", "2023-01-09", odd])).text


@pytest.mark.parametrize(
    ("form", "expected"), [("{} kg", ["numbers_as_categories"]), ("{0}0-{0}9", []), ("Site {}", [])]
)
def test_numbers_that_cannot_be_read_do_not_become_categories_in_silence(form, expected):
    content = file(beside(people(), (form.format(n % 20) for n in range(120))), (*HEADER, "x"))
    assert warnings(read_study(content, covariates=["x"])) == expected


@pytest.mark.parametrize(
    ("values", "options", "name"),
    [
        (["CR", "PR", "SD", "PD", "PD"], {"event": ["cr", "PR"]}, "CR or PR"),
        ("12344", {"event": (1, 2)}, "1 or 2"),
        (["yes", "partly", "no", "no", "no"], {"event": ["yes", "partly"]}, "yes or partly"),
        (["CR", "CR", "SD", "PD", "PR"], {"event": "CR", "outcome_type": "binary"}, "CR"),
    ],
)
def test_several_categories_count_as_the_event(values, options, name):
    study = read_study(with_outcomes(values), **options)
    assert (outcomes_of(study), study.event) == ([1, 1, 0, 0, 0] * 2, name)
    rest = set(values[2:])
    assert warnings(study) == ["values_unnamed"] * (len(rest) > 1)
    assert warnings(read_study(with_outcomes(values), **options, no_event=rest)) == []


def test_events_are_checked_against_the_values():
    content = with_outcomes(["CR", "PR", "PD", "NE"])
    assert "“XR” does not occur" in refusal(content, event=["CR", "XR"])
    assert "Every value" in refusal(content, event=["CR", "PR", "PD", "NE"])
    assert "--outcome-type=binary" in question(content, event=["CR"]).remedy
    assert warnings(read_study(content, event=["CR", "PR"])) == ["values_unnamed"]
    assert outcomes_of(read_study(content, event=["CR", "PR"], missing=["NE"]))[:4] == [1, 1, 0, 1]


def with_trial_id(written, cohort_id="100000", **options):
    cohort, trial = ((CASES / name).read_text() for name in ("cohort_100k.csv", "trial_100k.csv"))
    trial = trial.replace("100000", written).encode()
    return cohort.replace("100000", cohort_id).encode(), {"trial": trial, "population": 100, **options}


@pytest.mark.parametrize(
    ("written", "cohort_id"),
    [("1e+05", "100000"), ("1.00E+05", "100000"), ("100000.0", "100000"), ("100000", "1e+05"), ("1.2e+07", "12000000")],
)
def test_rewritten_ids_are_matched(written, cohort_id):
    content, options = with_trial_id(written, cohort_id)
    study = read_study(content, **options)
    assert (round(100 * difference(study), 1), warnings(study)) == (38.3, [])
    assert round(100 * difference(read_study(content, **options, ids="as-written")), 1) == 34.4


@pytest.mark.parametrize("written", ["1.23457E+11", "1.23E+05", "1.2E+11", "1.23457e+06"])
def test_ids_that_lost_digits_are_not_matched(written):
    content, options = with_trial_id(written)
    assert "trial file, row 3 have lost digits" in refusal(content, **options)


def test_in_one_file_rewritten_ids_matter_only_if_they_repeat():
    rows = people()
    assert warnings(read_study(file([(f"{i}.0", *rest) for i, *rest in rows]))) == []
    assert warnings(read_study(file([*rows, ("1001.0", *rows[0][1:])]))) == ["ids_nearly_match"]
    assert "lost digits" in refusal(file([("1.23457E+11", *row[1:]) for row in rows[:2]] + rows))


def test_a_misspelt_stratum_is_a_question():
    same, own = question(CASES / "strata_typo.csv", strata="site").answers
    merged = read_study(CASES / "strata_typo.csv", strata="site", **same.options)
    assert_same(merged, read_study(CASES / "strata_north.csv", strata="site"))
    assert read_study(CASES / "strata_typo.csv", strata="site", **own.options).strata == ("North", "North.", "South")


@pytest.mark.parametrize(
    ("usual", "rare", "asked"),
    [("Köln", "Koln", True), ("Leeds", "Leds", True), ("Site 1", "Site 11", False), ("Male", "Female", False)],
)
def test_a_small_stratum_is_in_doubt_only_beside_a_like_name(usual, rare, asked):
    content = file(beside(people(), [rare] + [usual] * 119), (*HEADER, "site"))
    if asked:
        assert f"misspelling of “{usual}”" in question(content, strata="site").text
    else:
        assert len(read_study(content, strata="site", merge={rare: usual}).strata) == 2
