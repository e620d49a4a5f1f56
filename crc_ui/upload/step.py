"""The analysis page's upload step: a form while questions remain, and a one-line summary afterwards."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from crc_core.model import Study
from crc_core.reading import Grid, study_from_grids
from crc_core.reading.columns.events import named_events
from crc_core.reading.counts import holds_counts
from crc_core.reading.findings import quoted, quoted_list
from crc_core.reading.formats.files import read_trial_grid
from crc_core.reading.options import Options
from crc_core.reading.recipe import SIZES, Recipe
from crc_ui.text import plain, problems_shown
from crc_ui.upload import form
from crc_ui.upload.carried import carried, recipe_menu
from crc_ui.upload.controls import Controls
from crc_ui.upload.dialogue import Dialogue, Reading, forget_readings, widget_key
from crc_ui.upload.direction import direction_question, early_direction_question
from crc_ui.upload.form import TRIAL
from crc_ui.upload.naming import DICTIONARY
from crc_ui.upload.opening import ask_encoding, chosen_encoding, offer_encoding, opening
from crc_ui.upload.remembered import Upload, forget, remembered, remembered_upload
from crc_ui.upload.settled import Settled, keep_settled

FILE, STUDY = "upload.study_file", "upload.study"
SETTLED = "Columns and answers"


def uploaded_study(bar: DeltaGenerator | None = None) -> Study | None:
    """Draw the step, with its buttons in `bar`. None while a file, a correction or an answer is awaited."""
    bar, study = bar or st.container(horizontal=True), None
    keep_settled(None)
    with bar:
        upload = remembered_upload("Study file", FILE, compact=True)
    with problems_shown():
        if carried().follow(upload):
            # Clear the previous study's trial file and dictionary, which the user may no longer see.
            forget(TRIAL)
            forget(DICTIONARY)
            forget_readings(FILE, TRIAL, STUDY)
        study = _Step(upload, bar).study() if upload else None
    with bar:
        recipe_menu(can_save=study is not None)
    return study


@dataclass(repr=False)
class _Step:
    """Reads the file before drawing the form, since the form collapses once no questions remain."""

    upload: Upload
    bar: DeltaGenerator
    options: dict[str, Any] = field(default_factory=dict)
    openings: list[Callable[[], None]] = field(default_factory=list)
    """One function per file, which draws its choice of sheet and any errors."""

    def study(self) -> Study | None:
        state = carried()
        offer_encoding(self.upload, state.opened.recipe.reading.get("encoding"))
        grid = self._open(FILE, self.upload, "sheet")
        if grid is None:
            self.openings[0]()
            if chosen_encoding(self.upload):
                ask_encoding(self.upload)
            return None
        start = state.start_for(grid)
        if offer_encoding(self.upload, start.reading.get("encoding")):
            st.rerun()
        trial_upload = None if holds_counts(grid) else remembered(TRIAL)
        trial = self._open(TRIAL, trial_upload, "trial_sheet", read=read_trial_grid) if trial_upload else None
        if trial_upload is None:
            forget_readings(TRIAL)
        return self._settle(
            grid, trial, start, lacks_trial=trial is None and (bool(trial_upload) or len(start.files) > 1)
        )

    def _open(self, name: str, upload: Upload, option: str, **how: Any) -> Grid | None:
        # Take the sheet from a recipe only: the last upload's sheet may be last month's.
        given = {option: carried().opened.recipe.reading.get(option), "encoding": chosen_encoding(self.upload)}
        reading, draw = opening(name, upload, {key: value for key, value in given.items() if value}, **how)
        self.options |= reading.options
        self.openings.append(draw)
        return reading.result

    def _settle(self, grid: Grid, trial: Grid | None, start: Recipe, *, lacks_trial: bool) -> Study | None:
        state, grids = carried(), [each for each in (grid, trial) if each is not None]
        files = tuple(each.file.sha256 for each in grids)
        saved = {name: value for name, value in start.reading_for(files, {}).items() if not name.endswith("sheet")}
        is_outgrown = files != start.files and _outgrows(grid, saved)
        if is_outgrown:
            del saved["population"]
        scope = widget_key("", self.upload.digest, self.options.get("sheet"), state.generation)
        controls = None if holds_counts(grid) else Controls(grid, trial, scope, saved)
        dialogue = Dialogue(
            STUDY,
            widget_key("", scope, files, self.options.get("trial_sheet")),
            lambda given: state.checked(study_from_grids(grid, trial, given), given),
            version=str([each.file.name for each in grids]),
            proposes=True,
            elsewhere=("event",) if controls and controls.timing.is_chosen else (),
        )
        reading = dialogue.settle((controls.options if controls else saved) | self.options)

        suggested = controls.columns.suggested if controls else {}
        proposals = form.unconfirmed([*reading.proposed, *(widget_key("", scope, each) for each in suggested.items())])
        proposals += form.unconfirmed(controls.timing.to_confirm if controls else [])
        has_bare_codes = bool(controls and controls.naming.treatment_codes)
        proposals += form.unconfirmed([widget_key("names", scope)] if has_bare_codes and not start.files else [])
        is_stale = controls and files != start.files and saved.keys() & reading.options.keys() & set(SIZES)
        # An outgrown size is asked for again, or else the user confirms that the file now lists everyone.
        is_unstated = is_outgrown and reading.result and "population" not in reading.options
        sizes = form.unconfirmed([widget_key("sizes", scope, files)] if is_stale or is_unstated else [])
        study = None if proposals or sizes or lacks_trial else reading.result
        if not (proposals or sizes or lacks_trial):
            # Save the answers even if the file has errors, so that the corrected file reuses them.
            state.keep(grid, files, reading.options, study)

        # A name can be the cause of an error, and must then be within reach.
        asks_names = has_bare_codes or (not study and "names" in reading.options)
        if study and controls:
            design = frozenset(header for role, header in controls.columns.shown.items() if "outcome" not in role)
            naming = None if asks_names else controls.naming
            keep_settled(Settled(study, grid, trial, reading.options, saved, scope, design, naming))
        if study and (summary := _summary(study, state.start.description)):
            st.caption(plain(summary))
        has_form = controls or reading.answered or self.options or state.start.description
        if study and not has_form:
            return study
        place = self.bar.popover(SETTLED) if study else st.container(border=True)
        with place, st.container(key="upload-form"):
            if proposals:
                st.markdown(
                    "**Check how the file is read.** The likely answers are filled in: change any that is wrong."
                )
            if is_outgrown and not study:
                st.markdown(f"**The population has grown** past the {start.reading['population']:,} that were saved.")
            elif sizes:
                st.markdown("**Is the population still of this size?** The size was saved for another file.")
            for draw in self.openings:
                draw()
            if controls:
                form.main_columns(controls)
            if lacks_trial and not remembered(TRIAL):
                st.info("The saved answers are for a cohort file with a trial file. Add the trial file below.")
            elif not lacks_trial:
                form.questions(dialogue, reading, has_trial=trial is not None)
                if controls and asks_names:
                    form.names(controls.naming, reading)
                if not study:
                    _ask_direction(reading, controls)
                if proposals or sizes:
                    form.confirm_button([*proposals, *sizes])
            self._draw_the_rest(controls, grids, lacks_trial)
        return study

    def _draw_the_rest(self, controls: Controls | None, grids: list[Grid], lacks_trial: bool) -> None:
        if origin := carried().start.description:
            line = st.container(horizontal=True, vertical_alignment="center")
            line.markdown(f"Started from {plain(origin)}.", width="content")
            line.button("Start afresh", on_click=carried().start_afresh)
        if controls is None:
            return
        controls.carried_answers()
        form.files_and_ids(controls.columns, wants_trial=lacks_trial)
        with st.expander("More options: missing codes, strata and covariates", key="upload.more_options"):
            form.more_options(controls)
            is_guessed = any(note.code == "encoding_guessed" for grid in grids for note in grid.notes)
            if is_guessed or chosen_encoding(self.upload):
                ask_encoding(self.upload)


def _outgrows(grid: Grid, saved: Options) -> bool:
    """True if the file lists more people than the saved population has."""
    if "population" not in saved or holds_counts(grid) or saved["population"] >= len(grid):
        return False
    ids = grid.find(saved.get("id", "id"))
    return not ids or bool(saved["population"] < len(grid.raw(ids).unique()))


def _ask_direction(reading: Reading[Study], controls: Controls | None) -> None:
    """Ask once the outcome and its event are chosen. No answer is required: the result is neutral without one."""
    column = controls and controls.columns.shown["outcome"]
    if reading.result:
        direction_question(reading.result).draw()
    elif column and reading.open and not any(question.option == "event" for question in reading.open):
        early_direction_question({**reading.options, "outcome": column}).draw()


def _summary(study: Study, origin: str) -> str:
    """A one-line summary of the reading. It names the event, which decides the sign of the result."""
    options = study.source.options if study.source else {}
    sheet, time, competing = options.get("sheet"), options.get("time"), named_events(options, "competing")
    event, start = study.event or (time and "1"), options.get("start")
    parts = [
        sheet and f"Sheet {quoted(sheet)}.",
        study.people and f"The outcome is {quoted(study.outcome_name)}.",
        *(
            f"It is read where {quoted(column)} is {quoted(value)}."
            for column, value in options.get("outcome_row", {}).items()
        ),
        time and f"The time is {f'from {quoted(start)} to ' if start else ''}{quoted(time)}.",
        event and f"The event is {quoted(event)}.",
        competing and f"It competes with {quoted_list(competing)}.",
        origin and f"Read with {origin}.",
    ]
    return " ".join(str(part) for part in parts if part)
