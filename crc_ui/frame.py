"""The frame that every page draws first: its title and the navigation."""

from pathlib import Path
from typing import NamedTuple

import streamlit as st

from crc_core.reporting.common.sheet import SHEET_STYLE
from crc_ui.download_lifetime import protect_downloads
from crc_ui.downloads import withdraw_downloads
from crc_ui.manual import address_of
from crc_ui.privacy import keep_data_private

IMAGE_FORMAT = "frame.image_format"

_SCRIPT = Path(__file__).with_name("frame.js").read_text(encoding="utf-8")
_STYLE = """
.stMainBlockContainer {max-width: 72rem; padding-top: 3.5rem; padding-bottom: 4rem}
.stMainBlockContainer h1 {font-size: 1.65rem; padding: 0 0 0.6rem}
.stMainBlockContainer h2 {font-size: 1.25rem; padding: 0.8rem 0}
/* Streamlit's bar would cover the title, and on a wide screen holds only its buttons. */
@media (min-width: 769px) {
  .stMainBlockContainer {padding: 1.1rem 3rem 4rem}
  .stAppHeader {background: none !important}
  .stAppHeader, .stAppToolbar {pointer-events: none !important}
  .stAppHeader button {pointer-events: auto}
}
[data-testid=stCaptionContainer] {opacity: 0.82 !important}
.js-plotly-plot :is(.annotation-text, .legendtext, .ytick text, .xtitle, .ytitle) {
  fill: currentColor !important; fill-opacity: 1 !important
}
/* The dark theme's accent is too pale for white letters. */
button[kind=primary]:enabled, .stMultiSelect [data-tag] {background: #0072B2; border-color: #0072B2}
button[kind=primary]:enabled:hover {background: #005A8E; border-color: #005A8E}
.stAlertContainer {padding: 0.6rem 1rem}
/* A blue tint marks the result to report, and nothing else. */
.stAlertContainer:has([data-testid=stAlertContentInfo]) {background: #8882; color: inherit}
.answer span + span {display: block; margin-top: 0.4rem}
.answer {
  font-size: 1.1rem; line-height: 1.45; margin: 0; padding: 0.6rem 1rem;
  border-left: 4px solid #1580C4; background: #1580C418
}
.copyable p {white-space: pre-wrap; overflow-wrap: anywhere; margin: 0 0 0.5rem}
.copyable button {
  font: inherit; font-size: 0.875rem; color: inherit; background: none; min-width: 5rem; padding: 0.25rem 0.75rem;
  border: 1px solid #8886; border-radius: 0.5rem
}
.copyable button:hover {border-color: #1580C4}
#announcer {position: fixed; top: 0; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%)}
.st-key-manual .stMarkdown div:has(> table) {overflow-x: auto}
.st-key-manual :is(td, th) {font-size: 0.9rem; vertical-align: top}
.st-key-manual :is(p, li) code {white-space: normal; overflow-wrap: anywhere}
.st-key-manual h3 {font-size: 1.1rem}
.st-key-help p {font-size: 0.875rem; padding-left: 0.5rem}
.st-key-topics :is(ul, li) {list-style: none; margin: 0; padding: 0.1rem 0; font-size: 0.875rem}
.stElementContainer:has(#frame-script) {display: none}
"""


class Page(NamedTuple):
    script: str
    label: str
    topic: str = ""
    """Its page in the manual, as a link from within docs/."""


HOME = Page("streamlit_app.py", "How it works", "teaching.md")
PLANNING = Page("pages/planning.py", "Plan a study", "planning.md")
DRAW = Page("pages/draw.py", "Draw the sample", "drawing.md")
ANALYSIS = Page("pages/analysis.py", "Analyse a study", "results.md")
TUNISIA = Page("pages/tunisia.py", "Tunisia example", "teaching.md#the-tunisia-example")
MANUAL = Page("pages/manual.py", "Manual")


def frame(page: Page, title: str | None = None) -> None:
    """Draw the navigation by hand: `st.navigation` breaks deep links on a freshly started server."""
    keep_data_private()
    protect_downloads()
    withdraw_downloads()
    st.set_page_config(page_title=f"{page.label} · Anchor CRC", page_icon="⚓", initial_sidebar_state=220)
    st.html(f"<style>{_STYLE}{SHEET_STYLE}</style>")
    st.html(f'<span id="frame-script"></span><script>{_SCRIPT}</script>', unsafe_allow_javascript=True)
    st.sidebar.subheader("⚓ Anchor CRC", anchor=False)
    for link in (HOME, PLANNING, DRAW, ANALYSIS, TUNISIA):
        st.sidebar.page_link(link.script, label=link.label)
    if page.topic:
        _offer_help(page.topic)
    st.title(title or page.label, anchor=False)


def _offer_help(topic: str) -> None:
    # A link in Markdown opens a new tab, so this one keeps its inputs however far the reader wanders.
    st.sidebar.container(key="help").markdown(f"[Manual for this page]({address_of(topic)})")
    with st.sidebar.expander("Saving figures"):
        st.radio(
            "The camera button on a figure saves it as",
            ("PNG", "SVG"),
            horizontal=True,
            key=IMAGE_FORMAT,
            persist_state="session",
        )
