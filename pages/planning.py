"""How many people to randomize."""

import streamlit as st

from crc_ui.frame import PLANNING, frame
from crc_ui.planning.form import plan_inputs
from crc_ui.planning.result import planned, show_actions, show_answer, show_detail
from crc_ui.planning.start import drop_stale_link
from crc_ui.planning.sweep import show_sweep
from crc_ui.text import stop_on_bad_input

frame(PLANNING, "How many people should you randomize?")
top = st.container()

with stop_on_bad_input(top):
    inputs = plan_inputs()
    drop_stale_link(inputs)
    with top:
        plan = planned(inputs)
        show_answer(plan)

show_actions(plan, inputs)
show_sweep(plan)
show_detail(plan, inputs)
