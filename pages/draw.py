"""Draw the sample: from a complete registry, in batches, or as a table for REDCap."""

import streamlit as st

from crc_ui.drawing import way
from crc_ui.drawing.later_batch import later_batch
from crc_ui.drawing.new_list import closed_draw, example_batch, first_batch
from crc_ui.drawing.plan_start import followed_plan
from crc_ui.drawing.table import example_table, longer_table, new_table
from crc_ui.frame import DRAW, frame
from crc_ui.text import stop_on_bad_input

SECTIONS = {
    way.COMPLETE: closed_draw,
    way.BATCHES: example_batch,
    way.BEGIN_LIST: first_batch,
    way.EXTEND_LIST: later_batch,
    way.REDCAP: example_table,
    way.BEGIN_TABLE: new_table,
    way.EXTEND_TABLE: longer_table,
}

frame(DRAW)
# The plan may answer the first question, so it is taken first and shown second.
questions = st.container()
plan = followed_plan()
with questions:
    with st.container(horizontal=True, gap="medium"):
        chosen = way.ask_way(plan)
    stage = None if chosen == way.COMPLETE else way.ask_stage(chosen)
with stop_on_bad_input():
    SECTIONS[stage or chosen](plan)
