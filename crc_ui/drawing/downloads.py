"""Downloads that are always of the draw that the page ends up showing.

Clicking a button also commits whatever was being typed. The click belongs to the old page, so a plain
download would hand over the list of the old seed while the page went on to show the new one.
"""

import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import streamlit as st

from crc_core.drawing import Draw
from crc_core.drawing.saving import record_path
from crc_core.drawing.summary import record_file

SECONDS_FOR_A_RUN_TO_START = 0.75
_LATEST = "draw.latest"


@dataclass
class _Latest:
    """One visitor's newest run of the page. Downloads are made in a thread that cannot see the session."""

    run: "Future[Draw]" = field(default_factory=Future)

    def draw(self) -> Draw:
        time.sleep(SECONDS_FOR_A_RUN_TO_START)
        return self.run.result()


@contextmanager
def coming_draw() -> Iterator["Future[Draw]"]:
    """Hold downloads back until this run sets its draw. If it ends without one, they fail."""
    run: Future[Draw] = Future()
    st.session_state.setdefault(_LATEST, _Latest()).run = run
    try:
        yield run
    finally:
        if not run.done():
            run.set_exception(LookupError("The page has no draw to download"))


def offer_downloads(result: Draw) -> None:
    latest: _Latest = st.session_state[_LATEST]
    line = st.container(horizontal=True)
    line.download_button(
        "Download the allocation list",
        lambda: latest.draw().study_file,
        list_name(result),
        "text/csv",
        help="Every row of the registry, with the randomized treatment and who switches.",
        on_click="ignore",
        type="primary",
    )
    line.download_button(
        "Download the record",
        lambda: record_file(latest.draw()),
        record_path(Path(list_name(result))).name,
        "application/json",
        help="The seed, the settings and the registry's digest, for the trial's files. It names nobody.",
        on_click="ignore",
    )


def list_name(result: Draw) -> str:
    return f"{Path(result.registry.name).stem}-allocation.csv"
