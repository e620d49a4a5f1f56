"""From an upload to its registry: the columns, and the questions that they raise."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from crc_core.randomization.registry import Registry, guess_columns, read_registry
from crc_core.reading import Grid
from crc_core.reading.findings import quoted
from crc_ui.drawing.widgets import wait_for
from crc_ui.text import plain, without_flags
from crc_ui.upload import Upload
from crc_ui.upload.dialogue import Dialogue, widget_key
from crc_ui.upload.opening import ask_encoding, chosen_encoding, opening, preview

NOT_KNOWN = ""
_LABELS = {"id": "Id column", "stream1": "Provider's choice column (Stream 1)", "strata": "Strata column"}


@dataclass(frozen=True, repr=False)
class OpenedFile:
    grid: Grid
    options: Mapping[str, Any]
    scope: str
    """Identifies the file and its sheet."""


def opened_file(upload: Upload) -> OpenedFile:
    """Draw the choice of sheet. Ends the page while the file cannot be read."""
    encoding = chosen_encoding(upload)
    reading, draw_questions = opening("draw.registry_file", upload, {"encoding": encoding} if encoding else {})
    draw_questions()
    grid = reading.result
    if grid is None:
        if chosen_encoding(upload):
            ask_encoding(upload)
        st.stop()
    return OpenedFile(grid, reading.options, widget_key("", upload.digest, dict(reading.options)))


def with_earlier_columns(upload: Upload, file: OpenedFile, earlier: Mapping[str, Any]) -> OpenedFile:
    """For a later batch, whose columns may have been renamed. Ends the page while one is not found."""
    grid = file.grid
    found = {role: grid.find(earlier[role]) for role in _LABELS if earlier.get(role)}
    with st.expander("Columns and preview", expanded=None in found.values()):
        preview(grid)
        for role, place in zip(list(found), st.columns(len(found)), strict=True):
            with place:
                explanation = plain(f"In the last batch it was {quoted(earlier[role])}.")
                key = widget_key(f"draw.later.{role}", file.scope, earlier[role])
                found[role] = column_box(_LABELS[role], list(grid.headers), found[role], key=key, help=explanation)
        _offer_encoding(upload, grid)
    for role in (role for role, header in found.items() if header is None):
        wait_for(f"The registry no longer has {plain(quoted(earlier[role]))}. Choose the **{_LABELS[role]}** above.")
    return OpenedFile(grid, {**file.options, **found}, file.scope)


def with_columns(upload: Upload, file: OpenedFile) -> OpenedFile:
    """Draw the choice of columns. Ends the page while the ids are not known."""
    grid, scope, guesses = file.grid, file.scope, guess_columns(file.grid)
    with st.expander("Columns and preview", expanded=None in guesses.values()):
        preview(grid)
        left, right = st.columns(2)
        with left:
            ids = column_box(
                _LABELS["id"],
                list(grid.headers),
                guesses["id"],
                key=widget_key("draw.id", scope),
                help="Everyone needs an id of their own. The draw rests on the ids, not on the row order.",
            )
        with right:
            stream1 = column_box(
                _LABELS["stream1"],
                [*grid.headers, NOT_KNOWN],
                guesses["stream1"] or NOT_KNOWN,
                key=widget_key("draw.stream1", scope),
                help="The treatment that the provider chose. Blank for someone outside the cohort.",
            )
        _offer_encoding(upload, grid)
    if ids is None:
        wait_for("Choose the **Id column** above. If the registry has none, add one and upload it again.")
    # A guess is left to the reader, which then says that it guessed.
    guessed = stream1 == guesses["stream1"]
    return OpenedFile(grid, {**file.options, "id": ids, **({} if guessed else {"stream1": stream1 or ""})}, scope)


def _offer_encoding(upload: Upload, grid: Grid) -> None:
    if chosen_encoding(upload) or any(note.code == "encoding_guessed" for note in grid.notes):
        ask_encoding(upload)


def column_box(label: str, headers: list[str], guess: str | None, *, key: str, help: str) -> str | None:
    # A box that starts empty is emptied again by Escape, so it is told its current choice.
    current = st.session_state.get(key) if guess is None else guess
    return st.selectbox(
        label,
        headers,
        index=headers.index(current) if current in headers else None,
        format_func=lambda header: header or "(not known)",
        placeholder="Choose a column",
        help=help,
        key=key,
        persist_state="session",
    )


def settled_registry(
    file: OpenedFile, strata: str | None = None, read: Callable[[Grid, Mapping[str, Any]], Registry] = read_registry
) -> Registry:
    """Draw the reader's faults and questions. Ends the page while any is open."""
    dialogue = Dialogue("draw.registry", file.scope, lambda given: read(file.grid, given), version=file.grid.file.name)
    reading = dialogue.settle({**file.options, **({"strata": strata} if strata else {})})
    for fault in reading.faults:
        st.error(plain(without_flags(fault)))
    for question in sorted([*reading.answered, *reading.open], key=lambda question: question.text):
        with st.container(border=True):
            dialogue.ask(question)
    if reading.result is None:
        st.stop()
    return reading.result
