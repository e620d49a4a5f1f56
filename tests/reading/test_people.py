"""Who is counted: ids, the join, the population, strata and covariates."""

import numpy as np
import pytest

from crc_core.reading import QuestionsError, read_study
from tests.reading.samples import (
    HEADER,
    ROWS,
    assert_clean,
    file,
    note,
    note_codes,
    question,
    refusal,
    with_column,
)

IN_A_STREAM = [row for row in ROWS if row[3]]
COHORT = [(i, a, y) for i, a, _, y in ROWS if a]
TRIAL = [(i, b, y) for i, _, b, y in reversed(ROWS) if b]
ONE_STREAM = ("id", "treatment", "outcome")


def joined(cohort=COHORT, trial=TRIAL, trial_header=ONE_STREAM, **options):
    return file(cohort, ONE_STREAM), {"trial": file(trial, trial_header), "population": 12} | options


def read_joined(**changes):
    content, options = joined(**changes)
    return read_study(content, **options)


def refuse_joined(**changes):
    content, options = joined(**changes)
    return refusal(content, **options)


def test_ids_are_text():
    assert_clean(read_study(file([("007", *ROWS[0][1:]), ("7.0", *ROWS[1][1:]), *ROWS[2:]])))


@pytest.mark.parametrize(("extra", "rows"), [("12", "rows 13 and 14"), (" 3 ", "rows 4 and 14")])
def test_a_repeated_id_is_reported_by_row(extra, rows):
    content = file([*ROWS, (extra, "", "", "")], ("record_id", *HEADER[1:]))
    assert f"repeated in column “record_id”: ({rows})" in refusal(content)
    assert read_study(content, id="").population == 13


@pytest.mark.parametrize("prefix", ["", "Пациент-", "5f0c2a9e-77b1-4c3d-", "x" * 70])
def test_repeats_are_found_among_ids_of_any_length(prefix):
    rows = [(f"{prefix}{i}", *rest) for i, *rest in ROWS]
    assert_clean(read_study(file(rows)))
    assert "(rows 5 and 14)" in refusal(file([*rows, rows[3]]))


def test_a_blank_id_raises_a_warning():
    study = read_study(file([("", *ROWS[0][1:]), ("", *ROWS[1][1:]), *ROWS[2:]]))
    assert_clean(study)
    assert "rows 2 and 3" in note(study, "blank_ids").message


def test_a_join_accounts_for_everyone():
    study = read_joined()
    assert_clean(study)
    assert dict(study.source.accounting) == {
        "Rows of data in the cohort file": 8,
        "Rows of data in the trial file": 6,
        "People in both files, matched by id": 4,
        "People only in the cohort file": 4,
        "People only in the trial file": 2,
        "People in Stream 1 only": 4,
        "People in Stream 2 only": 2,
        "People in both streams": 4,
        "People in neither stream, without a row of data": 2,
        "Population (N)": 12,
    }


def test_an_outcome_comes_from_whichever_file_has_it_in_either_spelling():
    in_trial = {row[0] for row in TRIAL}
    cohort = [(i, a, "" if i in in_trial else y) for i, a, y in COHORT]
    assert_clean(read_joined(cohort=cohort, trial=[(i, b, "yes" if y == "1" else "no") for i, b, y in TRIAL]))


def test_conflicting_outcomes_name_the_row_in_each_file():
    message = refuse_joined(trial=[*TRIAL[:-1], ("3", "A", "0")])
    assert "of the cohort file, row 4; column “outcome” of the trial file, row 7" in message


def test_a_join_needs_one_id_for_each_row():
    assert "repeated in column “id” of the trial file" in refuse_joined(trial=[*TRIAL, TRIAL[0]])
    assert "no id in column “id” of the cohort file, row 10" in refuse_joined(cohort=[*COHORT, ("", "A", "1")])
    assert "--trial-id" in refuse_joined(trial_header=("code", "arm", "outcome"))
    assert_clean(read_joined(trial_header=("code", "arm", "outcome"), trial_id="code"))


