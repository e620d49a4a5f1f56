"""Refusal, the draw's record, the tipping point and the flow diagram, on the pages."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from crc_core import draw
from crc_core.randomization.result import record_file


def test_a_study_with_refusals_from_upload_to_its_record(visitor):
    registry = pd.DataFrame({"id": [f"P{number}" for number in range(900)], "stream1": ["A", "B", "B"] * 300})
    drawn = draw(registry, size=240, seed=3)
    table, rng = pd.read_csv(io.BytesIO(drawn.study_file)), np.random.default_rng(0)
    table["received"] = table.stream2.where(table.stream2.notna() & (rng.random(900) > 0.3), table.stream1)
    table["outcome"] = (rng.random(900) < 0.4 + 0.25 * (table.received == "A")).astype(int)
    table.loc[table.index[table.stream2 == "A"][:5], "stream2"] = None
    visitor.open("analysis")
    visitor.upload("study.csv", table.to_csv(index=False).encode())
    visitor.sees("do not seem to be the whole population")
    visitor.type("Population size (N)", 900)
    visitor.sees("if offered A")
    visitor.sees("Among those who take what they are offered")

    visitor.click("Flow diagram")
    assert "Registry: 900" in "".join(ElementTree.fromstring(visitor.download("Download as SVG")).itertext())
    visitor.click("If being in the trial changed the outcome")
    expect(visitor.page.get_by_text("estimated shift and its interval")).to_be_visible()
    visitor.click("Design checks")
    visitor.upload("list.record.json", record_file(drawn), label="record of its draw")
    visitor.sees("5 have left Stream 2")
    visitor.click("Design checks")
    visitor.sees("5 have left Stream 2")


def test_equal_rates_lead_the_planner_to_a_margin(visitor):
    visitor.open("planning")
    visitor.type("Response rate on A (%)", 80)
    visitor.type("Response rate on B (%)", 80)
    visitor.sees("plan for a margin")
    visitor.choose("The aim is to show", "Non-inferiority")
    visitor.type("Non-inferiority margin (points)", 10)
    visitor.click("Good")
    visitor.sees("80% power to show that A is non-inferior to B (higher is better), with a margin of 10 points")
    visitor.type("Share who decline a switch (%)", 20)
    visitor.sees("will really switch")


def test_the_lesson_breaks_an_assumption(visitor):
    visitor.open()
    visitor.click("Break an assumption, and see which estimate survives")
    visitor.sees("Every estimate centres on the truth")
    visitor.page.get_by_role("slider", name="People who decline a switch").press("End")
    visitor.sees("Still within a point of the truth: “among those who take what is offered”")
