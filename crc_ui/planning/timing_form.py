"""The fields of a time to event: the study's calendar, and the guess in the terms that the planner has it in."""

from collections.abc import Callable

import streamlit as st

from crc_core.planning.goal import Goal
from crc_core.planning.timing import MOST, Timing
from crc_ui.planning.fields import PERCENT, Fields, Range
from crc_ui.planning.guesses_form import in_pairs
from crc_ui.planning.layout import row
from crc_ui.planning.start import kept

_EXAMPLE = Timing(horizon=12, enrolment=24, follow_up=12, hazard_ratio=0.7)
_EXAMPLE_MEDIAN, _EXAMPLE_REFERENCE_MEDIAN = 16, 11
_POSITIVE, _LENGTH = Range(0, MOST, above=True), Range(0, MOST)
# Whether each way of guessing has medians, and whether it has a hazard ratio.
_WAYS = {
    "Risks by the horizon": (False, False),
    "Median times": (True, False),
    "Risk and hazard ratio": (False, True),
    "Median and hazard ratio": (True, True),
}


def ask_calendar(fields: Fields, goal: Goal, *, has_arrivals: bool) -> Timing:
    """The arrivals a month, if there are any, fix the length of enrolment."""
    start = goal if goal.timing.timed else _EXAMPLE

    def months(label: str, name: str, allowed: Range, blank: str) -> float | None:
        return fields.optional(f"{label} (months)", name, getattr(start, name), allowed, blank, getattr(_EXAMPLE, name))

    with row():
        enrolment = None if has_arrivals else months("Enrolment", "enrolment", _LENGTH, "All at once")
        follow_up = months("Follow-up after enrolment", "follow_up", _LENGTH, "To the horizon")
    with row():
        horizon = months("Horizon for the risks", "horizon", _POSITIVE, "")
        censoring = fields.number(
            "Lost before the horizon (%)", "censoring", goal.censoring, Range(0, 0.9), None, PERCENT
        )
    # A plan that was saved with only a share censored has no horizon.
    fields.expect(horizon is not None or censoring > 0, "Type the horizon: the month by which the risks are compared.")
    return Timing(horizon, enrolment, follow_up, censoring)


def ask_risks(
    fields: Fields, goal: Goal, names: tuple[str, ...], reference: int, ask_risk: Callable[[int, str], float]
) -> tuple[tuple[float, ...], dict[str, float] | None, float | None]:
    """The risks, with 0 for each that was not asked for; and the medians and the hazard ratio, if they were."""
    saved = list(_WAYS.values()).index((bool(goal.median), goal.hazard_ratio is not None))
    by_median, by_ratio = _WAYS[st.selectbox("The guess is given as", list(_WAYS), saved, **kept("way"))]

    def ask_median(index: int, name: str) -> float:
        example = _EXAMPLE_REFERENCE_MEDIAN if index == reference else _EXAMPLE_MEDIAN
        start = (goal.median or {}).get(name, example)
        return fields.number("Median on {} (months)", f"median{index}", start, _POSITIVE, of=name, example=example)

    ask, ratio = ask_median if by_median else ask_risk, None
    if by_ratio:
        with row():
            example = _EXAMPLE.hazard_ratio
            start = goal.hazard_ratio or example or 1
            ratio = fields.number("Hazard ratio", "hazard_ratio", start, _POSITIVE, step=0.05, example=example)
            typed = {names[reference]: ask(reference, names[reference])}
    else:
        typed = dict(zip(names, in_pairs(names, ask), strict=True))
    risks = tuple(0.0 if by_median else typed.get(name, 0.0) for name in names)
    return risks, typed if by_median else None, ratio
