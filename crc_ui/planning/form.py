"""The planner's inputs."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from crc_core import Scenario
from crc_core.model import MAX_POPULATION, name_order
from crc_core.model.reference_arm import likely_control
from crc_core.outcomes import TIME_TO_EVENT
from crc_core.planning.design import MIN_POPULATION
from crc_core.planning.goal import Goal
from crc_core.planning.guesses import cohort_only_means
from crc_core.planning.saved_plan import SavedPlan
from crc_core.reporting.plan.text import cohort_text, means_text, scenario_scale
from crc_ui.planning.fields import POSITIVE, Fields, Range
from crc_ui.planning.goal_form import GoalForm
from crc_ui.planning.guesses_form import ask_cohort, ask_outcomes, ask_treatments, in_pairs
from crc_ui.planning.outcome import ask_kind, mean_label
from crc_ui.planning.start import DEFAULT_GUESSES, DEFAULT_PLAN, kept, key, offer_other_starts
from crc_ui.planning.strata_table import StrataTable
from crc_ui.text import plain


def plan_inputs(start: SavedPlan, beside: DeltaGenerator, below: DeltaGenerator) -> SavedPlan:
    """Draw every input before checking any, so that an error never hides the field to correct."""
    fields, table = Fields(), StrataTable(None if start.guesses else start.scenario)
    registry, seen, aim = beside.container(), beside.container(), beside.container()
    treatments = beside.expander("Outcome and treatments")
    more = beside.expander("More options")
    with below.expander("Full table of strata", expanded=start.guesses is None):
        use_table = st.toggle("Use the table in place of the simple form", start.guesses is None, **kept("use_table"))
        table_place = st.container()

    with registry:
        population = fields.whole(
            "People in the registry (N)",
            "population",
            start.goal.population,
            Range(MIN_POPULATION, MAX_POPULATION),
            "Everyone who could take any of the treatments, in the cohort or not.",
            100,
        )
    if use_table and table.base is not None:
        names, kind, guesses = table.base.treatments, table.base.kind, None
        timed = st.session_state.get(key("timed"), start.goal.censoring > 0)
        registry.markdown("The cohort and the expected outcomes come from the **full table of strata** below.")
    else:
        initial = start.guesses or DEFAULT_GUESSES
        with treatments:
            (typical, chosen), names = ask_kind(initial, start.goal.censoring > 0), ask_treatments(initial)
        timed = st.session_state[key("timed")] = chosen is TIME_TO_EVENT
        with registry:
            cohort = ask_cohort(
                fields, names, population, initial, (start if start.guesses else DEFAULT_PLAN).goal.population
            )
            guesses = replace(
                ask_outcomes(fields, names, typical, initial.selection, mean_label(chosen)), cohort=cohort
            )
        kind = guesses.kind
    with treatments:
        design = _reference_and_allocation(fields, start.scenario, names)
    goal_form = GoalForm(fields, start, kind)
    with aim:
        options = goal_form.ask_aim(population, timed=timed)
    with more:
        options |= goal_form.ask_the_rest(len(names), timed=timed)
        goal = Goal.of({"population": population, "seed": start.goal.seed, **options})
    with beside.expander("Open a saved scenario or a preset"):
        offer_other_starts(goal)

    if guesses is None:
        with table_place:
            scenario = table.edit()
        fields.check()
        seen.caption(
            plain(
                f"By the table, providers put {cohort_text(scenario, population)}. "
                f"The true outcomes are {means_text(scenario)}."
            )
        )
    else:
        fields.check()
        scenario = guesses.scenario(population)
    scenario = replace(scenario, **design)
    if guesses:
        table.follow(scenario)
    seen.caption(plain(_distortion(scenario)))
    return SavedPlan(scenario, goal, guesses)


def _reference_and_allocation(fields: Fields, initial: Scenario, names: tuple[str, ...]) -> dict[str, Any]:
    default = max(names, key=name_order)
    reference = st.selectbox(
        "Reference treatment",
        names,
        names.index(initial.reference if initial.reference in names else likely_control(names) or default),
        help="The others are compared with this one.",
        **kept(f"reference{names}"),
    )
    parts = [*((initial.allocation or {}).get(name, 1.0) for name in initial.treatments), *[1.0] * len(names)]
    explanation = "Its part of the random sample: 2 against 1 gives it two thirds. Targeted sampling sets its own."
    typed = in_pairs(
        names,
        lambda index, name: fields.number(
            "Allocation to {}", f"part{index}", parts[index], POSITIVE, explanation, of=name
        ),
    )
    allocation = dict(zip(names, typed, strict=True))
    return {
        "allocation": None if set(allocation.values()) == {1} else allocation,
        "reference": None if reference == default and likely_control(names) in (None, default) else reference,
    }


def _distortion(scenario: Scenario) -> str:
    scale = scenario_scale(scenario)
    seen = [
        f"{scale.mean(mean)} on {name}"
        for name, mean in zip(scenario.treatments, cohort_only_means(scenario), strict=True)
        if not np.isnan(mean)
    ]
    return f"The cohort alone would show {', '.join(seen)}." if seen else ""
