"""Offer the visitor's plan, and start the draw from it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from crc_core import Plan, Scenario
from crc_core.planning.design import stratum_rates
from crc_core.planning.saved_plan import SavedPlan
from crc_core.randomization.registry import Registry
from crc_core.reading.spelling import name_key, tidy
from crc_core.scenarios.files import scenario_to_dict
from crc_core.support.formatting import head_count, listed, small_percent
from crc_ui import handoff
from crc_ui.drawing.widgets import DEFAULT_RATE, is_set_up
from crc_ui.planning.address import keep_for_address, unseen_link, write_address
from crc_ui.planning.result import planned
from crc_ui.planning.start import start_from
from crc_ui.text import plain, problems_shown
from crc_ui.upload.dialogue import widget_key


def plan_key(plan: Plan | None) -> str:
    """Put it in the key of each widget that a plan fills in, so that a new plan takes effect."""
    if plan is None:
        return widget_key("plan")
    goal = plan.goal
    return widget_key(
        "plan", goal.population, plan.sample_size, goal.targeted, goal.open, scenario_to_dict(plan.scenario)
    )


def followed_plan() -> Plan | None:
    """A plan that was not handed over is followed unasked only if no draw has been set up without it."""
    plan = handoff.visitors_plan() or _plan_in_address()
    if plan is None:
        return None
    key = f"draw.follow.{handoff.hand_overs()}"
    st.session_state.setdefault(key, bool(handoff.hand_overs()) or not is_set_up())
    follow = st.checkbox(
        f"Start from your plan: {_described(plan)}",
        help="It sets the size, the treatments, their allocation and the kind of sampling.",
        key=key,
        persist_state="session",
    )
    with st.container():
        if follow:
            _tell_of_changes(plan, handoff.follow_plan(plan))
        else:
            handoff.leave_plan()
    write_address(follow)
    return plan if follow else None


def _described(plan: Plan) -> str:
    kind = "targeted" if plan.goal.targeted else "stratified" if plan.scenario.stratified else "simple random"
    people = head_count(plan.goal.population)
    if plan.goal.open:
        return f"a {kind} sample of {small_percent(plan.p2)} of {people}, drawn as they arrive"
    return f"a {kind} sample of {plan.sample_size:,} from {people}"


def _plan_in_address() -> Plan | None:
    """Restore the plan from the page's URL after a reload."""
    if (link := unseen_link()) is not None:
        with problems_shown():
            inputs = SavedPlan.from_link(link)
            start_from(inputs)
            keep_for_address(inputs.to_link())
            handoff.hand_over_plan(planned(inputs))
    return handoff.visitors_plan()


def _tell_of_changes(plan: Plan, first: Plan) -> None:
    if handoff.plan_is_unsettled():
        st.warning(
            "Your plan has changed, and has no answer yet, so this is the earlier plan. "
            "Go to **Plan a study** to finish the new one."
        )
    elif (first.goal, first.scenario) != (plan.goal, plan.scenario):
        st.info(
            f"Your plan has changed since this page started from it, when it had {head_count(first.sample_size)} "
            "to randomize. This page follows the new plan."
        )


def planned_rate(plan: Plan | None, *, is_open: bool) -> float:
    if plan is None:
        return DEFAULT_RATE
    return _open_rate(plan.p2) if is_open else plan.p2


def planned_rates(plan: Plan | None) -> dict[str, float]:
    """By stratum, where the plan samples them at different rates."""
    if plan is None or not plan.scenario.stratified:
        return {}
    rates = stratum_rates(plan.scenario, plan.design).tolist()
    rates = list(map(_open_rate, rates)) if plan.goal.open else rates
    return {stratum.name: rate for stratum, rate in zip(plan.scenario.strata, rates, strict=True)}


def _open_rate(rate: float) -> float:
    """An open draw's rate goes into the protocol, and its size is random anyway, so three digits are enough."""
    return float(f"{rate:.3g}")


def matched_scenario(plan: Plan, registry: Registry) -> Scenario:
    """The plan's scenario with the registry's names for its treatments. Ends the page until each is known."""
    scenario = plan.scenario
    chosen = {name_key(name): name for name in registry.choices}
    names = {name: chosen.pop(name_key(name), tidy(name)) for name in scenario.treatments}
    if not chosen:
        return _renamed(scenario, names)

    unplanned = list(chosen.values())
    unmatched = [name for name, spelled in names.items() if spelled not in registry.choices]
    if len(unplanned) > len(unmatched):
        st.error(
            plain(f"Providers chose {listed(registry.choices)}, but the plan has only {listed(list(names))}.")
            + " Plan again with every treatment, or untick **Start from your plan**."
        )
        st.stop()
    st.markdown("The registry and the plan name the treatments differently.")
    answers = {}
    for choice in unplanned:
        key = widget_key("draw.match", plan_key(plan), registry.choices, choice)
        label = f"In the plan, {plain(choice)} is"
        answer = st.radio(
            label, unmatched, index=None, format_func=plain, horizontal=True, key=key, persist_state="session"
        )
        answers[answer] = choice
    if None in answers or len(answers) < len(unplanned):
        st.info("The list will appear once each is matched with a different treatment of the plan.")
        st.stop()
    return _renamed(scenario, {name: answers.get(name, spelled) for name, spelled in names.items()})


def _renamed(scenario: Scenario, names: Mapping[str, str]) -> Scenario:
    def rekeyed(values: Mapping[str, Any]) -> dict[str, Any]:
        return {names[name]: value for name, value in values.items()}

    return Scenario(
        tuple(names.values()),
        tuple(
            replace(stratum, choice=rekeyed(stratum.choice), response=rekeyed(stratum.response))
            for stratum in scenario.strata
        ),
        scenario.allocation and rekeyed(scenario.allocation),
        names[scenario.treatments[scenario.reference_index]],
    )
