"""Apply a saved recipe in `read_study` and `analyze`."""

from dataclasses import dataclass, field
from typing import Any, Unpack

from crc_core.errors import InputError
from crc_core.model import Study
from crc_core.reading import File, Findings, QuestionsError, ReadOptions, reader
from crc_core.reading.findings import listed
from crc_core.reading.options import checked_options, typed_flags
from crc_core.reading.recipe import SIZES, Recipe, RecipeSource, read_recipe


def read_by_recipe(file: File, recipe: RecipeSource, **options: Unpack[ReadOptions]) -> Study:
    saved, trial = read_recipe(recipe), options.pop("trial", None)
    if trial is None and len(saved.files) > 1:
        raise InputError("The recipe was saved for a cohort file with a trial file. Give that too, with --trial.")
    given = {name: value for name, value in options.items() if value is not None}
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
    findings.raise_problems()
    return _StudyFromRecipe(**vars(study), recipe=saved)


@dataclass(frozen=True, eq=False, repr=False)
class _StudyFromRecipe(Study):
    """A study that keeps its recipe, so that `analyze` applies the recipe's analysis options."""

    recipe: Recipe = field(default_factory=Recipe)


def saved_settings(study: Study, recipe: RecipeSource | None) -> dict[str, Any]:
    """The analysis options of this recipe, or else of the one that the study was read with."""
    if recipe is None:
        return dict(study.recipe.analysis) if isinstance(study, _StudyFromRecipe) else {}
    saved = read_recipe(recipe)
    unused = sorted(saved.reading.keys() - checked_options(study.source.options if study.source else {}).keys())
    if unused and not isinstance(study, _StudyFromRecipe):
        raise InputError(f"The study was read without the recipe's {listed(unused)}. Give `read_study` the recipe too.")
    return dict(saved.analysis)
