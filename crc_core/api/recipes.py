"""Apply a saved recipe in `read_study` and `analyze`."""

from dataclasses import dataclass, field, replace
from typing import Any, Unpack

from crc_core.errors import InputError
from crc_core.model import Note, Study
from crc_core.reading import File, Findings, QuestionsError, ReadOptions, reader
from crc_core.reading.changes import questions_about
from crc_core.reading.findings import listed
from crc_core.reading.options import Options, checked_options, typed_flags
from crc_core.reading.recipe import SIZES, Recipe, RecipeSource, read_recipe
from crc_core.reading.seen import options_of

_NAMES = {"higher_is_better": "direction", "margin": "margin", "horizon": "horizon"}


def read_by_recipe(file: File, recipe: RecipeSource, **options: Unpack[ReadOptions]) -> Study:
    saved, trial = read_recipe(recipe), options.get("trial")
    if trial is None and len(saved.files) > 1:
        raise InputError("The recipe was saved for a cohort file with a trial file. Give that too, with --trial.")
    given = reader.without_files(options)
    grids = reader.read_grids(file, trial, saved.reading_for((), given))
    files = tuple(grid.file.sha256 for grid in grids if grid is not None)
    reading, findings = saved.reading_for(files, given), Findings()
    if files != saved.files and (sizes := {name: reading[name] for name in SIZES if name in reading.keys() - given}):
        findings.ask(
            next(iter(sizes)),
            "The file has changed since the recipe was saved. Is the population still of the same size?",
            f"Give {typed_flags(**sizes)} if it is, or else the new size.",
        )
    try:
        study = reader.study_from_grids(*grids, reading)
    except QuestionsError as error:
        raise QuestionsError(*findings.problems, *error.faults, *error.questions) from None
    try:
        notes = _compared(saved, study, reading)
    except QuestionsError as error:
        findings.problems += error.questions
    findings.raise_problems()
    return _StudyFromRecipe(**vars(replace(study, notes=(*notes, *study.notes))), recipe=saved)


def _compared(saved: Recipe, study: Study, reading: Options) -> list[Note]:
    """Ask about what has changed. A recipe that saw nothing can only suspect a change, so it warns instead."""
    changes, notes = saved.changes_in(study, reading), []
    if reading.get("accept_changes"):
        accepted = "Accepted, although it may differ from the recipe's file."
        notes += [Note("changes_accepted", f"{accepted} {change.text}") for change in changes]
    elif saved.seen is None:
        asked = (question for change in changes for question in questions_about([change]))
        notes += [Note("recipe_may_not_fit", str(question), "warning") for question in asked]
    else:
        saved.check(study, reading)
    kept = saved.analysis_for(study)
    if dropped := [_NAMES[name] for name, value in saved.analysis.items() if name not in kept and value is not None]:
        cause = "The outcome, its event or its unit of time is not the recipe's"
        notes.append(Note("recipe_options_dropped", f"{cause}, so the saved {listed(dropped)} did not apply."))
    return notes


@dataclass(frozen=True, eq=False, repr=False)
class _StudyFromRecipe(Study):
    """A study that keeps its recipe, so that `analyze` applies the recipe's analysis options."""

    recipe: Recipe = field(default_factory=Recipe)


def saved_settings(study: Study, recipe: RecipeSource | None) -> dict[str, Any]:
    """The analysis options of this recipe, or else of the one that the study was read with."""
    if recipe is None:
        return study.recipe.analysis_for(study) if isinstance(study, _StudyFromRecipe) else {}
    saved = read_recipe(recipe)
    unused = sorted(saved.reading.keys() - checked_options(options_of(study)).keys())
    if unused and not isinstance(study, _StudyFromRecipe):
        raise InputError(f"The study was read without the recipe's {listed(unused)}. Give `read_study` the recipe too.")
    if saved.seen is not None:
        saved.check(study, options_of(study))
    return saved.analysis_for(study)
