import pytest

from crc_core.reading import QuestionsError, read_study
from tests.reading.samples import (
    ROWS,
    assert_clean,
    file,
    note,
    note_codes,
    outcomes_of,
    question,
    refusal,
    respelt,
    with_outcomes,
)


def spelt(yes, no):
    return file(respelt(outcomes={"1": yes, "0": no}))


@pytest.mark.parametrize(
    ("yes", "no", "event"),
    [
        ("1.0", "0.0", None),
        ("1,00", "-0", None),
        ("Yes", "NO", "Yes"),
        ("TRUE", "FALSE", "TRUE"),
        ("T", "F", "T"),
        ("positive", "negative", "positive"),
        ("Checked", "Unchecked", "Checked"),
    ],
)
def test_common_pairs_need_no_question(yes, no, event):
    study = read_study(spelt(yes, no))
    assert_clean(study)
    assert study.event == event


def test_spellings_of_yes_and_no_may_be_mixed():
    assert outcomes_of(read_study(with_outcomes(["1", "yes", "N", "0.0", "TRUE"]))) == [1, 1, 0, 0, 1] * 2


@pytest.mark.parametrize(("yes", "no"), [("2", "1"), ("1", "2"), ("dead", "alive"), ("-1", "1"), ("F", "M")])
def test_any_other_pair_asks_for_the_event(yes, no):
    assert f"--event={yes}" in question(spelt(yes, no)).remedy
    assert_clean(read_study(spelt(yes, no), event=yes.upper()))


@pytest.mark.parametrize(("event", "name"), [("no", "no"), ("0", "no"), (0, "no"), (False, "no")])
def test_the_event_can_be_the_no(event, name):
    study = read_study(spelt("no", "yes"), event=event)
    assert_clean(study)
    assert study.event == name


def test_an_event_that_does_not_occur_is_not_counted_as_zero():
    assert "“died” does not occur" in question(spelt("dead", "alive"), event="died").text
    assert "“2” does not occur" in question(file(), event="2").text


def test_two_numbers_can_be_a_measurement():
    study = read_study(spelt("20", "10"), outcome_type="continuous")
    assert (study.outcome, sum(outcomes_of(study))) == ("continuous", 160)


def test_a_measurement_has_no_event():
    assert "there are 5" in refusal(with_outcomes("12345"), event="1")
    assert "there are 5" in refusal(with_outcomes("12345"), outcome_type="binary")
    assert "has no event" in refusal(file(), event="1", outcome_type="continuous")


@pytest.mark.parametrize("code", ["", "NA", ".", ".a", "#N/A", "#NULL!", "UNK", "nan", "Unknown"])
@pytest.mark.parametrize("others", [("1", "0", "1", "1"), ("1.5", "2.5", "4", "8")])
def test_missing_is_never_zero(code, others):
    study = read_study(with_outcomes([code, *others]))
    assert outcomes_of(study) == [float(value) for value in others] * 2
    assert study.population == 12
    assert ("People in a stream whose outcome is missing", 2) in study.source.accounting


@pytest.mark.parametrize(("cell", "code"), [("-99.0", "-99"), ("-99", -99), ("Not  done", "not done"), ("?", "?")])
def test_named_codes_are_missing(cell, code):
    assert outcomes_of(read_study(with_outcomes([cell, *"1011"]), missing=[code])) == [1, 0, 1, 1] * 2


@pytest.mark.parametrize("code", ["-99", "999", "-9", "99"])
def test_a_likely_code_among_measurements_raises_a_warning(code):
    found = note(read_study(with_outcomes([code, "3", "4.5", "6", "12"])), "likely_missing_code")
    assert found.severity == "warning"
    assert f"{code} looks like a code for a missing value (column “outcome”, rows 2 and 7)" in found.message


def test_a_code_inside_the_range_is_noticed_by_its_frequency():
    weights = [(n, "A", "B", 999 if n % 10 == 0 else 500 + 37 * n) for n in range(100)]
    assert "likely_missing_code" in note_codes(read_study(file(weights), population=500))


@pytest.mark.parametrize("values", [("95", "97", "99", "102", "84"), ("-3", "-1", "0", "2", "5"), "56789"])
def test_ordinary_nines_raise_nothing(values):
    assert read_study(with_outcomes(values)).notes == ()


@pytest.mark.parametrize("code", ["9", "-99", "999"])
def test_a_code_does_not_turn_a_binary_outcome_into_a_measurement(code):
    content = with_outcomes([code, *"1011"])
    missing, measurement = question(content).answers
    assert read_study(content, **missing.options).outcome == "binary"
    assert float(code) in outcomes_of(read_study(content, **measurement.options))


