"""The page's questions and controls for rows that are not people, and for several events."""

from tests.reading.cohorts import CASES
from tests.reading.samples import HEADER, ROWS, file, outcomes_of, with_outcomes
from tests.ui.test_upload import Page


def labels(page):
    return [widget.label for widget in (*page.app.selectbox, *page.app.multiselect)]


def test_a_table_of_frequencies_is_settled_by_its_question_or_its_control():
    page = Page((CASES / "freq_site.csv").read_bytes())
    assert page.study is None
    page.set("table of frequencies", "No: each row is one person")
    page.click("Confirm")
    assert page.study.population == 51
    page.set("table of frequencies", "Yes: “count” counts people")
    assert page.study.population == 1500
    assert "Column of counts" not in labels(page)
    page = Page(file([(*row[1:], 3) for row in ROWS], (*HEADER[1:], "kpl")))
    page.set("Column of counts", "kpl")
    assert page.study.population == 36


def test_visits_are_asked_about():
    page = Page((CASES / "long_noid.csv").read_bytes())
    page.set("Is each row a different person", "No: “PATNO” identifies people")
    assert page.study is None
    assert page.widget("Which row holds the outcome").options == ["Baseline", "Week 12"]
    page.set("Is each row a different person", "Yes: each row is a different person")
    assert page.study.population == 160


def test_several_words_count_as_the_event():
    page = Page(with_outcomes(["CR", "PR", "SD", "PD", "NE"]))
    assert page.widget("Mean missing").value == ["NE"]
    assert page.study is None
    page.set("Count as the event", ["CR", "PR"])
    page.click("Confirm")
    assert (page.study.event, outcomes_of(page.study)) == ("CR or PR", [1, 1, 0, 0] * 2)


def test_so_do_several_codes():
    page = Page(with_outcomes("12344"))
    assert page.study.outcome == "continuous"
    page.set("Outcome values that count as the event", ["1", "2"])
    page.click("Confirm")
    assert outcomes_of(page.study) == [1, 1, 0, 0, 0] * 2


def test_a_plain_study_sees_neither_control():
    assert not {"Column of counts", "Outcome values that count as the event"} & set(labels(Page(file())))
