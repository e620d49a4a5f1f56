"""What the planner's form starts from: the default, a link, a file, a preset or an analysed study."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from crc_core import InputError
from crc_core.planning.goal import Goal
from crc_core.planning.guesses import Guesses
from crc_core.planning.saved_plan import DEFAULT_GOAL, SavedPlan
from crc_core.scenarios.presets import PRESETS
from crc_ui.handoff import take_study, unsettle_plan
from crc_ui.planning.address import unseen_link
from crc_ui.text import plain

DEFAULT_GUESSES = Guesses(("A", "B"), cohort=(2580, 1520), means=(0.68, 0.54))
DEFAULT_PLAN = SavedPlan(DEFAULT_GUESSES.scenario(DEFAULT_GOAL.population), DEFAULT_GOAL, DEFAULT_GUESSES)

_START, _GENERATION, _FROM_STUDY, _PROBLEMS = "plan.start", "plan.generation", "plan.from_study", "plan.problems"
_PRESET_NAMES = {"paper": "Yes or no", "paper-continuous": "A measurement", "tunisia": "Tunisia"}


def starting_point() -> SavedPlan:
    """Take up a new link or a handed-over study, and show why if one could not be opened."""
    if (link := unseen_link()) is not None:
        _open(lambda: SavedPlan.from_link(link))
    if study := take_study():
        start_from(SavedPlan(study[0], Goal(study[1], power=DEFAULT_GOAL.power)), from_study=True)
    start: SavedPlan = st.session_state.get(_START, DEFAULT_PLAN)
    with st.container():
        for problem in st.session_state.get(_PROBLEMS, ()):
            st.error(plain(problem))
    return start


def started_from_study() -> bool:
    return bool(st.session_state.get(_FROM_STUDY))


def key(name: str) -> str:
    """A widget's key. It changes with the starting point, which resets the widget to its new value."""
    return f"plan.{st.session_state.get(_GENERATION, 0)}.{name}"


def kept(name: str) -> dict[str, Any]:
    return {"key": key(name), "persist_state": "session", "on_change": edited}


def edited() -> None:
    st.session_state.pop(_PROBLEMS, None)
    unsettle_plan()


def offer_other_starts(goal: Goal) -> None:
    def open_upload() -> None:
        if upload := st.session_state.get(key("file")):
            _open(lambda: SavedPlan.from_json(upload.getvalue()))

    st.file_uploader("A scenario file saved from this page", key=key("file"), on_change=open_upload)
    st.caption("Or start from a published population, with its table of strata")
    with st.container(horizontal=True):
        for preset, label in _PRESET_NAMES.items():
            start = SavedPlan(PRESETS[preset], Goal(goal.population, power=goal.power or DEFAULT_GOAL.power))
            st.button(label, on_click=start_from, args=(start,))


def _open(read: Callable[[], SavedPlan]) -> None:
    try:
        start_from(read())
    except InputError as error:
        st.session_state[_PROBLEMS] = error.problems


def start_from(start: SavedPlan, *, from_study: bool = False) -> None:
    st.session_state[_START], st.session_state[_FROM_STUDY] = start, from_study
    st.session_state[_GENERATION] = st.session_state.get(_GENERATION, 0) + 1
    edited()
