"""How pages show the core's sentences, tables and figures."""

import time
from collections.abc import Callable, Iterable
from functools import cache
from html import escape
from typing import Any

import streamlit as st
from plotly.graph_objects import Figure as PlotlyFigure

from crc_core.api.analysis import Analysis
from crc_core.reporting.analysis import figures as analysis_figures
from crc_core.reporting.common.plotting import Figure, toolbar
from crc_core.reporting.common.sheet import Sheet
from crc_ui.downloads import download
from crc_ui.frame import IMAGE_FORMAT
from crc_ui.text import plain

_SECONDS_TO_SEND = 0.03
_LEGEND_FONT = "Arial, Helvetica, sans-serif"
"""A saved figure lacks the page's own font, and a wider stand-in would be cut off at the legend's edge."""


def answer(*sentences: str, apart: bool = False) -> None:
    """With `apart`, each sentence starts a line. The frame's script announces a changed answer to a screen reader."""
    parts = (f"<span>{escape(sentence)}</span>" if apart else escape(sentence) for sentence in sentences)
    st.html(f'<p class="answer">{" ".join(parts)}</p>')


def copyable(text: str, label: str = "Copy") -> None:
    """Ordinary text, with its line breaks, and a button that the frame's script makes copy it."""
    button = f'<button type="button" aria-live="polite">{escape(label)}</button>'
    st.html(f'<div class="copyable"><p>{escape(text)}</p>{button}</div>')


def paragraphs(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        st.markdown(plain(sentence))


def sheet(table: Sheet, file_name: str | None = None) -> None:
    """With `file_name`, the table can be downloaded."""
    if not table:
        return
    with st.container(gap=None):
        st.html(table.to_html())
        if file_name:
            download("Download as CSV", table.to_csv, f"{file_name}.csv", look="tertiary")


def fold(title: str, show: Callable[[], object]) -> None:
    """A folded section, which is computed and drawn only while it is open."""
    section = st.expander(title, key=f"fold.{title}", on_change="rerun")
    if section.open:
        with section:
            show()


class _Finished(PlotlyFigure):
    """Hands Streamlit a figure as it is. Plotly would validate it and copy it twice; the tests validate instead."""

    def __init__(self, figure: Figure) -> None:
        layout = {"template": _template()} | figure["layout"]
        legend = layout.get("legend", {})
        font = legend.get("font", {}) | {"family": _LEGEND_FONT}
        # A long legend would otherwise scroll, and be saved in part.
        self._finished = figure | {"layout": layout | {"legend": legend | {"font": font, "maxheight": 1}}}

    def to_dict(self) -> Figure:
        return self._finished


@cache
def _template() -> Any:
    """Without the defaults for each kind of trace and the colour scales, which the browser would copy and check."""
    layout = PlotlyFigure().to_dict()["layout"]["template"].get("layout", {})
    return {"layout": {name: value for name, value in layout.items() if name == "colorway"}}


def send_now() -> None:
    """Let the server send what is drawn so far. It shares one interpreter lock with the rest of the run."""
    time.sleep(_SECONDS_TO_SEND)


def chart(figure: Figure, name: str, description: str) -> None:
    st.plotly_chart(
        _Finished(figure),
        key=f"chart.{name}",
        config=toolbar(st.session_state.get(IMAGE_FORMAT, "PNG").lower(), name),
        alt=description,
    )


def histograms(analysis: Analysis, before: Analysis | None = None) -> None:
    """With `before`, its draws are shown in outline."""
    drawn = analysis_figures.histograms(analysis, analysis.histograms, before.histograms if before else ())
    chart(drawn, "distributions", "Histograms of the draws for each treatment and difference, with intervals marked")
