"""The simple form: the treatments, the cohort and the expected outcomes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from crc_core.model import MAX_POPULATION, MAX_TREATMENTS
from crc_core.planning.guesses import Guesses
from crc_core.randomization.allocation import apportion
from crc_ui.planning.fields import POSITIVE, Fields, Range
from crc_ui.planning.outcome import factor_of, has_sd
from crc_ui.planning.start import kept, key
from crc_ui.text import plain

_Answer = TypeVar("_Answer")


def in_pairs(names: Sequence[str], ask: Callable[[int, str], _Answer]) -> tuple[_Answer, ...]:
    """Ask about each name, two to a row."""
    answers = []
    for first in range(0, len(names), 2):
        for index, place in zip(range(first, len(names)), st.columns(2), strict=False):
            with place:
                answers.append(ask(index, names[index]))
    return tuple(answers)


def ask_treatments(initial: Guesses) -> tuple[str, ...]:
    count = st.number_input(
        "Number of treatments",
        2,
        MAX_TREATMENTS,
        len(initial.treatments),
        help="Each is compared with the reference.",
        **kept("count"),
    )
    defaults = [*initial.treatments, *"ABCDEFGHIJKL"[len(initial.treatments) :]]
    return in_pairs(
        defaults[:count],
        lambda index, name: st.text_input(f"Name of treatment {index + 1}", name, **kept(f"name{index}")).strip(),
    )


def ask_cohort(
    fields: Fields, names: Sequence[str], population: int, initial: Guesses, initial_population: int
) -> tuple[int, ...]:
    """The numbers keep their shares of the registry when its size changes."""
    state: dict[str, Any] = st.session_state.setdefault(
        key("cohort"),
        {"typed": (initial.cohort, initial_population), "shown": initial.cohort, "population": initial_population},
    )
    keys = [key(f"cohort{index}") for index in range(len(names))]
    last = (*state["shown"], *[0] * len(names))[: len(names)]
    sizes = tuple(st.session_state.get(name, size) for name, size in zip(keys, last, strict=True))
    if sizes != state["shown"]:
        state["typed"] = sizes, population
    elif population != state["population"]:
        # Always from the typed numbers, so that rounding does not pile up.
        typed, typed_for = state["typed"]
        groups = np.array([*typed, typed_for - sum(typed)], float)
        if groups.min() < 0 or typed_for < 1:
            # They did not fit, so the new size is likely meant to make room for them.
            state["typed"] = sizes, population
        elif population > 0:
            sizes = tuple(apportion(population, groups)[:-1].tolist())
            st.session_state.update(zip(keys, sizes, strict=True))
    state.update(shown=sizes, population=population)
    explanation = (
        "The people whom providers put on it. Give 0 if it is offered only in the random sample. "
        "When N changes, this keeps its share of N."
    )
    allowed = Range(0, MAX_POPULATION)
    return in_pairs(
        names,
        lambda index, name: fields.whole(
            "Cohort size on {}", f"cohort{index}", sizes[index], allowed, explanation, 100, of=name
        ),
    )


def ask_outcomes(fields: Fields, names: tuple[str, ...], typical: Guesses, selection: float, label: str) -> Guesses:
    """`typical` with these treatments and the typed outcomes."""
    kind, starts = typical.kind, [*typical.means, *typical.means[:1] * len(names)]
    allowed, factor = Range(*kind.bounds), factor_of(kind)
    explanation = "If everyone in the registry were given it."
    means = in_pairs(
        names,
        lambda index, name: fields.number(
            label, f"mean.{kind.name}{index}", starts[index], allowed, explanation, factor, of=name
        ),
    )
    sd = None
    if has_sd(kind):
        sd = fields.number("Standard deviation", "sd", typical.sd or 1, POSITIVE, "Of the outcome across people.")
    selection = st.slider(
        "Selection bias in the cohort",
        -1.0,
        1.0,
        selection,
        0.05,
        help=plain(
            f"Above 0, providers put people who would score higher anyway on {names[0]}; below 0, on {names[-1]}. "
            "At 1 the gap is about one SD, or an odds ratio of 7."
        ),
        **kept("selection"),
    )
    return replace(typical, treatments=names, means=means, sd=sd, selection=selection)
