"""The choice of the kind of outcome, and for a time to event its time column and statuses."""

from typing import Any

import streamlit as st

from crc_core.outcomes import TIME_TO_EVENT
from crc_core.reading.columns.events import named_events
from crc_core.reading.columns.statuses import likely_status, status_names
from crc_core.reading.columns.time_pairs import find_pair
from crc_core.reading.options import Options
from crc_core.reading.spelling import name_key
from crc_ui.memo import remember
from crc_ui.upload.columns import Columns
from crc_ui.upload.dialogue import UNCHOSEN, widget_key

BOXES = {"time": "Time column", "event": "Status that is the event", "competing": "Competing event, if any"}
_UNTIMED, _TIMED = "Yes/no or a measurement", "Time to an event"


class Timing:
    """The time-to-event widgets, initialized from saved answers or from a detected time and status pair."""

    def __init__(self, columns: Columns, start: Options) -> None:
        self._columns, self._status = columns, columns.shown["outcome"]
        self._grids = [grid for grid in (columns.grid, columns.trial) if grid is not None]
        self._saved = start if columns.is_as_saved("outcome") else {}
        self._pair = find_pair(columns.grid, self._status) if self._status and not self._saved else None
        if self._pair and self._pair.status != self._status:
            self._pair = None
        time = self._pair.time if self._pair else self._saved.get("time")
        found = next(filter(None, (grid.find(time) for grid in self._grids)), time) if time else UNCHOSEN
        self._initial: dict[str, Any] = {"kind": _TIMED if time else _UNTIMED, "time": found}
        self.is_chosen = self._value("kind") == _TIMED
        self._statuses = self._read_statuses() if self.is_chosen else []
        spelling = {name_key(name): name for name in self._statuses}
        for option in ("event", "competing"):
            saved = named_events(self._saved, option) if self._saved.get("time") else []
            self._initial[option] = [spelling.get(name_key(name), name) for name in saved if name]
        if not self._initial["event"] and (likely := likely_status(self._status or "", self._statuses)):
            self._initial["event"] = [likely]

    @property
    def replaces_saved_answers(self) -> bool:
        """True if these widgets override the saved answers about the outcome."""
        return self.is_chosen or bool(self._saved.get("time"))

    @property
    def to_confirm(self) -> list[str]:
        """Keys that await confirmation. They keep the form open, so that the user can name a competing event."""
        return [self._key("event")] if self.is_chosen and not self._saved.get("time") else []

    @property
    def time(self) -> str | None:
        return self._value("time") if self.is_chosen and self._value("time") != UNCHOSEN else None

    @property
    def options(self) -> dict[str, Any]:
        if not self.is_chosen:
            return {"time": ""} if self._pair or "time" in self._saved else {}
        options: dict[str, Any] = {"time": self.time} if self.time else {"outcome_type": TIME_TO_EVENT.name}
        options |= {option: list(self._value(option)) for option in ("event", "competing") if self._value(option)}
        if self._saved.get("time") and "no_event" in self._saved:
            # A status that the saved answers do not know is asked about.
            known = [*self._saved["no_event"], *self._initial["event"], *self._initial["competing"]]
            options["no_event"] = [name for name in known if name not in options.get("event", ())]
        return options

    def draw(self) -> None:
        meaning = "Choose a time to an event, such as death or relapse, if people were followed for different times."
        st.radio("Kind of outcome", (_UNTIMED, _TIMED), horizontal=True, help=meaning, **self._kept("kind"))
        if not self.is_chosen:
            return
        time, event, competing = st.columns(3, vertical_alignment="bottom")
        headers = [header for grid in self._grids for header in grid.headers]
        time.selectbox(
            BOXES["time"],
            list(dict.fromkeys([*[UNCHOSEN] * (self.time is None), *headers, self._value("time")])),
            help="From the draw to the event or the end of follow-up, in any one unit, such as days.",
            **self._kept("time"),
        )
        for place, option, placeholder, meaning in (
            (event, "event", "Choose one or more", "In CDISC files, CNSR is 0 for an event."),
            (competing, "competing", "None", "It rules the event out, as death does a relapse."),
        ):
            choices = list(dict.fromkeys([*self._statuses, *self._value(option)]))
            place.multiselect(BOXES[option], choices, placeholder=placeholder, help=meaning, **self._kept(option))
        st.caption("The outcome column holds each person's status. Censored means that follow-up ended with no event.")

    def _read_statuses(self) -> list[str]:
        headers = (self._status, self._columns.shown.get("trial_outcome"))
        held = [(grid, header) for grid, header in zip(self._grids, headers, strict=False) if header in grid.headers]
        about = (self._columns.scope, *((grid.file.sha256, grid.headers, header) for grid, header in held))
        return remember("statuses", about, lambda: status_names([grid.column(header or "") for grid, header in held]))

    def _key(self, option: str) -> str:
        about = self._status if option in ("event", "competing") else self._initial["time"]
        return widget_key(f"timing.{option}", self._columns.scope, about)

    def _value(self, option: str) -> Any:
        return st.session_state.get(self._key(option), self._initial[option])

    def _kept(self, option: str) -> dict[str, Any]:
        st.session_state.setdefault(self._key(option), self._initial[option])
        return {"key": self._key(option), "persist_state": "session"}
