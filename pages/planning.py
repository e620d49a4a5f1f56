"""How many people to randomize."""

import streamlit as st

from crc_ui.display import send_now
from crc_ui.frame import PLANNING, frame
from crc_ui.handoff import settle_plan
from crc_ui.planning.form import plan_inputs
from crc_ui.planning.layout import two_sides
from crc_ui.planning.result import keep_over_a_reload, planned, show_plan
from crc_ui.planning.start import starting_point
from crc_ui.text import stop_on_bad_input

frame(PLANNING, "How many people should you randomize?")
start = starting_point()
above = st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center")
input_side, answer_side = two_sides()
answer_place, below = answer_side.container(), st.container()

with stop_on_bad_input(answer_place):
    inputs, examples = plan_inputs(start, above, input_side, below)
    with answer_place:
        plan = planned(inputs)

settle_plan(plan)
with answer_side.container():
    keep_over_a_reload(inputs)
with answer_place:
    show_plan(plan, inputs, examples)
send_now()
