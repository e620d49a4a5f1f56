"""One secondary outcome's controls. It is read on its own, so that a change to another costs it nothing."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from crc_core.model import Secondary, Study
from crc_core.reading.columns.events import few_codes
from crc_core.reading.findings import Answer, quoted_list, with_answer
from crc_core.reading.one_outcome import read_one_outcome
from crc_core.reading.options import ENTRY_OPTIONS, ENTRY_SETTINGS, OUTCOME_OPTIONS, Options, split_names
from crc_core.reading.recipe import Recipe
from crc_core.reading.secondary import entries_of, entry_name, read_secondary, secondary_options
from crc_ui.aim import Aim, ask_aim
from crc_ui.analysis.further.questions import settled_in_place
from crc_ui.analysis.horizon import chosen_horizon
from crc_ui.memo import remember
from crc_ui.text import plain
from crc_ui.upload.carried import as_answers, carried, outcome_named
from crc_ui.upload.dialogue import Dialogue, Reading, widget_key
from crc_ui.upload.direction import DirectionQuestion, direction_text
from crc_ui.upload.settled import Settled
from crc_ui.upload.timing import Timing

_WITH_A_CONTROL = ("name", "outcome", "covariates", "time", "start", *ENTRY_SETTINGS)


@dataclass(frozen=True, repr=False)
class Chosen:
    key: str
    entry: Options
    """Its entry in the option `secondary`."""
    outcome: Secondary
    shared: Options
    """The answers given here that hold for the whole file, such as the order of day and month."""


@dataclass(repr=False)
class OutcomeForm:
    upload: Settled
    primary: Options
    """The primary outcome's reading options."""
    key: str
    saved: Options
    """The entry to start from, which has at least the column."""

    def draw(self) -> Chosen:
        column = self.saved["outcome"]
        heading, kind, direction, aiming = st.columns((2, 4, 3, 3))
        statuses = [column] * len(self.upload.grids)
        was_read = self.saved if entry_name(self.saved) in entries_of(self.upload.saved) else {}
        timing = Timing(self.upload.grids, statuses, self._scope, was_read)
        timing.draw(kind)
        questions, fold = st.container(), st.expander("Name, covariates and codes", type="compact")
        with fold:
            name = st.text_input("Name", self.saved.get("name", ""), placeholder="The column's", **self._kept("name"))
            options = self._reading_options(timing)
        with questions:
            reading = self._read(options, timing)
        own, shared = _split(reading.options)
        entry = own | ({"name": name.strip()} if name.strip() else {})
        outcome = self._outcome(entry, shared, reading)
        heading.markdown(f"**{plain((outcome.study and outcome.study.outcome_label) or outcome.name)}**")

        settings = {name: self.saved[name] for name in ENTRY_SETTINGS if name in self.saved}
        problem = None
        if study := outcome.study:
            start = recipe.analysis_for(study) if (recipe := self._recipe(study)) else dict(settings)
            with direction:
                settings["higher_is_better"] = self._direction(study, own, start.get("higher_is_better"))
            with questions:
                settings["horizon"] = self._horizon(study, own, start.get("horizon")) if own.get("time") else None
            with aiming:
                _, settings["margin"], problem = self._aim(study, own, start.get("margin"))
        settings = {name: value for name, value in settings.items() if value is not None}
        if study and (lacking := problem or _lacking(own, settings)):
            questions.info(plain(lacking))
            outcome = replace(outcome, study=None, problems=(lacking,))
        return Chosen(self.key, entry | settings, replace(outcome, settings=settings), shared)

    def _reading_options(self, timing: Timing) -> dict[str, Any]:
        column = self.saved["outcome"]
        options: dict[str, Any] = {"outcome": column, **timing.options}
        meaning = "They join the codes that hold for the whole file."
        typed = st.text_input("Codes for a missing value in this outcome", help=meaning, **self._kept("missing"))
        if missing := split_names(typed):
            options["missing"] = missing
        elif general := self.primary.get("missing"):
            label = plain(f"Read {quoted_list(general)} as missing here too")
            if not st.checkbox(label, self.saved.get("missing") != [], **self._kept("inherits")):
                options["missing"] = []
        inherited = self.saved.get("covariates", self.primary.get("covariates", ()))
        if st.checkbox("Other covariates than the primary outcome's", "covariates" in self.saved, **self._kept("own")):
            start = list(dict.fromkeys(map(self.upload.found, inherited)))
            choices = [header for header in dict.fromkeys([*self.upload.headers, *start]) if header != column]
            start = [header for header in start if header != column]
            options["covariates"] = st.multiselect(
                "Its covariates", choices, start, placeholder="No adjustment", **self._kept("covariates")
            )
        standing = [
            answer
            for answer in self._saved_answers(timing)
            if st.checkbox(plain(answer.label), True, **self._kept("carried", answer.options))
        ]
        is_settled = timing.is_chosen or any(each.options.keys() & {"event", "outcome_type"} for each in standing)
        grid = next((grid for grid in self.upload.grids if column in grid.headers), None)
        if grid is not None and not is_settled and (codes := few_codes(grid.column(column))):
            label, placeholder = "Values that count as the event", "Only if the values are categories"
            if events := st.multiselect(label, codes, placeholder=placeholder, **self._kept("event")):
                options |= {"event": events, "outcome_type": "binary"}
        for answer in standing:
            options = with_answer(options, answer)
        return options

    def _saved_answers(self, timing: Timing) -> list[Answer]:
        replaced = set(OUTCOME_OPTIONS) - set(timing.LEAVES) if timing.replaces_saved_answers else set()
        return as_answers(
            {name: value for name, value in self.saved.items() if name not in {*_WITH_A_CONTROL, *replaced}}
        )

    def _read(self, options: Options, timing: Timing) -> Reading[Study]:
        def read(given: Options) -> Study:
            own, shared = _split(given)
            reading = secondary_options(with_answer(self.primary, Answer("", shared)), own)
            study = read_one_outcome(self.upload.grid, self.upload.trial, reading, is_secondary=True)
            if recipe := self._recipe(study):
                recipe.check(study, {**reading, "accept_changes": given.get("accept_changes")})
            return study

        elsewhere = ("event",) if timing.is_chosen else ()
        dialogue = Dialogue(self.key, self._scope, read, self._inherited, proposes=True, elsewhere=elsewhere)
        return settled_in_place(dialogue, options)

    def _outcome(self, entry: Options, shared: Options, reading: Reading[Study]) -> Secondary:
        if reading.result is None:
            problems = (*reading.faults, *(question.text for question in reading.open))
            return Secondary(entry_name(entry), None, problems=problems or ("Its answers are not confirmed yet.",))
        primary = with_answer(self.primary, Answer("", shared))
        return remember(
            f"{self.key}.outcome",
            (reading.result, entry.get("name")),
            lambda: read_secondary(self.upload.grid, self.upload.trial, primary, entry),
        )

    def _recipe(self, study: Study) -> Recipe | None:
        """What was seen of this outcome when it was saved."""
        return carried().start.recipe.for_secondary(Secondary(entry_name(self.saved), study))

    def _direction(self, study: Study, own: Options, saved: bool | None) -> bool | None:
        start = saved if outcome_named(own) == outcome_named(self.saved) else None
        key = self._kept("good", outcome_named(own), start)["key"]
        question = DirectionQuestion(direction_text(study), key, start)
        question.draw()
        return question.higher_is_better

    def _horizon(self, study: Study, own: Options, saved: float | None) -> float | None:
        start = saved if self.upload.found(self.saved.get("time", "")) == own["time"] else None
        return chosen_horizon(study, start, self._kept("horizon", own["time"], start), self.key)

    def _aim(self, study: Study, own: Options, saved: float | None) -> Aim:
        start = saved if outcome_named(own) == outcome_named(self.saved) else None
        about = outcome_named(own), study.outcome, start
        return ask_aim(start, study.kind, lambda name: self._kept(name, *about), as_list=True)

    @property
    def _inherited(self) -> str:
        """All that this outcome takes from the primary one."""
        files = [grid.file.name for grid in self.upload.grids]
        return json.dumps([files, secondary_options(self.primary, self.saved["outcome"])], sort_keys=True)

    @property
    def _scope(self) -> str:
        return widget_key(self.key, self.upload.scope)

    def _kept(self, name: str, *about: object) -> dict[str, Any]:
        return {"key": widget_key(name, self._scope, *about), "persist_state": "session"}


def _split(options: Options) -> tuple[dict[str, Any], dict[str, Any]]:
    """An outcome's own options, and those that hold for the whole file."""
    own = {name: value for name, value in options.items() if name in ENTRY_OPTIONS and (value or name != "time")}
    return own, {name: value for name, value in options.items() if name not in (*ENTRY_OPTIONS, "accept_changes")}


def _lacking(own: Options, settings: Mapping[str, Any]) -> str | None:
    if own.get("time") and "horizon" not in settings:
        return "It needs a horizon. Take it from the protocol."
    if "margin" in settings and "higher_is_better" not in settings:
        return "Its margin needs a direction. Say whether the outcome is good or bad."
    return None
