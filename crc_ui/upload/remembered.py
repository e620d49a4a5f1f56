"""An uploader whose file outlasts a change of page."""

import hashlib
from dataclasses import dataclass

import streamlit as st

from crc_core.reading import NamedBytes
from crc_ui import privacy
from crc_ui.text import plain


@dataclass(frozen=True)
class Upload:
    file: NamedBytes
    digest: str
    """Put it in the key of each widget about this file, so that no answer carries over to another by accident."""


def remembered_upload(label: str, key: str, *, help: str | None = None, compact: bool = False) -> Upload | None:
    """Draw an uploader for any type of file, and return this visitor's file until they remove it."""
    warn_of_lapses()
    place = st.container(key="compact-uploader", width="content") if compact else st.container()
    in_widget = place.file_uploader(
        label,
        key=_widget_key(key),
        help=help,
        on_change=_remember,
        args=(key,),
        label_visibility="collapsed" if compact else "visible",
    )
    upload = remembered(key)
    if upload and in_widget is None:
        # Streamlit empties the widget on a change of page, and it cannot be refilled.
        line = st.container(horizontal=True, vertical_alignment="center", width="content")
        line.markdown(f"Using **{plain(upload.file.name)}**", width="content")
        line.button("Remove", key=f"{key}.remove", on_click=forget, args=(key,))
    return upload


def warn_of_lapses() -> None:
    if lapses := privacy.lapses():
        st.warning(f"**A privacy protection is not working on this server.** {' '.join(lapses)} {privacy.REMEDY}")


def remembered(key: str) -> Upload | None:
    """The file of the uploader with this key, without drawing it."""
    upload: Upload | None = st.session_state.get(f"{key}.file")
    return upload


def forget(key: str) -> None:
    st.session_state.pop(f"{key}.file", None)
    st.session_state[f"{key}.generation"] = st.session_state.get(f"{key}.generation", 0) + 1


def _widget_key(key: str) -> str:
    """A new key is the only way to empty the widget."""
    return f"{key}.widget{st.session_state.get(f'{key}.generation', 0)}"


def _remember(key: str) -> None:
    uploaded = st.session_state.get(_widget_key(key))
    if uploaded is None:
        st.session_state.pop(f"{key}.file", None)
    else:
        file = NamedBytes(uploaded.name, uploaded.getvalue())
        st.session_state[f"{key}.file"] = Upload(file, hashlib.sha256(file.content).hexdigest())
