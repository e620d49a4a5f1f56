"""Make the draw once, and show it."""

import streamlit as st

from crc_core.drawing import Draw
from crc_core.drawing.registry import Registry
from crc_core.drawing.sample import draw_from
from crc_core.drawing.settings import Settings
from crc_core.drawing.summary import analysis_command, count_tables, next_steps
from crc_core.reporting.sheet import SHEET_STYLE
from crc_ui.drawing.downloads import list_name
from crc_ui.frame import ANALYSIS
from crc_ui.text import plain
from crc_ui.upload.dialogue import widget_key

_LAST = "draw.last"


def remembered_draw(registry: Registry, settings: Settings) -> Draw:
    """Only this visitor's last draw is kept: each may hold a large list."""
    file = registry.grid.file
    key = widget_key("", file.name, file.sha256, registry.options, settings.to_dict())
    if st.session_state.get(_LAST, (None,))[0] != key:
        with st.spinner(f"Drawing from {len(registry):,} people", show_time=True):
            st.session_state[_LAST] = key, draw_from(registry, settings)
    result: Draw = st.session_state[_LAST][1]
    return result


def show_counts(result: Draw) -> None:
    for sheet in count_tables(result):
        st.html(f"<style>{SHEET_STYLE}</style>{sheet.to_html()}")


def show_next_steps(result: Draw) -> None:
    st.subheader("After the draw", anchor=False)
    st.markdown(plain(next_steps(result)))
    st.page_link(ANALYSIS.script, label=f"{ANALYSIS.label} →")
    with st.expander("On the command line"):
        st.code(analysis_command(result, list_name(result)), language=None, wrap_lines=True)
