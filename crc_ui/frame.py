"""The frame that every page draws first: its title and the navigation."""

from typing import NamedTuple

import streamlit as st


class Page(NamedTuple):
    script: str
    label: str


HOME = Page("streamlit_app.py", "How it works")
PLANNING = Page("pages/planning.py", "Plan a study")
DRAW = Page("pages/draw.py", "Draw the sample")
ANALYSIS = Page("pages/analysis.py", "Analyse a study")
TUNISIA = Page("pages/tunisia.py", "Tunisia example")


def frame(page: Page, title: str | None = None) -> None:
    """Draw the navigation by hand: `st.navigation` breaks deep links on a freshly started server."""
    st.set_page_config(page_title=f"{page.label} · Anchor CRC", page_icon="⚓", initial_sidebar_state=220)
    st.html("<style>.stMainBlockContainer {max-width: 62rem; padding-top: 3.5rem}</style>")
    st.sidebar.subheader("⚓ Anchor CRC", anchor=False)
    for link in (HOME, PLANNING, DRAW, ANALYSIS, TUNISIA):
        st.sidebar.page_link(link.script, label=link.label)
    st.title(title or page.label, anchor=False)
