"""The home page: the design, and a lesson on why it works."""

import streamlit as st

from crc_core.reporting.teaching import lesson_views
from crc_core.teaching.lesson import lesson
from crc_ui.broken_assumptions import show_broken_assumptions
from crc_ui.design_diagram import design_diagram
from crc_ui.display import answer, chart, fold, sheet
from crc_ui.frame import ANALYSIS, DRAW, HOME, PLANNING, TUNISIA, frame

frame(HOME, "Compare treatments with a cohort and a small trial")
st.markdown(
    "In a registry, most people get the treatment that their provider chose, so comparing them can mislead. "
    "The **anchor-stream design** also randomizes a small random sample of the registry. "
    "That sample corrects the cohort's bias, and the cohort makes up for the sample's size."
)
design_diagram()
st.markdown(
    "**Why “capture-recapture”?** Ecologists count a lake's fish by tagging one catch, and seeing how many turn up in "
    "a second. Here the cohort is the first catch. The second is random, so it shows what the first one missed."
)

with st.container(horizontal=True, vertical_alignment="center"):
    st.header("Follow one study", anchor=False, width="content")
    step = st.segmented_control(
        "Step",
        range(len(lesson_views.STEPS)),
        default=0,
        required=True,
        format_func=lambda index: f"{index + 1} {lesson_views.STEPS[index]}",
        label_visibility="collapsed",
        wrap=True,
        key="lesson.step",
        persist_state="session",
    )
story, picture = st.columns((2, 3), gap="medium")
build_up = st.container()

st.header("Now repeat it many times", anchor=False)
left, right = st.columns(2, gap="medium")
selection = left.slider(
    "Selection bias in the cohort",
    -1.0,
    1.0,
    0.5,
    0.1,
    "%.1f",
    help="Above 0, providers put the healthier people on A; below 0, on B. At 0 they might as well toss a coin.",
    key="lesson.selection",
    persist_state="session",
)
p2 = right.slider(
    "Share of the registry that is randomized",
    5,
    60,
    20,
    5,
    "%d%%",
    help="They are drawn at random, and form Stream 2. The planner calls this share p2.",
    key="lesson.p2",
    persist_state="session",
)
shown = lesson(selection, p2 / 100)

with story:
    answer(lesson_views.step_text(shown, step))
with picture:
    chart(lesson_views.dots(shown, step), "population", "The registry as dots, at this step of the design")
if step == len(lesson_views.STEPS) - 1:
    with build_up:
        sheet(lesson_views.build_up(shown))
answer(lesson_views.distributions_text(shown))
chart(lesson_views.sampling_distributions(shown), "repeats", "Where each method's estimates fall, around the truth")
fold("Break an assumption, and see which estimate survives", show_broken_assumptions)
with st.container(horizontal=True):
    for page in (PLANNING, DRAW, ANALYSIS, TUNISIA):
        st.page_link(page.script, label=f":primary[**{page.label} →**]")
