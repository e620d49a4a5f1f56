"""Secondary outcomes, subgroups and names on the analysis page."""

import json
from pathlib import Path

import pandas as pd
import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.element_tree import Widget

import crc_core.api.analysis
import crc_core.reading.one_outcome
from crc_core import analyze, read_study
from tests.studies import ROOT
from tests.ui.test_upload import Page as UploadPage

TRIAL = Path(__file__).parents[1] / "cases/trial"
EXPORT = pd.read_csv(TRIAL / "export.csv", dtype=str)


def script():
    import runpy
    from unittest import mock

    import streamlit as st

    from tests.studies import ROOT

    st.session_state["study"] = st.session_state["analysis"] = None
    # The frame links to the other pages, which an app of one script lacks.
    with mock.patch("crc_ui.frame.frame"):
        st.session_state["analysis"] = runpy.run_path(str(ROOT / "pages/analysis.py"))["analysis"]


def csv(frame):
    return frame.to_csv(index=False).encode()


class Page(UploadPage):
    def __init__(self, frame=EXPORT, outcome="readmit_30d"):
        super().__init__(csv(frame), script)
        self.set("Outcome column", outcome)
        self.set("Population size (N)", 1500)

    @classmethod
    def confirmed(cls, frame=EXPORT):
        page = cls(frame)
        page.click("Confirm")
        return page

    @property
    def analysis(self):
        assert not self.app.exception
        return self.app.session_state["analysis"]

    @property
    def recipe(self):
        return self.app.session_state["upload.carried"].latest.recipe.to_json()

    def within(self, place, label, value):
        """Set a widget of one secondary outcome."""
        card = next(each for each in self.app.main if getattr(each, "key", None) == f"secondary-{place}")
        (found,) = [each for each in card if isinstance(each, Widget) and label in each.label]
        found.set_value(value).run()

    def says(self, text):
        alerts = [*self.app.error, *self.app.warning, *self.app.info]
        return any(text in alert.value.replace("\\", "") for alert in alerts)


def spy(monkeypatch, module, name, describe):
    calls, original = [], getattr(module, name)
    monkeypatch.setattr(
        module, name, lambda *given, **named: calls.append(describe(*given)) or original(*given, **named)
    )
    return calls


def difference(analysis):
    return analysis.recommended().estimate


def test_a_change_to_one_outcome_reads_and_analyses_only_that_outcome(monkeypatch):
    page = Page.confirmed()
    analysed = spy(monkeypatch, crc_core.api.analysis, "results_of", lambda study, _: study.outcome_name)
    read = spy(monkeypatch, crc_core.reading.one_outcome, "_read_people", lambda _, roles, *rest: roles["outcome"])
    progress = spy(monkeypatch, st.delta_generator.DeltaGenerator, "progress", lambda _, share, words: share)

    def costs(change, *arguments):
        analysed.clear(), read.clear()
        change(*arguments)
        assert page.analysis
        return list(analysed), set(read)

    both = ["ed_visit_90d", "eq5d_vas"]
    assert costs(page.set, "Secondary outcomes", both) == (both, set(both))
    assert progress == [0, 0.5]
    assert costs(page.within, 2, "good or bad", "Good") == (["eq5d_vas"], set())
    assert costs(page.within, 2, "aim", "Non-inferiority") == ([], set())
    assert page.says("Type the margin")
    assert costs(page.within, 2, "margin", 2.0) == (["eq5d_vas"], set())
    assert costs(page.within, 1, "Codes for a missing", "9") == (["ed_visit_90d"], {"ed_visit_90d"})
    assert costs(page.set, "Holm", True) == costs(page.set, "Title of the report", "CALL") == ([], set())
    assert costs(page.set, "Subgroups", ["sex"]) == ([], {"readmit_30d"})
    assert costs(page.set, "Is “readmit", "Bad") == (["readmit_30d"], set())
    assert costs(page.set, "Interval level", 90.0) == (["readmit_30d", *both], set())


