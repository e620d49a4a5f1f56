from streamlit.testing.v1 import AppTest

from crc_core.reading import read_study
from crc_core.reading.cell_counts import CELL_NAMES
from crc_core.reading.formats import files
from tests.reading.samples import HEADER, ROWS, assert_clean, file, respelt, text, with_column, workbook

IN_A_STREAM = [row for row in ROWS if row[3]]
DEAD_OR_ALIVE = respelt(outcomes={"1": "dead", "0": "alive"})
ONE_STREAM = ("id", "treatment", "outcome")
COHORT = file([(i, a, y if a else "") for i, a, _, y in ROWS], ONE_STREAM)
TRIAL = file([(i, b, y) for i, _, b, y in ROWS if b], ONE_STREAM)


def script():
    import streamlit as st

    from crc_ui.upload import uploaded_study

    if not st.checkbox("Elsewhere"):
        st.session_state["study"] = uploaded_study()


class Page:
    def __init__(self, content, script=script):
        self.app = AppTest.from_function(script, default_timeout=60).run()
        self.upload(content)

    @property
    def study(self):
        assert not self.app.exception
        return self.app.session_state["study"]

    def upload(self, content, label="Study file"):
        (uploader,) = [each for each in self.app.file_uploader if each.label.startswith(label)]
        uploader.set_value(("study.csv", content, "text/csv")).run()

    def click(self, label):
        (button,) = [each for each in self.app.button if each.label == label]
        button.click().run()

    def widget(self, label):
        kinds = ("selectbox", "radio", "number_input", "text_input", "multiselect", "checkbox")
        widgets = [widget for kind in kinds for widget in self.app.get(kind)]
        exact = [widget for widget in widgets if widget.label == label]
        (found,) = exact or [widget for widget in widgets if label in widget.label]
        return found

    def set(self, label, value):
        self.widget(label).set_value(value).run()


def test_a_plain_file_needs_no_answer_and_is_parsed_once(monkeypatch):
    parsed, parse = [], files.read_delimited
    monkeypatch.setattr(files, "read_delimited", lambda *given: parsed.append(given) or parse(*given))
    page = Page(file())
    first = page.study
    assert_clean(first)
    assert (first.source.options, list(page.app.info)) == ({}, [])
    assert [radio.label for radio in page.app.radio] == ["Kind of outcome"]
    page.app.run()
    assert page.study is first
    page.set("Population size (N)", 40)
    assert (page.study.population, len(parsed)) == (40, 1)


def test_the_outcome_and_the_population_are_asked_for_in_turn_without_flags():
    content = file([(*row, row[3]) for row in IN_A_STREAM], (*HEADER[:3], "passed", "failed"))
    page = Page(content)
    assert page.study is None
    assert "Outcome column" in page.app.info[0].value
    page.set("Outcome column", "passed")
    assert "These are all of them" in page.widget("whole population").options[0]
    assert "-population" not in page.widget("whole population").label
    page.set("Population size (N)", 12)
    assert_clean(page.study)
    assert_clean(read_study(content, **page.study.source.options))


def test_answers_stay_changeable():
    page = Page(file(respelt({"": "0"}, rows=DEAD_OR_ALIVE)))
    page.set("Which is the event", "dead")
    assert page.study is None
    page.click("Confirm")
    assert_clean(page.study)
    page.set("Which is the event", "alive")
    assert (page.study.event, page.study.table.total.sum()) == ("alive", 4)
    page.set("may mean", "A treatment of its own")
    page.set("Population size (N)", 12)
    assert page.study.treatments == ("0", "A", "B")


def test_nothing_is_lost_while_the_step_is_not_drawn():
    page = Page(file(DEAD_OR_ALIVE))
    page.set("Which is the event", "dead")
    page.click("Confirm")
    page.set("Population size (N)", 40)
    before = page.study
    page.set("Elsewhere", True)
    page.app.run()
    page.set("Elsewhere", False)
    assert page.study is before
    assert page.widget("Population size (N)").value == 40
    page.click("Remove")
    assert page.study is None


