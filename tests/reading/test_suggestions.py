import random

import pytest

from crc_core.reading import QuestionsError, read_grid, read_study
from crc_core.reading.columns.events import likely_event
from crc_core.reading.columns.suggestions import suggest_roles
from tests.reading.cohorts import CASES
from tests.reading.samples import HEADER, ROWS, file, question, respelt, with_outcomes


def suggested(content, trial=None):
    return suggest_roles(read_grid(content), trial and read_grid(trial), {})


def test_an_export_gets_suggestions_but_the_reader_still_asks():
    export = CASES / "export_jan.xlsx"
    assert suggested(export) == {"stream1": "Rx by GP", "stream2": "Trial allocation", "outcome": "Status at 6m"}
    with pytest.raises(QuestionsError) as raised:
        read_study(export)
    assert [each.option for each in raised.value.questions] == ["stream1", "stream2", "outcome"]


@pytest.mark.parametrize("seed", range(20))
def test_contents_alone_find_the_columns_in_any_order(seed):
    draw = random.Random(seed)
    names, blank = draw.choice([["Zinc", "Placebo"], ["A", "B", "C"], ["1", "2"]]), draw.choice(["", "NA", "none"])
    rows = []
    for number in range(300):
        first, second = (draw.choice(names) if draw.random() < share else blank for share in (0.7, 0.2))
        outcome = "" if first == second == blank else draw.gauss(5, 1) if seed % 2 else draw.randrange(2)
        rows.append([first, second, outcome, number, draw.choice("MF"), draw.randrange(90), draw.choice(["yes", "no"])])
    order = draw.sample(range(7), 7)
    content = file([[row[index] for index in order] for row in sorted(rows, key=str)], [f"v{index}" for index in order])
    assert suggested(content) == {"stream1": "v0", "stream2": "v1", "outcome": "v2"}


def test_two_files_are_matched_on_the_values_that_they_share():
    cohort = file([(f"x{i}", i, a, y) for i, a, _, y in ROWS], ("a", "b", "c", "outcome"))
    trial = file([(b, i) for i, _, b, _ in ROWS if b], ("d", "e"))
    assert suggested(cohort, trial) == {"id": "b", "trial_id": "e", "stream1": "c", "stream2": "d"}


def test_equals_and_mere_coincidences_are_no_suggestion():
    assert suggested(file([(*row, row[3]) for row in ROWS], (*HEADER[:3], "p", "q"))) == {}
    flags = [(number % 2, number // 2 % 2, number // 4 % 2) for number in range(40)]
    assert suggested(file(flags, ("smoker", "diabetic", "outcome"))) == {}


@pytest.mark.parametrize(
    ("values", "event"),
    [
        (["Not improved", "LTFU", "Improved"], "Improved"),
        (["relapse", "no relapse"], "relapse"),
        (["Dead", "Alive"], "Alive"),
        (["1", "2"], None),
        (["cured", "better", "worse"], None),
    ],
)
def test_the_likely_event(values, event):
    assert likely_event(values) == event


def test_only_a_plain_case_has_a_likely_answer():
    def likely(content):
        return [answer.options for answer in question(content).answers if answer.likely]

    assert likely(file(respelt({"": "-"}))) == [{"not_in_stream": ["-"]}]
    assert likely(with_outcomes(["1.5", "2.5", "7", "LTFU"])) == [{"missing": ["LTFU"]}]
    assert likely(with_outcomes(["1.5", "2.5", "7", "<0.5"])) == []