def test_a_rare_slip_among_ones_and_zeros_is_a_question():
    rows = [(n, "A", "B", 11 if n == 7 else n % 2) for n in range(100)]
    assert "“11” (column “outcome”, row 9)" in question(file(rows), population=500).text


def test_a_few_levels_are_averaged_with_a_warning():
    assert note_codes(read_study(with_outcomes("012"))) == ["few_outcome_values"]


def test_ones_and_blanks_raise_a_warning():
    assert note_codes(read_study(spelt("1", ""))) == ["one_outcome_value"]


@pytest.mark.parametrize("cell", ["<0.5", "12 mg", "inf", "1e999", "5%", "1.2.3", "0x10"])
def test_text_among_numbers_is_reported_with_its_rows(cell):
    assert "(column “outcome”, rows 3 and 8)" in question(with_outcomes(["1.5", cell, "2", "3", "4"])).text


def test_a_third_word_is_reported():
    assert "“pending”" in question(with_outcomes(["pending", "pending", "pending", "yes", "no"])).text


def test_of_three_categories_none_is_presumed_to_mean_missing():
    content = with_outcomes(["alive", "alive", "lost", "lost", "dead"])
    assert [answer.options["missing"] for answer in question(content).answers] == [
        ["alive"],
        ["dead"],
        ["lost"],
    ]
    assert outcomes_of(read_study(content, missing=["lost"], event="dead")) == [0, 0, 1] * 2


def test_beside_two_numbers_the_text_is_the_odd_one_however_common():
    assert question(with_outcomes(["<0.5", "<0.5", "1.2", "3.4"])).answers[0].options == {"missing": ["<0.5"]}


def test_a_column_of_text_or_of_nothing_is_refused():
    visits = [(n, "A", "B", f"visit {n}") for n in range(50)]
    assert "neither numbers nor two categories" in refusal(file(visits), population=99)
    assert "no outcomes" in refusal(spelt("", "NA"))


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (",", ("1.234", "2.500", "987"), [1.234, 2.5, 987]),
        (";", ("1,5", "1,234", "-2"), [1.5, 1.234, -2]),
        (";", ("0.123", "1.234", "7"), [0.123, 1.234, 7]),
        (",", ("1,5", "2,25", ",5"), [1.5, 2.25, 0.5]),
        (",", ("1,234.5", "1,234", "12"), [1234.5, 1234, 12]),
        (";", ("1.234,5", "1.234", "1.000.000"), [1234.5, 1234, 1e6]),
        (";", ("1 234,5", "12\u202f000", "−3"), [1234.5, 12000, -3]),
        ("\t", ("1'234.5", "12,34,567", "+4"), [1234.5, 1234567, 4]),
        (",", ("1.5E+3", "2e-2", ".5"), [1500, 0.02, 0.5]),
    ],
)
def test_number_notations(separator, cells, values):
    assert outcomes_of(read_study(with_outcomes(cells, separator=separator)))[:3] == values


@pytest.mark.parametrize(
    ("separator", "cells"),
    [(";", ("1.234", "987", "5")), (",", ("1,234", "987", "5")), (",", ("1.234", "1,5", "5"))],
)
def test_a_mark_that_may_be_either_is_a_question(separator, cells):
    content = with_outcomes(cells, separator=separator)
    readings = [outcomes_of(read_study(content, **answer.options))[0] for answer in question(content).answers]
    assert readings == [1.234, 1234]


def test_two_decimal_marks_in_one_column_are_refused():
    assert "both decimal points" in refusal(with_outcomes(["1.5", "2,5", "3"], separator=";"))


def test_an_outcome_in_neither_stream_is_a_question():
    content = file(respelt(outcomes={"": "7.5"}))
    asked = question(content)
    assert "2 people (column “outcome”, rows 11 and 13)" in asked.text
    study = read_study(content, **asked.answers[0].options)
    assert_clean(study)
    assert note_codes(study) == ["outside_outcomes_ignored"]


def test_all_problems_are_reported_together():
    rows = [*ROWS, ("1", "A", "", "1"), ("14", "A", "", "maybe"), ("15", "", "", "1")]
    with pytest.raises(QuestionsError) as raised:
        read_study(file(rows), population=3, covariates=["age"])
    assert len(raised.value.faults) == 3
    assert [asked.option for asked in raised.value.questions] == ["ignore_outside_outcomes", "missing"]
    assert len(raised.value.problems) == 5
