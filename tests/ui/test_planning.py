"""The planning form's less travelled paths. tests/browser/test_planning.py covers the journey."""

import pytest
from streamlit.testing.v1 import AppTest

from crc_core.planning.goal import Goal
from crc_core.planning.saved_plan import SavedPlan
from crc_ui.frame import HOME, PLANNING
from tests.studies import ROOT
from validation.false_alarms import STRATIFIED
from validation.populations import many_treatments


def page(link=None):
    app = AppTest.from_file(ROOT / HOME.script, default_timeout=120).switch_page(PLANNING.script)
    if link:
        app.query_params["plan"] = link
    return app.run()


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def latest_plan(app):
    assert not app.exception
    assert not app.error
    return list(app.session_state["memo.sweep"])[-1][0]


@pytest.mark.parametrize(
    "saved",
    [
        SavedPlan.from_json((ROOT / "tests/saved/plan-1.json").read_bytes()),
        SavedPlan(STRATIFIED, Goal(9000, power=0.85, dropout=0.07)),
        SavedPlan(many_treatments(binary=False), Goal(9000, width=2.5, level=0.975, seed=4)),
    ],
    ids=["simple form", "stratified", "four treatments"],
)
def test_a_link_opens_whole(saved):
    plan = latest_plan(page(saved.to_link()))
    assert (plan.goal, plan.scenario) == (saved.goal, saved.scenario)


def test_a_third_treatment_and_a_preset():
    app = page()
    labelled(app.number_input, "Number of treatments").set_value(3).run()
    labelled(app.selectbox, "Reference treatment").set_value("B").run()
    assert [(row.treatment, row.reference) for row in latest_plan(app).comparisons] == [("A", "B"), ("C", "B")]
    labelled(app.button, "The paper, continuous").click().run()
    assert latest_plan(app).scenario.true_means == pytest.approx((5.02, 9.18))
    labelled(app.toggle, "Use the table in place of the simple form").set_value(False).run()
    assert latest_plan(app).scenario.true_means == pytest.approx((0.68, 0.54))


@pytest.mark.parametrize(
    ("label", "value", "words"),
    [
        ("Response rate on A (%)", 140, "out of range"),
        ("Power (%)", 100, "The power is"),
        ("Allocation to A", 0, "positive"),
    ],
)
def test_a_bad_value_is_explained_and_can_be_mended(label, value, words):
    app = page()
    before = labelled(app.number_input, label).value
    labelled(app.number_input, label).set_value(value).run()
    assert not app.exception
    assert words in app.error[0].value
    labelled(app.number_input, label).set_value(before).run()
    assert latest_plan(app).reachable