def test_ids_that_nearly_match_are_different_people_and_raise_a_warning():
    study = read_joined(trial=[*TRIAL[:-1], ("003", "A", "1")])
    assert ("People only in the trial file", 3) in study.source.accounting
    message = note(study, "ids_nearly_match").message
    assert "row 7" in message
    assert "003" not in message


def test_files_with_no_id_in_common_raise_a_warning():
    assert "no_ids_match" in note_codes(read_joined(trial=[(f"T{i}", b, y) for i, b, y in TRIAL], population=20))


def test_an_id_that_we_protected_matches_its_plain_form():
    assert_clean(read_joined(cohort=[(f"'={i}", *r) for i, *r in COHORT], trial=[(f"={i}", *r) for i, *r in TRIAL]))


def test_the_trial_files_outcome_is_never_silently_left_out():
    renamed = {"trial_header": ("id", "arm", "status")}
    assert "--trial-outcome" in refuse_joined(**renamed)
    assert_clean(read_joined(**renamed, trial_outcome="status"))
    assert read_joined(**renamed, trial_outcome="").table.observed.sum() == 8


def test_treatments_0_and_1_need_no_blanks_in_separate_files():
    def digits(rows):
        return [(i, "AB".index(name), y) for i, name, y in rows]

    assert_clean(read_joined(cohort=digits(COHORT), trial=digits(TRIAL)), ("0", "1"))


def test_a_registry_gives_the_population_only_if_it_holds_the_whole_trial():
    registry = [(i, a, y if a else "") for i, a, _, y in ROWS]
    assert_clean(read_joined(cohort=registry, population=None))
    assert "--population" in refuse_joined(cohort=[row for row in registry if row[0] != "8"], population=None)


def test_a_second_copy_of_a_stream_is_not_ignored_in_silence():
    assert "stream_column_unused" in note_codes(read_study(file(), trial=file(TRIAL, ONE_STREAM)))


def test_a_fault_in_the_trial_file_says_so():
    assert refusal(file(), trial=b"").startswith("Trial file: The file is empty")


def test_the_population_is_asked_for_and_never_assumed():
    assert question(file(IN_A_STREAM)).option == "population"
    assert_clean(read_study(file(IN_A_STREAM), population=12))
    assert read_study(file(), population=100).table.people[0, 2, 2] == 90
    assert "12 people are listed" in refusal(file(), population=11)


@pytest.mark.parametrize("size", [0, -5, 12.5, float("nan"), float("inf"), 10**11, "many"])
def test_an_impossible_population_is_refused(size):
    assert "Give a whole number" in refusal(file(), population=size)


def test_a_population_that_rests_on_one_row_in_many_raises_a_warning():
    rows = [(n, "A", "B", n % 2) for n in range(99)]
    assert note_codes(read_study(file([*rows, (99, "", "", "")]))) == ["population_from_few_rows"]


@pytest.mark.parametrize("last", ["END", "N=10", "Total", "Source: the registry"])
def test_a_closing_remark_does_not_make_the_file_a_full_registry(last):
    assert question(file([*IN_A_STREAM, (last, "", "", "")])).option == "population"


def test_without_ids_rows_of_bare_separators_are_people_but_empty_lines_are_not():
    study = read_study(file([row[1:] for row in ROWS], HEADER[1:]) + b"\n\n")
    assert_clean(study)
    assert note_codes(study) == ["empty_rows_counted"]
    assert question(file([row[1:] for row in IN_A_STREAM], HEADER[1:]) + b"\n\n").option == "population"


@pytest.mark.parametrize("first_header", ["id", "age"])
def test_where_everyone_has_a_value_rows_of_bare_separators_are_blank(first_header):
    assert question(file(IN_A_STREAM, (first_header, *HEADER[1:])) + b",,,\n,,,\n").option == "population"


def test_a_registry_gives_the_sizes_of_the_strata():
    study = read_study(with_column("site", ["south", "North", " north"]), strata="Site")
    assert_clean(study)
    assert study.strata == ("North", "south")
    assert study.table.people.sum(axis=(1, 2)).tolist() == [8, 4]


