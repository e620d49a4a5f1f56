"""The widgets that set reading options before any question is asked."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from crc_core.reading import Grid
from crc_core.reading.columns.events import few_codes
from crc_core.reading.columns.roles import TRIAL_ROLES, guess_roles
from crc_core.reading.options import split_names
from crc_core.reading.rows.frequencies import frequency_columns, whole_number_columns
from crc_core.reading.spelling import may_name_a_count
from crc_core.study import MAX_POPULATION
from crc_ui.upload.dialogue import UNCHOSEN, widget_key

NO_COLUMN = ""
BY_NAME = "(recognised by its name)"

_COLUMN_WIDGETS = {
    "outcome": ("Outcome column", "Yes/no, 1/0 or a measurement. A blank is a missing outcome."),
    "stream1": (
        "Cohort treatment column (Stream 1)",
        "The treatment that the provider chose, before any switch. Blank for someone outside the cohort.",
    ),
    "stream2": (
        "Randomized treatment column (Stream 2)",
        "The treatment drawn at random. Blank for someone who was not sampled.",
    ),
    "id": ("Id column", "Used to find anyone listed twice, and to match a cohort file with a trial file."),
    "trial_id": ("Id column of the trial file", "Ids must be written alike in both files: 007 is not 7."),
    "trial_outcome": (
        "Outcome column of the trial file",
        "Where both files have an outcome, they must agree.",
    ),
    "in_stream1": ("Stream 1 indicator column (S1)", "Only if a 1/0 column says who is in the cohort."),
    "in_stream2": ("Stream 2 indicator column (S2)", "Only if a 1/0 column says who was sampled."),
}


@dataclass
class Controls:
    """Each method draws one widget, and records in `options` whatever differs from the reader's own guess."""

    grid: Grid
    trial: Grid | None
    scope: str
    """Identifies the study file and its sheet."""
    shown: dict[str, str | None] = field(default_factory=dict)
    _options: dict[str, Any] = field(default_factory=dict)

    @property
    def options(self) -> dict[str, Any]:
        """Options that give exactly the columns shown, even where one choice moves another guess."""
        options = dict(self._options)
        for _ in self.shown:
            guesses = guess_roles(self.grid, self.trial, options)
            options |= {
                role: header or NO_COLUMN
                for role, header in self.shown.items()
                if (header or None) != guesses.get(role)
            }
        return options

    @property
    def awaits_a_column(self) -> bool:
        needed = ["outcome", "stream1", "stream2"]
        if self.trial is not None:
            needed += ["id", "trial_id", "trial_outcome"]
        return any(self._current(role) is None for role in needed)

    def column(self, role: str) -> None:
        key, current = self._column_key(role), self._current(role)
        current = UNCHOSEN if current is None else current
        choices = [UNCHOSEN] * (current == UNCHOSEN) + self._choices(role)
        # A box already on the page takes up a new guess only through its state.
        if st.session_state.get(key) != current:
            st.session_state[key] = current
        label, explanation = _COLUMN_WIDGETS[role]
        chosen = st.selectbox(
            label, choices, format_func=_column_label, help=explanation, key=key, persist_state="session"
        )
        self.shown[role] = None if chosen == UNCHOSEN else chosen
        if self.shown[role] != self._guess(role):
            self._options[role] = self.shown[role] or NO_COLUMN

    def population(self) -> None:
        self._set(
            "population",
            st.number_input(
                "Population size (N)",
                min_value=1,
                max_value=MAX_POPULATION,
                value=None,
                placeholder="Blank if the file lists everyone",
                help="Everyone from whom Stream 2 was drawn, counting those in neither stream.",
                **self._kept("population"),
            ),
        )

    def missing_codes(self) -> None:
        typed = st.text_input(
            "Codes for a missing value",
            placeholder="For example: -99, 999",
            help="For the outcome and the covariates. Blank, NA, #N/A and UNK are always missing.",
            **self._kept("missing"),
        )
        self._set("missing", split_names(typed) or None)

    def events(self) -> None:
        """Only for an outcome of a few codes, which is otherwise averaged. Words raise a question instead."""
        header = self.shown.get("outcome")
        codes = few_codes(self.grid.column(header)) if header else []
        if codes:
            chosen = st.multiselect(
                "Outcome values that count as the event",
                codes,
                placeholder="Only if the values are categories",
                help="Every other value then counts as no event, unless it is a code for a missing value.",
                key=widget_key("events", self.scope, header),
                persist_state="session",
            )
            self._options |= {"event": chosen, "outcome_type": "binary"} if chosen else {}

    def count(self) -> None:
        """Only where a column could hold frequencies. A strong sign of them raises a question instead."""
        used = [
            *filter(None, self.shown.values()),
            self._options.get("strata", ""),
            *self._options.get("covariates", ()),
        ]
        headers = [
            header
            for grid in (self.grid, *([] if self.trial is None else [self.trial]))
            for header in whole_number_columns(grid, used)
            if not self.shown.get("id") or may_name_a_count(header)
        ]
        keys = [self.shown.get(role) or "" for role in ("stream1", "stream2", "outcome")]
        if headers and not frequency_columns(self.grid, self.shown.get("id") or None, keys, used):
            chosen = st.selectbox(
                "Column of counts",
                [NO_COLUMN, *dict.fromkeys(headers)],
                format_func=_column_label,
                help="If each row stands for several people, the column that says how many.",
                **self._kept("count"),
            )
            self._set("count", chosen or None)

    def received(self) -> None:
        chosen = st.selectbox(
            "Treatment received column",
            [BY_NAME, *self._headers, NO_COLUMN],
            format_func=_column_label,
            help="The treatment that each person really took, to check that the switches were made.",
            **self._kept("received"),
        )
        self._set("received", None if chosen == BY_NAME else chosen)

    def strata(self) -> None:
        chosen = st.selectbox(
            "Strata column",
            [NO_COLUMN, *self._headers],
            format_func=_column_label,
            help="If Stream 2 was drawn separately within groups, such as sites or age bands.",
            **self._kept("strata"),
        )
        self._set("strata", chosen or None)

    def covariates(self) -> None:
        used = set(self.shown.values())
        chosen = st.multiselect(
            "Baseline covariates",
            [header for header in self._headers if header not in used],
            placeholder="No adjustment",
            help="Variables that predict the outcome make the interval narrower.",
            **self._kept("covariates"),
        )
        st.caption("Only variables measured before treatment are allowed. Anything later biases the estimate.")
        self._set("covariates", chosen or None)

    def _home(self, role: str) -> Grid:
        return self.trial if self.trial is not None and role in TRIAL_ROLES else self.grid

    def _may_be_absent(self, role: str) -> bool:
        return role in ("in_stream1", "in_stream2") or (role == "id" and self.trial is None)

    def _choices(self, role: str) -> list[str]:
        optional = self._may_be_absent(role) or role == "trial_outcome"
        return [*self._home(role).headers, *([NO_COLUMN] if optional else [])]

    def _guess(self, role: str) -> str | None:
        guess = guess_roles(self.grid, self.trial, self._options).get(role)
        return NO_COLUMN if guess is None and self._may_be_absent(role) else guess

    def _current(self, role: str) -> str | None:
        chosen = st.session_state.get(self._column_key(role))
        return chosen if chosen in self._choices(role) else self._guess(role)

    def _column_key(self, role: str) -> str:
        """The trial file's outcome follows the cohort's, and an indicator follows its treatment column."""
        follows = {"trial_outcome": "outcome", "in_stream1": "stream1", "in_stream2": "stream2"}.get(role, "")
        home = self._home(role)
        return widget_key(role, self.scope, home.file.sha256, home.headers, self.shown.get(follows))

    @property
    def _headers(self) -> list[str]:
        return list(dict.fromkeys([*self.grid.headers, *(self.trial.headers if self.trial else ())]))

    def _kept(self, option: str) -> dict[str, Any]:
        return {"key": widget_key(option, self.scope), "persist_state": "session"}

    def _set(self, option: str, value: Any) -> None:
        if value is not None:
            self._options[option] = value


def _column_label(header: str) -> str:
    return header or "(none)"
