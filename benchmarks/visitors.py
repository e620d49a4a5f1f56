"""Twenty visitors at once on loopback, each with a different upload, in real Chromium.

    python -m benchmarks.visitors

Exits with status 1 unless every visitor gets their own answer.
"""

import sys
import time

import numpy as np
import psutil

from crc_core.support.formatting import percent
from tests.browser.driver import Visitor, chromium, running_app

VISITORS = 20
DEADLINE_SECONDS = 180

# Each page picks its file at the same instant, and notes when its answer first names its own treatment.
_UPLOAD_AT = """([name, content, instant]) => {
    window.answered = null;
    new MutationObserver(() => {
        const text = document.querySelector(".answer")?.textContent ?? "";
        if (text.includes(name) && !window.answered) window.answered = [Date.now() / 1000 - instant, text];
    }).observe(document.body, {subtree: true, childList: true, characterData: true});
    setTimeout(() => {
        const input = document.querySelector("input[type=file]"), picked = new DataTransfer();
        picked.items.add(new File([content], "study.csv"));
        input.files = picked.files;
        input.dispatchEvent(new Event("change", {bubbles: true}));
    }, 1000 * instant - Date.now());
}"""


def upload_of(number: int) -> tuple[str, str]:
    """A file, and its answer by hand: in every group, the same share responds to the visitor's drug."""
    drug, responders = f"Drug {number:02}", 20 + 3 * number
    cells = [(drug, "", 20, responders), ("Usual", drug, 1, responders), ("", drug, 1, responders)]
    cells += [("Usual", "", 20, 50), (drug, "Usual", 1, 50), ("", "Usual", 1, 50)]
    rows = [
        f"{first},{second},{int(person % 100 < share)}"
        for first, second, hundreds, share in cells
        for person in range(100 * hundreds)
    ] + [",,"] * 600
    lines = ["id,stream1,stream2,outcome", *(f"{person},{row}" for person, row in enumerate(rows))]
    return "\n".join(lines), f"{percent(responders / 100, 1)} on {drug}"


def open_analysis(visitor: Visitor) -> None:
    visitor.open("analysis")
    # The browser loads the upload control, and the example's charts, after the page has settled.
    visitor.page.locator("input[type=file]").first.wait_for(state="attached")
    visitor.page.locator(".js-plotly-plot").first.wait_for()


def upload_at(visitor: Visitor, number: int, instant: float) -> None:
    visitor.page.evaluate(_UPLOAD_AT, [f"Drug {number:02}", upload_of(number)[0], instant])


def answer_of(visitor: Visitor) -> tuple[float, str]:
    handle = visitor.page.wait_for_function("window.answered", polling=500, timeout=1000 * DEADLINE_SECONDS)
    seconds, text = handle.json_value()
    return seconds, text


def main() -> None:
    with running_app() as server, chromium() as browser:
        process = psutil.Process(server.pid)
        visitors = [Visitor(browser, server.url) for _ in range(VISITORS + 1)]
        alone = visitors.pop()
        open_analysis(alone)
        upload_at(alone, VISITORS, time.time() + 1)
        single = answer_of(alone)[0]
        alone.settle()
        memory_alone = process.memory_info().rss
        for visitor in visitors:
            open_analysis(visitor)

        instant, busy_before = time.time() + 8, sum(process.cpu_times()[:2])
        for number, visitor in enumerate(visitors):
            upload_at(visitor, number, instant)
        assert time.time() < instant, "the machine is too busy to start all uploads together"
        waits, texts = zip(*map(answer_of, visitors), strict=True)
        memory, server_seconds = process.memory_info().rss, sum(process.cpu_times()[:2]) - busy_before
    right = sum(upload_of(number)[1] in text for number, text in enumerate(texts))
    print(f"{right} of {VISITORS} got their own answer")
    print(f"Slowest response {max(waits):.1f} s, median {np.median(waits):.1f} s, a visitor alone {single:.1f} s")
    print(f"Slowest / alone: {max(waits) / single:.1f}; the server computed for {server_seconds:.1f} s in all")
    print(
        f"Server memory {memory / 1e6:.0f} MB, with one visitor {memory_alone / 1e6:.0f} MB "
        f"({memory / memory_alone:.2f} times)"
    )
    sys.exit(right < VISITORS)


if __name__ == "__main__":
    main()
