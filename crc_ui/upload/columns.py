"""Which column plays which role: as chosen, as carried over, as its name says, or as its contents suggest."""

import streamlit as st

from crc_core.reading import Grid
from crc_core.reading.columns.roles import grid_of_role, guess_roles
from crc_core.reading.columns.suggestions import suggest_roles
from crc_core.reading.options import Options
from crc_ui.memo import remember
from crc_ui.upload.dialogue import UNCHOSEN, widget_key

NO_COLUMN = ""

# In the order in which they are settled: a later guess depends on the earlier choices.
ROLE_BOXES = {
    "outcome": (
        "Outcome column",
        "Yes/no, 1/0, a measurement, or the status beside a time. A blank is a missing outcome.",
    ),
    "stream1": (
        "Cohort treatment column",
        "Stream 1: the treatment that the provider chose, before any switch. Blank for someone outside the cohort. "
        "Choose (none) for a plain trial.",
    ),
    "stream2": (
        "Randomized treatment column",
        "Stream 2: the treatment drawn at random. Blank for someone who was not sampled.",
    ),
    "id": ("Id column", "Used to find anyone listed twice, and to match a cohort file with a trial file."),
    "trial_id": ("Id column of the trial file", "Ids must be written alike in both files: 007 is not 7."),
    "trial_outcome": ("Outcome column of the trial file", "Where both files have an outcome, they must agree."),
    "in_stream1": ("Stream 1 indicator column (S1)", "Only if a 1/0 column says who is in the cohort."),
    "in_stream2": ("Stream 2 indicator column (S2)", "Only if a 1/0 column says who was sampled."),
}
_FOLLOWS = {"trial_outcome": "outcome", "in_stream1": "stream1", "in_stream2": "stream2"}


class Columns:
    """The column choices, resolved before any box is drawn, since the layout depends on whether the file reads."""

    def __init__(self, grid: Grid, trial: Grid | None, scope: str, start: Options) -> None:
        self.grid, self.trial, self.scope, self._start = grid, trial, scope, start
        about = (scope, trial and (trial.file.sha256, trial.headers))
        self.suggested = remember("suggested", about, lambda: suggest_roles(grid, trial, start))
        self.shown: dict[str, str | None] = {}
        self._options: dict[str, str] = {}
        guesses = guess_roles(grid, trial, {})
        for role in ROLE_BOXES:
            if role.startswith("trial_") and trial is None:
                continue
            guess = guesses.get(role, NO_COLUMN if self._may_be_absent(role) else None)
            candidates = (st.session_state.get(self._key(role)), self._saved(role), guess, self.suggested.get(role))
            self.shown[role] = next((header for header in candidates if header in self._choices(role)), None)
            if self.shown[role] != guess:
                self._options[role] = self.shown[role] or NO_COLUMN
                guesses = guess_roles(grid, trial, self._options)
        # An unanswered box must not be passed on as "none", which would mean a plain trial.
        if self.shown["stream1"] is None:
            self.shown["stream1"] = guesses.get("stream1")

    def options(self, others: Options) -> dict[str, str]:
        """Reading options that give exactly the columns shown, even where one choice changes another guess."""
        options = dict(self._options)
        while True:
            guesses = guess_roles(self.grid, self.trial, {**others, **options})
            moved = [role for role, header in self.shown.items() if (header or None) != guesses.get(role)]
            if not (more := {role: self.shown[role] or NO_COLUMN for role in moved if role not in options}):
                return options
            options |= more

    def is_as_saved(self, role: str) -> bool:
        """True if the role has its saved column, or the file lacks that column (it may have been renamed)."""
        saved = grid_of_role(role, self.grid, self.trial).find(self._start.get(role, role))
        return saved is None or saved == self.shown.get(role)

    def draw(self, role: str) -> None:
        key, current = self._key(role), UNCHOSEN if self.shown[role] is None else self.shown[role]
        # An existing selectbox changes value only through session state.
        if st.session_state.get(key) != current:
            st.session_state[key] = current
        label, explanation = ROLE_BOXES[role]
        choices = [UNCHOSEN] * (current == UNCHOSEN) + self._choices(role)
        st.selectbox(label, choices, format_func=column_label, help=explanation, key=key, persist_state="session")

    def _saved(self, role: str) -> str | None:
        """A column that this file lacks stays chosen, so that the reader asks about it."""
        if role not in self._start or (role in _FOLLOWS and not self.is_as_saved(_FOLLOWS[role])):
            return None
        name: str = self._start[role]
        return grid_of_role(role, self.grid, self.trial).find(name) or name

    def _may_be_absent(self, role: str) -> bool:
        return role in ("in_stream1", "in_stream2") or (role == "id" and self.trial is None)

    def _choices(self, role: str) -> list[str]:
        optional = [NO_COLUMN] * (self._may_be_absent(role) or role == "trial_outcome")
        optional += [NO_COLUMN] * (role == "stream1" and self.trial is None)
        headers = grid_of_role(role, self.grid, self.trial).headers
        return list(dict.fromkeys([*headers, *filter(None, [self._saved(role)]), *optional]))

    def _key(self, role: str) -> str:
        home, followed = grid_of_role(role, self.grid, self.trial), self.shown.get(_FOLLOWS.get(role, ""))
        return widget_key(role, self.scope, home.file.sha256, home.headers, followed, self.suggested.get(role))


def column_label(header: str) -> str:
    return header or "(none)"
