"""From an upload to its grid: the sheet, the encoding and a preview."""

from collections.abc import Callable

import streamlit as st

from crc_core.reading import File, Grid, read_grid
from crc_core.reading.formats.text.decoding import CODE_PAGES
from crc_core.reading.options import Options
from crc_ui.text import plain
from crc_ui.upload.dialogue import Dialogue, Reading, widget_key
from crc_ui.upload.remembered import Upload

PREVIEW_ROWS = 5
PREVIEW_COLUMNS = 60


def opening(
    name: str, upload: Upload, options: Options, read: Callable[[File, str | None, str | None], Grid] = read_grid
) -> tuple[Reading[Grid], Callable[[], None]]:
    """Read an upload once. Also return a function that draws its questions and errors. `name` must be unique."""
    dialogue = Dialogue(
        name,
        upload.digest,
        lambda given: read(upload.file, given.get("sheet") or given.get("trial_sheet"), given.get("encoding")),
        version=upload.file.name,
    )
    reading = dialogue.settle(options)

    def draw() -> None:
        for question in (*reading.answered, *reading.open):
            dialogue.ask(question, compact=True)
        for fault in reading.faults:
            st.error(plain(fault))

    return reading, draw


def offer_encoding(upload: Upload, saved: str | None) -> bool:
    """Preselect a saved encoding once, so that the user can still change it. True if it was just set."""
    offered = st.session_state.setdefault("encoding.offered", set())
    if not saved or (upload.digest, saved) in offered:
        return False
    offered.add((upload.digest, saved))
    st.session_state[widget_key("encoding", upload.digest)] = saved
    return True


def chosen_encoding(upload: Upload) -> str | None:
    encoding: str | None = st.session_state.get(widget_key("encoding", upload.digest))
    return encoding


def ask_encoding(upload: Upload) -> None:
    st.selectbox(
        "Alphabet of the file",
        list(dict.fromkeys(["", *CODE_PAGES, chosen_encoding(upload) or ""])),
        format_func=lambda name: f"{CODE_PAGES[name]} ({name})" if name in CODE_PAGES else name or "(as detected)",
        help="The file does not say how its text is encoded. Change this if names look garbled.",
        key=widget_key("encoding", upload.digest),
        persist_state="session",
    )


def preview(grid: Grid) -> None:
    import pandas as pd

    columns = dict(list(grid.text_columns(PREVIEW_ROWS).items())[:PREVIEW_COLUMNS])
    st.caption(f"The first rows of {plain(grid.file.name)}, which has {len(grid):,} rows of data")
    st.dataframe(pd.DataFrame(columns, index=pd.Index(grid.rows[:PREVIEW_ROWS], name="Row")), row_height=28)
