"""How pages show the core's sentences, tables and figures."""

from collections.abc import Iterable, Sequence
from html import escape

import streamlit as st
from plotly.graph_objects import Figure as PlotlyFigure

from crc_core.api.analysis import Analysis
from crc_core.reporting import analysis_figures
from crc_core.reporting.plotting import Figure, toolbar
from crc_core.reporting.sheet import Sheet
from crc_ui.downloads import download
from crc_ui.frame import IMAGE_FORMAT
from crc_ui.text import plain

_HISTOGRAMS_IN_A_ROW = 3


def answer(*sentences: str) -> None:
    st.html(f'<p class="answer">{escape(" ".join(sentences))}</p>')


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


def chart(figure: Figure, name: str, description: str) -> None:
    # Validating a figure takes longer than computing it; the tests validate every kind instead.
    st.plotly_chart(
        PlotlyFigure(figure, _validate=False),
        key=f"chart.{name}",
        config=toolbar(st.session_state.get(IMAGE_FORMAT, "PNG").lower(), name),
        alt=description,
    )


def histograms(analysis: Analysis, before: Analysis | None = None) -> None:
    places: Sequence[st.delta_generator.DeltaGenerator] = ()
    for index, bins in enumerate(analysis.histograms):
        if index % _HISTOGRAMS_IN_A_ROW == 0:
            places = st.columns(_HISTOGRAMS_IN_A_ROW)
        with places[index % _HISTOGRAMS_IN_A_ROW]:
            drawn = analysis_figures.histogram(analysis, bins, before.histograms[index] if before else None)
            chart(drawn, f"distribution-{index + 1}", "Histogram of draws, with the interval marked")
    outline = " The grey outline is for the paper's counts." if before else ""
    st.caption(plain(analysis_figures.histogram_caption(analysis) + outline))
