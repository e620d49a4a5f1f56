"""Inputs and messages that every way of drawing uses."""

from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import streamlit as st

from crc_core.randomization.lottery import as_written
from crc_core.reading.spelling import name_key, tidy
from crc_ui.text import plain
from crc_ui.upload import Upload, remembered_upload
from crc_ui.upload.dialogue import widget_key

DEFAULT_RATE = 0.1
RATE = "Share to randomize, %"
IN_A_ROW = 3

_SET_UP = "draw.set_up"


def kept(name: str, *about: object) -> dict[str, Any]:
    """The arguments of a widget that keeps its value until what it is about changes."""
    return {"key": widget_key(f"draw.{name}", *about), "persist_state": "session", "on_change": _note_set_up}


def file_box(label: str, name: str, explanation: str) -> Upload | None:
    upload = remembered_upload(label, f"draw.{name}", help=explanation)
    if upload:
        _note_set_up()
    return upload


def is_set_up() -> bool:
    """Whether the visitor has changed or uploaded anything on this page."""
    return _SET_UP in st.session_state


def _note_set_up() -> None:
    st.session_state[_SET_UP] = True


def percent_box(label: str, start: float | None, explanation: str, **widget: Any) -> float | None:
    """Draw a percentage input, and return its share."""
    typed = st.number_input(
        label,
        min_value=0.0,
        max_value=100.0,
        value=None if start is None else _percent(start),
        step=1.0,
        format="%g",
        help=explanation,
        **widget,
    )
    return None if typed is None else _share(typed)


def as_shown(share: float) -> float:
    """What `percent_box` returns if it starts at `share` and is left alone."""
    return _share(_percent(share))


def _percent(share: float) -> float:
    return float(f"{100 * share:.6g}")


def _share(percent: float) -> float:
    """An exact decimal fraction: 0.7 / 100 is not 0.007 in binary."""
    return float(as_written(round(percent, 10)) / 100)


def require_rates(*rates: float | None) -> None:
    if 0 in rates:
        wait_for("At a rate of 0% nobody can be drawn. Give a higher rate above.")


def names_box(label: str, start: Sequence[str], explanation: str, **widget: Any) -> list[str]:
    chosen = st.multiselect(
        label,
        start,
        default=start,
        accept_new_options=True,
        placeholder="Type a name and press Enter",
        help=explanation,
        **widget,
    )
    return list(dict.fromkeys(filter(None, map(tidy, chosen))))


def later_strata(known: Sequence[str], start: Sequence[str], *about: object) -> list[str]:
    explanation = "Name a site that has nobody yet, spelled as the registry will have it, to give it its own rate."
    names = names_box("Strata that open later", start, explanation, **kept("later", start, *about))
    return [name for name in names if name_key(name) not in map(name_key, known)]


def ratio_boxes(
    treatments: Sequence[str], start: Mapping[str, float] | None, *about: object
) -> dict[str, float] | None:
    """Each treatment's part, or None if all are 1."""
    starts = {name_key(name): part for name, part in (start or {}).items()}
    parts = {
        name: place.number_input(
            f"Parts to {plain(name)}",
            min_value=0.0,
            value=float(starts.get(name_key(name), 1)),
            step=1.0,
            format="%g",
            help="The allocation ratio: 2 parts against 1 gives a treatment twice as many people.",
            **kept("part", name, starts.get(name_key(name)), *about),
        )
        for name, place in zip(treatments, places(len(treatments)), strict=True)
    }
    return parts if set(parts.values()) - {1} else None


def places(count: int) -> list[Any]:
    """Row by row, so that a narrow screen stacks them in order."""
    return [place for _ in range(0, count, IN_A_ROW) for place in st.columns(IN_A_ROW)][:count]


def wait_for(request: str) -> NoReturn:
    st.info(request)
    st.stop()
