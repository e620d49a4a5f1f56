"""The planning form's less travelled paths. tests/browser/test_planning.py covers the journey."""

import re
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from crc_core.planning.goal import Goal
from crc_core.planning.guesses import Guesses
from crc_core.planning.saved_plan import SavedPlan
from crc_core.scenarios.presets import PAPER
from crc_ui.frame import DRAW, HOME, PLANNING
from tests.studies import ROOT
from validation.false_alarms import STRATIFIED
from validation.populations import many_treatments

N = "People in the registry"
FIRST = Guesses(("Aspirin", "New"), (500, 100), (0.3, 0.5))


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
    return list(app.session_state["memo.curve"])[-1]


@pytest.mark.parametrize(
    "saved",
    [
        SavedPlan.from_json((ROOT / "tests/saved/plan-1.json").read_bytes()),
        SavedPlan(STRATIFIED, Goal(9000, power=0.85, dropout=0.07)),
        SavedPlan(many_treatments(binary=False), Goal(9000, width=2.5, level=0.975, seed=4)),
        SavedPlan(PAPER, Goal(700, size=90, targeted=True)),
        SavedPlan(PAPER, Goal(700, p2=1 / 7)),
        SavedPlan.from_json((ROOT / "tests/saved/release-2/saved-options.json").read_bytes()),
        SavedPlan(PAPER, Goal(700, size=90, margin=-0.05)),
        SavedPlan(PAPER, Goal.of({"population": 700, "size": 90, "margin": 0.0, "higher_is_better": True})),
        SavedPlan(PAPER, Goal(700, size=90, arrivals=12.5, outcome_name="a *star*")),
        SavedPlan(PAPER, Goal(700, size=90, open=True, horizon=6, enrolment=9, follow_up=3)),
        SavedPlan(replace(FIRST.scenario(900), reference="Aspirin"), Goal(900, size=90), FIRST),
    ],
    ids=[
        *("simple form", "stratified", "four treatments", "a size", "a rate", "censoring with no horizon"),
        *("no direction", "a margin of 0", "arrivals", "a time to event", "the reference first"),
    ],
)
def test_a_link_opens_whole(saved):
    plan = latest_plan(page(saved.to_link()))
    assert (plan.goal, plan.scenario) == (saved.goal, saved.scenario)
    assert plan.goal.direction_stated == saved.goal.direction_stated


def test_a_third_treatment_and_a_preset():
    app = page()
    labelled(app.number_input, "Number of treatments").set_value(3).run()
    assert [(row.treatment, row.reference) for row in latest_plan(app).comparisons] == [("A", "B"), ("C", "B")]
    labelled(app.button, "A measurement").click().run()
    assert latest_plan(app).scenario.true_means == pytest.approx((5.02, 9.18))
    labelled(app.toggle, "Use the table in place of the simple form").set_value(False).run()
    assert latest_plan(app).scenario.true_means == pytest.approx((10, 9))


def typed(app, label, value):
    return labelled(app.number_input, label).set_value(value).run()


def cohort(app):
    return [labelled(app.number_input, f"People given {name} by providers").value for name in "AB"]


def test_the_cohort_keeps_its_shares_of_the_registry():
    app = typed(page(), N, 3000)
    assert cohort(app) == [1548, 912]
    assert latest_plan(app).scenario.shares.sum(0) == pytest.approx([0.516, 0.304, 0.18])
    assert cohort(typed(typed(app, N, 21), N, 5000)) == [2580, 1520]
    assert cohort(typed(typed(app, "People given A by providers", 1000), N, 2500)) == [500, 760]


def test_a_cohort_that_did_not_fit_is_left_as_typed_when_the_registry_grows():
    app = typed(page(), "People given A by providers", 6000)
    assert "The providers treat" in app.error[0].value
    assert cohort(typed(app, N, 10_000)) == [6000, 1520]
    assert latest_plan(app).goal.population == 10_000
    assert cohort(typed(app, N, 5000)) == [3000, 760]


def address(app):
    """The link that the page last put in the browser's address."""
    (script,) = (element.proto.body for element in app.get("html") if "replaceState" in element.proto.body)
    return next(iter(re.findall(r'set\("plan", "(.*?)"', script)), None)


