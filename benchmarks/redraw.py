"""Time from a changed input to the redrawn chart on each page, against a page with one trivial chart.

    python -m benchmarks.redraw

Every change is to a value not seen before, so nothing comes from a cache.
"""

import statistics
import sys
from collections.abc import Callable
from pathlib import Path

from tests.browser.driver import Visitor, chromium, running_app

CHANGES = 9

# From the key press to the first frame in which the watched element's drawing differs.
_WATCH = """selector => {
    const drawing = () => {
        const element = [...document.querySelectorAll(selector)].at(-1);
        const paths = [...(element?.querySelectorAll(".trace path") ?? [])].map(path => path.getAttribute("d"));
        return paths.join() || (element?.matches(".answer") && element.textContent);
    };
    const before = drawing();
    window.elapsed = null;
    document.addEventListener("keydown", () => {
        const start = performance.now();
        const look = () => {
            const now = drawing();
            if (now && now !== before) window.elapsed = performance.now() - start;
            else requestAnimationFrame(look);
        };
        look();
    }, {once: true, capture: true});
}"""
_CHART = ".js-plotly-plot"

Change = Callable[[Visitor, int], Callable[[], None]]
"""Prepares the nth change, and returns the key press that commits it."""


def typing(label: str, first: int) -> Change:
    def prepare(visitor: Visitor, turn: int) -> Callable[[], None]:
        field = visitor.page.locator(f'input[aria-label="{label}"]')
        field.fill(str(first + turn))
        return lambda: field.press("Enter")

    return prepare


def sliding(visitor: Visitor, turn: int) -> Callable[[], None]:
    return lambda: visitor.page.get_by_role("slider").first.press("ArrowLeft")


def milliseconds(visitor: Visitor, change: Change, selector: str = _CHART) -> float:
    times = []
    for turn in range(CHANGES + 1):
        commit = change(visitor, turn)
        visitor.page.evaluate(_WATCH, selector)
        commit()
        times.append(visitor.page.wait_for_function("window.elapsed", polling=200).json_value())
        visitor.settle()
    return statistics.median(times[1:])


def main() -> None:
    trivial = (sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("trivial_page.py")))
    pages: tuple[tuple[str, str, str, Change, str], ...] = (
        ("Lesson: a slider", "", "", sliding, _CHART),
        ("Planning: a response rate", "planning", "", typing("Response rate on B (%)", 44), _CHART),
        (
            "Draw: p2 (its sentence, as it has no chart)",
            "draw",
            "",
            typing("Stream 2 sampling rate (p2), %", 11),
            ".answer",
        ),
        ("Analysis: a typed count", "analysis", "Type the counts", typing("Responded (n13)", 41), _CHART),
        (
            "Tunisia: a count",
            "tunisia",
            "Edit the counts and watch the posteriors move",
            typing("Positive (n13)", 41),
            _CHART,
        ),
    )
    with chromium() as browser:
        with running_app(trivial) as server:
            visitor = Visitor(browser, server.url)
            visitor.open()
            baseline = milliseconds(visitor, typing("Value", 2))
            visitor.page.context.close()
        print(f"Trivial page: {baseline:.0f} ms")
        with running_app() as server:
            visitor = Visitor(browser, server.url)
            for name, address, unfold, change, selector in pages:
                visitor.open(address)
                if unfold:
                    visitor.click(unfold)
                time = milliseconds(visitor, change, selector)
                print(f"{name}: {time:.0f} ms, {time / baseline:.1f} times")


if __name__ == "__main__":
    main()