def test_the_page_counts_only_the_events_by_the_horizon():
    app = AppTest.from_function(script, default_timeout=60).run()
    next(each for each in app.radio if each.label == "Example").set_value("Time to an event").run()
    people = pd.read_csv(ROOT / "examples/survival.csv")
    by_hand = ((people.status == "died") & (people.months <= 24)).sum()
    assert app.session_state["analysis"].study.table.total.sum() == by_hand < (people.status == "died").sum()


def test_subgroups_added_to_a_targeted_analysis_are_those_of_python():
    page = Page.confirmed()
    page.set("argeted", True)
    page.set("Subgroups", ["sex"])
    study = read_study(csv(EXPORT), recipe=page.recipe)
    assert page.analysis.to_dict() == analyze(study).to_dict() | {"source": page.analysis.to_dict()["source"]}


def test_the_recipe_the_recorded_options_and_the_next_file_hold_everything():
    page = Page()
    page.upload((TRIAL / "dictionary.csv").read_bytes(), "REDCap")
    page.click("Confirm")
    page.set("Secondary outcomes", ["eq5d_vas", "died"])
    page.set("Secondary outcomes", ["eq5d_vas", "died", "died (2)"])
    page.within(1, "Name", "Health")
    page.within(1, "good or bad", "Good")
    page.within(1, "aim", "Non-inferiority")
    page.within(1, "margin", 2.0)
    page.within(1, "Other covariates", True)
    page.within(1, "Its covariates", ["age"])
    page.within(2, "Horizon", 365.0)
    page.within(3, "Horizon", 90.0)
    page.set("Subgroups", ["sex", "age"])
    page.set("Cut points of age", "50, 65")
    page.set("sex \\= 1", "Women")
    page.set("Columns for the baseline table", ["redcap_data_access_group"])
    page.set("Holm", True)
    page.set("Title of the report", "CALL")
    shown = page.analysis.to_dict()
    assert [(each["name"], each["horizon"], each["margin"]) for each in shown["secondary"]] == [
        ("Health", None, -2),
        ("died", 365, None),
        ("died (2)", 90, None),
    ]
    assert [row["level"] for row in shown["subgroups"]][:4] == ["Women", "Male", "under 50", "50 to under 65"]
    assert all(each["holm_p_values"] for each in shown["secondary"])

    def numbers(analysis):
        result = analysis.to_dict()
        outcomes = [
            (each["name"], each["estimates"], each["verdicts"], each["holm_p_values"]) for each in result["secondary"]
        ]
        return result["estimates"], result["subgroups"], result["title"], outcomes

    expected, recipe = numbers(page.analysis), page.recipe
    assert numbers(analyze(read_study(csv(EXPORT), recipe=recipe))) == expected
    recorded = read_study(csv(EXPORT), **page.analysis.study.source.options)
    assert numbers(analyze(recorded, holm=True, title="CALL")) == expected

    # A file with an error in between must lose nothing.
    page.upload(csv(EXPORT.assign(readmit_30d=EXPORT.record_id + " days")))
    page.click("Confirm")
    assert page.analysis is None
    page.upload(csv(EXPORT) + b"\n")
    page.click("Confirm")
    assert numbers(page.analysis) == expected
    assert json.loads(page.recipe)["reading"] == json.loads(recipe)["reading"]

    visit = UploadPage(csv(EXPORT), script)
    visit.upload(recipe, "Open a recipe")
    assert numbers(visit.app.session_state["analysis"]) == expected


def test_what_waits_for_an_answer_says_so_and_leaves_the_rest():
    page = Page.confirmed(EXPORT.assign(mood=EXPORT.ed_visit_90d.map({"1": "low", "0": "high"})))
    alone = difference(page.analysis)
    assert not any("Holm" in box.label for box in page.app.checkbox)
    page.set("Secondary outcomes", ["mood", "died", "eq5d_vas"])
    page.set("Subgroups", ["age"])
    assert [each.analysis is None for each in page.analysis.secondary] == [True, True, False]
    assert not page.analysis.secondary[2].analysis.settings.direction_stated
    assert page.says("The report is not complete yet")
    assert page.says("It needs a horizon")
    assert json.loads(page.recipe)["reading"]["subgroup"] == ["age"]
    page.within(3, "aim", "Superiority by a margin")
    page.within(3, "margin", 1.0)
    assert page.says("Its margin needs a direction")
    page.set("Cut points of age", "old")
    assert page.says("Type numbers")
    assert difference(page.analysis) == alone

    page.within(1, "Which is the event", "low")
    page.within(2, "Horizon", 365.0)
    page.within(3, "good or bad", "Good")
    page.set("Cut points of age", "65")
    found = [difference(each.analysis) for each in page.analysis.secondary]
    assert found == pytest.approx([-0.08460, -0.02026, 3.61587], abs=5e-6)
    assert difference(page.analysis) == alone
    assert not page.says("not complete")


