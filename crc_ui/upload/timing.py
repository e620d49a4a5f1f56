"""The choice of the kind of outcome, and for a time to event its time column and statuses."""

from collections.abc import Sequence
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from crc_core.outcomes import TIME_TO_EVENT
from crc_core.reading import Grid
from crc_core.reading.columns.events import named_events
from crc_core.reading.columns.statuses import likely_status, status_names
from crc_core.reading.columns.time_pairs import find_pair
from crc_core.reading.options import Options
from crc_core.reading.spelling import name_key
from crc_ui.memo import remember
from crc_ui.upload.date_pair import holds_dates, likely_dates
from crc_ui.upload.dialogue import UNCHOSEN, widget_key

BOXES = {
    "time": "Time column",
    "start": "Start date column",
    "event": "Status that is the event",
    "competing": "Competing event, if any",
}
_STATUSES_KEPT = 50
_UNTIMED, _TIMED = "Yes/no or a measurement", "Time to an event"


class Timing:
    """The time-to-event widgets, initialized from saved answers or from a detected time and status pair."""

    LEAVES = ("outcome_row", "odd_times")
    """The saved answers about an outcome that still hold when these widgets replace the others."""

    def __init__(self, grids: Sequence[Grid], statuses: Sequence[str | None], scope: str, saved: Options) -> None:
        """`statuses` holds the outcome's column in each grid, and `saved` the earlier answers about it."""
        self._grids, self._headers, self._scope, self._saved = grids, statuses, scope, saved
        self._status = statuses[0]
        self._proposal = _proposal(grids[0], self._status) if self._status and not saved else {}
        begin = self._proposal or saved
        self._initial: dict[str, Any] = {option: self._found(begin.get(option)) for option in ("time", "start")}
        self._initial["kind"] = _TIMED if begin.get("time") else _UNTIMED
        self.is_chosen = self._value("kind") == _TIMED
        self._statuses = self._read_statuses() if self.is_chosen else []
        spelling = {name_key(name): name for name in self._statuses}
        for option in ("event", "competing"):
            names = named_events(self._saved, option) if self._saved.get("time") else []
            self._initial[option] = [spelling.get(name_key(name), name) for name in names if name]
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
            return {"time": ""} if self._proposal or "time" in self._saved else {}
        options: dict[str, Any] = {"time": self.time} if self.time else {"outcome_type": TIME_TO_EVENT.name}
        if self._has_dates and self._value("start") != UNCHOSEN:
            options["start"] = self._value("start")
        options |= {option: list(self._value(option)) for option in ("event", "competing") if self._value(option)}
        if self._saved.get("time") and "no_event" in self._saved:
            # A status that the saved answers do not know is asked about.
            known = [*self._saved["no_event"], *self._initial["event"], *self._initial["competing"]]
            options["no_event"] = [name for name in known if name not in options.get("event", ())]
        return options

    def draw(self, place_of_kind: DeltaGenerator | None = None) -> None:
        meaning = "Choose a time to an event, such as death or relapse, if people were followed for different times."
        (place_of_kind or st).radio(
            "Kind of outcome", (_UNTIMED, _TIMED), horizontal=True, help=meaning, **self._kept("kind")
        )
        if not self.is_chosen:
            return
        *times, event, competing = st.columns(3 + self._has_dates, vertical_alignment="bottom")
        headers = [header for grid in self._grids for header in grid.headers]
        meanings = {
            "time": "From the draw to the event or the end of follow-up, in any one unit, such as days. "
            "Or the date on which follow-up ended.",
            "start": "The date on which follow-up began. The time is the days between the two dates.",
        }
        for place, (option, meaning) in zip(times, meanings.items(), strict=False):
            choices = [*[UNCHOSEN] * (self._value(option) == UNCHOSEN), *headers, self._value(option)]
            place.selectbox(BOXES[option], list(dict.fromkeys(choices)), help=meaning, **self._kept(option))
        for place, option, placeholder, meaning in (
            (event, "event", "Choose one or more", "In CDISC files, CNSR is 0 for an event."),
            (competing, "competing", "None", "It rules the event out, as death does a relapse."),
        ):
            choices = list(dict.fromkeys([*self._statuses, *self._value(option)]))
            place.multiselect(BOXES[option], choices, placeholder=placeholder, help=meaning, **self._kept(option))
        st.caption("The outcome column holds each person's status. Censored means that follow-up ended with no event.")

    @property
    def _has_dates(self) -> bool:
        is_as_saved = self._initial["start"] != UNCHOSEN and self.time == self._initial["time"]
        return is_as_saved or any(holds_dates(grid, self.time) for grid in self._grids if self.time in grid.headers)

    def _found(self, name: str | None) -> str:
        return next(filter(None, (grid.find(name) for grid in self._grids)), name) if name else UNCHOSEN

    def _read_statuses(self) -> list[str]:
        pairs = zip(self._grids, self._headers, strict=False)
        held = [(grid, header) for grid, header in pairs if header and header in grid.headers]
        about = (self._scope, *((grid.file.sha256, grid.headers, header) for grid, header in held))
        return remember(
            "statuses", about, lambda: status_names([grid.column(header) for grid, header in held]), keep=_STATUSES_KEPT
        )

    def _key(self, option: str) -> str:
        about = self._status if option in ("event", "competing") else self._initial["time"]
        return widget_key(f"timing.{option}", self._scope, about)

    def _value(self, option: str) -> Any:
        return st.session_state.get(self._key(option), self._initial[option])

    def _kept(self, option: str) -> dict[str, Any]:
        st.session_state.setdefault(self._key(option), self._initial[option])
        return {"key": self._key(option), "persist_state": "session"}


def _proposal(grid: Grid, status: str) -> dict[str, str]:
    pair = find_pair(grid, status)
    return {"time": pair.time} if pair and pair.status == status else likely_dates(grid, status)
