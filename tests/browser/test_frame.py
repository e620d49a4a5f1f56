"""What every page has: its page of the manual, announced answers, copied text and saved figures."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.looks import PAGES, charts_drawn


def manual_opened_from(visitor, address):
    visitor.open(address)
    with visitor.page.context.expect_page() as opened:
        visitor.page.get_by_role("link", name="Manual for this page").click()
    return opened.value


@pytest.mark.parametrize(
    ("address", "heading"),
    list(zip(PAGES, ("Teaching", "Planning", "Drawing", "results", "Tunisia example"), strict=True)),
)
def test_a_page_opens_its_part_of_the_manual_in_another_tab(visitor, address, heading):
    with manual_opened_from(visitor, address) as tab:
        expect(tab.get_by_test_id("stMain").get_by_role("heading", name=heading).first).to_be_in_viewport()
    assert visitor.page.url.partition("?")[0] == f"{visitor.url}/{address}"


def test_the_manuals_links_anchors_tables_and_picture_work(visitor):
    page = visitor.page
    visitor.open("manual?topic=results")
    expect(page.get_by_role("cell", name="Randomized sample only").first).to_be_visible()
    page.get_by_role("link", name="direction", exact=True).click()
    expect(page.get_by_role("heading", name="Good or bad outcome")).to_be_in_viewport()
    page.get_by_role("link", name="its assumptions").first.click()
    visitor.sees("References")
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)
    visitor.settle()
    expect(page.get_by_role("heading", name=re.compile("^Refusal"))).to_be_in_viewport()
    page.get_by_test_id("stSidebar").get_by_role("link", name="Anchor CRC").click()
    page.wait_for_function("document.querySelector('.st-key-manual img')?.naturalWidth > 500")
    assert page.context.pages == [page]
    visitor.open("manual?topic=../pyproject")
    visitor.sees("The manual has no such page")


def test_a_changed_answer_is_announced_in_a_region_that_stays(visitor):
    visitor.open("analysis")
    region = visitor.page.locator("#announcer[role=status]")
    first = region.element_handle()
    visitor.page.wait_for_timeout(1000)
    expect(region).to_be_empty()
    visitor.click("Bad")
    expect(region).to_contain_text("Taking lower as good, A is shown to be worse than B")
    visitor.go_to("How it works")
    visitor.sees("Each dot is one of")
    expect(region).to_be_empty()
    visitor.click("4 Switches")
    expect(region).to_contain_text("the diamonds")
    expect(region).not_to_contain_text("repeats")
    assert region.evaluate("(region, first) => region === first", first)
    assert "the diamonds" in visitor.page.get_by_role("status").filter(has_text="diamonds").aria_snapshot()


@pytest.mark.parametrize("has_clipboard_object", [True, False])
def test_the_methods_text_is_copied(visitor, has_clipboard_object):
    page = visitor.page
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visitor.open("analysis")
    visitor.click("Methods text")
    page.evaluate("window.board = navigator.clipboard; board.writeText('')")
    if not has_clipboard_object:
        page.evaluate("Object.defineProperty(navigator, 'clipboard', {value: undefined})")
    page.get_by_role("button", name="Copy", exact=True).click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    text = page.locator(".copyable p").text_content()
    assert "capture-recapture" in text
    assert page.evaluate("board.readText()").strip() == text


def test_a_saved_figures_legend_is_as_wide_as_on_the_page(visitor):
    """Text that is saved wider than it was measured runs into the next entry, or is cut off."""
    visitor.open()
    chart = charts_drawn(visitor).last
    chart.hover()
    with visitor.page.expect_download() as started:
        chart.get_by_role("button", name="Download plot").click()
    pixels = np.asarray(Image.open(io.BytesIO(started.value.path().read_bytes())).convert("L"))
    corner = chart.bounding_box()
    text = chart.locator(".legendtext").get_by_text("Randomized sample only").bounding_box()
    top, right = round(2 * (text["y"] - corner["y"])), round(2 * (text["x"] + text["width"] - corner["x"]))
    line = pixels[top : top + round(2 * text["height"])]
    assert line[:, right - 10 : right].min() < 128 < line[:, right + 2 : right + 10].min()