def test_answers_carry_over_to_no_other_columns_or_visitor():
    content = file([(*row, row[3]) for row in DEAD_OR_ALIVE], (*HEADER, "later"))
    page = Page(content)
    page.set("Which is the event", "dead")
    page.set("Population size (N)", 40)
    page.click("Confirm")
    assert page.study.population == 40
    assert Page(content).study is None
    page.set("Outcome column", "later")
    assert page.study is None
    page.upload(file(DEAD_OR_ALIVE))
    assert page.study is None
    page.click("Confirm")
    assert (page.study.event, page.study.population) == ("alive", 12)


def test_a_trial_file_is_joined_and_goes_with_its_cohort_file():
    page = Page(COHORT)
    assert "file of its own" in page.app.info[0].value
    page.upload(TRIAL, "Trial file")
    assert_clean(page.study)
    assert_clean(read_study(COHORT, trial=TRIAL, **page.study.source.options))
    page.upload(file())
    assert page.study.source.trial is None


def test_an_unreadable_trial_file_withholds_the_study():
    page = Page(file())
    page.upload(b"%PDF-1.7", "Trial file")
    assert page.study is None
    assert "Trial file" in page.app.error[0].value


def test_a_sheet_is_chosen_and_can_be_changed():
    page = Page(workbook({"Half": [HEADER, *ROWS[2:]], "All": [HEADER, *ROWS]}))
    page.set("Which sheet", "All")
    assert_clean(page.study)
    assert page.study.source.options == {"sheet": "All"}
    page.set("Which sheet", "Half")
    assert page.study.population == 10


def test_a_guessed_alphabet_can_be_corrected():
    page = Page(text(respelt({"A": "A č"})).encode("cp1250"))
    assert page.study.treatments == ("A è", "B")
    page.set("Alphabet", "cp1250")
    assert page.study.treatments == ("A č", "B")


def test_strata_ask_for_their_sizes():
    page = Page(with_column("site", ["![](x)", "S"], IN_A_STREAM))
    page.set("Strata column", "site")
    page.set("Size of S", 30)
    assert page.study is None
    page.set(r"Size of \!\[\]\(x\)", 20)
    assert page.study.table.people.sum(axis=(1, 2)).tolist() == [20, 30]
    page.set("Size of S", 2)
    assert "5 people are listed" in page.app.error[0].value
    page.set("Size of S", 40)
    assert page.study.population == 60


def test_covariates_and_missing_codes_reach_the_reader():
    page = Page(with_column("age", ["30", "-99", "41", "999"]))
    assert page.widget("Baseline covariates").options == ["age"]
    page.set("Baseline covariates", ["age"])
    page.set("Codes for a missing value", "-99, 999")
    assert page.study.people.covariates["age"].isna().sum() == 6


def test_a_guessed_column_can_be_switched_off():
    page = Page(file([("1", *row[1:]) for row in ROWS]))
    assert "repeated" in page.app.error[0].value
    page.set("Id column", "")
    assert_clean(page.study)
    assert page.study.source.options == {"id": ""}


def test_indicator_columns_are_shown_as_they_are_used():
    rows = [(int(a != ""), a or "0", int(b != ""), b or "0", y) for _, a, b, y in ROWS]
    page = Page(file(rows, ("S1", "T1", "S2", "T2", "Y")))
    assert_clean(page.study)
    assert page.widget("Stream 2 indicator").value == "S2"


def test_cell_counts_need_no_controls():
    page = Page(file([range(1, 18)], CELL_NAMES))
    assert page.study.population == 153
    assert list(page.app.selectbox) == []


def test_every_fault_is_shown_as_plain_text():
    page = Page(file([*ROWS, ROWS[0]], ("id", *HEADER[1:3], "![](x)")))
    page.set("Outcome column", "![](x)")
    page.set("Population size (N)", 3)
    assert len(page.app.error) == 2
    page.set("Cohort treatment column", "![](x)")
    assert r"\!\[\]\(x\)" in page.app.error[0].value
