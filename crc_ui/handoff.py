"""What one page leaves in the session for another."""

import streamlit as st

from crc_core import Plan, Scenario

_PLAN, _SCENARIO = "handoff.plan", "handoff.scenario"


def hand_over_plan(plan: Plan) -> None:
    """From the planning page to the draw."""
    st.session_state[_PLAN] = plan


def handed_plan() -> Plan | None:
    return st.session_state.get(_PLAN)


def hand_over_study(scenario: Scenario, population: int) -> None:
    """From the analysis page to the planner."""
    st.session_state[_SCENARIO] = scenario, population


def take_study() -> tuple[Scenario, int] | None:
    return st.session_state.pop(_SCENARIO, None)
