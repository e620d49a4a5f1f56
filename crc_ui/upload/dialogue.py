"""Show the reader's questions, and read again with the answers.

Every run replays the answers from the start, so each applies only while its question is asked and stays editable.
"""

import hashlib
import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import streamlit as st

from crc_core.errors import InputError
from crc_core.model import MAX_POPULATION
from crc_core.reading import Answer, Question, QuestionsError
from crc_core.reading.columns.events import AS_MEASUREMENT, likely_event
from crc_core.reading.findings import Value, with_answer
from crc_ui.text import plain

Result = TypeVar("Result")
MOST_RADIO_ANSWERS = 5
SIZES_IN_A_ROW = 3
UNCHOSEN = "(choose one)"
"""Stands in for an empty selectbox, in which the Escape key would undo a choice."""


@dataclass(frozen=True, repr=False)
class Reading(Generic[Result]):
    """The result of one attempt to read, with its errors and questions."""

    result: Result | None
    options: Mapping[str, Any]
    faults: tuple[str, ...] = ()
    open: tuple[Question, ...] = ()
    answered: tuple[Question, ...] = ()
    proposed: tuple[str, ...] = ()
    """The keys of the questions that were filled in with a likely answer."""


@dataclass
class Dialogue(Generic[Result]):
    """The questions about one input. `scope` identifies that input, and is part of every widget's key."""

    name: str
    scope: str
    read: Callable[[Mapping[str, Any]], Result]
    version: str = ""
    """Whatever else the result depends on, beyond `scope` and the options."""
    proposes: bool = False
    """Ask even what the command line only warns of, and fill in the likely answers, for the caller to confirm."""
    elsewhere: Collection[str] = ()
    """Options that have widgets of their own, so that a question about one offers no answers."""
    _attempts: dict[str, Reading[Result]] = field(default_factory=dict)

    def settle(self, options: Mapping[str, Any]) -> Reading[Result]:
        """Read with the answers given so far. An unchanged input returns the very same result."""
        answered: dict[str, Question] = {}
        proposed: list[str] = []
        while True:
            attempt = self._attempt(options)
            proposed += [self._key(question) for question in attempt.open if self.proposes and self._propose(question)]
            new = {
                self._key(question): (question, answer)
                for question in attempt.open
                if self._key(question) not in answered and (answer := self._answer(question))
            }
            if not new:
                break
            for key, (question, answer) in new.items():
                answered[key] = question
                options = with_answer(options, answer)
        # Only this run's attempts are kept: each may hold a large study.
        st.session_state[self._memory_key] = self._attempts
        still_open = {self._key(question) for question in attempt.open}
        settled = tuple(question for key, question in answered.items() if key not in still_open)
        return Reading(attempt.result, options, attempt.faults, attempt.open, settled, tuple(proposed))

    def ask(self, question: Question, *, compact: bool = False) -> None:
        """Draw a question that has answers to pick from, or sizes to type."""
        if question.option == "stratum_sizes":
            self._ask_sizes(question)
            return
        if question.values:
            self._ask_values(question)
            return
        if question.categories:
            self._ask_categories(question)
            return
        labels = [answer.label for answer in question.answers]
        text, key = plain(question.text), self._key(question)
        if compact or len(labels) > MOST_RADIO_ANSWERS:
            st.selectbox(text, [UNCHOSEN, *labels], key=key, persist_state="session")
        else:
            st.radio(text, labels, index=None, format_func=plain, horizontal=True, key=key, persist_state="session")

    def _propose(self, question: Question) -> bool:
        if question.values:
            for value in question.values:
                proposal = next((answer.label for answer in value.answers if answer.likely), None)
                st.session_state.setdefault(self._value_key(question, value), proposal)
            return True
        likely = [answer for answer in question.answers if answer.likely]
        parts: dict[str, Any] = {"": likely[0].label} if likely else {}
        if question.categories and question.answers:
            event = likely_event(question.categories)
            parts = {"event": event and [event], "missing": [answer.options["missing"][0] for answer in likely]}
        for part, value in parts.items():
            if value:
                st.session_state.setdefault(self._key(question, part), value)
        return any(parts.values())

    def _ask_values(self, question: Question) -> None:
        st.markdown(plain(question.text))
        for value in question.values:
            name, meaning = st.columns([1, 2], vertical_alignment="center")
            name.markdown(f":small[{plain(value.description)}]")
            labels = [answer.label for answer in value.answers]
            if len(labels) == 1:
                meaning.markdown(f":small[**{labels[0]}**]")
                continue
            meaning.radio(
                f"Meaning of {plain(value.description)}",
                labels,
                index=None,
                horizontal=True,
                label_visibility="collapsed",
                key=self._value_key(question, value),
                persist_state="session",
            )

    def _values_answer(self, question: Question) -> Answer | None:
        options: dict[str, Any] = {}
        for value in (value for value in question.values if len(value.answers) > 1):
            chosen = st.session_state.get(self._value_key(question, value))
            answer = next((answer for answer in value.answers if answer.label == chosen), None)
            if answer is None:
                return None
            options = with_answer(options, answer)
        return Answer("", options)

    def _ask_categories(self, question: Question) -> None:
        st.markdown(f":small[{plain(question.text)}]")
        boxes = {"event": ("Count as the event", "Choose one or more"), "missing": ("Mean missing", "None")}
        for place, (part, (label, placeholder)) in zip(st.columns(2), boxes.items(), strict=True):
            key = self._key(question, part)
            place.multiselect(label, question.categories, placeholder=placeholder, key=key, persist_state="session")
        if AS_MEASUREMENT in question.answers:
            st.checkbox(AS_MEASUREMENT.label, key=self._key(question, "measurement"), persist_state="session")

    def _categories_answer(self, question: Question) -> Answer | None:
        events, missing, is_measured = (
            st.session_state.get(self._key(question, part)) for part in ("event", "missing", "measurement")
        )
        chosen = AS_MEASUREMENT.options if is_measured else events and {"event": events, "outcome_type": "binary"}
        return Answer("", {**chosen, "missing": missing or []}) if chosen else None

    def _ask_sizes(self, question: Question) -> None:
        st.markdown(plain(question.text))
        for start in range(0, len(question.categories), SIZES_IN_A_ROW):
            names = question.categories[start : start + SIZES_IN_A_ROW]
            for place, name in zip(st.columns(SIZES_IN_A_ROW), names, strict=False):
                place.number_input(
                    f"Size of {plain(name)}",
                    min_value=1,
                    max_value=MAX_POPULATION,
                    value=None,
                    placeholder="Number of people",
                    key=self._key(question, name),
                    persist_state="session",
                )

    def _answer(self, question: Question) -> Answer | None:
        if question.option == "stratum_sizes":
            sizes = {name: st.session_state.get(self._key(question, name)) for name in question.categories}
            return Answer("", {"stratum_sizes": sizes}) if all(sizes.values()) else None
        if question.values:
            return self._values_answer(question)
        if question.categories:
            return self._categories_answer(question)
        chosen = st.session_state.get(self._key(question))
        return next((answer for answer in question.answers if answer.label == chosen), None)

    def _attempt(self, options: Mapping[str, Any]) -> Reading[Result]:
        key = json.dumps([self.scope, self.version, options], sort_keys=True)
        attempt = st.session_state.get(self._memory_key, {}).get(key)
        if attempt is None:
            try:
                with st.spinner("Reading the file"):
                    attempt = Reading(self.read({**options, "strict": True} if self.proposes else options), options)
            except QuestionsError as error:
                asked = (replace(q, answers=()) if q.option in self.elsewhere else q for q in error.questions)
                attempt = Reading(None, options, error.faults, tuple(asked))
            except InputError as error:
                attempt = Reading(None, options, error.problems)
        self._attempts[key] = attempt
        return attempt

    def _key(self, question: Question, part: str = "") -> str:
        names = sorted(value.name for value in question.values if len(value.answers) > 1)
        return widget_key(self.name, self.scope, question.text, part, *names)

    def _value_key(self, question: Question, value: Value) -> str:
        """A value keeps its meaning while the other values change theirs."""
        return widget_key(self.name, self.scope, question.text, value.name, len(value.answers))

    @property
    def _memory_key(self) -> str:
        return f"{self.name}.attempts"


def forget_readings(*names: str) -> None:
    """Discard the cached results of the named dialogues."""
    for name in names:
        st.session_state.pop(f"{name}.attempts", None)


def widget_key(name: str, *about: object) -> str:
    """A key that changes with what the widget is about. It is a digest, since keys reach the page's HTML."""
    return f"{name}.{hashlib.sha256(json.dumps(about).encode()).hexdigest()[:20]}"
