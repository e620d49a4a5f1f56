"""From a file of times and statuses to the curves and the report."""

import json

from playwright.sync_api import expect

from tests.browser.driver import ROOT
from tests.browser.test_analysis import open_report

# (AVAL, CNSR, people). By hand, the risk by time 10 is 1 - 0.9 x 0.75 on the drug, and 1 - 0.8 x 0.5 on placebo.
FOLLOW_UP = {
    "Drug": [(2, 0, 10), (4, 1, 10), (6, 0, 20), (11, 1, 30), (12, 2, 30)],
    "Placebo": [(2, 0, 20), (4, 1, 20), (6, 0, 30), (11, 1, 15), (12, 2, 15)],
}


def cdisc_trial():
    rows = [f"{arm},{time},{code}" for arm, ends in FOLLOW_UP.items() for time, code, size in ends for _ in range(size)]
    return "\n".join(["id,stream1,stream2,AVAL,CNSR", *(f"{id},,{row}" for id, row in enumerate(rows))]).encode()


def test_from_an_upload_to_the_curves_and_the_report(visitor, tmp_path):
    visitor.open("analysis")
    visitor.upload("adtte.csv", cdisc_trial())
    visitor.type("Population size (N)", 200)
    visitor.click("Confirm")
    visitor.sees("The time is “AVAL”. The event is “0”.")
    visitor.sees("Follow-up allows up to 12.")
    visitor.type("Horizon", 13)
    visitor.sees("The latest horizon that can be used is 12.")
    visitor.type("Horizon", 10)
    visitor.sees("32.5% on Drug and 60.0% on Placebo")
    visitor.click("Bad")
    visitor.sees("Taking a lower")
    expect(visitor.page.locator(".js-plotly-plot").first).to_contain_text("At risk")
    expect(visitor.page.get_by_text("Plan a new study from this one")).to_have_count(0)

    # Next month's file, with the same columns, needs no answer again.
    visitor.upload("later.csv", cdisc_trial() + b"\n")
    visitor.click("Confirm")
    visitor.sees("32.5% on Drug and 60.0% on Placebo")
    visitor.click("Recipe")
    recipe = json.loads(visitor.download("Save the recipe"))
    assert (recipe["reading"]["time"], recipe["reading"]["event"], recipe["analysis"]["horizon"]) == ("AVAL", "0", 10)
    visitor.page.keyboard.press("Escape")

    open_report(visitor, tmp_path)
    expect(visitor.page.locator("figure").first).to_contain_text("At risk")
    expect(visitor.page.locator("body")).to_contain_text("32.5% on Drug")


def test_the_example_is_its_own_template_and_may_be_read_as_yes_or_no(visitor):
    visitor.open("analysis")
    expect(visitor.page.get_by_text("Horizon")).to_have_count(0)
    visitor.click("Time to an event")
    visitor.sees("Up to 24 months")
    answer = visitor.page.locator(".answer").inner_text()
    template = visitor.download("Download it as a template")
    assert template == (ROOT / "examples/survival.csv").read_bytes()

    visitor.upload("mine.csv", template)
    visitor.click("Yes/no or a measurement")
    expect(visitor.page.get_by_text("Time column")).to_have_count(0)
    visitor.click("Time to an event")
    visitor.click("Confirm")
    visitor.type("Horizon", 24)
    visitor.click("Bad")
    expect(visitor.page.locator(".answer")).to_have_text(answer, use_inner_text=True)
