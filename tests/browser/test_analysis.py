"""The analyst's journey: upload a messy file, and leave with a report."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.driver import ROOT
from tests.studies import AWKWARD_NAMES, awkward_study

# (provider's choice, arm, alive, dead): by hand, the drug gives 0.3 x 0.8 + 0.2 x 0.5 + 0.5 x 0.6 = 64%,
# and placebo 0.3 x 0.5 + 0.2 x 0.25 + 0.5 x 0.2 = 30%.
CELLS = [
    ("Drug", "", 80, 20),
    (" drug", "Placebo", 10, 10),
    ("Placebo", "NA", 15, 45),
    ("PLACEBO", "Drug", 10, 10),
    ("", "Drug", 12, 8),
    ("NA", "Placebo", 4, 16),
]


def messy_file():
    people = [
        (first, second, status)
        for first, second, alive, dead in CELLS
        for status in ["alive"] * alive + ["Dead"] * dead
    ]
    lines = [f"{number:04};{';'.join(person)};" for number, person in enumerate(people)]
    return "\r\n".join(["Registry export;;;;", "", "Record ID;T1;T2;Status;", *lines]).encode("utf-16")


def open_report(visitor, tmp_path):
    path = tmp_path / "report.html"
    path.write_bytes(visitor.download("Download the report"))
    visitor.page.goto(path.as_uri())
    expect(visitor.page.locator("figure .main-svg").first).to_be_visible()


def test_upload_a_messy_file_and_leave_with_a_report(visitor, tmp_path):
    visitor.open("analysis")
    visitor.upload("export.csv", messy_file())
    visitor.type("Population size (N)", 400)
    visitor.click("alive")
    visitor.click("Confirm")
    headline = "64.0% on Drug and 30.0% on Placebo. The difference, Drug minus Placebo, is 34.0 points"
    visitor.sees(f"the rate of “Status = alive” is estimated at {headline}")
    visitor.go_to("Tunisia example")
    visitor.go_to("Analyse a study")
    visitor.sees(headline)
    estimates = pd.read_csv(io.BytesIO(visitor.download("Estimates (CSV)")))
    assert estimates.query("recommended and measure == 'difference'").estimate.item() == pytest.approx(0.34)

    open_report(visitor, tmp_path)
    expect(visitor.page.locator(".headline")).to_contain_text(headline)
    assert visitor.download("PNG").startswith(b"\x89PNG")
    assert b">34.0 (" in visitor.download("SVG")


def test_awkward_names_appear_as_typed(visitor, tmp_path):
    visitor.open("analysis")
    visitor.upload("![](z).csv", awkward_study())
    visitor.click("Confirm")
    for place in ("page", "report"):
        for name in AWKWARD_NAMES:
            expect(visitor.page.locator(".answer, .headline")).to_contain_text(f"% on {name}")
            in_figure = f"{name}:" if place == "page" else f"Rate on {name} (%)"
            expect(visitor.page.locator(".annotation-text, .xtitle").get_by_text(in_figure).first).to_be_visible()
            expect(visitor.page.get_by_text("The probability of having the highest rate")).to_contain_text(
                f"% for {name}"
            )
        expect(visitor.page.locator("img[src=x], img[src=y], img[src=z]")).to_have_count(0)
        if place == "page":
            open_report(visitor, tmp_path)


def test_names_that_streamlit_would_turn_into_symbols_appear_as_typed(visitor):
    first, second = "a -> b >= :smile:", "$x$ :red[y] :material/home:"
    visitor.open("analysis")
    visitor.upload(
        "study.csv",
        ("stream1,stream2,outcome\n" + f",{first},1\n,{first},0\n,{second},1\n,{second},0\n" * 15).encode(),
    )
    visitor.type("Population size (N)", 100)
    sentence = visitor.page.get_by_text("The posterior probability that").inner_text()
    assert f"{second} − {first}" in sentence.replace("\u2060", "")


def test_examples_typed_counts_figures_and_a_plan_from_the_study(visitor):
    visitor.open("analysis")
    visitor.click("Continuous outcome")
    visitor.sees("bootstrap resamples")
    assert visitor.download("Download it as a template") == (ROOT / "examples/continuous.csv").read_bytes()
    for image_format, start in (("PNG", b"\x89PNG"), ("SVG", b"<svg")):
        visitor.page.get_by_test_id("stPlotlyChart").first.hover()
        assert visitor.download("Download plot").startswith(start)
        if image_format == "PNG":
            visitor.page.get_by_text("Saving figures").click()
            visitor.page.get_by_text("SVG", exact=True).click()
            visitor.settle()

    visitor.click("Type the counts")
    visitor.sees("is 9.5 points")
    visitor.click("Set all to 0")
    visitor.sees("arm is empty")
    visitor.click("Upload a file")
    visitor.click("Plan a new study from this one")
    visitor.sees("of the 1,000 people")


def test_a_level_typed_just_before_the_click_is_the_level_of_the_download(visitor):
    visitor.open("analysis")
    visitor.page.get_by_text("Analysis options").click()
    visitor.page.locator('input[aria-label="Interval level (%)"]').fill("80")
    assert b'"level": 0.8,' in visitor.download("Everything (JSON)")
