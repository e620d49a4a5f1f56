"""The simple form: the treatments, the cohort and the expected outcomes."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from crc_core.model import MAX_POPULATION
from crc_core.planning.guesses import Guesses
from crc_core.planning.saved_plan import DEFAULT_GOAL
from crc_core.randomization.allocation import apportion
from crc_ui.planning.fields import POSITIVE, Fields, Range
from crc_ui.planning.layout import row
from crc_ui.planning.outcome import example_of, factor_of
from crc_ui.planning.start import DEFAULT_GUESSES, kept, key
from crc_ui.text import plain

_Answer = TypeVar("_Answer")
_LETTERS = "ABCDEFGHIJKL"


def in_pairs(names: Sequence[str], ask: Callable[[int, str], _Answer]) -> tuple[_Answer, ...]:
    """Ask about each name, two to a row."""
    answers = []
    for first in range(0, len(names), 2):
        with row():
            answers += [ask(index, names[index]) for index in range(first, min(first + 2, len(names)))]
    return tuple(answers)


def ask_names(fields: Fields, initial: Guesses, count: int, reference: int) -> tuple[str, ...]:
    def ask(index: int, start: str) -> str:
        label = "Reference treatment" if index == reference else "Treatment" + f" {index + 1}" * (count > 2)
        name = st.text_input(label, start, **kept(f"name{index}")).strip()
        fields.mark_if(name == _LETTERS[index], f"name{index}", label)
        return name

    return in_pairs([*initial.treatments, *_LETTERS[len(initial.treatments) :]][:count], ask)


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
    example = np.array([*DEFAULT_GUESSES.cohort, DEFAULT_GOAL.population - sum(DEFAULT_GUESSES.cohort)], float)
    examples, allowed = dict(enumerate(apportion(max(population, 0), example)[:-1].tolist())), Range(0, MAX_POPULATION)
    return in_pairs(
        names,
        lambda index, name: fields.whole(
            "People given {} by providers",
            f"cohort{index}",
            sizes[index],
            allowed,
            100,
            of=name,
            example=examples.get(index),
        ),
    )


def ask_mean(fields: Fields, typical: Guesses, label: str, index: int, name: str) -> float:
    kind, start = typical.kind, dict(enumerate(typical.means)).get(index, typical.means[0])
    example = example_of(kind).means[index == 1]
    return fields.number(
        label, f"mean.{kind.name}{index}", start, Range(*kind.bounds), None, factor_of(kind), of=name, example=example
    )


def ask_sd(fields: Fields, typical: Guesses) -> float | None:
    if typical.sd is None:
        return None
    example = example_of(typical.kind).sd
    return fields.number("Standard deviation between people", "sd", typical.sd, POSITIVE, example=example)


def ask_selection(names: Sequence[str], start: float) -> float:
    explanation = (
        f"Above 0, providers put people whose outcome would be higher anyway on {names[0]}; below 0, on {names[-1]}. "
        "At 1 the gap is about one SD, or an odds ratio of 7."
    )
    label = "Selection bias in the cohort"
    return st.slider(label, -1.0, 1.0, start, 0.05, help=plain(explanation), **kept("selection"))