def test_a_proposed_event_waits_to_be_confirmed():
    page = Page.confirmed(EXPORT.assign(wound=EXPORT.ed_visit_90d.map({"1": "healed", "0": "open"})))
    page.set("Secondary outcomes", ["wound"])
    assert page.analysis.secondary[0].analysis is None
    assert json.loads(page.recipe)["reading"]["secondary"] == ["wound"]
    page.click("Confirm")
    assert page.analysis.secondary[0].analysis.study.event == "healed"


def test_flipped_codes_of_a_secondary_outcome_are_asked_about_in_the_next_file():
    page = Page.confirmed()
    page.set("Secondary outcomes", ["ed_visit_90d"])
    flipped = EXPORT.assign(ed_visit_90d=EXPORT.ed_visit_90d.map({"1": "0", "0": "1"}))
    for content in (csv(flipped), csv(flipped) + b"\n"):
        page.upload(content)
        page.click("Confirm")
        assert page.analysis.secondary[0].analysis is None
        assert page.says("has flipped")
    page.within(1, "has flipped", "The file is right: go on")
    assert difference(page.analysis.secondary[0].analysis) == pytest.approx(0.08460, abs=5e-6)
    assert "accept_changes" not in page.analysis.study.source.options


def test_one_column_gives_an_outcome_for_each_row_of_a_person():
    design = ["record_id", "clinician_plan", "rand_arm"]
    page = Page(EXPORT.melt(design, ["readmit_30d", "eq5d_vas"], "PARAMCD", "AVAL"), "AVAL")

    def choose_row(value):
        (radio,) = [each for each in page.app.radio if "PARAMCD" in each.label + str(each.options) and not each.value]
        radio.set_value(next(each for each in radio.options if value in each).replace("\\", "")).run()

    choose_row("readmit")
    page.click("Confirm")
    page.set("Secondary outcomes", ["AVAL (2)"])
    choose_row("eq5d")
    found = [difference(each) for each in (page.analysis, page.analysis.secondary[0].analysis)]
    assert found == pytest.approx([-0.12175, 3.61587], abs=5e-6)


def test_numbered_treatments_are_offered_names_and_a_wrong_dictionary_stops_nothing():
    page = Page()
    page.upload(csv(EXPORT), "REDCap")
    assert page.says("is not a REDCap data dictionary")
    page.set("Name of treatment 1", "Call")
    page.set("Name of treatment 2", "No call")
    page.click("Confirm")
    assert page.analysis.study.treatments == ("Call", "No call")
    assert difference(page.analysis) == pytest.approx(-0.12175, abs=5e-6)


def test_the_primary_time_may_come_from_two_dates():
    page = Page(outcome="died")
    assert page.widget("Start date column").value == "discharge_date"
    page.click("Confirm")
    page.set("Horizon", 365.0)
    assert difference(page.analysis) == pytest.approx(-0.02026, abs=5e-6)


def test_a_warning_on_the_page_names_no_flag():
    page = Page.confirmed()
    page.set("Codes for a missing value", "50")
    page.set("Secondary outcomes", ["eq5d_vas"])
    assert page.says("may be a real value")
    assert not page.says("secondary=")
    page.within(1, "as missing here too", False)
    assert difference(page.analysis.secondary[0].analysis) == pytest.approx(3.61587, abs=5e-6)


def test_a_column_cannot_be_both_an_outcome_and_a_subgroup():
    page = Page.confirmed()
    page.set("Secondary outcomes", ["ed_visit_90d"])
    page.set("Subgroups", ["ed_visit_90d"])
    assert page.says("must be measured before treatment")
    assert page.says("The report is not complete yet")
