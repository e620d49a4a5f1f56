import pytest

from crc_core.reading import read_study
from crc_core.reading.findings import with_answer
from tests.reading.samples import (
    HEADER,
    ROWS,
    assert_clean,
    file,
    note,
    note_codes,
    question,
    refusal,
    respelt,
    with_column,
)

DRUGS = respelt({"A": "Aspirin", "B": "Placebo"})


def many(rows, *extra):
    """Ten copies of the rows, then some more given as (stream1, stream2)."""
    people = [row[1:] for row in rows] * 10 + [(*streams, "1") for streams in extra]
    return file([(index, *person) for index, person in enumerate(people)])


@pytest.mark.parametrize("name", ["None", "0", "No", "-", "Treatment"])
def test_beside_blanks_any_name_is_a_treatment(name):
    study = read_study(file(respelt({"A": name, "B": "Zinc"})))
    assert_clean(study, (name, "Zinc"))
    assert study.notes == ()


@pytest.mark.parametrize("blank", ["NA", "n/a", ".", "#N/A", "NULL", "NaN", " "])
def test_what_software_writes_for_a_blank_means_not_in_that_stream(blank):
    assert_clean(read_study(file(respelt({"": blank}))))


def test_keep_makes_na_a_treatment():
    assert_clean(read_study(file(respelt({"B": "NA"})), keep=["NA"]), ("A", "NA"))


def test_case_padding_and_floats_make_one_treatment_under_its_commonest_spelling():
    assert_clean(read_study(file([*respelt({"A": " a "}, rows=ROWS[:2]), *ROWS[2:]])))
    mixed = respelt({"A": "1.0", "B": "2.0"}, rows=ROWS[:6]) + respelt({"A": "1", "B": "2"}, rows=ROWS[6:])
    assert_clean(read_study(file(mixed)), ("1", "2"))


def test_treatments_are_sorted_without_regard_to_case():
    assert read_study(file(respelt({"A": "Zinc", "B": "aspirin"}))).treatments == ("aspirin", "Zinc")


@pytest.mark.parametrize("mark", ["0", "none", "-", "Not sampled", "9"])
def test_a_mark_in_place_of_blanks_is_a_question(mark):
    content = file(respelt({"": mark}))
    asked = question(content)
    assert "column “stream1”, rows 9, 10, 11 and 13" in asked.text
    assert_clean(read_study(content, **asked.answers[0].options))
    assert mark in read_study(content, population=12, **asked.answers[1].options).treatments


def test_a_label_that_fills_most_of_a_stream_2_without_blanks_is_a_question():
    content = many(respelt({"": "X"}), *[("A", "X")] * 50)
    assert "“X” may mean" in question(content).text
    assert read_study(content, not_in_stream=["X"]).treatments == ("A", "B")


def test_blanks_in_one_stream_do_not_vouch_for_a_mark_in_the_other():
    rows = [(i, a, b or "0", y) for i, a, b, y in ROWS]
    assert "“0” may mean" in question(file(rows)).text
    blank_outsiders = [(i, a, b or ("0" if a else ""), y) for i, a, b, y in ROWS]
    assert "“0” may mean" in question(file(blank_outsiders)).text


def test_none_as_a_third_treatment_is_read_with_a_warning():
    study = read_study(file([*ROWS, ("13", "None", "None", "1")]))
    assert study.treatments == ("A", "B", "None")
    assert note(study, "label_read_as_treatment").severity == "warning"


@pytest.mark.parametrize(("slip", "rows"), [("Plcebo", 1), ("Plcebo", 5), ("Placebo.", 40), ("Placébo", 40)])
def test_a_misspelling_is_a_question_whose_first_answer_merges_it(slip, rows):
    content = many(DRUGS, *[("", slip)] * rows)
    asked = question(content)
    assert "misspelling of “Placebo”" in asked.text
    study = read_study(content, **with_answer({}, asked.answers[0]))
    assert study.treatments == ("Aspirin", "Placebo")
    assert study.table.people[0, 2, 1] == 10 + rows
    assert len(read_study(content, keep=[slip]).treatments) == 3


@pytest.mark.parametrize(("one", "other"), [("A", "\N{CYRILLIC CAPITAL LETTER A}"), ("1", "01")])
def test_names_that_look_the_same_are_a_question(one, other):
    rows = respelt({"A": one}, rows=ROWS[:6]) + respelt({"A": other}, rows=ROWS[6:])
    assert "misspelling" in question(file(rows)).text


