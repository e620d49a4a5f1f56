"""Number fields whose mistakes are explained in the field's own unit."""

import math
from typing import NamedTuple

import streamlit as st

from crc_core import InputError
from crc_ui.planning.start import kept, key
from crc_ui.text import plain


class Range(NamedTuple):
    """In the core's unit. With `above`, the lower end itself is too low."""

    low: float = -math.inf
    high: float = math.inf
    above: bool = False

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high and not (self.above and value == self.low)

    def advice(self, factor: float = 1) -> str:
        low, high = _written(factor * self.low), _written(factor * self.high)
        if self.above:
            return f"Give a number above {low}{f' and up to {high}' if self.high < math.inf else ''}."
        if self.high == math.inf:
            return f"Give {low} or more."
        return f"Give {high} or less." if self.low == -math.inf else f"Give a number from {low} to {high}."


SHARE, POSITIVE = Range(0, 1), Range(0, above=True)
PERCENT = 100
_LARGEST_EXACT = 2**53 - 1


class Fields:
    """Number fields whose errors are deferred to `check`, so that an error never hides the field to correct."""

    def __init__(self) -> None:
        self._problems: list[str] = []
        self.examples: dict[str, str] = {}
        """The key and the label of each field that still holds the example's value."""

    def number(
        self,
        label: str,
        name: str,
        start: float,
        allowed: Range,
        help: str | None = None,
        factor: int = 1,
        *,
        of: str = "",
        step: float = 1.0,
        example: float | None = None,
    ) -> float:
        """The field shows `factor` times the core's value. `of` is a treatment's name, for the label's braces."""
        shown = float(f"{factor * start:.15g}")
        typed = st.number_input(label.format(plain(of)), value=shown, step=step, format="%g", help=help, **kept(name))
        value = self.read(f"“{label.format(of)}”", typed, allowed, factor)
        self.mark_if(value == example, name, label.format(of))
        return float(start) if typed == shown else value

    def optional(
        self, label: str, name: str, start: float | None, allowed: Range, blank: str, example: float | None = None
    ) -> float | None:
        """A field that may be left empty. `blank` says what that means."""
        keeping = kept(name)
        st.session_state.setdefault(keeping["key"], None if start is None else float(start))
        typed = st.number_input(label, value=None, step=1.0, format="%g", placeholder=blank, **keeping)
        if typed is not None:
            self.read(f"“{label}”", typed, allowed)
            self.mark_if(typed == example, name, label)
        return typed

    def whole(
        self, label: str, name: str, start: int, allowed: Range, step: int, *, of: str = "", example: int | None = None
    ) -> int:
        """Its value is kept in the session and not in the widget, so that another field can move it."""
        keeping = kept(name)
        st.session_state.setdefault(keeping["key"], int(min(start, _LARGEST_EXACT)))
        typed = st.number_input(label.format(plain(of)), step=step, **keeping)
        self.read(f"“{label.format(of)}”", typed, allowed)
        self.mark_if(typed == example, name, label.format(of))
        return typed

    def mark_if(self, is_example: bool, name: str, label: str) -> None:
        if is_example:
            self.examples[key(name)] = label

    def read(self, subject: str, typed: float, allowed: Range, factor: float = 1) -> float:
        """Convert to the core's unit, keeping the typed digits: 0.7 / 100 is not 0.007 in floating point."""
        value = float(f"{typed / factor:.15g}")
        self.expect(allowed.holds(value), f"{subject} is {_written(typed)}. {allowed.advice(factor)}")
        return value

    def expect(self, holds: bool, problem: str) -> None:
        if not holds:
            self._problems.append(problem)

    def check(self) -> None:
        if self._problems:
            raise InputError(*self._problems)


def _written(value: float) -> str:
    return f"{value:,.12g}"
