"""The whole upload step of the analysis page."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from crc_core.reading import Grid, Question, study_from_grids
from crc_core.reading.columns.roles import MEANINGS
from crc_core.reading.counts import holds_counts
from crc_core.reading.formats.files import read_trial_grid
from crc_core.study import Study
from crc_ui.text import plain
from crc_ui.upload.controls import Controls
from crc_ui.upload.dialogue import Dialogue, Reading, forget_readings, widget_key
from crc_ui.upload.opening import ask_encoding, chosen_encoding, opened, preview
from crc_ui.upload.remembered import Upload, forget, remembered, remembered_upload

FILE, TRIAL, STUDY = "upload.study_file", "upload.trial_file", "upload.study"
COLUMNS = "Columns, preview and a separate trial file"


def uploaded_study() -> Study | None:
    """Draw the step. None while a file, a correction or an answer is awaited."""
    upload = remembered_upload(
        "Study file",
        FILE,
        help="CSV, Excel, Parquet, SPSS, Stata or SAS. One row for each person, with the cohort treatment, the "
        "randomized treatment and the outcome; or a table of frequencies; or the 17 cell counts.",
    )
    _drop_what_belonged_to_another_file(upload)
    if upload is None:
        return None
    reading = opened(FILE, upload, encoding=chosen_encoding(upload))
    grid = reading.result
    if grid is None:
        if chosen_encoding(upload):
            ask_encoding(upload)
        return None

    scope = widget_key("", upload.digest, reading.options.get("sheet"))
    if holds_counts(grid):
        return _settle(grid, None, scope, dict(reading.options), st.container())
    return _study_of_people(upload, grid, scope, dict(reading.options))


def _drop_what_belonged_to_another_file(upload: Upload | None) -> None:
    """A trial file left over from an earlier study, and folded out of sight, must not join the next one."""
    digest = upload.digest if upload else None
    if st.session_state.get(f"{FILE}.digest", digest) != digest:
        forget(TRIAL)
        forget_readings(FILE, TRIAL, STUDY)
    st.session_state[f"{FILE}.digest"] = digest


def _study_of_people(upload: Upload, grid: Grid, scope: str, options: dict[str, Any]) -> Study | None:
    trial_upload, trial = remembered(TRIAL), None
    with st.container():
        if trial_upload:
            reading = opened(TRIAL, trial_upload, encoding=chosen_encoding(upload), read=read_trial_grid)
            trial = reading.result
            options |= reading.options
        else:
            forget_readings(TRIAL)

    controls = Controls(grid, trial, scope)
    left, right = st.columns(2)
    with left:
        controls.column("outcome")
    with right:
        controls.population()
    messages = st.container()
    with st.expander(COLUMNS, expanded=controls.awaits_a_column):
        _columns(controls)
    with st.expander("More options: missing codes, strata and covariates"):
        _more_options(controls)
        notes = [*grid.notes, *(trial.notes if trial else ())]
        if chosen_encoding(upload) or any(note.code == "encoding_guessed" for note in notes):
            ask_encoding(upload)
    if trial_upload and trial is None:
        return None
    return _settle(grid, trial, scope, options | controls.options, messages)


def _columns(controls: Controls) -> None:
    preview(controls.grid)
    _side_by_side(controls, ["stream1", "stream2", "id"] if controls.trial is None else ["stream1", "id"])
    remembered_upload(
        "Trial file, if Stream 2 is in a file of its own",
        TRIAL,
        help="One row for each randomized person: id, treatment and outcome. It is matched on id.",
    )
    if controls.trial is not None:
        preview(controls.trial)
        _side_by_side(controls, ["stream2", "trial_id", "trial_outcome"])


def _side_by_side(controls: Controls, roles: list[str]) -> None:
    for place, role in zip(st.columns(len(roles)), roles, strict=True):
        with place:
            controls.column(role)


def _more_options(controls: Controls) -> None:
    for place, draw in zip(st.columns(2), (controls.missing_codes, controls.strata), strict=True):
        with place:
            draw()
    controls.events()
    controls.covariates()
    controls.count()
    controls.received()
    _side_by_side(controls, ["in_stream1", "in_stream2"])


def _settle(grid: Grid, trial: Grid | None, scope: str, options: dict[str, Any], place: DeltaGenerator) -> Study | None:
    files = [[each.file.name, each.file.sha256] for each in (grid, trial) if each is not None]
    dialogue = Dialogue(
        STUDY,
        widget_key("", scope, trial.file.sha256 if trial else None, options.get("trial_sheet")),
        lambda given: study_from_grids(grid, trial, given),
        version=str(files),
    )
    reading = dialogue.settle(options)
    with place:
        _show(dialogue, reading, has_trial=trial is not None)
    return reading.result


def _show(dialogue: Dialogue[Study], reading: Reading[Study], *, has_trial: bool) -> None:
    for fault in reading.faults:
        st.error(plain(fault))
    with_widgets = [question for question in reading.open if question.answers or question.categories]
    prompts = [question for question in reading.open if question not in with_widgets]
    if prompts:
        st.info(_prompt(prompts, has_trial))
    elif with_widgets:
        st.info("The result will appear once you have answered below.")

    if reading.result is None:
        # In a fixed order, so that a question stays where it is when it is answered.
        for question in sorted([*reading.answered, *with_widgets], key=lambda question: question.text):
            with st.container(border=True):
                dialogue.ask(question)
        return
    # The event decides the sign of the result, so it stays in sight.
    folded = [question for question in reading.answered if not _names_the_event(question)]
    for question in reading.answered:
        if question not in folded:
            dialogue.ask(question)
    if folded:
        with st.expander("Your answers about the file"):
            for question in folded:
                dialogue.ask(question)


def _names_the_event(question: Question) -> bool:
    return question.option == "event" or bool(question.categories and question.answers)


def _prompt(questions: list[Question], has_trial: bool) -> str:
    """Point to the widgets, drawn elsewhere, that answer these questions."""
    roles = [question.option for question in questions if question.option in MEANINGS]
    if not roles:
        return " ".join(plain(question.text) for question in questions) + " Type it in **Population size (N)**."
    lines = ["Choose the **Outcome column** above."] if "outcome" in roles else []
    if below := [plain(question.text) for question in questions if question.option != "outcome"]:
        lines.append(f"{' '.join(below)} Choose under **Columns** below.")
    if "stream2" in roles and not has_trial:
        lines.append("If Stream 2 is in a file of its own, add that file there.")
    return " ".join(lines)
