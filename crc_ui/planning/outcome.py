"""How the planner asks about each kind of outcome."""

from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from crc_core.outcomes import OutcomeKind
from crc_core.planning.guesses import Guesses
from crc_ui.planning.start import DEFAULT_GUESSES, kept


class _Choice(NamedTuple):
    label: str
    example: Guesses
    """What the form starts from when this kind is chosen."""


_CHOICES = {
    choice.example.kind.name: choice
    for choice in (
        _Choice("Yes or no", DEFAULT_GUESSES),
        _Choice("Continuous", replace(DEFAULT_GUESSES, means=(10.0, 9.0), sd=3.0)),
    )
}


def ask_kind(initial: Guesses) -> Guesses:
    """Guesses of the chosen kind: `initial` if they are, or else an example."""
    examples = {choice.label: choice.example for choice in _CHOICES.values()}
    examples[_CHOICES[initial.kind.name].label] = initial
    chosen = st.radio(
        "Outcome",
        list(examples),
        list(_CHOICES).index(initial.kind.name),
        horizontal=True,
        help="A response rate, or the mean of a measurement.",
        **kept("kind"),
    )
    return examples[chosen]


def has_sd(kind: OutcomeKind) -> bool:
    return _CHOICES[kind.name].example.sd is not None


def factor_of(kind: OutcomeKind) -> int:
    return kind.scale(1).factor


def mean_label(kind: OutcomeKind) -> str:
    """With braces for the treatment."""
    return with_unit(f"{kind.words.unnamed.capitalize()} on {{}}", kind.scale(1).mean_unit)


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit.strip()})" if unit else label
