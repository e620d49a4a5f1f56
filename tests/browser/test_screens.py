"""The answer is on a laptop's first screen, and a phone cuts nothing off."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import ROOT
from tests.browser.looks import LAPTOP, PAGES, PHONE, charts_drawn, clipped_text, on_first_screen, unfold_all
from tests.studies import awkward_study


def assert_answers_at_once(visitor):
    """The sentence, the forest plot and the three histograms."""
    histograms = visitor.page.locator(".st-key-chart-distributions")
    expect(histograms.locator(".trace")).to_have_count(6)
    for element in (visitor.page.locator(".answer").first, charts_drawn(visitor).first, histograms):
        assert on_first_screen(visitor, element)
    assert clipped_text(visitor) == []


def test_the_home_page_explains_its_name_and_shows_its_figure_on_the_first_screen(new_visitor):
    visitor = new_visitor(**LAPTOP)
    visitor.open()
    assert on_first_screen(visitor, visitor.page.get_by_text("Ecologists count"))
    for step in ("1 Registry", "5 Estimate"):
        visitor.click(step)
        assert on_first_screen(visitor, charts_drawn(visitor).first)


@pytest.mark.parametrize("address", ["", "analysis", "tunisia"])
def test_jargon_stays_in_the_detail(visitor, address):
    visitor.open(address)
    charts_drawn(visitor)
    seen = visitor.page.get_by_test_id("stMain").inner_text()
    assert re.findall(r"\bpaper|\bpsi\b|wald|score|monte carlo|\bp2\b|--\w+", seen, re.IGNORECASE) == []


def test_tunisia_opens_with_its_lesson(new_visitor):
    visitor = new_visitor(**LAPTOP)
    visitor.open("tunisia")
    assert_answers_at_once(visitor)
    expect(charts_drawn(visitor).first).to_contain_text("truth: 9.3")
    assert on_first_screen(visitor, visitor.page.get_by_text("4.4 to 17.1 above is the interval to report"))


def test_an_analysis_answers_on_the_first_screen_even_with_warnings(new_visitor):
    visitor = new_visitor(**LAPTOP)
    visitor.open("analysis")
    assert_answers_at_once(visitor)
    visitor.upload("study.csv", (ROOT / "examples/continuous.csv").read_bytes())
    visitor.sees("bootstrap resamples")
    assert_answers_at_once(visitor)
    visitor.upload("no_events.csv", (ROOT / "tests/cases/no_events.csv").read_bytes())
    visitor.type("Population size (N)", 5000)
    visitor.sees("Nobody had the event")
    assert_answers_at_once(visitor)
    assert on_first_screen(visitor, visitor.page.get_by_test_id("stAlertContentWarning").first)


def test_the_forest_plot_has_three_rows_and_the_rest_is_a_click_away(visitor):
    visitor.open("analysis")
    forest = charts_drawn(visitor).first
    rows = forest.locator(".ytick text")
    expect(rows).to_contain_text(["Cohort only", "Randomized sample only", "Capture-recapture"])
    expect(rows).to_have_count(3)
    visitor.click("Show every method")
    expect(rows).to_contain_text(["Cohort only", "Chapman", "Psi", "credible", "score"])
    zero = forest.locator(".shapelayer path").first.bounding_box()["x"]
    assert all(box["x"] + box["width"] < zero for box in (row.bounding_box() for row in rows.all()))
    expect(visitor.page.get_by_role("table", name="All estimates")).to_have_count(0)
    visitor.click("All estimates")
    expect(visitor.page.get_by_role("table", name="All estimates")).to_contain_text("Chapman")


def test_a_phone_shows_a_files_questions_and_its_answer_whole(new_visitor):
    visitor = new_visitor(**PHONE)
    visitor.open("analysis")
    visitor.upload("export_jan.xlsx", (ROOT / "tests/cases/export_jan.xlsx").read_bytes())
    visitor.sees("Confirm")
    assert clipped_text(visitor) == []
    visitor.click("Confirm")
    visitor.sees("Download the report")
    charts_drawn(visitor)
    assert clipped_text(visitor) == []


def test_a_phone_shows_six_treatments_whole(new_visitor):
    visitor = new_visitor(**PHONE)
    visitor.open("analysis")
    visitor.upload("study.csv", awkward_study().replace(b"<b>![](y)</b>", b"outcome"))
    visitor.sees("The probability of having the highest rate")
    visitor.click("Show every method")
    charts_drawn(visitor)
    assert clipped_text(visitor) == []


@pytest.mark.parametrize("address", PAGES)
def test_a_phone_cuts_nothing_off(new_visitor, address):
    visitor = new_visitor(**PHONE)
    visitor.open(address)
    for label in {"": ["5 Estimate"], "analysis": ["Show every method"]}.get(address, []):
        visitor.click(label)
    unfold_all(visitor)
    assert clipped_text(visitor) == []
    visitor.page.locator(".answer").first.evaluate("answer => answer.style.whiteSpace = 'nowrap'")
    assert clipped_text(visitor) != [], "the check would miss a sentence that runs off the screen"
