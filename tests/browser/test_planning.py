"""The planner's journey: choose p2, share it, and draw the sample."""

import io
import json
import re

import pandas as pd
from playwright.sync_api import expect

from crc_core import plan
from crc_core.planning.saved_plan import SavedPlan
from tests.browser.driver import ROOT

SIZE = re.compile(r"Randomize ([\d,]+) of")


def planned_size(visitor):
    visitor.sees(SIZE)
    return int(SIZE.search(visitor.page.locator(".answer").inner_text())[1].replace(",", ""))


def test_choose_p2_and_draw_the_sample(visitor):
    visitor.open("planning")
    visitor.type("Response rate on A (%)", 70)
    visitor.click("Targeted")
    size = planned_size(visitor)
    saved = SavedPlan.from_json(visitor.download("Save the scenario"))
    assert saved.guesses.means == (0.7, 0.54)
    assert size == plan(saved.scenario, population=5000, power=0.8, targeted=True).sample_size
    assert f"Randomize {size} of".encode() in visitor.download("Download the report")
    assert set(pd.read_csv(io.BytesIO(visitor.download("Download the simulation"))).method) == {"stream1", "crc"}
    visitor.click("If the guesses are off")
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
    visitor.type("People in the registry (N)", 8000)
    size = planned_size(visitor)
    visitor.click("Share as a link")
    link = visitor.page.get_by_test_id("stPopoverBody").locator("code").inner_text().removeprefix(f"{visitor.url}/")
    visitor.open(link)
    visitor.sees(f"Randomize {size} of the 8,000 people")
    visitor.type("Power (%)", 90)
    expect(visitor.page).to_have_url(f"{visitor.url}/planning")
    visitor.open(link[:-9])
    visitor.sees("The link is damaged")


def test_a_mistake_is_explained_and_an_edited_table_outlasts_a_change_of_page(visitor):
    visitor.open("planning")
    visitor.type("People in the registry (N)", 3000)
    visitor.sees("The providers treat 4,100 people")
    visitor.click("Open a saved scenario or a preset")
    visitor.upload("scenario.json", (ROOT / "examples/scenario.json").read_bytes())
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
    assert SavedPlan.from_json(visitor.download("Save the scenario")).scenario.strata[0].cohort_rate == 0.1
