"""Downloads that are always of the result which the page ends up showing.

Clicking a button also commits whatever was being typed. The click belongs to the old page, so a plain
download would hand over the old result while the page went on to show the new one.
"""

import threading
import time
from collections.abc import Callable
from typing import Literal

import streamlit as st

Build = Callable[[], bytes | str]

_SECONDS_FOR_A_RUN_TO_START = 0.75
_OFFERS = "downloads.offers"
_TYPES = {
    "csv": "text/csv",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "html": "text/html",
    "json": "application/json",
    "svg": "image/svg+xml",
}


class _Offers:
    """The downloads of one visitor's newest run. Files are built in a thread that cannot see the session."""

    def __init__(self) -> None:
        self.begin_run()

    def begin_run(self) -> None:
        self.run = threading.current_thread()
        self.builds: dict[str, Build] = {}

    def build(self, file_name: str) -> bytes | str:
        time.sleep(_SECONDS_FOR_A_RUN_TO_START)
        while file_name not in self.builds and self.run.is_alive():
            time.sleep(0.05)
        if file_name not in self.builds:
            raise LookupError("The page no longer offers this download")
        return self.builds[file_name]()


def withdraw_downloads() -> None:
    """At the start of a run: a click now waits for what this run offers."""
    st.session_state.setdefault(_OFFERS, _Offers()).begin_run()


def download(
    label: str,
    build: Build,
    file_name: str,
    *,
    look: Literal["primary", "secondary", "tertiary"] = "secondary",
    help: str | None = None,
) -> None:
    """The file is built on the click, so an unwanted report costs nothing."""
    offers: _Offers = st.session_state.setdefault(_OFFERS, _Offers())
    offers.builds[file_name] = build
    st.download_button(
        f":small[{label}]" if look == "tertiary" else label,
        lambda: offers.build(file_name),
        file_name,
        _TYPES[file_name.rpartition(".")[2]],
        key=f"download.{file_name}",
        help=help,
        on_click="ignore",
        type=look,
        icon=":material/download:",
    )