def test_a_very_rare_label_is_a_question():
    assert "so rare" in question(many(ROWS, ("", "S"))).text


def test_a_treatment_in_stream_1_only_is_a_question():
    assert "Stream 1 only" in question(many(ROWS, *[("C", "")] * 20)).text


@pytest.mark.parametrize(
    "names", [("Drug A", "Drug B", "Drug C"), ("1.5 mg", "15 mg", "150 mg"), ("<65", "=65", ">65")]
)
def test_a_third_treatment_in_stream_2_only_is_ordinary(names):
    study = read_study(many(respelt({"A": names[0], "B": names[1]}), *[("", names[2])] * 4))
    assert study.treatments == names
    assert study.table.people[0, :, 2].tolist() == [0, 0, 0, 4]


def test_merges_follow_chains_and_can_rename():
    content = file([*respelt({"A": "x"}, rows=ROWS[:2]), *ROWS[2:]])
    assert_clean(read_study(content, merge={"x": "a", "A": "Aspirin"}), ("Aspirin", "B"))
    assert_clean(read_study(content, merge={"x": "A", "A": "x"}))


def test_the_number_of_treatments_is_limited():
    def arms(count):
        return file([(n, "", f"Arm {n}", n % 2) for n in range(count)])

    assert len(read_study(arms(12), population=99).treatments) == 12
    assert "13 treatments" in refusal(arms(13), population=99)
    assert "too many different values" in refusal(arms(3000), population=9999)
    assert "only one treatment" in refusal(file(respelt({"B": "A"})))


def indicators(names=("A", "B"), blank=""):
    rows = respelt({"A": names[0], "B": names[1]})
    return [(int(a != ""), a or blank, int(b != ""), b or blank, y) for _, a, b, y in rows]


PAPER = ("S1", "T1", "S2", "T2", "Y")


@pytest.mark.parametrize(("names", "blank"), [("AB", ""), ("AB", "NA"), ("AB", "0"), ("01", "0"), ("12", "0")])
def test_the_papers_indicator_columns(names, blank):
    assert_clean(read_study(file(indicators(names, blank), PAPER)), tuple(names))


def test_indicators_that_contradict_the_treatments_are_reported_together():
    message = refusal(file([*indicators(), (1, "", 0, "", 1), (1, "A", 0, "B", 1), (2, "A", 0, "", 1)], PAPER))
    assert "no treatment in column “T1”, row 14" in message
    assert "a treatment in column “T2”, row 15" in message
    assert "“2” in column “S1”, row 16" in message


def test_s1_and_s2_alone_hold_treatments_and_beside_the_plain_names_are_ignored():
    assert_clean(read_study(file(header=("id", "S1", "S2", "Y"))))
    assert_clean(read_study(with_column("S1", ["0"])))


def test_received_is_recognised_by_its_name():
    study = read_study(with_column("Treatment received", ["a", "B", "none", "", "UNK", "other"]))
    assert study.people.received.tolist() == [0, 1, 2, -1, -1, 2, 0, 1, 2, -1, -1, -1]
    assert study.source.options == {"received": "Treatment received"}
    assert note_codes(study) == ["received_guessed"]


def test_a_received_column_of_no_use_blocks_only_when_it_was_named():
    content = with_column("received", ["yes", "no"])
    assert read_study(content).people.received is None
    assert "No treatment is named" in refusal(content, received="received")
    assert read_study(with_column("received", "AB"), received="").people.received is None


def test_columns_are_asked_for_and_never_shared():
    content = file(header=("id", "first", "second", "outcome"))
    assert "--stream1" in refusal(content)
    assert "--stream2" in refusal(content)
    assert_clean(read_study(content, stream1="FIRST", stream2="second"))
    assert "There is no column “third”" in refusal(content, stream1="first", stream2="third")
    assert "given for both" in refusal(content, stream1="first", stream2="first")


def test_two_likely_outcome_columns_are_a_question_but_the_plain_name_wins():
    rows = [(*row, "0") for row in ROWS]
    assert question(file(rows, (*HEADER[:3], "response", "result"))).option == "outcome"
    assert_clean(read_study(file(rows, (*HEADER, "result"))))
    assert "“Main outcome”" in note(read_study(file(header=(*HEADER[:3], "Main outcome"))), "columns_guessed").message
