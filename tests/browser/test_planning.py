"""The planner's journey: choose p2, share it, and draw the sample."""

import io
import json
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from crc_core import plan
from crc_core.planning.saved_plan import SavedPlan
from tests.browser.driver import ROOT
from tests.browser.looks import clipped_text

MORE = "Power and other options"
SIZE = re.compile(r"Randomize ([\d,]+) of")
# Text and controls that cross the screen's edge. A table scrolls within its own frame.
BEYOND_THE_SCREEN = """main => [...main.querySelectorAll("p, button, input[type=number], .main-svg text")]
    .filter(part => part.checkVisibility() && !part.closest("table"))
    .filter(part => part.getBoundingClientRect().right > innerWidth || part.getBoundingClientRect().left < 0)
    .map(part => part.textContent)"""


def planned_size(visitor):
    visitor.sees(SIZE)
    return int(SIZE.search(visitor.page.locator(".answer").inner_text())[1].replace(",", ""))


def saved_plan(visitor):
    visitor.click("Save or share")
    content = visitor.download("Save the scenario")
    visitor.page.keyboard.press("Escape")
    return SavedPlan.from_json(content)


def test_choose_p2_and_draw_the_sample(visitor):
    visitor.open("planning")
    visitor.type("Response rate on A (%)", 70)
    visitor.click(MORE)
    visitor.click("Targeted sampling")
    size = planned_size(visitor)
    saved = saved_plan(visitor)
    assert saved.guesses.means == (0.7, 0.54)
    assert size == plan(saved.scenario, population=5000, power=0.8, targeted=True).sample_size
    assert f"Randomize {size} of".encode() in visitor.download("Download the report")
    visitor.click("Other methods")
    assert set(pd.read_csv(io.BytesIO(visitor.download("Download the simulation"))).method) == {"stream1", "crc"}
    visitor.click("If guesses are off")
    visitor.sees("The difference is a quarter smaller")

    visitor.click("Draw this sample")
    choices = ["A"] * 2580 + ["B"] * 1520 + [""] * 900
    visitor.upload("registry.csv", pd.DataFrame({"id": range(5000), "stream1": choices}).to_csv(index=False).encode())
    visitor.sees(f"{size} of the 5,000 people")
    listed = pd.read_csv(io.BytesIO(visitor.download("Download the allocation list")))
    assert listed.stream2.notna().sum() == size == json.loads(visitor.download("Download the record"))["sample_size"]
    assert not (listed.stream1 == listed.stream2).any()
    visitor.go_to("Plan a study")
    assert planned_size(visitor) == size


def test_a_link_reopens_the_plan_and_a_damaged_one_says_so(visitor):
    visitor.open("planning")
    visitor.type("People in the registry", 8000)
    size = planned_size(visitor)
    visitor.click("Save or share")
    link = visitor.page.get_by_test_id("stPopoverBody").locator("code").inner_text().removeprefix(f"{visitor.url}/")
    visitor.open(link)
    visitor.sees(f"Randomize {size} of the 8,000 people")
    visitor.click(MORE)
    visitor.type("Power (%)", 90)
    expect(visitor.page).not_to_have_url(f"{visitor.url}/{link}")
    visitor.open(link[:-9])
    visitor.sees("The link is damaged")


def test_a_mistake_is_explained_and_an_edited_table_outlasts_a_change_of_page(visitor):
    visitor.open("planning")
    visitor.click(MORE)
    visitor.type("Power (%)", 100)
    visitor.sees("“Power (%)” is 100. Give a number from 20 to 99.9.")
    visitor.click("Open a saved scenario")
    visitor.upload("scenario.json", (ROOT / "examples/scenario.json").read_bytes())
    visitor.page.keyboard.press("Escape")
    before = planned_size(visitor)

    grid = visitor.page.get_by_test_id("stDataFrame").locator(".dvn-scroller")
    grid.click(position={"x": 70, "y": 52})
    for key in ("ArrowRight", "ArrowRight", "Enter"):
        visitor.page.wait_for_timeout(300)
        visitor.page.keyboard.press(key)
    editor = visitor.page.locator(".gdg-input")
    editor.fill("10")
    visitor.page.wait_for_timeout(300)
    editor.press("Enter")
    expect(visitor.page.locator(".answer")).not_to_contain_text(f"Randomize {before} of")
    visitor.settle()
    visitor.go_to("How it works")
    visitor.go_to("Plan a study")
    assert saved_plan(visitor).scenario.strata[0].cohort_rate == 0.1


def test_a_reload_keeps_the_plan_on_either_page_and_back_still_leaves(visitor):
    visitor.open()
    visitor.go_to("Plan a study")
    visitor.type("People in the registry", 3000)
    visitor.click(MORE)
    visitor.choose("Plan for", "A number of people")
    visitor.type("People to randomize", 150)
    visitor.sees("Randomizing 150 of the 3,000 people")
    answer = visitor.page.locator(".answer").inner_text()
    visitor.page.reload()
    visitor.sees(answer)
    visitor.click(MORE)
    visitor.type("People to randomize", 160)
    visitor.page.go_back()
    expect(visitor.page).to_have_url(f"{visitor.url}/")
    visitor.page.go_forward()
    visitor.sees("Randomizing 160 of the 3,000 people")

    visitor.click("Draw this sample")
    visitor.sees("made-up registry")
    visitor.page.reload()
    visitor.sees("Start from your plan: a simple random sample of 160 from 3,000 people")
    visitor.go_to("Plan a study")
    visitor.sees("Randomizing 160 of the 3,000 people")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_inputs_the_answer_and_the_chart_share_the_first_screen_and_fit_a_phone(new_visitor, scheme):
    visitor = new_visitor(width=1366, height=768, scheme=scheme)
    page = visitor.page
    visitor.open("planning")
    chart, answer = page.locator(".js-plotly-plot"), page.locator(".answer")
    expect(chart.locator(".legendtext")).to_have_text(["Capture-recapture", "An ordinary trial"])
    for part in (answer, chart):
        expect(part).to_be_in_viewport(ratio=1, timeout=5000)
    visitor.click(MORE)
    visitor.type("Interval level (%)", 90)
    expect(chart).to_be_in_viewport(ratio=1, timeout=5000)

    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    visitor.sees(SIZE)
    for tab in ("Other methods", "Whom to randomize", "For the protocol", "Power and width"):
        visitor.click(tab)
        assert page.get_by_test_id("stMain").evaluate(BEYOND_THE_SCREEN) == []
    page.get_by_role("combobox", name="The aim is to show").scroll_into_view_if_needed()
    visitor.settle()
    visitor.choose("The aim is to show", "Superiority by a margin")
    assert clipped_text(visitor) == []
