"""Notice a registry whose people were drawn earlier in this visit, since a second list would contradict the first."""

import io
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import streamlit as st
from pyarrow import csv

from crc_core.model import Integers
from crc_core.randomization import Draw
from crc_core.reading.findings import quoted
from crc_core.reading.spelling import name_key
from crc_core.support.formatting import head_count
from crc_ui.drawing.way import BATCHES, EXTEND_LIST, OVER_TIME
from crc_ui.drawing.widgets import kept
from crc_ui.memo import remember
from crc_ui.text import plain

_NOT_DRAWN = hash("")


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """What is kept of a list: a hash of each id and of each arm."""

    name: str
    source: tuple[str, int]
    """The registry's digest and the number of batches. Other settings for the same source are no second list."""
    people: Integers
    arms: Integers

    @property
    def is_open(self) -> bool:
        return self.source[1] > 0


@dataclass(frozen=True, repr=False)
class Overlap:
    earlier: Trace
    shared: int
    new: int
    randomized: int
    """Of the shared people, in the earlier list."""
    moved: int
    """Of those randomized."""
    added: int
    """Shared people whom only the new list randomizes."""

    def changes(self) -> str:
        return (
            f"This list changes the arm of {self.moved:,} of the {head_count(self.randomized)} randomized then, and "
            f"randomizes {self.added:,} who were passed over."
        )


@dataclass(repr=False)
class History:
    """A download is built in a thread that cannot see the session, so it reports to this object."""

    shown: list[Trace] = field(default_factory=list)
    downloaded: Trace | None = None

    def overlaps(self) -> list[Overlap]:
        """Of the latest list, with the one downloaded last and the one shown before it, where most people agree."""
        *before, latest = self.shown
        others = (each for each in (self.downloaded, *before) if each and each.source != latest.source)
        found = (_overlap(each, latest) for each in dict.fromkeys(others))
        return [each for each in found if 2 * each.shared > min(len(each.earlier.people), len(latest.people))]


def noted(result: Draw) -> History:
    """Note a list that is drawn from a real registry."""
    history: History = st.session_state.setdefault("draw.history", History())
    trace = remember("draw.trace", (result.registry, hash(result.study_file)), lambda: _trace(result))
    history.shown = [*[each for each in history.shown if each.source != trace.source][-1:], trace]
    return history


def warn_of_grown_copy(history: History) -> None:
    overlap = next(
        (each for each in _overlaps(history) if each.new and 2 * each.shared > len(each.earlier.people)), None
    )
    if overlap is None:
        return
    remedy = (
        f"To add people to that list, choose **{OVER_TIME}**, **{BATCHES}** and **{EXTEND_LIST}**."
        if overlap.earlier.is_open
        else "If that list is in use, keep it and do not use this one: draw the new people from a file of their own, "
        "and analyse the two lists together, each as a stratum. If it is not in use and more people will come, choose "
        f"**{OVER_TIME}**."
    )
    st.warning(
        f"**This file looks like a grown copy of {plain(quoted(overlap.earlier.name))}**, which you drew from earlier: "
        f"it has {overlap.shared:,} of the same people, and {overlap.new:,} more. {overlap.changes()}\n\n{remedy}"
    )


def hold_back_a_second_list(history: History) -> None:
    """Ends the page until the visitor says that the open list which these people are on is not in use."""
    overlap = next((each for each in _overlaps(history) if each.earlier.is_open and (each.moved or each.added)), None)
    if overlap is None:
        return
    st.warning(
        f"**You are beginning a second list.** {head_count(overlap.shared)} in this file are on the list that you drew "
        f"from {plain(quoted(overlap.earlier.name))}. {overlap.changes()} To keep their arms, choose "
        f"**{EXTEND_LIST}** above."
    )
    label = "That list was never used, or is another study's: begin a new one"
    if not st.checkbox(label, **kept("second_list", overlap.earlier.source, history.shown[-1].source)):
        # It was never shown, so the next file is still compared with the earlier list.
        history.shown.pop()
        st.stop()


def _overlaps(history: History) -> list[Overlap]:
    return remember("draw.overlaps", (history.downloaded, *history.shown), history.overlaps)


def _trace(result: Draw) -> Trace:
    columns = {"id": pa.string(), "stream2": pa.string()}
    table = csv.read_csv(
        io.BytesIO(result.study_file),
        csv.ReadOptions(use_threads=False, block_size=len(result.study_file)),
        csv.ParseOptions(newlines_in_values=True),
        csv.ConvertOptions(column_types=columns, include_columns=list(columns)),
    )
    ids, arms = table["id"].to_pylist(), table["stream2"].to_pylist()
    codes = {name: hash(name_key(name)) for name in set(arms)}
    hashes = (np.fromiter(each, np.int64) for each in (map(hash, ids), map(codes.__getitem__, arms)))
    return Trace(result.registry.name, (result.registry.sha256, len(result.batches)), *hashes)


def _overlap(earlier: Trace, latest: Trace) -> Overlap:
    shared, there, here = np.intersect1d(earlier.people, latest.people, return_indices=True)
    was_drawn, differs = earlier.arms[there] != _NOT_DRAWN, earlier.arms[there] != latest.arms[here]
    counts = (int(each.sum()) for each in (was_drawn, was_drawn & differs, ~was_drawn & differs))
    return Overlap(earlier, len(shared), len(latest.people) - len(shared), *counts)
