"""Output that stays legible where the encoding is not Unicode, as when it is redirected on Windows."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TextIO

PLAIN_SIGNS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "↓": "v",
    "“": '"',
    "”": '"',
    "‘": "'",
    "’": "'",
    "…": "...",
    "∞": "inf",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "≠": "!=",
    "±": "+/-",
    "×": "x",
    "²": "^2",
    "·": "-",
    "→": "->",
    "\u00a0": " ",
}


class OutputError(Exception):
    """What was printed could not be delivered. The cause is the `OSError`."""


@contextmanager
def legible_output() -> Iterator[None]:
    """Buffer the output until the end, so that one encoding can be chosen for all of it."""
    printed, complaints = io.StringIO(), io.StringIO()
    try:
        with redirect_stdout(printed), redirect_stderr(complaints):
            yield
    finally:
        _deliver(complaints.getvalue(), sys.stderr)
        _deliver(printed.getvalue(), sys.stdout)


def _deliver(text: str, stream: TextIO | None) -> None:
    if stream is None or not text:
        return
    if isinstance(stream, io.TextIOWrapper):
        text = _fitted(text, stream)
    try:
        # An unbuffered stream is silent about a write that was cut short, but fails at the next.
        stream.writelines((text[:-1], text[-1]))
        stream.flush()
    except OSError as error:
        # Python would otherwise try the rest again as it exits, and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise OutputError(error.strerror) from error


def _fitted(text: str, stream: io.TextIOWrapper) -> str:
    """Replace signs that the stream's encoding lacks. Switch to UTF-8 only if it cannot encode some other character."""
    lacking = {character for character in set(text) if not character.encode(stream.encoding, "ignore")}
    # Escapes remain for a terminal that cannot show a name, and for a file name that is not valid text.
    if lacking <= PLAIN_SIGNS.keys() or stream.isatty():
        stream.reconfigure(errors="backslashreplace")
        return text.translate({ord(sign): PLAIN_SIGNS[sign] for sign in lacking & PLAIN_SIGNS.keys()})
    stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    return text