@pytest.mark.parametrize(("rows", "population"), [(IN_A_STREAM, None), (IN_A_STREAM, 50), (ROWS, 50)])
def test_otherwise_the_sizes_are_asked_for(rows, population):
    content = with_column("site", "NS", rows)
    with pytest.raises(QuestionsError) as raised:
        read_study(content, strata="site", population=population)
    sizes, *others = raised.value.questions
    assert sizes.categories == ("N", "S")
    assert [each.option for each in others] == ["population"] * (population is None)
    study = read_study(content, strata="site", population=population, stratum_sizes={"s": 30, "N": 20})
    assert study.table.people.sum(axis=(1, 2)).tolist() == [20, 30]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"stratum_sizes": {"N": 5, "S": 30}}, "6 people are listed in it"),
        ({"stratum_sizes": {"N": 20}}, "no size for “S”"),
        ({"stratum_sizes": {"N": 20, "S": 20, "E": 20}}, "size is given for “E”"),
        ({"stratum_sizes": {"N": 20, "S": 20, "n": 25}}, "given twice"),
        ({"stratum_sizes": {"N": 20, "S": 20}, "population": 50}, "add up to 40"),
        ({"stratum_sizes": {"All": 20}, "strata": None}, "no column of strata"),
        ({"strata": "outcome"}, "cannot hold the strata"),
        ({"strata": "region"}, "no column “region”"),
    ],
)
def test_strata_that_do_not_fit_are_refused(options, expected):
    assert expected in refusal(with_column("site", "NS"), **{"strata": "site"} | options)


def test_a_blank_stratum_is_reported():
    content = with_column("site", ["N", "S", "", "N", "S", "NA"])
    assert "4 people (column “site”, rows 4, 7, 10 and 13)" in refusal(content, strata="site")


def test_the_number_of_strata_is_limited():
    rows = [(n, "A", "B", n % 2) for n in range(101)]
    assert "more than 100" in refusal(with_column("site", range(101), rows), strata="site")


def test_numeric_covariates_share_the_outcomes_notation_and_codes():
    content = with_column("age", ["30,5", "NA", "-99", "41"])
    ages = read_study(content, covariates=["Age"], missing=["-99"]).people.covariates["age"]
    np.testing.assert_array_equal(ages, [30.5, np.nan, np.nan, 41] * 3)
    undeclared = read_study(content, covariates=["age"])
    assert "likely_missing_code" in note_codes(undeclared)
    assert "“age” as numbers, missing for 3 people" in note(undeclared, "covariates_read").message


@pytest.mark.parametrize(
    ("cells", "categories", "codes"),
    [
        (["m", "F", "", "M", "M"], ["F", "M"], [1, 0, -1, 1]),
        (["1", "1.0", "3+", "2"], ["1", "2", "3+"], [0, 0, 2, 1]),
    ],
)
def test_text_covariates_are_categories(cells, categories, codes):
    column = read_study(with_column("x", cells), covariates=["x"]).people.covariates["x"]
    assert (list(column.cat.categories), column.cat.codes[:4].tolist()) == (categories, codes)


def test_one_word_does_not_turn_a_numeric_covariate_into_categories():
    assert (
        "“>89” (column “age”, row 13)" in question(with_column("age", [*range(30, 41), ">89"]), covariates=["age"]).text
    )


def test_nor_does_a_word_that_fills_most_of_it():
    rows = [(n, "A", "B", n % 2) for n in range(30)]
    content = with_column("ldl", [*range(10), *["not done"] * 20], rows)
    assert "“not done”" in question(content, covariates=["ldl"], population=99).text


@pytest.mark.parametrize("column", HEADER)
def test_the_studys_own_columns_are_not_covariates(column):
    assert "cannot be a covariate" in refusal(file(), covariates=[column])


def test_a_covariate_is_gathered_from_both_files():
    cohort = file([(*row, 20 + int(row[0])) for row in COHORT], (*ONE_STREAM, "age"))
    trial = file([(*row, 20 + int(row[0])) for row in TRIAL], (*ONE_STREAM, "age"))
    study = read_study(cohort, trial=trial, population=12, covariates=["age"])
    assert study.people.covariates["age"].tolist() == [21, 22, 23, 24, 25, 26, 27, 31, 29, 28]
