"""What one page leaves in the session for another."""

import streamlit as st

from crc_core import Plan, Scenario

_PLAN, _SCENARIO = "handoff.plan", "handoff.scenario"
_FIRST_PLAN, _UNSETTLED, _HAND_OVERS = "handoff.first_plan", "handoff.unsettled", "handoff.hand_overs"


def hand_over_plan(plan: Plan) -> None:
    """The visitor asks for the draw to follow this plan."""
    st.session_state.update({_PLAN: plan, _FIRST_PLAN: plan, _UNSETTLED: False, _HAND_OVERS: hand_overs() + 1})


def unsettle_plan() -> None:
    """Mark the plan as out of date: the new input may be invalid, or the page left before it has an answer."""
    st.session_state[_UNSETTLED] = True


def settle_plan(plan: Plan) -> None:
    """The planning page shows this plan. It is the visitor's own once they have changed anything there."""
    if plan_is_unsettled() or visitors_plan() is not None:
        st.session_state[_PLAN] = plan
    st.session_state[_UNSETTLED] = False


def plan_is_unsettled() -> bool:
    return bool(st.session_state.get(_UNSETTLED))


def visitors_plan() -> Plan | None:
    return st.session_state.get(_PLAN)


def hand_overs() -> int:
    return int(st.session_state.get(_HAND_OVERS, 0))


def follow_plan(plan: Plan) -> Plan:
    """Return the plan as it was when the draw began to follow it."""
    first: Plan = st.session_state.setdefault(_FIRST_PLAN, plan)
    return first


def leave_plan() -> None:
    st.session_state.pop(_FIRST_PLAN, None)


def hand_over_study(scenario: Scenario, population: int) -> None:
    """From the analysis page to the planner."""
    st.session_state[_SCENARIO] = scenario, population


def take_study() -> tuple[Scenario, int] | None:
    return st.session_state.pop(_SCENARIO, None)
