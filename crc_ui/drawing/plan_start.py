"""Start the draw from the plan that the planning page handed over."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from crc_core import Plan, Scenario
from crc_core.planning.design import stratum_rates
from crc_core.planning.saved_plan import SavedPlan
from crc_core.randomization import Draw
from crc_core.randomization.registry import Registry
from crc_core.reading.spelling import name_key, tidy
from crc_core.scenarios.files import scenario_to_dict
from crc_core.support.formatting import head_count, listed, small_percent
from crc_ui.handoff import hand_over_plan, handed_plan, plan_as_first_handed, plan_is_unsettled
from crc_ui.planning.address import keep_for_address, unseen_link, write_address
from crc_ui.planning.result import planned
from crc_ui.planning.start import start_from
from crc_ui.text import plain, problems_shown
from crc_ui.upload.dialogue import widget_key

SHARE_GAP = 0.1
"""Warn if a group's share of the registry differs from the plan's by more than this."""


def plan_key(plan: Plan | None) -> str:
    """Put it in the key of each widget that a plan fills in, so that a new plan takes effect."""
    about = plan and [plan.goal.population, plan.sample_size, plan.goal.targeted, scenario_to_dict(plan.scenario)]
    return widget_key("plan", about)


def followed_plan() -> Plan | None:
    plan = handed_plan() or _plan_in_address()
    if plan is None:
        return None
    kind = "targeted" if plan.goal.targeted else "stratified" if plan.scenario.stratified else "simple random"
    follow = st.checkbox(
        f"Start from your plan: a {kind} sample of {plan.sample_size:,} from {head_count(plan.goal.population)}",
        value=True,
        help="It sets the size, the treatments, their allocation and the kind of sampling.",
        key=f"draw.follow.{plan_key(plan)}",
        persist_state="session",
    )
    with st.container():
        if follow:
            _tell_of_changes(plan)
    write_address(follow)
    return plan if follow else None


def _plan_in_address() -> Plan | None:
    """Restore the plan from the page's URL after a reload."""
    if (link := unseen_link()) is not None:
        with problems_shown():
            inputs = SavedPlan.from_link(link)
            start_from(inputs)
            keep_for_address(inputs.to_link())
            hand_over_plan(planned(inputs))
    return handed_plan()


def _tell_of_changes(plan: Plan) -> None:
    first = plan_as_first_handed() or plan
    if plan_is_unsettled():
        st.warning(
            "Your plan has changed, and has no answer yet, so this is the earlier plan. "
            "Go to **Plan a study** to finish the new one."
        )
    elif (first.goal, first.scenario) != (plan.goal, plan.scenario):
        st.info(
            f"Your plan has changed since you chose **Draw this sample**, when it had {head_count(first.sample_size)} "
            "to randomize. This page follows the new plan."
        )


def planned_rates(plan: Plan | None) -> dict[str, float]:
    """By stratum, where the plan samples them at different rates."""
    if plan is None or not plan.scenario.stratified:
        return {}
    rates = stratum_rates(plan.scenario, plan.design).tolist()
    return {stratum.name: rate for stratum, rate in zip(plan.scenario.strata, rates, strict=True)}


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


def compare_with_plan(plan: Plan, scenario: Scenario, result: Draw) -> None:
    """Warn of differences that invalidate the plan's power. `scenario` has the registry's names."""
    differences = []
    if result.population != plan.goal.population:
        differences.append(
            f"the registry has {head_count(result.population)} where the plan has {plan.goal.population:,}"
        )
    # Each stratum's size is rounded on its own.
    if abs(result.sample_size - plan.sample_size) > len(planned_rates(plan)) / 2:
        differences.append(f"{result.sample_size:,} are randomized where the plan has {plan.sample_size:,}")
    if plan.goal.targeted != (result.sampling == "targeted") or (
        scenario.stratified and not result.settings["stratum_rates"]
    ):
        differences.append("the kind of sampling is not the plan's")
    if set(result.treatments) != set(scenario.treatments):
        differences.append("the treatments are not the plan's")
    else:
        differences += _allocation_gaps(scenario, result)[:1] + _share_gaps(scenario, result)[:1]
    if differences:
        st.warning(plain(f"The plan's power and width may not hold: {listed(differences)}. Plan again to check."))
    if not plan.reachable:
        st.warning("This plan does not meet its target. It is only the best that the population allows.")


def _allocation_gaps(scenario: Scenario, result: Draw) -> list[str]:
    if result.sampling == "targeted":
        return []
    return [
        f"{result.arm_sizes[name]:,} go to {name} where the plan's ratio gives {due:,.0f}"
        for name, due in zip(scenario.treatments, result.sample_size * scenario.arm_shares, strict=True)
        if abs(result.arm_sizes[name] - due) >= 2
    ]


def _share_gaps(scenario: Scenario, result: Draw) -> list[str]:
    if result.switches is None:
        return []
    sizes = Counter[str | None]()
    for cell in result.counts:
        sizes[cell.group] += cell.count
    return [
        f"{small_percent(sizes[group] / result.population)} of the registry is "
        f"{f'on {group}' if group else 'outside the cohort'} where the plan has {small_percent(due)}"
        for group, due in zip((*scenario.treatments, None), scenario.shares.sum(0), strict=True)
        if abs(sizes[group] / result.population - due) > SHARE_GAP
    ]
