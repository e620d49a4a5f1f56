"""The page's first questions: how people enter, and whether the trial has begun."""

import streamlit as st

from crc_core import Plan
from crc_ui.drawing.plan_start import plan_key
from crc_ui.drawing.widgets import kept

COMPLETE, OVER_TIME = "The registry is complete", "People arrive over time"
BATCHES, REDCAP = "In batches of a registry file", "Through REDCap"
BEGIN_LIST, EXTEND_LIST = "No: begin a list", "Yes: add people to it"
BEGIN_TABLE, EXTEND_TABLE = "No: make a table", "Yes: add rows to it"

_PRESELECTED = "draw.preselected_by"


def ask_way(plan: Plan | None) -> str:
    """COMPLETE, BATCHES or REDCAP."""
    first = kept("arrival")
    if plan and plan.goal.open and st.session_state.get(_PRESELECTED) != plan_key(plan):
        st.session_state[first["key"]] = OVER_TIME
    st.session_state[_PRESELECTED] = plan_key(plan)
    question = "Is the registry complete, or do people arrive over time?"
    if st.radio(question, (COMPLETE, OVER_TIME), horizontal=True, **first) == COMPLETE:
        return COMPLETE
    return st.radio(
        "How are they randomized?",
        (BATCHES, REDCAP),
        horizontal=True,
        help="**In batches**, you upload the registry here, say once a month, and get a longer list each time. "
        "**Through REDCap**, you make one table here, and REDCap randomizes each person as they are enrolled.",
        **kept("channel"),
    )


def ask_stage(way: str) -> str | None:
    """It has no default, so that nobody begins a second list or table by passing over it."""
    thing, answers = ("list", (BEGIN_LIST, EXTEND_LIST)) if way == BATCHES else ("table", (BEGIN_TABLE, EXTEND_TABLE))
    return st.radio(
        f"Does this study have an allocation {thing} already?",
        answers,
        index=None,
        horizontal=True,
        help=f"A study has only one. A second {thing} would have another seed, and so give people other arms.",
        **kept("stage", way),
    )
