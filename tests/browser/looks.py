"""What a visitor can see of a page."""

from playwright.sync_api import expect

PAGES = ("", "planning", "draw", "analysis", "tunisia")
LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}

_CLIPPED = """() => {
    const main = document.querySelector("[data-testid=stMain]"), found = [];
    const texts = document.createTreeWalker(main, NodeFilter.SHOW_TEXT), range = document.createRange();
    while (texts.nextNode()) {
        const text = texts.currentNode, holder = text.parentElement;
        if (!text.data.trim() || !holder.checkVisibility({visibilityProperty: true, opacityProperty: true})) continue;
        range.selectNode(text);
        const box = range.getBoundingClientRect();
        for (let frame = holder; box.width && frame !== main.parentElement; frame = frame.parentElement) {
            if (getComputedStyle(frame).overflowX === "visible") continue;
            const edge = frame.getBoundingClientRect();
            // A frame of one pixel holds text that is meant for screen readers.
            if (edge.width <= 1) break;
            const sideways = box.left < edge.left - 1 || box.right > edge.right + 1;
            const upright = frame.matches("svg") && (box.top < edge.top - 2 || box.bottom > edge.bottom + 2);
            if (sideways || upright) { found.push(text.data); break; }
        }
    }
    for (const field of main.querySelectorAll("input"))
        if (field.checkVisibility() && field.clientWidth > 1 && field.scrollWidth > field.clientWidth + 1)
            found.push(`${field.ariaLabel}: ${field.value}`);
    return main.scrollWidth > main.clientWidth ? [...found, "The page scrolls sideways"] : found;
}"""


def charts_drawn(visitor):
    charts = visitor.page.get_by_test_id("stPlotlyChart")
    expect(visitor.page.get_by_test_id("stSkeleton")).to_have_count(0)
    expect(charts.filter(has=visitor.page.locator(".trace"))).to_have_count(charts.count())
    return charts


def unfold_all(visitor):
    folded = visitor.page.get_by_test_id("stMain").locator("details:not([open]) > summary").locator("visible=true")
    while folded.count():
        folded.first.click()
        visitor.settle()
    charts_drawn(visitor)


def clipped_text(visitor):
    """Text that is cut off by the screen, a box or a figure's edge, or that must be scrolled to sideways."""
    return visitor.page.evaluate(_CLIPPED)


def on_first_screen(visitor, element):
    visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    box = element.bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= visitor.page.viewport_size["height"]
