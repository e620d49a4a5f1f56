"""Every number field of the planning and draw pages explains a mistake in its own unit, with advice that works."""

import re

import pytest
from streamlit.testing.v1 import AppTest

from crc_core import InputError
from crc_core.scenarios.presets import PAPER, PAPER_CONTINUOUS
from crc_ui.frame import DRAW, HOME, PLANNING
from crc_ui.planning.strata_table import scenario_of, table_rows
from tests.studies import ROOT

NUMBER = r"(-?\d[\d,]*(?:\.\d+)?)"
ANY_NUMBER_WILL_DO = ("Mean outcome on",)


def opened(page, *choices):
    app = AppTest.from_file(ROOT / HOME.script, default_timeout=120).switch_page(page.script).run()
    for choice in choices:
        if boxes := [box for box in (*app.checkbox, *app.toggle) if box.label == choice]:
            boxes[0].set_value(True).run()
        else:
            next(each for each in (*app.radio, *app.selectbox) if choice in each.options).set_value(choice).run()
    return app


def field(app, label):
    return next(each for each in app.number_input if each.label == label)


def problems(app, label, value):
    assert not field(app, label).set_value(value).run().exception
    return [error.value.replace("\\", "") for error in app.error]


def advised(message):
    ends = re.search(rf"Give .*from {NUMBER}%? to {NUMBER}|(?:up to|at least|at most) {NUMBER}", message)
    return [float(end.replace(",", "")) for end in ends.groups() if end] if ends else []


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ((), {"Power (%)", "Outcomes missing (%)", "Interval level (%)", "Response rate on A (%)", "Allocation to B"}),
        (("An interval's width",), {"Interval width (points)"}),
        (("An interval's width", "A measurement"), {"Interval width", "Standard deviation between people"}),
        (("A number of people",), {"People to randomize"}),
        (("A share of people",), {"Share to randomize (%)"}),
        (("Time to event", "Median and hazard ratio"), {"Hazard ratio", "Enrolment (months)", "Arrivals a month"}),
    ],
)
def test_the_planners_fields(choices, expected):
    walked = {each.label for each in opened(PLANNING).number_input} if choices else set()
    app = opened(PLANNING, *choices)
    # A field with limits of its own is checked by the browser, against the number as typed.
    labels = {each.label for each in app.number_input if not each.proto.has_min or each.min < -1e9} - walked
    assert labels >= expected
    for label in sorted(label for label in labels if not label.startswith(ANY_NUMBER_WILL_DO)):
        before = field(app, label).value
        (message,) = problems(app, label, -7)
        assert message.startswith(f"“{label}” is -7. Give ")
        assert "fraction" not in message
        for end in advised(message) if "(%)" in label or "(points)" in label else ():
            assert problems(app, label, end) == []
        if "(%)" in label:
            assert problems(app, label, 100.5) == [message.replace("-7", "100.5")]
        # One field can hide another, as the arrivals hide the length of enrolment.
        assert not field(app, label).set_value(before).run().error


@pytest.mark.parametrize(
    ("choices", "label", "value"),
    [
        (("A number of people",), "People to randomize", 5001),
        (("A share of people",), "Share to randomize (%)", 0.01),
        (("A share of people", "Targeted sampling"), "Share to randomize (%)", 99),
    ],
)
def test_a_budget_out_of_the_designs_range(choices, label, value):
    app = opened(PLANNING, *choices)
    (message,) = problems(app, label, value)
    assert [problems(app, label, type(value)(end) if "%" not in label else end) for end in advised(message)] == [[], []]


def test_the_range_of_the_other_estimators_chart():
    app = opened(PLANNING)
    app.session_state["plan.tab"] = "Other methods"
    assert field(app.run(), "Lowest sampling rate (%)").max == 100
    app.session_state["plan.tab"] = "Other methods"
    (message,) = problems(app, "Highest sampling rate (%)", 0.01)
    assert "from 0.080% to 100.0%" in message


@pytest.mark.parametrize("scenario", [PAPER, PAPER_CONTINUOUS])
def test_the_cells_of_the_table_of_strata(scenario):
    first, second = table_rows(scenario)
    assert scenario_of([first, second], scenario).true_means == pytest.approx(scenario.true_means)
    for column in first.keys() - {"name"} - ({"mean0", "mean1"} if "sd0" in first else set()):
        with pytest.raises(InputError, match=r"” in row 1 is -7\. Give a number (from 0 to 100|above 0)") as refusal:
            scenario_of([first | {column: -7}, second], scenario)
        assert all("row 1" in problem or problem.endswith("sum to 100%.") for problem in refusal.value.problems)


@pytest.mark.parametrize(
    "choices",
    [(), ("Give an exact number of people",), ("Targeted",), ("Stratified", "Sample the strata at different rates")],
)
def test_the_draws_fields(choices):
    app, explained = opened(DRAW, *choices), 0
    for label, before, low, high in [(each.label, each.value, each.min, each.max) for each in app.number_input]:
        assert "%" not in label or (low, high) == (0, 100)
        for value in (low, 0.01, 100) if "%" in label else (low, high or 10**9):
            for message in problems(app, label, type(before)(value)):
                explained += 1
                assert not re.search(r"fraction|--\w", message)
                if "%" in label:
                    assert "%" in message
                    assert not any(problems(app, label, end) for end in advised(message))
        field(app, label).set_value(before).run()
    assert explained
