"""The widgets that set reading options before any question is asked."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from crc_core.reading import Grid
from crc_core.reading.options import split_names
from crc_core.reading.roles import TRIAL_ROLES, guess_roles
from crc_core.study import MAX_POPULATION
from crc_ui.upload.dialogue import widget_key

NO_COLUMN = ""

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
        """Options under which the reader uses exactly the columns shown, though one choice moves other guesses."""
        options = dict(self._options)
        for _ in self.shown:
            guesses = guess_roles(self.grid, self.trial, options)
            options |= {
                role: header or NO_COLUMN
                for role, header in self.shown.items()
                if (header or None) != guesses.get(role)
            }
        return options

    def column(self, role: str) -> None:
        home = self.trial if self.trial is not None and role in TRIAL_ROLES else self.grid
        optional = role in ("in_stream1", "in_stream2", "trial_outcome") or (
            role == "id" and self.trial is None
        )
        choices = [*home.headers, NO_COLUMN] if optional else list(home.headers)
        guess = guess_roles(self.grid, self.trial, self._options).get(role)
        if guess is None and optional and role != "trial_outcome":
            guess = NO_COLUMN
        # The trial file's outcome has to be chosen anew whenever the cohort's changes.
        depends_on = self.shown.get("outcome") if role == "trial_outcome" else None
        label, explanation = _COLUMN_WIDGETS[role]
        self.shown[role] = st.selectbox(
            label,
            choices,
            index=None if guess is None else choices.index(guess),
            format_func=_column_label,
            placeholder="Choose a column",
            help=explanation,
            key=widget_key(role, self.scope, home.file.sha256, home.headers, depends_on),
            persist_state="session",
        )
        if self.shown[role] != guess:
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
            help="For the outcome and the covariates. Blank, NA, a full stop, #N/A and UNK are always missing.",
            **self._kept("missing"),
        )
        self._set("missing", split_names(typed) or None)

    def received(self) -> None:
        chosen = st.selectbox(
            "Treatment received column",
            [*self._headers, NO_COLUMN],
            index=None,
            format_func=_column_label,
            placeholder="Recognised by its name, if any",
            help="The treatment that each person really took, to check that the switches were made.",
            **self._kept("received"),
        )
        self._set("received", chosen)

    def strata(self) -> None:
        chosen = st.selectbox(
            "Strata column",
            self._headers,
            index=None,
            placeholder="No strata",
            help="If Stream 2 was drawn separately within groups, such as sites or age bands.",
            **self._kept("strata"),
        )
        self._set("strata", chosen)

    def covariates(self) -> None:
        used = set(self.shown.values())
        chosen = st.multiselect(
            "Baseline covariates",
            [header for header in self._headers if header not in used],
            placeholder="No adjustment",
            help="Variables that predict the outcome make the interval narrower.",
            **self._kept("covariates"),
        )
        st.caption(
            "Only variables measured before treatment are allowed. Anything later biases the estimate."
        )
        self._set("covariates", chosen or None)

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
