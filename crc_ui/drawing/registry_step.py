"""From an upload to its registry: the columns, and the questions that they raise."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from crc_core.randomization.registry import Registry, guess_columns, read_registry
from crc_core.reading import Grid
from crc_ui.text import plain
from crc_ui.upload import Upload
from crc_ui.upload.dialogue import Dialogue, widget_key
from crc_ui.upload.opening import ask_encoding, chosen_encoding, opening, preview

FILE = "draw.registry_file"
NOT_KNOWN = ""


@dataclass(frozen=True, repr=False)
class OpenedFile:
    grid: Grid
    options: Mapping[str, Any]
    scope: str
    """Identifies the file and its sheet."""


def opened_file(upload: Upload) -> OpenedFile:
    """Draw the choice of sheet and columns. Ends the page while the file or its ids cannot be read."""
    encoding = chosen_encoding(upload)
    reading, draw_questions = opening(FILE, upload, {"encoding": encoding} if encoding else {})
    draw_questions()
    grid = reading.result
    if grid is None:
        if chosen_encoding(upload):
            ask_encoding(upload)
        st.stop()

    scope, guesses = widget_key("", upload.digest, dict(reading.options)), guess_columns(grid)
    with st.expander("Columns and preview", expanded=None in guesses.values()):
        preview(grid)
        left, right = st.columns(2)
        with left:
            ids = column_box(
                "Id column",
                list(grid.headers),
                guesses["id"],
                key=widget_key("draw.id", scope),
                help="Everyone needs an id of their own. The draw rests on the ids, not on the row order.",
            )
        with right:
            stream1 = column_box(
                "Provider's choice column (Stream 1)",
                [*grid.headers, NOT_KNOWN],
                guesses["stream1"] or NOT_KNOWN,
                key=widget_key("draw.stream1", scope),
                help="The treatment that the provider chose. Blank for someone outside the cohort.",
            )
        if chosen_encoding(upload) or any(note.code == "encoding_guessed" for note in grid.notes):
            ask_encoding(upload)
    if ids is None:
        st.info("Choose the **Id column** above. If the registry has none, add one and upload it again.")
        st.stop()
    # A guess is left to the reader, which then says that it guessed.
    guessed = stream1 == guesses["stream1"]
    return OpenedFile(grid, {**reading.options, "id": ids, **({} if guessed else {"stream1": stream1 or ""})}, scope)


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


def settled_registry(file: OpenedFile, strata: str | None) -> Registry:
    """Draw the reader's faults and questions. Ends the page while any is open."""
    dialogue = Dialogue(
        "draw.registry",
        file.scope,
        lambda given: read_registry(file.grid, given),
        version=file.grid.file.name,
    )
    reading = dialogue.settle({**file.options, **({"strata": strata} if strata else {})})
    for fault in reading.faults:
        st.error(plain(fault))
    for question in sorted([*reading.answered, *reading.open], key=lambda question: question.text):
        with st.container(border=True):
            dialogue.ask(question)
    if reading.result is None:
        st.stop()
    return reading.result
