"""Show text as typed where Streamlit would read it as Markdown."""

import re
import string
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from crc_core.errors import InputError
from crc_core.model import Note

_PUNCTUATION = re.compile(f"([{re.escape(string.punctuation)}])")
# Streamlit turns :smile:, -> and >= into symbols even when they are escaped, unless they are split invisibly.
_SYMBOL_CODES = re.compile(r":(?=[\w+/-]+:)|<(?=[-=])|-(?=[->])|[>~](?==)")
_FLAGS_IN_BRACKETS = re.compile(r" \(--[^)]*\)")
_WORD_JOINER = "\u2060"


def plain(text: str) -> str:
    """Escape any text that may hold a user's words, before it goes in an alert, a label or a heading."""
    return _PUNCTUATION.sub(r"\\\1", _SYMBOL_CODES.sub(f"\\g<0>{_WORD_JOINER}", " ".join(text.split())))


def without_flags(text: str) -> str:
    """A page has controls in place of the flags that the core names in brackets."""
    return _FLAGS_IN_BRACKETS.sub("", text)


def show_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        (st.warning if note.severity == "warning" else st.info)(plain(without_flags(note.message)))


@contextmanager
def problems_shown() -> Iterator[None]:
    """Show each problem of an `InputError`, and go on with the page after the block."""
    try:
        yield
    except InputError as error:
        _show_problems(error)


@contextmanager
def stop_on_bad_input(place: DeltaGenerator | None = None) -> Iterator[None]:
    """Show each problem of an `InputError`, in `place` if one is given, and end the page there."""
    try:
        yield
    except InputError as error:
        with place or st.container():
            _show_problems(error)
        st.stop()


def _show_problems(error: InputError) -> None:
    for problem in error.problems:
        st.error(plain(without_flags(problem)))
