"""What one page leaves in the session for another."""

import streamlit as st

from crc_core import Plan, Scenario

_PLAN, _SCENARIO = "handoff.plan", "handoff.scenario"
_FIRST_PLAN, _UNSETTLED = "handoff.first_plan", "handoff.unsettled"


def hand_over_plan(plan: Plan) -> None:
    """From the planning page to the draw."""
    st.session_state.update({_PLAN: plan, _FIRST_PLAN: plan, _UNSETTLED: False})


def unsettle_plan() -> None:
    """Mark the plan as out of date: the new input may be invalid, or the page left before it has an answer."""
    st.session_state[_UNSETTLED] = True


def settle_plan(plan: Plan) -> None:
    """The planning page shows this plan, so the draw follows it if it was given one."""
    st.session_state[_UNSETTLED] = False
    if handed_plan() is not None:
        st.session_state[_PLAN] = plan


def plan_is_unsettled() -> bool:
    return bool(st.session_state.get(_UNSETTLED))


def plan_as_first_handed() -> Plan | None:
    return st.session_state.get(_FIRST_PLAN)


def handed_plan() -> Plan | None:
    return st.session_state.get(_PLAN)


def hand_over_study(scenario: Scenario, population: int) -> None:
    """From the analysis page to the planner."""
    st.session_state[_SCENARIO] = scenario, population


def take_study() -> tuple[Scenario, int] | None:
    return st.session_state.pop(_SCENARIO, None)
