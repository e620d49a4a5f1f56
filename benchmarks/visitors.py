"""Twenty visitors at once on loopback, each with a different upload, in real Chromium.

    python -m benchmarks.visitors

Exits with status 1 unless every visitor gets their own answer.
"""

import sys
import time

import numpy as np
import psutil

from crc_core.formatting import percent
from tests.browser.driver import Visitor, chromium, running_app

VISITORS = 20
DEADLINE_SECONDS = 180

# The page notes when its answer first names the visitor's own treatment.
_WATCH = """name => {
    window.answered = null;
    new MutationObserver(() => {
        const text = document.querySelector(".answer")?.textContent ?? "";
        if (text.includes(name) && !window.answered) window.answered = [Date.now() / 1000, text];
    }).observe(document.body, {subtree: true, childList: true, characterData: true});
}"""


def upload_of(number: int) -> tuple[bytes, str]:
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
    return "\n".join(lines).encode(), f"{percent(responders / 100, 1)} on {drug}"


def start_upload(visitor: Visitor, number: int) -> float:
    visitor.page.evaluate(_WATCH, f"Drug {number:02}")
    started = time.time()
    file = {"name": "study.csv", "mimeType": "text/csv", "buffer": upload_of(number)[0]}
    visitor.page.locator("input[type=file]").first.set_input_files(file)
    return started


def answer_of(visitor: Visitor) -> tuple[float, str]:
    handle = visitor.page.wait_for_function("window.answered", polling=500, timeout=1000 * DEADLINE_SECONDS)
    finished, text = handle.json_value()
    return finished, text


def main() -> None:
    with running_app() as server, chromium() as browser:
        process = psutil.Process(server.pid)
        visitors = [Visitor(browser, server.url) for _ in range(VISITORS + 1)]
        alone = visitors.pop()
        alone.open("analysis")
        started = start_upload(alone, VISITORS)
        single = answer_of(alone)[0] - started
        alone.settle()
        memory_alone = process.memory_info().rss
        for visitor in visitors:
            visitor.open("analysis")

        starts = [start_upload(visitor, number) for number, visitor in enumerate(visitors)]
        finishes, texts = zip(*map(answer_of, visitors), strict=True)
        memory = process.memory_info().rss
    right = sum(upload_of(number)[1] in text for number, text in enumerate(texts))
    waits = np.subtract(finishes, starts)
    print(f"{right} of {VISITORS} got their own answer; the uploads began within {starts[-1] - starts[0]:.1f} s")
    print(f"Slowest response {waits.max():.1f} s, median {np.median(waits):.1f} s, a visitor alone {single:.1f} s")
    print(f"Slowest / alone: {waits.max() / single:.1f}")
    print(
        f"Server memory {memory / 1e6:.0f} MB, with one visitor {memory_alone / 1e6:.0f} MB "
        f"({memory / memory_alone:.2f} times)"
    )
    sys.exit(right < VISITORS)


if __name__ == "__main__":
    main()
