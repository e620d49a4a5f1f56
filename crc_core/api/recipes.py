"""Apply a saved recipe in `read_study` and `analyze`."""

from dataclasses import dataclass, field, replace
from typing import Any, Unpack

from crc_core.errors import InputError
from crc_core.model import Note, Study
from crc_core.reading import File, Findings, QuestionsError, ReadOptions, reader
from crc_core.reading.changes import questions_about
from crc_core.reading.findings import listed
from crc_core.reading.options import Entry, Options, checked_options, typed_flags
from crc_core.reading.recipe import SIZES, Recipe, RecipeSource, read_recipe
from crc_core.reading.secondary import entries_of, entry_name, with_secondaries
from crc_core.reading.seen import options_of
from crc_core.reading.spelling import name_key

_NAMES = {"higher_is_better": "direction", "margin": "margin", "horizon": "horizon"}


def read_by_recipe(file: File, recipe: RecipeSource, **options: Unpack[ReadOptions]) -> Study:
    saved, trial = read_recipe(recipe), options.get("trial")
    if trial is None and len(saved.files) > 1:
        raise InputError("The recipe was saved for a cohort file with a trial file. Give that too, with --trial.")
    given = reader.without_files(options)
    restated = entries_of(checked_options(given))
    if restated:
        given["secondary"] = _with_saved_outcomes(saved, given)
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
    study = _without_outdated_settings(saved, study, restated)
    return _StudyFromRecipe(**vars(replace(study, notes=(*notes, *study.notes))), recipe=saved)


def _with_saved_outcomes(saved: Recipe, given: Options) -> list[Entry]:
    """Secondary outcomes join the saved ones. One with options of its own replaces the saved one of that name."""
    others = {name: value for name, value in given.items() if name != "secondary"}
    kept = {name_key(name): entry for name, entry in entries_of(saved.reading_for((), others)).items()}
    added = []
    for entry in checked_options(given)["secondary"]:
        if (key := name_key(entry_name(entry))) not in kept:
            added.append(entry)
        elif not isinstance(entry, str):
            kept[key] = entry
    return [*kept.values(), *added]


def _without_outdated_settings(saved: Recipe, study: Study, restated: Options) -> Study:
    """After a change was accepted, a secondary outcome loses its saved settings as the primary one would."""
    outcomes, entries = list(study.secondary), entries_of(options_of(study))
    for index, outcome in enumerate(outcomes):
        if not (outcome.study and (own := saved.for_secondary(outcome))):
            continue
        settings = {**own.analysis_for(outcome.study), **restated.get(outcome.name, {})}
        if dropped := [name for name in outcome.settings if name not in settings]:
            notes = (replace(_dropped_note(dropped), severity="warning"), *outcome.study.notes)
            kept = {name: value for name, value in outcome.settings.items() if name not in dropped}
            outcomes[index] = replace(outcome, study=replace(outcome.study, notes=notes), settings=kept)
            entries[outcome.name] = {key: value for key, value in entries[outcome.name].items() if key not in dropped}
    return with_secondaries(study, list(entries.values()), outcomes)


def _dropped_note(dropped: list[str]) -> Note:
    cause = "The outcome, its event or its unit of time is not the recipe's"
    return Note(
        "recipe_options_dropped", f"{cause}, so the saved {listed([_NAMES[name] for name in dropped])} did not apply."
    )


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
    if dropped := [name for name, value in saved.analysis.items() if name not in kept and value is not None]:
        notes.append(_dropped_note(dropped))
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
