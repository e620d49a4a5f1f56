"""Estimate and compare the treatments of a study."""

from functools import partial

import streamlit as st

from crc_core import analyze
from crc_ui.analysis.departures import checked_against_record
from crc_ui.analysis.detail import show_detail
from crc_ui.analysis.options import analysis_options
from crc_ui.analysis.result import show_result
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
    options = analysis_options(study)
    with st.spinner("Analysing"):
        analysis = remember("analysis", (study, repr(options)), partial(analyze, study, **options))

analysis = checked_against_record(analysis)
show_result(analysis)
send_now()
show_detail(analysis)
