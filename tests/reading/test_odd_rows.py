"""Totals, further headers and visits are not people, and ordinary people are."""

import random
import string

import pytest

from crc_core.reading import read_study
from tests.reading.cohorts import CASES, assert_same, beside, difference, people, warnings, without_ids
from tests.reading.samples import HEADER, file, note, question, refusal

AGES = [20 + 7 * number % 61 for number in range(120)]
ROWS = beside(people(), AGES)
WITH_AGE = (*HEADER, "age")
CLEAN = read_study(file(ROWS, WITH_AGE))


def test_named_summary_rows_are_skipped_and_accounted_for():
    study = read_study(CASES / "subtotal.csv")
    assert (study.population, round(100 * difference(study), 1)) == (80, 32.4)
    assert "Rows 82, 83 and 84" in note(study, "odd_rows_skipped").message
    assert ("Total, summary and header rows in the file, skipped", 3) in study.source.accounting
    assert read_study(CASES / "subtotal.csv", odd_rows="keep").population == 83


@pytest.mark.parametrize(
    ("position", "row"),
    [
        (120, ("Kokku", "", "", "", sum(AGES))),
        (120, ("Keskiarvo", "", "", "0.5", "")),
        (120, ("", "", "", "", sum(AGES))),
        (120, ("", "", "", "", f"{sum(AGES) / 120:.2f}")),
        (120, ("9999", "", "", "", sum(AGES))),
        (120, ("", "Total", "", "61", "")),
        (60, ("Välisumma Oulu", "", "", "", 3000)),
        (60, ("Kokku", "", "", "", 3000)),
        (60, WITH_AGE),
        (0, ("Numéro", "Choix du médecin", "Bras", "Guéri ?", "Âge")),
        (0, ("", "", "", "", "years")),
        (0, ("Q1", "Q2", "Q3", "Q4", "Q5")),
    ],
)
def test_others_are_asked_about_in_any_language(position, row):
    content = file([*ROWS[:position], row, *ROWS[position:]], WITH_AGE)
    asked = question(content)
    assert f"Row {position + 2} of the file" in asked.text
    assert_same(read_study(content, **asked.answers[0].options), CLEAN)


@pytest.mark.parametrize("label", ["Total", "Kokku", ""])
def test_a_total_is_noticed_without_ids(label):
    rows = [(["North", "South"][age % 2], *row) for age, row in zip(AGES, without_ids(ROWS), strict=True)]
    content = file([*rows, (label, "", "", "", sum(AGES))], ("site", *WITH_AGE[1:]))
    assert_same(read_study(content, **question(content).answers[0].options), CLEAN)


def test_the_trial_file_is_checked_too():
    cohort = file([(i, a, y if a else "") for i, a, _, y, _ in ROWS], ("id", "treatment", "outcome"))
    trial = file([*((i, b, y) for i, _, b, y, _ in ROWS if b), ("Mean", "", "0.4")], ("id", "arm", "outcome"))
    study = read_study(cohort, trial=trial)
    assert_same(study, CLEAN)
    assert "of the trial file" in note(study, "odd_rows_skipped").message


def letters(draw, alphabet, length):
    return "".join(draw.choices(alphabet, k=length))


ID_SCHEMES = {
    "hex": lambda draw, number: letters(draw, "0123456789abcdef", 7),
    "random": lambda draw, number: letters(draw, string.ascii_uppercase + string.digits, 6),
    "names": lambda draw, number: f"{letters(draw, string.ascii_lowercase, 6)} {letters(draw, 'aeiklmn', 5)}",
    "initials": lambda draw, number: ["SD", "N", "Max"][number - 117] if number > 116 else letters(draw, "abcdefgh", 9),
    "suffixes": lambda draw, number: f"{number}{draw.choice(['', '', '', '', '', 'b'])}",
    "phrases": lambda draw, number: f"Site {number % 4} patient {number}",
}


@pytest.mark.parametrize("scheme", ID_SCHEMES)
def test_ordinary_files_raise_nothing(scheme):
    for seed in range(12):
        draw, rows = random.Random(seed), people(seed=seed, binary=seed % 2)
        rows = [
            (
                draw.choice(["Total", "Partial"]),
                ID_SCHEMES[scheme](draw, number),
                *row[1:],
                500 + number // 2,
                number % 2 + 1,
                draw.randrange(15),
                round(draw.lognormvariate(3, 2), 1),
            )
            for number, row in enumerate(rows)
        ]
        header = ("operation", *HEADER, "family", "member", "site", "cost")
        for columns in (slice(None), slice(1, None), slice(2, None)):
            study = read_study(file([row[columns] for row in rows], header[columns]))
            assert (study.population, warnings(study)) == (120, [])


def test_random_codes_for_ids_hide_no_header_and_no_summary():
    draw = random.Random(0)
    rows = [(f"R_{letters(draw, 'abcXYZ0123', 12)}", *row[1:]) for row in ROWS]
    above = [("Response ID", "Which?", "", "", ""), ('{"ImportId":"QID1"}', "", "", "", "")]
    content = file([*above, *rows, ("Keskiarvo", "", "", "", 51)], WITH_AGE)
    assert "Rows 2, 3 and 124 of" in question(content).text


def test_households_in_a_file_sorted_by_treatment_are_different_people():
    rows = [(*row, number // 4) for number, row in enumerate(sorted(without_ids(people(400))))]
    assert read_study(file(rows, (*HEADER[1:], "household"))).population == 400


def test_visits_are_noticed_when_few_people_have_a_second():
    rows = people(200)
    assert "“Nr”" in question(file(rows + rows[:20], ("Nr", *HEADER[1:]))).text


def test_an_id_of_any_name_that_repeats_over_visits_is_asked_about():
    asked = question(CASES / "long_noid.csv")
    assert "column “PATNO” repeat" in asked.text
    assert read_study(CASES / "long_noid.csv", **asked.answers[0].options).population == 160
    assert "--outcome-row=AVISIT=" in refusal(CASES / "long_noid.csv", **asked.answers[1].options)


@pytest.mark.parametrize("size", [60, 3000])
@pytest.mark.parametrize("treatments_repeat", [True, False])
def test_visits_are_noticed_when_sorted_by_visit(size, treatments_repeat):
    rows = people(size)
    later = rows if treatments_repeat else [(i, "", "", y) for i, _, _, y in rows]
    assert "“henkilö”" in question(file([*rows, *later], ("henkilö", *HEADER[1:]))).text


def test_a_row_number_does_not_hide_the_visits():
    rows = [(number, *row[1:], row[0]) for number, row in enumerate(sorted(people() * 3))]
    asked = question(file(rows, (*HEADER, "who")))
    assert read_study(file(rows, (*HEADER, "who")), **asked.answers[0].options).population == 360


def test_families_that_share_a_provider_are_different_people():
    rows = people(400)
    rows = [(number // 4, rows[number // 4][1] or "A", row[2], number % 2) for number, row in enumerate(rows)]
    assert warnings(read_study(file(rows, ("family", *HEADER[1:])), population=900)) == []


def test_the_studys_own_name_is_no_id():
    study = read_study(CASES / "adsl.csv")
    assert (study.source.options["id"], round(100 * difference(study), 1)) == ("USUBJID", 32.4)
    pooled = [(f"ST{number % 3}", *row) for number, row in enumerate(people())]
    assert read_study(file(pooled, ("STUDYID", "SUBJID", *HEADER[1:]))).source.options["id"] == "SUBJID"
    assert read_study(file(people(), ("study_id", *HEADER[1:]))).source.options["id"] == "study_id"
