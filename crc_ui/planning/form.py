"""The planner's inputs. The first screen asks what a planner knows, and one fold holds what a statistician sets."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from crc_core import Scenario
from crc_core.errors import require
from crc_core.model import MAX_TREATMENTS, OutcomeKind, name_order
from crc_core.model.reference_arm import likely_control
from crc_core.outcomes import TIME_TO_EVENT
from crc_core.planning.goal import Goal
from crc_core.planning.guesses import Guesses
from crc_core.planning.saved_plan import SavedPlan
from crc_core.reporting.plan.text import cohort_only_text, cohort_text, means_text
from crc_ui.aim import ask_aim
from crc_ui.planning.fields import POSITIVE, Fields
from crc_ui.planning.goal_form import GoalForm
from crc_ui.planning.guesses_form import ask_cohort, ask_mean, ask_names, ask_sd, ask_selection, in_pairs
from crc_ui.planning.layout import row, tag_as_examples
from crc_ui.planning.outcome import ask_direction, ask_outcome, example_of, mean_label
from crc_ui.planning.start import DEFAULT_GUESSES, DEFAULT_PLAN, kept, offer_other_starts
from crc_ui.planning.strata_table import StrataTable
from crc_ui.planning.timing_form import ask_calendar, ask_risks
from crc_ui.text import plain


def plan_inputs(
    start: SavedPlan, above: DeltaGenerator, beside: DeltaGenerator, below: DeltaGenerator
) -> tuple[SavedPlan, list[str]]:
    """The plan, and the labels of the fields that still hold the example's values.

    Every input is drawn before any is checked, so that an error never hides the field to correct.
    """
    fields, table = Fields(), StrataTable(None if start.guesses else start.scenario)
    with below.expander("Full table of strata", expanded=start.guesses is None):
        use_table = st.toggle("Use the table in place of the simple form", start.guesses is None, **kept("use_table"))
        table_place = st.container()
    base = table.base if use_table else None
    with beside:
        kind, question = _ask_question(fields, start, base)
        form = _Form(fields, start, kind)
    names, reference = form.ask_treatments(base)
    goal, guesses = form.ask_goal(question, len(names)), None
    if base is None:
        goal, guesses = form.ask_guesses(goal, names, reference)
    with form.design:
        allocation = _ask_allocation(fields, start.scenario, names)
    with above:
        st.caption("Put in your own values where it says “example”." if fields.examples else "")
        with st.popover(":small[Open a saved scenario]", type="tertiary"):
            offer_other_starts(goal)
    tag_as_examples(fields.examples)

    if guesses is None:
        with table_place:
            scenario = table.edit()
        fields.check()
        cohort, means = cohort_text(scenario, goal.population), means_text(scenario)
        form.treatments.markdown("The cohort and the outcomes come from the **full table of strata** below.")
        form.treatments.caption(plain(f"By it, providers put {cohort}. The true outcomes are {means}."))
    else:
        fields.check()
        require(*goal.timing.rules(names, reference))
        guesses = replace(guesses, means=goal.timing.risks(names, guesses.means, reference))
        scenario = guesses.scenario(goal.population)
    scenario = replace(scenario, allocation=allocation, reference=_stated(names, reference))
    if guesses:
        table.follow(scenario)
    if seen := cohort_only_text(scenario):
        form.design.caption(plain(f"The cohort alone would show {seen}."))
    return SavedPlan(scenario, goal, guesses), list(fields.examples.values())


def _ask_question(fields: Fields, start: SavedPlan, table: Scenario | None) -> tuple[OutcomeKind, dict[str, Any]]:
    """The kind of outcome, and the options that say what is to be shown about it."""
    name, kind = ask_outcome(start, table.kind if table else None)
    direction, numbers = ask_direction(start.goal, kind), example_of(kind).kind
    with row("plan-aim"):
        aim = ask_aim(start.goal.margin if numbers is start.scenario.kind else None, numbers, kept, as_list=True)
    fields.expect(not aim.problem, aim.problem or "")
    # A margin that was saved with no direction keeps its meaning, and its warning.
    as_saved = aim.margin == start.goal.margin
    fields.expect(bool(direction) or aim.margin is None or as_saved, "Say whether the outcome is good or bad.")
    return kind, {"outcome_name": name, "margin": aim.margin, **direction}


class _Form:
    """The places are made in the order of the page, which is not the order in which their answers are needed."""

    def __init__(self, fields: Fields, start: SavedPlan, kind: OutcomeKind) -> None:
        self._fields, self._start, self._kind, self._timed = fields, start, kind, kind is TIME_TO_EVENT
        self._simple = start if start.guesses else DEFAULT_PLAN
        self._initial = start.guesses or DEFAULT_GUESSES
        self.treatments, self._outcomes, self._registry = (st.container() for _ in range(3))
        more = st.expander("Power and other options")
        self._goal, self.design = more.container(), more.container()

    def ask_treatments(self, table: Scenario | None) -> tuple[tuple[str, ...], int]:
        """Their names, and which is the reference. In the simple form that goes by place, whatever the names."""
        opened = table or self._simple.scenario
        names = opened.treatments
        control = None if opened.reference else likely_control(names)
        first = names.index(control) if control else opened.reference_index
        if table:
            chosen = self.treatments.selectbox("Reference treatment", names, first, **kept(f"reference{names}"))
            return names, names.index(chosen)
        with self.design, row():
            count = st.number_input("Number of treatments", 2, MAX_TREATMENTS, len(names), **kept("count"))
            choices = [f"Treatment {place + 1}" for place in range(count)]
            chosen = st.selectbox("The reference is", choices, min(first, count - 1), **kept(f"reference{count}"))
        reference = choices.index(chosen)
        with self.treatments:
            typed = ask_names(self._fields, self._initial, count, reference)
            if (control := likely_control(typed)) not in (None, typed[reference]):
                st.caption(plain(f"{control} looks like the control, but {typed[reference]} is the reference."))
        return typed, reference

    def ask_goal(self, question: dict[str, Any], treatment_count: int) -> Goal:
        saved, form = self._start.goal, GoalForm(self._fields, self._start, example_of(self._kind).kind)
        with self._registry, row():
            population, refusal = form.ask_population(), form.ask_refusal()
        with self._goal:
            options = form.ask_target(population) | form.ask_the_rest(treatment_count, timed=self._timed)
        has_arrivals = options.get("arrivals") is not None
        if self._timed:
            with self._outcomes:
                options |= vars(ask_calendar(self._fields, saved, has_arrivals=has_arrivals))
        elif not (has_arrivals or saved.timing.timed):
            options["enrolment"] = saved.enrolment
        return Goal.of({"population": population, "refusal": refusal, "seed": saved.seed, **question, **options})

    def ask_guesses(self, goal: Goal, names: tuple[str, ...], reference: int) -> tuple[Goal, Guesses]:
        """The goal gains any medians or hazard ratio. They have yet to be turned into the guesses' risks."""
        fields, initial, example = self._fields, self._initial, example_of(self._kind)
        typical = initial if initial.kind is example.kind else example
        label = mean_label(self._kind, described=self._timed or bool(goal.outcome_name) or not goal.higher_is_better)
        with self._outcomes:
            ask = partial(ask_mean, fields, typical, label)
            if self._timed:
                means, median, ratio = ask_risks(fields, self._start.goal, names, reference, ask)
                goal = replace(goal, median=median, hazard_ratio=ratio)
            else:
                means = in_pairs(names, ask)
            sd = ask_sd(fields, typical)
        with self._registry:
            cohort = ask_cohort(fields, names, goal.population, initial, self._simple.goal.population)
        with self.design:
            return goal, Guesses(names, cohort, means, sd, ask_selection(names, initial.selection))


def _ask_allocation(fields: Fields, initial: Scenario, names: tuple[str, ...]) -> dict[str, float] | None:
    parts = [*((initial.allocation or {}).get(name, 1.0) for name in initial.treatments), *[1.0] * len(names)]
    explanation = "Its part of the random sample: 2 against 1 gives it two thirds. Targeted sampling sets its own."
    typed = in_pairs(
        names,
        lambda index, name: fields.number(
            "Allocation to {}", f"part{index}", parts[index], POSITIVE, explanation, of=name
        ),
    )
    return None if set(typed) == {1} else dict(zip(names, typed, strict=True))


def _stated(names: tuple[str, ...], reference: int) -> str | None:
    """The reference's name, unless it is the default and no other treatment looks like the control."""
    default = max(names, key=name_order)
    return None if names[reference] == default and likely_control(names) in (None, default) else names[reference]
