"""All the questions about a file appear in one form, with its columns and a button to confirm them."""

from collections.abc import Sequence

import streamlit as st

from crc_core.model import Study
from crc_core.reading import Question
from crc_core.reading.columns.roles import MEANINGS
from crc_ui.text import plain
from crc_ui.upload.columns import ROLE_BOXES, Columns
from crc_ui.upload.controls import Controls
from crc_ui.upload.dialogue import Dialogue, Reading
from crc_ui.upload.naming import Naming
from crc_ui.upload.opening import preview
from crc_ui.upload.remembered import remembered_upload
from crc_ui.upload.timing import BOXES

TRIAL = "upload.trial_file"
PREVIEW = "Preview, id and a separate trial file"

_IN_SIGHT = ("outcome", "stream1", "stream2")
_CONFIRMED = "upload.confirmed"


def unconfirmed(keys: Sequence[str]) -> list[str]:
    return [key for key in keys if key not in st.session_state.get(_CONFIRMED, ())]


def confirm_button(keys: Sequence[str], owner: str = "upload") -> None:
    """Draw a button that confirms only the proposals shown when it was clicked."""
    confirmed = st.session_state.setdefault(_CONFIRMED, set())
    st.button("Confirm", type="primary", key=f"{owner}.confirm", on_click=confirmed.update, args=(keys,))


def main_columns(controls: Controls) -> None:
    *places, last = st.columns(4, vertical_alignment="bottom")
    for place, role in zip(places, _IN_SIGHT, strict=True):
        with place:
            controls.columns.draw(role)
    with last:
        controls.population()
    controls.stratum_sizes()
    controls.timing.draw()


def questions(dialogue: Dialogue[Study], reading: Reading[Study], *, has_trial: bool) -> None:
    for fault in reading.faults:
        st.error(plain(fault))
    with_widgets = [each for each in reading.open if each.answers or each.categories or each.values]
    if prompts := [question for question in reading.open if question not in with_widgets]:
        st.info(_prompt(prompts, has_trial))
    # In a fixed order, so that a question stays where it is when it is answered.
    for question in sorted([*reading.answered, *with_widgets], key=lambda question: question.text):
        dialogue.ask(question)
    if with_widgets and not prompts:
        st.info("The result will appear once every question above has an answer.")


def names(naming: Naming, reading: Reading[Study]) -> None:
    if naming.treatment_codes and not naming.names_a_treatment:
        st.markdown("**The treatments are numbers.** Add a dictionary or type their names, or leave them as they are.")
    naming.draw(reading.options)


def files_and_ids(columns: Columns, *, wants_trial: bool) -> None:
    matching = ["id"] if columns.trial is None else ["id", "trial_id", "trial_outcome"]
    is_open = any(columns.shown[role] is None or role in columns.suggested for role in matching)
    with st.expander(PREVIEW, expanded=is_open or wants_trial or columns.shown["stream2"] is None):
        remembered_upload(
            "Trial file, if Stream 2 is in a file of its own",
            TRIAL,
            help="One row for each randomized person: id, treatment and outcome. It is matched on id.",
        )
        _side_by_side(columns, matching)
        for grid in filter(None, (columns.grid, columns.trial)):
            preview(grid)


def more_options(controls: Controls) -> None:
    for place, draw in zip(st.columns(2), (controls.missing_codes, controls.strata), strict=True):
        with place:
            draw()
    controls.events()
    controls.covariates()
    controls.count()
    controls.received()
    _side_by_side(controls.columns, ["in_stream1", "in_stream2"])


def _side_by_side(columns: Columns, roles: list[str]) -> None:
    for place, role in zip(st.columns(len(roles)), roles, strict=True):
        with place:
            columns.draw(role)


def _prompt(questions: list[Question], has_trial: bool) -> str:
    """Point to the widgets, drawn elsewhere, that answer these questions."""
    lines = []
    for question in questions:
        if question.option in BOXES:
            lines.append(f"{plain(question.text)} Choose the **{BOXES[question.option]}** above.")
        elif question.option not in MEANINGS:
            lines.append(f"{plain(question.text)} Type it in **Population size (N)**.")
        else:
            where = "above" if question.option in _IN_SIGHT else "below"
            lines.append(f"{plain(question.text)} Choose the **{ROLE_BOXES[question.option][0]}** {where}.")
        if question.option == "stream2" and not has_trial:
            lines.append("If Stream 2 is in a file of its own, add that file below.")
    return " ".join(lines)
