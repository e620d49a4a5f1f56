"""The widgets that set reading options before any question is asked."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import streamlit as st

from crc_core.model import MAX_POPULATION
from crc_core.reading import Answer, Grid
from crc_core.reading.columns.events import few_codes
from crc_core.reading.findings import with_answer
from crc_core.reading.options import Options, split_names
from crc_core.reading.recipe import ABOUT_A_COLUMN, SIZES
from crc_core.reading.rows.frequencies import frequency_columns, whole_number_columns
from crc_core.reading.spelling import may_name_a_count
from crc_ui.text import plain
from crc_ui.upload.carried import FURTHER, as_answers
from crc_ui.upload.columns import NO_COLUMN, ROLE_BOXES, Columns, column_label
from crc_ui.upload.dialogue import widget_key
from crc_ui.upload.naming import Naming
from crc_ui.upload.timing import Timing

BY_NAME = "(recognised by its name)"
_WITH_A_CONTROL = (
    *ROLE_BOXES,
    *SIZES,
    *FURTHER,
    *("time", "start", "strata", "covariates", "received", "names", "sheet", "trial_sheet", "encoding"),
)


class Controls:
    """`options` follows from the widgets' state, or else from `start`. Each other public method draws a widget."""

    def __init__(self, grid: Grid, trial: Grid | None, scope: str, start: Options) -> None:
        """`scope` identifies the study file, its sheet and `start`."""
        self.columns, self._scope, self._start = Columns(grid, trial, scope, start), scope, start
        self._grids = [each for each in (grid, trial) if each is not None]
        self._headers = list(dict.fromkeys(header for each in self._grids for header in each.headers))
        self._initial = {
            "population": start.get("population"),
            "missing": "",
            "strata": self._found(start.get("strata", NO_COLUMN)),
            "covariates": list(map(self._found, start.get("covariates", ()))),
            "received": self._found(start.get("received", BY_NAME)),
            "count": NO_COLUMN,
        }
        statuses = [self.columns.shown.get(role) for role in ("outcome", "trial_outcome")]
        self.timing = Timing(self._grids, statuses, scope, start if self.columns.is_as_saved("outcome") else {})
        self.naming = Naming(self.columns, start.get("names", {}))
        dropped = set(ABOUT_A_COLUMN["outcome"])
        if self.columns.is_as_saved("outcome"):
            dropped = dropped - set(Timing.LEAVES) if self.timing.replaces_saved_answers else set()
        self.carried = as_answers({name: start[name] for name in start if name not in (*_WITH_A_CONTROL, *dropped)})

    @cached_property
    def options(self) -> dict[str, Any]:
        options = {name: self._value(name) for name in ("population", "strata")} | {
            "covariates": self._covariates,
            "names": self.naming.boxes.names,
            "missing": split_names(self._value("missing")),
            "stratum_sizes": {name: self._value("size", name, initial=size) for name, size in self._sizes.items()},
            "count": self._value("count") if self._value("count") in self._count_headers else None,
        }
        if self._codes and (events := self._value("event", self.columns.shown["outcome"])):
            options |= {"event": events, "outcome_type": "binary"}
        options = {name: value for name, value in options.items() if value} | self.timing.options
        if self._value("received") != BY_NAME:
            options["received"] = self._value("received")
        for answer in self._standing:
            options = with_answer(options, answer)
        return options | self.columns.options(options)

    def population(self) -> None:
        st.number_input(
            "Population size (N)",
            min_value=1,
            max_value=MAX_POPULATION,
            value=None,
            placeholder="Blank if all are listed",
            help="Everyone from whom Stream 2 was drawn, counting those in neither stream.",
            **self._kept("population"),
        )

    def stratum_sizes(self) -> None:
        """Draw inputs for carried-over stratum sizes. The reader asks for others when it needs them."""
        if self._sizes:
            line = st.container(horizontal=True)
            for name, size in self._sizes.items():
                kept = self._kept("size", name, initial=size)
                line.number_input(f"People in {plain(name)}", 1, MAX_POPULATION, width=170, **kept)

    def carried_answers(self) -> None:
        line = st.container(horizontal=True)
        for answer in self.carried:
            line.checkbox(plain(answer.label), **self._kept("carried", answer.options, initial=True))

    def missing_codes(self) -> None:
        st.text_input(
            "Codes for a missing value",
            placeholder="For example: -99, 999",
            help="For the outcome and the covariates. Blank, NA, #N/A and UNK are always missing.",
            **self._kept("missing"),
        )

    def events(self) -> None:
        """Draw the choice of events for an outcome with a few numeric codes, which is otherwise averaged."""
        if self._codes:
            st.multiselect(
                "Outcome values that count as the event",
                self._codes,
                placeholder="Only if the values are categories",
                help="If several other values remain, you are asked what each of them means.",
                **self._kept("event", self.columns.shown["outcome"], initial=[]),
            )

    def count(self) -> None:
        if self._count_headers:
            meaning = "If each row stands for several people, the column that says how many."
            self._column_box("count", "Column of counts", [NO_COLUMN, *self._count_headers], meaning)

    def received(self) -> None:
        meaning = "The treatment that each person really took, to check that the switches were made."
        self._column_box("received", "Treatment received column", [BY_NAME, *self._headers, NO_COLUMN], meaning)

    def strata(self) -> None:
        meaning = "If Stream 2 was drawn separately within groups, such as sites or age bands."
        self._column_box("strata", "Strata column", [NO_COLUMN, *self._headers], meaning)

    def covariates(self) -> None:
        used = [*self.columns.shown.values(), self.timing.time]
        unused = [header for header in self._headers if header not in used]
        st.multiselect(
            "Baseline covariates",
            list(dict.fromkeys([*unused, *self._covariates])),
            placeholder="No adjustment",
            help="Variables that predict the outcome make the interval narrower.",
            **self._kept("covariates"),
        )
        st.caption("Only variables measured before treatment are allowed. Anything later biases the estimate.")

    def _column_box(self, option: str, label: str, choices: Sequence[str], meaning: str) -> None:
        """A choice that this file lacks stays in the box, for the reader to report."""
        choices = list(dict.fromkeys([*choices, self._value(option)]))
        st.selectbox(label, choices, format_func=column_label, help=meaning, **self._kept(option))

    @property
    def _covariates(self) -> list[str]:
        return list(self._value("covariates"))

    @cached_property
    def _standing(self) -> list[Answer]:
        return [answer for answer in self.carried if self._value("carried", answer.options, initial=True)]

    @property
    def _sizes(self) -> dict[str, int]:
        return dict(self._start.get("stratum_sizes", {})) if self._value("strata") == self._initial["strata"] else {}

    @cached_property
    def _codes(self) -> list[str]:
        grid, header = self._grids[0], self.columns.shown["outcome"]
        is_settled = any(answer.options.keys() & set(ABOUT_A_COLUMN["outcome"]) for answer in self._standing)
        is_settled |= self.timing.is_chosen
        return few_codes(grid.column(header)) if header and header in grid.headers and not is_settled else []

    @cached_property
    def _count_headers(self) -> list[str]:
        """Columns to offer as counts. Empty if the reader will ask about one itself."""
        shown = self.columns.shown
        used = [*filter(None, (*shown.values(), self.timing.time)), self._value("strata"), *self._covariates]
        headers = [header for grid in self._grids for header in whole_number_columns(grid, used)]
        headers = [header for header in dict.fromkeys(headers) if not shown["id"] or may_name_a_count(header)]
        if not headers or any("count" in answer.options for answer in self._standing):
            return []
        keys = [shown[role] or "" for role in ("stream1", "stream2", "outcome")]
        return [] if frequency_columns(self._grids[0], self._grids[0].find(shown["id"] or ""), keys, used) else headers

    def _found(self, name: str) -> str:
        return next(filter(None, (grid.find(name) for grid in self._grids)), name)

    def _value(self, option: str, *about: object, initial: Any = None) -> Any:
        return st.session_state.get(widget_key(option, self._scope, *about), self._initial.get(option, initial))

    def _kept(self, option: str, *about: object, initial: Any = None) -> dict[str, Any]:
        key = widget_key(option, self._scope, *about)
        st.session_state.setdefault(key, self._initial.get(option, initial))
        return {"key": key, "persist_state": "session"}
