"""The question whether the outcome is good or bad. It stands in the upload form, and afterwards beside the result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from crc_core.model import Study
from crc_core.reading.columns.events import named_events
from crc_core.reading.findings import quoted, quoted_list
from crc_core.reading.options import Options
from crc_ui.text import plain
from crc_ui.upload.carried import carried, outcome_named
from crc_ui.upload.dialogue import widget_key

_ANSWERS = ("Good", "Bad")
_HELP = (
    "Good, as a cure is, or bad, as a death is. No estimate depends on the answer. It decides how the result is "
    "worded, and on which side a margin lies."
)


@dataclass(frozen=True)
class DirectionQuestion:
    text: str
    key: str
    start: bool | None
    """The answer that came with the study: from a recipe, the previous file or an example."""

    @property
    def higher_is_better(self) -> bool | None:
        """None until it is answered. It is known before the question is drawn."""
        chosen = st.session_state.get(self.key)
        return self.start if chosen is None else chosen == _ANSWERS[0]

    def draw(self) -> None:
        index = None if self.higher_is_better is None else int(not self.higher_is_better)
        st.radio(plain(self.text), _ANSWERS, index, horizontal=True, help=_HELP, key=self.key, persist_state="session")


def direction_question(study: Study, of_example: bool | None = None) -> DirectionQuestion:
    state, source = carried(), study.source
    if source and state.holds(study):
        return _about_upload(direction_text(study), source.options, state.start.recipe.analysis_for(study))
    origin = source.file.sha256 if source and study.people else "typed counts"
    return DirectionQuestion(direction_text(study), widget_key("direction", origin), of_example)


def early_direction_question(reading: Options) -> DirectionQuestion:
    """The same question while others are open, so that only the reading options tell what the outcome is."""
    column, events = quoted(reading["outcome"]), named_events(reading)
    subject = f"{column} = {quoted_list(events)}" if events else f"a yes or a higher value in {column}"
    return _about_upload(f"Is {subject} good or bad?", reading, carried().start.recipe.analysis)


def _about_upload(text: str, reading: Options, saved: Mapping[str, Any]) -> DirectionQuestion:
    """Each outcome column and event has an answer of its own."""
    state, outcome = carried(), outcome_named(reading)
    start = saved.get("higher_is_better") if outcome == outcome_named(state.start.recipe.reading) else None
    return DirectionQuestion(text, widget_key("direction", state.generation, outcome), start)


def direction_text(study: Study) -> str:
    if study.outcome == "continuous":
        return f"Is a higher {quoted(study.outcome_name)} good or bad?"
    if not study.people:
        return "Is the outcome that was counted good or bad?"
    column = "the outcome" if study.outcome_name.casefold() == "outcome" else f"{quoted(study.outcome_name)} ="
    return f"Is {column} {quoted(study.event or '1')} good or bad?"
