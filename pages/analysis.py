"""Estimate and compare the treatments of a study."""

from functools import partial

import streamlit as st

from crc_core import analyze
from crc_ui.analysis.departures import checked_against_record
from crc_ui.analysis.detail import show_detail
from crc_ui.analysis.further.form import further_choices
from crc_ui.analysis.further.results import show_further, whole_analysis
from crc_ui.analysis.options import analysis_options
from crc_ui.analysis.result import offer_downloads, show_result
from crc_ui.analysis.source import chosen_study
from crc_ui.display import send_now
from crc_ui.frame import ANALYSIS, frame
from crc_ui.memo import remember
from crc_ui.text import stop_on_bad_input

frame(ANALYSIS)

with stop_on_bad_input():
    study = chosen_study()
    if study is None:
        st.stop()

# The further choices stand below the answer, but come first, since the subgroups are estimated with it.
first_screen = st.container(key="first-screen")
further = further_choices(study)
with first_screen:
    with stop_on_bad_input():
        options = analysis_options(study, further.settings)
        with st.spinner("Analysing"):
            inputs = (further.primary, repr(options))
            primary = remember("analysis", inputs, partial(analyze, further.primary, **options))
    primary = checked_against_record(primary)
    places = show_result(primary)
send_now()

analysis = whole_analysis(primary, further)
offer_downloads(analysis, places, is_complete=further.is_complete)
show_further(analysis)
show_detail(analysis)
