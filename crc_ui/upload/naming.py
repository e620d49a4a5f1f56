"""Names for columns and codes: as typed, from a REDCap data dictionary, or as saved."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import streamlit as st

from crc_core.errors import InputError
from crc_core.reading import Grid
from crc_core.reading.columns.statuses import status_names
from crc_core.reading.exports.dictionary import read_dictionary
from crc_core.reading.options import Options
from crc_core.reading.rows.profile import is_number
from crc_ui.memo import remember
from crc_ui.text import plain
from crc_ui.upload.columns import Columns
from crc_ui.upload.dialogue import widget_key
from crc_ui.upload.remembered import remembered, remembered_upload

DICTIONARY = "upload.dictionary"
_CODE_LISTS_KEPT = 20


class NameBoxes:
    """Text boxes that change `known` names. One may set several keys, as a treatment's does for both streams."""

    def __init__(self, scope: str, known: Mapping[str, str], boxes: Mapping[str, Sequence[str]]) -> None:
        """`boxes` has the keys of the `names` option for each box's label."""
        self._scope, self._known, self._boxes = scope, known, boxes

    @property
    def names(self) -> dict[str, str]:
        names = dict(self._known)
        for label, keys in self._boxes.items():
            typed = st.session_state.get(self._key(label), self._initial(label)).strip()
            if typed != self._initial(label):
                names |= dict.fromkeys(keys, typed)
        return {key: name for key, name in names.items() if name}

    def draw(self, hidden: Sequence[str] = ()) -> None:
        line = st.container(horizontal=True)
        for label in (label for label in self._boxes if label not in hidden):
            line.text_input(
                plain(label), self._initial(label), width=230, key=self._key(label), persist_state="session"
            )

    def _initial(self, label: str) -> str:
        return next(filter(None, map(self._known.get, self._boxes[label])), "")

    def _key(self, label: str) -> str:
        return widget_key("name", self._scope, self._boxes[label], self._initial(label))


class Naming:
    """The dictionary, and the names of the primary outcome and of treatments that are bare numbers."""

    def __init__(self, columns: Columns, saved: Mapping[str, str]) -> None:
        self._columns, self._problems = columns, tuple[str, ...]()
        known = {**saved, **self._dictionary()}
        streams = list(filter(None, (columns.shown["stream2"], columns.shown["stream1"])))
        boxes = {_treatment_box(code): [f"{stream}:{code}" for stream in streams] for code in self.treatment_codes}
        if outcome := columns.shown["outcome"]:
            boxes["Name of the outcome"] = [outcome]
        self.boxes = NameBoxes(columns.scope, known, boxes)

    @cached_property
    def treatment_codes(self) -> list[str]:
        """Empty unless the randomized treatments are bare numbers."""
        return numeric_codes([self._columns.trial or self._columns.grid], self._columns.shown["stream2"])

    @property
    def names_a_treatment(self) -> bool:
        return any(f"{self._columns.shown['stream2']}:{code}" in self.boxes.names for code in self.treatment_codes)

    def draw(self, reading: Options) -> None:
        remembered_upload("REDCap data dictionary, for the names of columns and codes", DICTIONARY)
        for problem in self._problems:
            st.error(plain(problem))
        self.boxes.draw(
            [_treatment_box(code) for code in (*reading.get("not_in_stream", ()), *reading.get("merge", ()))]
        )

    def _dictionary(self) -> dict[str, str]:
        """One that cannot be read is reported, and the study is read without it."""
        upload = remembered(DICTIONARY)
        try:
            return remember("dictionary", upload.digest, lambda: read_dictionary(upload.file)) if upload else {}
        except InputError as error:
            self._problems = tuple(error.problems)
            return {}


def numeric_codes(grids: Sequence[Grid], header: str | None) -> list[str]:
    """A column's values, if they are a few numbers with no labels of their own."""
    grid = next((grid for grid in grids if header in grid.headers), None)
    if grid is None or header is None:
        return []
    about = (grid.file.sha256, grid.headers, len(grid), header)
    values = remember("codes", about, lambda: status_names([grid.column(header)]), keep=_CODE_LISTS_KEPT)
    codes = list(filter(is_number, values))
    return sorted(codes, key=lambda code: (len(code), code)) if len(codes) > 1 else []


def _treatment_box(code: str) -> str:
    return f"Name of treatment {code}"
