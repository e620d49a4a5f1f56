"""The aim of a comparison, asked in words. The core has only a signed margin: negative for non-inferiority."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import streamlit as st

from crc_core.model import OutcomeKind

DIFFERENCE, NON_INFERIORITY, SUPERIORITY = AIMS = ("A difference", "Non-inferiority", "Superiority by a margin")
_MARGIN_LABELS = {NON_INFERIORITY: "Non-inferiority margin", SUPERIORITY: "Superiority margin"}
_HELP = (
    "**A difference**, in either direction. **Non-inferiority**: that a treatment is worse than the reference by less "
    "than a margin, if at all. **Superiority by a margin**: that it is better by more than a margin."
)


class Aim(NamedTuple):
    name: str
    """One of `AIMS`."""
    margin: float | None = None
    """Signed, and in the core's unit. None for a difference, and while there is a problem."""
    problem: str | None = None
    """Why the margin cannot be used. The caller shows it, once its other fields are drawn."""


def aim_of(margin: float | None) -> str:
    """A margin of 0 is a one-sided test of superiority."""
    return DIFFERENCE if margin is None else NON_INFERIORITY if margin < 0 else SUPERIORITY


def ask_aim(
    start: float | None,
    kind: OutcomeKind,
    kept: Callable[[str], Mapping[str, Any]],
    *,
    label: str = "The aim is to show",
    as_list: bool = False,
) -> Aim:
    """Draw the aim and, if it has one, its margin. The margin has no default, since it decides the conclusion.

    `start` is a saved signed margin. `kept` gives a widget's key and other keywords from a name. `as_list` is for a
    narrow place.
    """
    index, keywords = AIMS.index(aim_of(start)), {"help": _HELP, **kept("claim")}
    if as_list:
        name = st.selectbox(label, AIMS, index, **keywords)
    else:
        name = st.radio(label, AIMS, index, horizontal=True, **keywords)
    if name == DIFFERENCE:
        return Aim(name)
    scale = kind.scale(1)
    unit = scale.difference_unit.strip()
    shown = None if start is None else float(f"{scale.factor * abs(start):.15g}")
    typed = st.number_input(
        _MARGIN_LABELS[name] + (unit and f" ({unit})"),
        value=shown,
        step=1.0 if unit else 0.1,
        format="%g",
        placeholder="Type it",
        # A number in one outcome's unit means nothing in another's.
        **kept(f"margin.{kind.name}"),
    )
    aim = aim_with(name, typed, kind)
    # An untouched margin keeps the digits that the field would round.
    return Aim(name, start) if typed == shown and name == aim_of(start) and not aim.problem else aim


def aim_with(name: str, typed: float | None, kind: OutcomeKind) -> Aim:
    """From a margin as it is typed: without a sign, and in points for a rate."""
    if name == DIFFERENCE:
        return Aim(name)
    scale, is_shortfall = kind.scale(1), name == NON_INFERIORITY
    unit = scale.difference_unit.strip() or "the outcome's unit"
    how_much = "how much worse would be too much" if is_shortfall else "how much better it must be"
    if typed is None:
        return Aim(name, problem=f"Type the margin, in {unit}: {how_much}.")
    # This keeps the typed digits: 0.7 / 100 is not 0.007 in floating point.
    size = float(f"{typed / scale.factor:.15g}")
    if size < 0 or (size == 0 and is_shortfall):
        advice = f"Give a number above 0: {how_much}. The aim decides on which side it lies."
        return Aim(name, problem=f"The margin is {typed:g}. {advice}")
    if size >= kind.span:
        most = f"under {scale.typed(kind.span)}" if math.isfinite(kind.span) else "a finite number"
        return Aim(name, problem=f"The margin is {typed:g}. Give {most}.")
    return Aim(name, -size if is_shortfall else size)
