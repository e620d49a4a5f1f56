"""The planner's inputs."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from crc_core import Scenario
from crc_core.controls import likely_control
from crc_core.planning.goal import Goal
from crc_core.planning.guesses import Guesses, cohort_only_means
from crc_core.planning.saved_plan import SavedPlan
from crc_core.reporting.plan_text import cohort_text, means_text, scenario_scale
from crc_core.study import MAX_POPULATION, MAX_TREATMENTS, name_order
from crc_ui.planning.start import DEFAULT_GUESSES, kept, key, offer_other_starts, starting_point
from crc_ui.planning.strata_table import StrataTable
from crc_ui.text import plain

_CONTINUOUS = replace(DEFAULT_GUESSES, means=(10.0, 9.0), sd=3.0)
_SIMPLE, _TARGETED = "Simple random", "Targeted"


def plan_inputs() -> SavedPlan:
    """Draw every input, and only then check them, so that a mistake never hides the way to mend it."""
    start = starting_point()
    initial = start.goal
    registry, outcomes, target = st.columns(3, border=True, gap="xsmall")
    more = st.expander("More options: continuous outcome, treatments, allocation, covariates, level")
    with st.expander("Full table of strata", expanded=start.guesses is None):
        use_table = st.toggle("Use the table in place of the simple form", start.guesses is None, **kept("use_table"))
        table_place = st.container()

    with registry:
        population = st.number_input(
            "People in the registry (N)",
            1,
            MAX_POPULATION,
            initial.population,
            100,
            help="Everyone who could take any of the treatments, in the cohort or not.",
            **kept("population"),
        )
    table = StrataTable(start.scenario if start.guesses is None else None)
    if use_table and table.base is not None:
        names, binary, guesses = table.base.treatments, table.base.outcome == "binary", None
        outcomes.markdown("The cohort and the expected outcomes come from the **full table of strata** below.")
    else:
        with more:
            names, binary = _treatments_and_outcome(start.guesses or DEFAULT_GUESSES)
        guesses = _simple_form(start.guesses or DEFAULT_GUESSES, names, binary, registry, outcomes)
    with target:
        goal = _target(replace(initial, population=population), binary)
    with more:
        goal, design = _more_options(goal, start.scenario, names)
    with st.expander("Open a saved scenario or a preset"):
        offer_other_starts(goal)

    if guesses is None:
        with table_place:
            scenario = replace(table.edit(), **design)
        registry.caption(plain(f"By the table, providers put {cohort_text(scenario, population)}."))
        outcomes.caption(plain(f"The table's true outcomes are {means_text(scenario)}."))
    else:
        scenario = replace(guesses.scenario(population), **design)
        table.follow(scenario)
    outcomes.caption(plain(_distortion(scenario)))
    return SavedPlan(scenario, goal, guesses)


def _number(label: str, name: str, value: float, help_text: str, step: float = 1.0) -> float:
    """Ranges are left to the core, whose messages give the remedy."""
    return st.number_input(label, value=float(value), step=step, format="%g", help=help_text, **kept(name))


def _percent(label: str, name: str, share: float, help_text: str) -> float:
    return round(_number(label, name, round(100 * share, 10), help_text) / 100, 12)


def _treatments_and_outcome(initial: Guesses) -> tuple[tuple[str, ...], bool]:
    left, right = st.columns(2)
    kind = left.radio(
        "Outcome",
        ("Yes or no", "Continuous"),
        int(initial.sd is not None),
        horizontal=True,
        help="A response rate, or the mean of a measurement.",
        **kept("kind"),
    )
    count = right.number_input(
        "Number of treatments",
        2,
        MAX_TREATMENTS,
        len(initial.treatments),
        help="Each is compared with the reference.",
        **kept("count"),
    )
    defaults = [*initial.treatments, *"ABCDEFGHIJKL"[len(initial.treatments) :]]
    with st.container(horizontal=True):
        names = [
            st.text_input(f"Name of treatment {index + 1}", defaults[index], width=200, **kept(f"name{index}")).strip()
            for index in range(count)
        ]
    return tuple(names), kind != "Continuous"


def _simple_form(initial: Guesses, names: tuple[str, ...], binary: bool, registry: Any, outcomes: Any) -> Guesses:
    typical = initial if binary == (initial.sd is None) else DEFAULT_GUESSES if binary else _CONTINUOUS
    sizes, means = [*initial.cohort, *[0] * len(names)], [*typical.means, *typical.means[:1] * len(names)]
    with registry:
        cohort = tuple(
            st.number_input(
                f"People that providers put on {plain(name)}",
                0,
                MAX_POPULATION,
                sizes[index],
                100,
                help="Give 0 if it is offered only in the random sample.",
                **kept(f"cohort{index}"),
            )
            for index, name in enumerate(names)
        )
    with outcomes:
        field = partial(_percent if binary else _number, help_text="If everyone in the registry were given it.")
        label = "Response rate on {} (%)" if binary else "Mean on {}"
        expected = tuple(
            field(label.format(plain(name)), f"mean{binary}{index}", means[index]) for index, name in enumerate(names)
        )
        sd = None if binary else _number("Standard deviation", "sd", typical.sd or 1, "Of the outcome across people.")
        selection = st.slider(
            "Selection bias in the cohort",
            -1.0,
            1.0,
            initial.selection,
            0.05,
            help=plain(
                f"Above 0, providers put people who would score higher anyway on {names[0]}; below 0, on {names[-1]}. "
                "At 1 the gap is about one SD, or an odds ratio of 7."
            ),
            **kept("selection"),
        )
    return Guesses(names, cohort, expected, sd, selection)


def _target(initial: Goal, binary: bool) -> Goal:
    aim = st.radio(
        "Target",
        ("Power", "Interval width"),
        int(initial.power is None),
        horizontal=True,
        help="The chance of detecting the difference, or how precisely to estimate it.",
        **kept("aim"),
    )
    power = width = None
    if aim == "Power":
        power = _percent(
            "Power (%)", "power", initial.power or 0.8, "The chance that the interval excludes no difference."
        )
    elif binary:
        width = _percent(
            "Interval width (points)", "points", min(initial.width or 0.2, 1), "From its lower to its upper limit."
        )
    else:
        width = _number("Interval width", "width", initial.width or 1, "From its lower to its upper limit.", 0.1)
    dropout = _percent("Dropout (%)", "dropout", initial.dropout, "The share of people whose outcome will be missing.")
    sampling = st.radio(
        "Sampling",
        (_SIMPLE, _TARGETED),
        int(initial.targeted),
        horizontal=True,
        help="Targeted sampling randomizes people only away from their provider's choice. It needs fewer people, "
        "but the sample cannot stand alone as a trial.",
        **kept("sampling"),
    )
    return replace(initial, power=power, width=width, dropout=dropout, targeted=sampling == _TARGETED)


def _more_options(goal: Goal, initial: Scenario, names: tuple[str, ...]) -> tuple[Goal, dict[str, Any]]:
    """The goal's remaining options, and the scenario's allocation and reference."""
    first, second, third = st.columns(3)
    with first:
        level = _percent("Interval level (%)", "level", goal.level, "How often an interval should hold the truth.")
    with second:
        r_squared = _percent(
            "Variance that covariates explain, R² (%)",
            "r2",
            goal.r_squared,
            "Within groups, by baseline variables that the analysis will adjust for. Leave at 0 if unsure.",
        )
    default = max(names, key=name_order)
    reference = third.selectbox(
        "Reference treatment",
        names,
        names.index(initial.reference if initial.reference in names else likely_control(names) or default),
        help="The others are compared with this one.",
        key=key(f"reference{names}"),
        persist_state="session",
    )
    parts = [*((initial.allocation or {}).get(name, 1.0) for name in initial.treatments), *[1.0] * len(names)]
    allocation = {}
    with st.container(horizontal=True):
        for index, name in enumerate(names):
            with st.container(width=200):
                allocation[name] = _number(
                    f"Allocation to {plain(name)}",
                    f"part{index}",
                    parts[index],
                    "Its part of the random sample: 2 against 1 gives it two thirds. Targeted sampling sets its own.",
                )
    design = {
        "allocation": None if set(allocation.values()) == {1} else allocation,
        "reference": None if reference == default and likely_control(names) in (None, default) else reference,
    }
    return replace(goal, level=level, r_squared=r_squared), design


def _distortion(scenario: Scenario) -> str:
    scale = scenario_scale(scenario)
    seen = [
        f"{scale.mean(mean)} on {name}"
        for name, mean in zip(scenario.treatments, cohort_only_means(scenario), strict=True)
        if not np.isnan(mean)
    ]
    return f"The cohort alone would show {', '.join(seen)}." if seen else ""