def test_the_address_follows_the_form_and_an_old_address_does_not_undo_a_change():
    app = page()
    assert address(app) is None
    app.query_params["plan"] = address(typed(app, "Power (%)", 90))
    goal = latest_plan(typed(app, "Outcomes missing (%)", 7)).goal
    assert SavedPlan.from_link(address(app)).goal == goal == Goal(5000, power=0.9, dropout=0.07)


def test_a_studys_figures_stay_out_of_the_address():
    app = page()
    app.session_state["handoff.scenario"] = PAPER, 900
    assert latest_plan(app.run()).goal.population == 900
    assert address(app) is None
    assert any("Save the scenario before you reload" in caption.value for caption in app.caption)


def test_the_draw_follows_a_changed_plan_and_says_when_it_cannot():
    def draw_page():
        assert not app.switch_page(DRAW.script).run().exception
        return list(app.session_state["memo.draw"].values())[-1].sample_size, [
            alert.value for alert in (*app.info, *app.warning) if "plan has changed" in alert.value
        ]

    app = page()
    first = latest_plan(app).sample_size
    labelled(app.button, "Draw this sample").click().run()
    assert draw_page() == (first, [])
    second = latest_plan(typed(app.switch_page(PLANNING.script).run(), "Power (%)", 90)).sample_size
    size, (message,) = draw_page()
    assert size == second > first
    assert f"{first} people" in message
    typed(app.switch_page(PLANNING.script).run(), "Power (%)", 100)
    size, (message,) = draw_page()
    assert size == second
    assert "no answer yet" in message


def chosen(app, label, option):
    return labelled([*app.selectbox, *app.radio], label).set_value(option).run()


@pytest.mark.parametrize("kind", ["Yes or no", "A measurement", "Time to event"])
def test_a_margin_has_no_answer_until_the_direction_is_given(kind):
    app = chosen(chosen(page(), "Its kind", kind), "The aim is to show", "Non-inferiority")
    next(each for each in app.number_input if each.label.startswith("Non-inferiority margin")).set_value(0.5).run()
    [direction] = (each for each in app.radio if "Bad" in each.options)
    assert direction.value is None
    assert ["good or bad" in error.value for error in app.error] == [True]
    goal = latest_plan(direction.set_value("Good").run()).goal
    assert (goal.margin, goal.direction_stated) == (-0.5 if kind == "A measurement" else -0.005, True)


def test_the_direction_alone_is_kept_in_the_address():
    app = chosen(page(), "Is it a good or a bad event?", "Good")
    assert SavedPlan.from_link(address(app)).goal.direction_stated


def test_the_reference_is_the_treatment_typed_as_such_whatever_its_name():
    app = page()
    labelled(app.text_input, "Treatment").set_value("Ticagrelor")
    labelled(app.text_input, "Reference treatment").set_value("Aspirin").run()
    assert latest_plan(app).comparisons[0].reference == "Aspirin"
    labelled(app.text_input, "Treatment").set_value("Placebo").run()
    assert latest_plan(app).comparisons[0].reference == "Aspirin"
    assert any("Placebo looks like the control" in caption.value for caption in app.caption)


@pytest.mark.parametrize(
    ("way", "risks"),
    [
        ("Risks by the horizon", (0.68, 0.54)),
        ("Median times", (1 - 2 ** (-12 / 16), 1 - 2 ** (-12 / 11))),
        ("Risk and hazard ratio", (1 - 0.46**0.7, 0.54)),
        ("Median and hazard ratio", (1 - 2 ** (-0.7 * 12 / 11), 1 - 2 ** (-12 / 11))),
    ],
)
def test_each_way_to_guess_a_time_to_event_reopens_from_its_link(way, risks):
    app = chosen(chosen(page(), "Its kind", "Time to event"), "The guess is given as", way)
    first, reopened = latest_plan(app), page(address(app))
    assert first.scenario.true_means == pytest.approx(risks)
    assert labelled(reopened.selectbox, "The guess is given as").value == way
    assert latest_plan(reopened).to_dict() == first.to_dict()


def test_arrivals_take_the_place_of_the_length_of_enrolment():
    app = typed(chosen(page(), "Its kind", "Time to event"), "Arrivals a month", 250)
    assert latest_plan(app).enrolment_months == 20
    assert "Enrolment (months)" not in [each.label for each in app.number_input]
    assert "Type the horizon" in typed(app, "Horizon for the risks (months)", None).error[0].value
