"""Estimate and compare the treatments of a study."""

import streamlit as st

from crc_ui.analysis.departures import checked_against_record
from crc_ui.analysis.detail import show_detail
from crc_ui.analysis.further.form import further_choices
from crc_ui.analysis.further.results import primary_analysis, show_further, whole_analysis
from crc_ui.analysis.options import analysis_options
from crc_ui.analysis.result import first_screen, offer_downloads, show_result
from crc_ui.analysis.source import chosen_study
from crc_ui.display import send_now
from crc_ui.frame import ANALYSIS, frame
from crc_ui.text import stop_on_bad_input

frame(ANALYSIS)

with stop_on_bad_input():
    study = chosen_study()
    if study is None:
        st.stop()

# The further choices stand below the answer, but come first, since the subgroups are estimated with it.
places = first_screen()
further = further_choices(study)
with places.options:
    with stop_on_bad_input():
        options = analysis_options(study, further.settings, places.aim)
        with st.spinner("Analysing"):
            primary = primary_analysis(further, options)
    primary = checked_against_record(primary)
show_result(primary, places)
send_now()

analysis = whole_analysis(primary, further)
offer_downloads(analysis, places, is_complete=further.is_complete)
show_further(analysis)
show_detail(analysis)
