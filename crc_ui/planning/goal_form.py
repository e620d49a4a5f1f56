"""The goal's fields. Each takes its label, unit, range and help from its declaration in `Goal`."""

import math
from dataclasses import dataclass
from typing import Any

import streamlit as st

from crc_core.model import OutcomeKind
from crc_core.planning.goal import AIMS, Goal
from crc_core.planning.saved_plan import SavedPlan
from crc_core.support.options import options_of
from crc_ui.planning.fields import PERCENT, Fields, Range
from crc_ui.planning.outcome import factor_of, with_unit
from crc_ui.planning.start import kept

_OPTIONS = {name: (default, described) for name, default, described in options_of(Goal)}
_NOT_FOLDED = (
    *AIMS,
    "population",
    "dropout",
    "targeted",
    "seed",
    "censoring",
    "margin",
    "higher_is_better",
    "arrivals",
)
_AIM_LABELS = dict(zip(("Power", "Width", "People", "Rate (p2)"), AIMS, strict=True))
_SIMPLE, _TARGETED = "Simple random", "Targeted"


@dataclass(frozen=True)
class GoalForm:
    fields: Fields
    start: SavedPlan
    kind: OutcomeKind

    def ask_aim(self, population: int, *, timed: bool) -> dict[str, Any]:
        given = next(name for name in AIMS if getattr(self.start.goal, name) is not None)
        chosen = st.radio(
            "Start from a target or a budget",
            list(_AIM_LABELS),
            AIMS.index(given),
            horizontal=True,
            help="A target **power** or interval **width** gives the number of people to randomize. "
            "A budget of **people**, or a sampling **rate**, gives the power and the width.",
            **kept("aim"),
        )
        aim, span = _AIM_LABELS[chosen], self.kind.span
        typical = {"power": 0.8, "width": min(span / 5, 1), "size": max(min(200, population // 2), 1), "p2": 0.05}
        above_zero = {"width": Range(0, span, above=True), "p2": Range(0, 1, above=True)}
        left, right = st.columns(2)
        with left:
            values = {aim: self._ask(aim, typical[aim], above_zero.get(aim))}
        with right:
            values["dropout"] = self._ask("dropout")
        if timed:
            values["censoring"] = self._ask("censoring")
        sampling = st.radio(
            "Sampling",
            (_SIMPLE, _TARGETED),
            int(self.start.goal.targeted),
            horizontal=True,
            help="Targeted sampling randomizes people only away from their provider's choice. It needs fewer people, "
            "but the sample cannot stand alone as a trial.",
            **kept("sampling"),
        )
        return values | {"targeted": sampling == _TARGETED}

    def ask_the_rest(self, treatment_count: int, *, timed: bool) -> dict[str, Any]:
        """Draw the remaining options of `Goal`, so that a new one needs no code here."""
        relevant = {"simultaneous": treatment_count > 2}
        values = self._ask_margin(timed) | {
            name: self._ask(name)
            for name, (_, described) in _OPTIONS.items()
            if described.label and name not in _NOT_FOLDED and relevant.get(name, True)
        }
        return values | {"arrivals": self.start.goal.arrivals}

    def _ask_margin(self, timed: bool) -> dict[str, Any]:
        goal = self.start.goal
        explanation = "To show that a treatment is no worse than the reference, or better by some amount."
        if not st.toggle(
            "Plan for a margin (non-inferiority)", goal.margin is not None, help=explanation, **kept("has_margin")
        ):
            return {}
        left, right = st.columns(2)
        with left:
            margin = self._ask("margin", -min(self.kind.span / 10, 1))
        bad, described = timed if goal.margin is None else not goal.higher_is_better, _OPTIONS["higher_is_better"][1]
        # A saved margin opens with this control folded away, so it must not answer for a plan that did not say.
        index = int(bad) if goal.margin is None or goal.direction_stated else None
        good = right.radio(
            described.label or "", ("Good", "Bad"), index, horizontal=True, help=described.meaning, **kept("good")
        )
        return {"margin": margin} | ({"higher_is_better": good == "Good"} if good else {})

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
            return self.fields.whole(label, name, value, allowed, help_text, 10)
        return self.fields.number(with_unit(label, unit), name, value, allowed, help_text, factor, step=step)
