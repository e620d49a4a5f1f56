"""The part of the lesson in which a class breaks each assumption."""

import streamlit as st

from crc_core.reporting.teaching import assumption_views
from crc_core.teaching.assumptions import fates
from crc_ui.display import answer, sheet


def show_broken_assumptions() -> None:
    st.markdown(assumption_views.SETTING)
    left, right = st.columns(2, gap="medium")
    refusal = left.slider(
        "People who decline a switch",
        0,
        60,
        0,
        10,
        "%d%%",
        help="They stay on their provider's choice, and are analysed on the arm that they were drawn to.",
        key="lesson.refusal",
        persist_state="session",
    )
    shift = right.slider(
        "What being in the trial adds to the outcome",
        -15,
        15,
        0,
        5,
        "%d points",
        help="Through closer care, or another way of measuring, on both treatments alike.",
        key="lesson.shift",
        persist_state="session",
    )
    found = fates(refusal / 100, shift / 100)
    answer(assumption_views.verdict(found))
    sheet(assumption_views.table(found))
