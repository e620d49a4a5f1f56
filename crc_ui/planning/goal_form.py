"""The goal's fields. Each takes its label, unit, range and help from its declaration in `Goal`."""

import math
from dataclasses import dataclass
from typing import Any

import streamlit as st

from crc_core.model import MAX_POPULATION, OutcomeKind
from crc_core.planning.design import MIN_POPULATION
from crc_core.planning.goal import AIMS, Goal
from crc_core.planning.saved_plan import DEFAULT_GOAL, SavedPlan
from crc_core.support.options import options_of
from crc_ui.planning.fields import PERCENT, Fields, Range
from crc_ui.planning.layout import row
from crc_ui.planning.outcome import factor_of, with_unit
from crc_ui.planning.start import kept

_OPTIONS = {name: (default, described) for name, default, described in options_of(Goal)}
_TARGETS = dict(zip(("A power", "An interval's width", "A number of people", "A share of people"), AIMS, strict=True))


@dataclass(frozen=True)
class GoalForm:
    fields: Fields
    start: SavedPlan
    kind: OutcomeKind
    """That of the scenario's numbers, so binary for a time to event."""

    def ask_population(self) -> int:
        start, allowed = self.start.goal.population, Range(MIN_POPULATION, MAX_POPULATION)
        label = "People in the registry"
        return self.fields.whole(label, "population", start, allowed, 100, example=DEFAULT_GOAL.population)

    def ask_refusal(self) -> float:
        return self.fields.number(
            "Share who decline a switch (%)",
            "refusal",
            self.start.goal.refusal,
            Range(0, 0.9),
            None,
            PERCENT,
            example=0,
        )

    def ask_target(self, population: int) -> dict[str, Any]:
        given, span = next(name for name in AIMS if getattr(self.start.goal, name) is not None), self.kind.span
        typical = {"power": 0.8, "width": min(span / 5, 1), "size": max(min(200, population // 2), 1), "p2": 0.05}
        above_zero = {"width": Range(0, span, above=True), "p2": Range(0, 1, above=True)}
        with row():
            aim = _TARGETS[st.selectbox("Plan for", list(_TARGETS), AIMS.index(given), **kept("aim"))]
            return {aim: self._ask(aim, typical[aim], above_zero.get(aim))}

    def ask_the_rest(self, treatment_count: int, *, timed: bool) -> dict[str, Any]:
        goal = self.start.goal
        with row():
            values = {name: self._ask(name) for name in ("dropout", "level")}
        # The example of a time to event enrols over months, and a list cannot be drawn from before it is complete.
        is_open, described = goal.open or (timed and not goal.timing.timed), _OPTIONS["open"][1]
        values["open"] = st.toggle(described.label or "", is_open, help=described.meaning, **kept(f"open{timed}"))
        if values["open"] or goal.arrivals:
            allowed = Range(0, above=True)
            values["arrivals"] = self.fields.optional("Arrivals a month", "arrivals", goal.arrivals, allowed, "Unknown")
        others = ("targeted", "r_squared", *["simultaneous"] * (treatment_count > 2))
        return values | {name: self._ask(name) for name in others}

    def _ask(self, name: str, typical: Any = 0, allowed: Range | None = None) -> Any:
        """`typical` stands in for a value of None."""
        default, described = _OPTIONS[name]
        label, help_text, value = described.label or name, described.meaning, getattr(self.start.goal, name)
        if described.unit == "switch":
            return st.toggle(label, value, help=help_text, **kept(name))
        factor, unit, step = (PERCENT, "%", 1.0) if described.unit == "share" else (1, "", 1.0)
        if described.unit == "outcome":
            # A number in one outcome's unit means nothing in another's.
            value = value if self.kind is self.start.scenario.kind else default
            name, factor, unit = f"{name}.{self.kind.name}", factor_of(self.kind), self.kind.scale(1).difference_unit
            step = 1.0 if unit else 0.1
        low, high = described.bounds
        allowed = allowed or Range(-math.inf if low is None else low, math.inf if high is None else high)
        value = typical if value is None else value
        if described.unit == "whole":
            return self.fields.whole(label, name, value, allowed, 10)
        return self.fields.number(with_unit(label, unit), name, value, allowed, help_text, factor, step=step)
