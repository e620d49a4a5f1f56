"""How the planner asks about each kind of outcome."""

from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from crc_core.model import OutcomeKind
from crc_core.outcomes import KINDS, TIME_TO_EVENT
from crc_core.planning.goal import LONGEST_NAME, Goal
from crc_core.planning.guesses import Guesses
from crc_core.planning.saved_plan import SavedPlan
from crc_core.reporting.common.outcome_words import words_of
from crc_ui.planning.layout import row
from crc_ui.planning.start import DEFAULT_GUESSES, kept, key


class _Choice(NamedTuple):
    label: str
    example: Guesses
    """What the form starts from when this kind is chosen."""


_CHOICES = {
    "binary": _Choice("Yes or no", DEFAULT_GUESSES),
    "continuous": _Choice("A measurement", replace(DEFAULT_GUESSES, means=(10.0, 9.0), sd=3.0)),
    "time_to_event": _Choice("Time to event", DEFAULT_GUESSES),
}


def ask_outcome(start: SavedPlan, table_kind: OutcomeKind | None) -> tuple[str | None, OutcomeKind]:
    """Its name and kind. A table of strata allows only the kinds that its numbers can describe."""
    kinds = {each.label: KINDS[name] for name, each in _CHOICES.items() if table_kind in (None, each.example.kind)}
    opened = TIME_TO_EVENT if start.goal.timing.timed else (start.guesses or DEFAULT_GUESSES).kind
    last, offered = st.session_state.get(key("last_kind"), opened), list(kinds.values())
    with row():
        name = st.text_input(
            "Outcome",
            start.goal.outcome_name or "",
            max_chars=LONGEST_NAME,
            placeholder="such as death or pain",
            **kept("outcome_name"),
        )
        index = offered.index(last) if last in offered else 0
        kind = kinds[st.selectbox("Its kind", list(kinds), index, **kept(f"kind{list(kinds)}"))]
    st.session_state[key("last_kind")] = kind
    return name.strip() or None, kind


def ask_direction(goal: Goal, kind: OutcomeKind) -> dict[str, bool]:
    """Empty until it is answered. No kind of outcome and no aim implies it."""
    label = "Is a higher value good or bad?" if has_sd(kind) else "Is it a good or a bad event?"
    index = int(not goal.higher_is_better) if goal.direction_stated else None
    good = st.radio(label, ("Good", "Bad"), index, horizontal=True, width="stretch", **kept("good"))
    return {"higher_is_better": good == "Good"} if good else {}


def example_of(kind: OutcomeKind) -> Guesses:
    return _CHOICES[kind.name].example


def has_sd(kind: OutcomeKind) -> bool:
    return _CHOICES[kind.name].example.sd is not None


def factor_of(kind: OutcomeKind) -> int:
    return kind.scale(1).factor


def mean_label(kind: OutcomeKind, *, described: bool = True) -> str:
    """With braces for the treatment. An outcome is a response only until the user has described it."""
    words = words_of(kind)
    return with_unit(f"{(words.mean if described else words.unnamed).capitalize()} on {{}}", kind.scale(1).mean_unit)


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit.strip()})" if unit else label
