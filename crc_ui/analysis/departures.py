"""The sections on who is in the study, on a shift from being in the trial, and on the draw's record."""

import streamlit as st

from crc_core import Analysis, InputError
from crc_core.api.analysis import with_record
from crc_core.reporting.analysis import baseline_table, departure_text, tipping_figure
from crc_core.reporting.analysis.flow_diagram import flow_svg
from crc_ui.display import chart, paragraphs, sheet
from crc_ui.downloads import download
from crc_ui.memo import remember
from crc_ui.text import plain

_RECORDS = "analysis.records"


def show_flow(analysis: Analysis) -> None:
    svg = flow_svg(analysis.flow)
    st.image(svg, alt="The flow of people from the registry to the analysis")
    download("Download as SVG", lambda: svg, "flow.svg", look="tertiary")


def show_baseline(analysis: Analysis) -> None:
    for place, table in enumerate(baseline_table.baseline_tables(analysis, analysis.baseline), 1):
        sheet(table, f"baseline-{place}")
    st.caption(baseline_table.CAPTION)


def show_shift(analysis: Analysis) -> None:
    paragraphs([departure_text.shift(analysis)])
    for place, point in enumerate(analysis.tipping_points, 1):
        paragraphs([departure_text.tipping_point(analysis, point)])
        if point.exposure:
            drawn = tipping_figure.tipping_chart(analysis, point)
            chart(drawn, f"tipping-point-{place}", "The difference and its interval against an assumed shift")
            st.caption(tipping_figure.CAPTION)
    paragraphs(departure_text.fallbacks(analysis))


def ask_for_record(analysis: Analysis) -> None:
    """Its bytes are kept for this study's file, since an uploader forgets them when its fold is closed."""
    records, file = st.session_state.setdefault(_RECORDS, {}), _file_of(analysis)

    def keep() -> None:
        upload = st.session_state[f"{_RECORDS}.{file}"]
        records[file] = upload and upload.getvalue()

    st.file_uploader(
        "Check the study against the record of its draw",
        "json",
        help="The .record.json file that came with the latest allocation list, or with REDCap's production table.",
        key=f"{_RECORDS}.{file}",
        on_change=keep,
        max_upload_size=5,
    )


def checked_against_record(analysis: Analysis) -> Analysis:
    """A record that cannot be used is reported, and the analysis stands without it."""
    record = st.session_state.get(_RECORDS, {}).get(_file_of(analysis))
    try:
        return remember("audit", (analysis, record), lambda: with_record(analysis, record)) if record else analysis
    except InputError as error:
        st.error(plain(str(error)))
        return analysis


def _file_of(analysis: Analysis) -> str:
    return analysis.study.source.file.sha256 if analysis.study.source else "counts"
