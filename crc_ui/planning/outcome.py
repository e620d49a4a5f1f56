"""How the planner asks about each kind of outcome."""

from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from crc_core.model import OutcomeKind
from crc_core.outcomes import KINDS, TIME_TO_EVENT
from crc_core.planning.guesses import Guesses
from crc_core.reporting.common.outcome_words import words_of
from crc_ui.planning.start import DEFAULT_GUESSES, kept


class _Choice(NamedTuple):
    label: str
    example: Guesses
    """What the form starts from when this kind is chosen."""


_CHOICES = {
    "binary": _Choice("Yes or no", DEFAULT_GUESSES),
    "continuous": _Choice("Continuous", replace(DEFAULT_GUESSES, means=(10.0, 9.0), sd=3.0)),
    "time_to_event": _Choice("Time to event", DEFAULT_GUESSES),
}


def ask_kind(initial: Guesses, timed: bool) -> tuple[Guesses, OutcomeKind]:
    """Guesses of the chosen kind, which are `initial` if they fit it or else an example, and that kind."""
    names = list(_CHOICES)
    chosen = st.radio(
        "Outcome",
        [choice.label for choice in _CHOICES.values()],
        names.index(TIME_TO_EVENT.name if timed else initial.kind.name),
        horizontal=True,
        help="A response rate, the mean of a measurement, or a risk by some horizon with people followed for "
        "different times.",
        **kept("kind"),
    )
    [(name, choice)] = ((name, choice) for name, choice in _CHOICES.items() if choice.label == chosen)
    return initial if choice.example.kind is initial.kind else choice.example, KINDS[name]


def has_sd(kind: OutcomeKind) -> bool:
    return _CHOICES[kind.name].example.sd is not None


def factor_of(kind: OutcomeKind) -> int:
    return kind.scale(1).factor


def mean_label(kind: OutcomeKind) -> str:
    """With braces for the treatment."""
    return with_unit(f"{words_of(kind).unnamed.capitalize()} on {{}}", kind.scale(1).mean_unit)


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit.strip()})" if unit else label
