"""A monthly export: answered once, and then kept by the visit or by a recipe."""

import re

from playwright.sync_api import expect

from crc_core import analyze, read_study
from tests.browser.driver import ROOT

CASES = ROOT / "tests/cases"
ANSWERS = {
    "stream1": "Rx by GP",
    "stream2": "Trial allocation",
    "outcome": "Status at 6m",
    "event": "Improved",
    "missing": ["LTFU"],
    "not_in_stream": ["none", "Not in trial"],
}


def headline(report):
    return re.search(r'class="headline">(.*?)</', report, re.DOTALL)[1]


def expected(name):
    return headline(analyze(read_study(CASES / name, **ANSWERS)).report())


def upload(visitor, name):
    visitor.upload(name, (CASES / name).read_bytes())


def clicks(visitor):
    return visitor.page.evaluate("window.clicks")


def count_clicks(visitor):
    visitor.page.evaluate("window.clicks = 0; onpointerdown = () => { window.clicks += 1 }; null")


def test_january_takes_two_clicks_to_a_report_and_february_one(visitor):
    visitor.page.set_viewport_size({"width": 1366, "height": 768})
    visitor.open("analysis")
    count_clicks(visitor)
    upload(visitor, "export_jan.xlsx")
    expect(visitor.page.get_by_role("button", name="Confirm")).to_be_in_viewport()
    expect(visitor.page.locator(".answer")).to_have_count(0)
    visitor.click("Confirm")
    assert headline(visitor.download("Download the report").decode()) == expected("export_jan.xlsx")
    assert clicks(visitor) == 2

    count_clicks(visitor)
    upload(visitor, "export_feb.csv")
    visitor.sees("Read with your answers for export_jan.xlsx")
    assert headline(visitor.download("Download the report").decode()) == expected("export_feb.csv")
    assert clicks(visitor) == 1
    title, answer = (visitor.page.locator(each).first.bounding_box() for each in ("h1", ".answer"))
    assert answer["y"] - title["y"] - title["height"] <= 125


def test_a_recipe_saved_in_one_visit_opens_in_the_next_and_in_python(visitor):
    visitor.open("analysis")
    upload(visitor, "export_jan.xlsx")
    visitor.click("Confirm")
    visitor.page.get_by_text("Analysis options").click()
    visitor.type("Interval level (%)", 90)
    visitor.click("Recipe")
    recipe = visitor.download("Save the recipe")

    visitor.open("analysis")
    visitor.click("Recipe")
    visitor.upload("recipe.json", recipe, label="Open a recipe")
    visitor.page.keyboard.press("Escape")
    upload(visitor, "export_feb.csv")
    visitor.sees("Read with the recipe recipe.json")
    report = headline(visitor.download("Download the report").decode())
    assert "90% interval" in report
    assert report == headline(analyze(read_study(CASES / "export_feb.csv", recipe=recipe)).report())
