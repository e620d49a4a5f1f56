"""axe-core finds no serious fault on any page, with every section open, in either theme."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.browser.driver import ROOT
from tests.browser.looks import PAGES, unfold_all


def serious_faults(visitor):
    found = Axe().run(visitor.page, options={"resultTypes": ["violations"]}).response["violations"]
    return [
        (fault["id"], node["html"][:200], node["failureSummary"])
        for fault in found
        for node in fault["nodes"]
        if node["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("address", [*PAGES, "manual?topic=results"])
def test_a_page_has_no_serious_fault(new_visitor, address, scheme):
    visitor = new_visitor(scheme=scheme)
    visitor.open(address)
    unfold_all(visitor)
    # Contrast is judged only for what is on screen.
    height = visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
    visitor.page.set_viewport_size({"width": 1366, "height": height})
    visitor.page.mouse.move(0, 0)
    visitor.settle()
    assert serious_faults(visitor) == []


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_warnings_and_errors_are_legible(new_visitor, scheme):
    visitor = new_visitor(scheme=scheme, height=1600)
    visitor.open("tunisia")
    visitor.click("Edit the counts and watch the result move")
    visitor.type("Positive (n13)", 0)
    visitor.sees("Randomize more people")
    assert serious_faults(visitor) == []
    for cell in ("Positive (n1)", "Negative (n2)", "Positive (n5)"):
        visitor.type(cell, 0)
    visitor.sees("that arm is empty")
    assert serious_faults(visitor) == []


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_files_questions_have_no_serious_fault(new_visitor, scheme):
    visitor = new_visitor(scheme=scheme, height=1600)
    visitor.open("analysis")
    visitor.upload("export_jan.xlsx", (ROOT / "tests/cases/export_jan.xlsx").read_bytes())
    visitor.sees("Confirm")
    assert serious_faults(visitor) == []


def test_faint_captions_would_be_found(visitor):
    visitor.open("tunisia")
    visitor.page.add_style_tag(content="[data-testid=stCaptionContainer] p {color: #999}")
    assert "color-contrast" in [rule for rule, *_ in serious_faults(visitor)]
