"""The paper's 17 counts as a form."""

from collections.abc import Sequence

import streamlit as st

from crc_core import Study, read_study
from crc_core.model import MAX_POPULATION
from crc_core.reading import NamedBytes
from crc_core.reading.cell_counts import CELL_NAMES, CELL_PAIRS, counts_csv
from crc_core.support.formatting import group_name
from crc_ui.memo import remember

COUNTS_FILE = "counts.csv"
_ARMS = ("Randomized to A", "Randomized to B", "Not sampled")


def counts_form(name: str, initial: Sequence[int], outcomes: tuple[str, str] = ("Responded", "Did not")) -> list[int]:
    """A column for each group, and in it a line for each arm."""
    counts = list(initial)

    def field(cell: int, label: str) -> None:
        key = _key(name, cell)
        st.session_state.setdefault(key, initial[cell])
        counts[cell] = st.number_input(
            f"{label} ({CELL_NAMES[cell]})", 0, MAX_POPULATION, key=key, persist_state="session"
        )

    for group, column in enumerate(st.columns(3, border=True, gap="xsmall")):
        with column, st.container(gap="xxsmall"):
            st.markdown(f"**{group_name(('A', 'B'), group)}**")
            for arm, description in enumerate(_ARMS):
                st.caption(description)
                with st.container(horizontal=True, wrap=False, gap="xsmall"):
                    if (group, arm) in CELL_PAIRS:
                        for offset, outcome in enumerate(outcomes):
                            field(2 * CELL_PAIRS.index((group, arm)) + offset, outcome)
                    else:
                        field(len(CELL_NAMES) - 1, "People")
    return counts


def reset_counts(name: str, counts: Sequence[int]) -> None:
    for cell, count in enumerate(counts):
        st.session_state[_key(name, cell)] = count


def study_of(counts: Sequence[int]) -> Study:
    """Read as a file, so that the report can name its input and say how to reproduce it."""
    return remember("counts", tuple(counts), lambda: read_study(NamedBytes(COUNTS_FILE, counts_csv(counts))), keep=4)


def _key(name: str, cell: int) -> str:
    return f"{name}.{CELL_NAMES[cell]}"
