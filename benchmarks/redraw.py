"""Time from a changed input to the redrawn chart on each page, against a page with one trivial chart.

    python -m benchmarks.redraw [lesson] [planning] [draw] [analysis] [tunisia]

Every change is to a value not seen before, so nothing comes from a cache.
"""

import statistics
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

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
    window.elapsed = new Promise((resolve, reject) => document.addEventListener("keydown", () => {
        const start = performance.now();
        const look = () => {
            const now = drawing(), elapsed = performance.now() - start;
            if (now && now !== before) resolve(elapsed);
            else if (elapsed > 60000) reject(new Error("Nothing was redrawn"));
            else requestAnimationFrame(look);
        };
        look();
    }, {once: true, capture: true}));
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


class Case(NamedTuple):
    name: str
    address: str
    change: Change
    unfold: str = ""
    """What to click first, to reach the input."""
    watched: str = _CHART
    """The clock stops when the last of these has been redrawn."""


TRIVIAL = Case("Trivial page", "", typing("Value", 2))
CASES = (
    Case("Lesson: a slider", "", sliding),
    Case("Planning: a response rate", "planning", typing("Response rate on B (%)", 44)),
    Case("Draw: the share, to its sentence", "draw", typing("Share to randomize, %", 11), watched=".answer"),
    Case("Analysis: a typed count", "analysis", typing("Responded (n13)", 41), "Type the counts"),
    Case(
        "Tunisia: a count",
        "tunisia",
        typing("Positive (n13)", 41),
        "Edit the counts and watch the result move",
        # The figure below the histograms does not depend on the counts.
        f".st-key-chart-distributions {_CHART}",
    ),
)


def milliseconds(visitor: Visitor, case: Case, turn: int) -> float:
    visitor.page.bring_to_front()
    commit = case.change(visitor, turn)
    visitor.page.evaluate(_WATCH, case.watched)
    commit()
    elapsed: float = visitor.page.evaluate("window.elapsed")
    visitor.settle()
    return elapsed


def main() -> None:
    cases = [case for case in CASES if case.name.lower().startswith(tuple(sys.argv[1:]) or "")]
    trivial = (sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("trivial_page.py")))
    with chromium() as browser, running_app(trivial) as trivial_server, running_app() as server:
        baseline, visitor = Visitor(browser, trivial_server.url), Visitor(browser, server.url)
        for case in cases:
            baseline.open()
            visitor.open(case.address)
            if case.unfold:
                visitor.click(case.unfold)
            # In turns, so that other work on the machine slows both alike. The first turn warms up.
            turns = [
                (milliseconds(visitor, case, turn), milliseconds(baseline, TRIVIAL, turn))
                for turn in range(CHANGES + 1)
            ]
            time, floor = map(statistics.median, zip(*turns[1:], strict=True))
            print(f"{case.name}: {time:.0f} ms against {floor:.0f} ms, {time / floor:.1f} times", flush=True)


if __name__ == "__main__":
    main()
