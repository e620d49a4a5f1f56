"""What carries over to a file: a recipe that was opened, or the answers about the last file with these columns."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import streamlit as st

from crc_core.model import Study
from crc_core.reading import Answer, Grid, QuestionsError
from crc_core.reading.columns.events import named_events
from crc_core.reading.findings import quoted, quoted_list
from crc_core.reading.options import Options, checked_options, typed_flags
from crc_core.reading.recipe import ABOUT_A_COLUMN, Recipe, read_recipe
from crc_core.reading.secondary import entries_of
from crc_core.reading.spelling import name_key
from crc_ui.downloads import download
from crc_ui.upload.remembered import Upload, forget, remembered, remembered_upload

RECIPE = "upload.recipe"
FURTHER = ("secondary", "subgroup", "cut", "baseline")
"""The reading options that are chosen below the primary result, and not in the upload form."""

_WORDING = {
    "missing": "{} means missing",
    "not_in_stream": "{} means not in that stream",
    "keep": "{} is a treatment or a stratum of its own",
    "count": "Column {} counts people",
    "decimal": "The decimal mark is {}",
    "date_order": "Dates are written {}",
    "percent": "Percentages without a sign are {}",
    "odd_rows": "Rows that look like totals: {}",
    "outcome_type": "The outcome is {}",
    "ignore_outside_outcomes": "Outcomes of people in neither stream are not used",
}


class Origin(NamedTuple):
    recipe: Recipe
    description: str = ""
    headers: frozenset[str] = frozenset()


@dataclass
class Carried:
    """One visitor's saved options and headers. It never holds a file."""

    opened: Origin = Origin(Recipe())  # noqa: RUF009
    previous: Origin | None = None
    start: Origin = Origin(Recipe())  # noqa: RUF009
    """The current file's starting options: `opened` or `previous`."""
    latest: Origin | None = None
    """The present options, which are saved as a recipe or handed to the next file."""
    generation: int = 0
    """Part of every widget's key, so that incrementing it resets the widgets."""
    first_outcome: object = None
    """The outcome to which the saved margin and horizon apply."""
    digests: dict[str, str | None] = field(default_factory=dict)

    def follow(self, file: Upload | None) -> bool:
        """Switch to a new file or recipe, and return True if the file is new. A bad recipe raises first."""
        recipe = remembered(RECIPE)
        opened = Origin(read_recipe(recipe.file.content), f"the recipe {recipe.file.name}") if recipe else None
        is_new = self._changed("file", file)
        # Taking a recipe away leaves the present file's answers as they are.
        self.opened = opened or (Origin(Recipe()) if is_new or file is None else self.opened)
        if self._changed("recipe", recipe) and recipe:
            self._restart(None)
        elif is_new:
            self._restart(self.latest)
        return is_new

    def holds(self, study: Study) -> bool:
        """True if the study is the uploaded one, and not an example or typed counts."""
        return study.source is not None and study.source.file.sha256 == self.digests.get("file")

    def start_for(self, grid: Grid) -> Recipe:
        previous = self.previous
        self.start = previous if previous and previous.headers == frozenset(grid.headers) else self.opened
        return self.start.recipe

    def checked(self, study: Study, reading: Options) -> Study:
        """Raise questions if the study differs from what the recipe, or the previous file, led one to expect."""
        seen = self.start.recipe.seen
        if self.start is not self.previous:
            self.start.recipe.check(study, reading)
        # A file that shares no treatment with the previous one is another study.
        elif seen and set(map(name_key, seen.treatments)) & set(map(name_key, study.treatments)):
            try:
                self.start.recipe.check(study, reading)
            except QuestionsError as error:
                origin = f"The recipe here is {self.start.description}."
                asked = (replace(question, text=f"{origin} {question.text}") for question in error.questions)
                raise QuestionsError(*asked) from None
        return study

    def keep(self, grid: Grid, files: tuple[str, ...], reading: Options, study: Study | None) -> None:
        """Without a study, what was last seen stands, so that a change that was never accepted is asked about again."""
        earlier = (self.start if self.latest is None or self.latest is self.previous else self.latest).recipe
        if study:
            recipe = _remembering(Recipe.of(study, earlier.analysis_for(study)), earlier, entries_of(earlier.reading))
        else:
            recipe = replace(earlier, reading=checked_options(reading), files=files)
        # These stand until `keep_further`, which a run with an open question never reaches.
        further = {name: earlier.reading[name] for name in FURTHER if name in earlier.reading}
        names = {**earlier.reading.get("names", {}), **recipe.reading.get("names", {})} if further else {}
        recipe = replace(recipe, reading={**recipe.reading, **further, **({"names": names} if names else {})})
        if outcome_named(recipe.reading) != outcome_named(earlier.reading):
            undirected = {name: value for name, value in recipe.analysis.items() if name != "higher_is_better"}
            recipe = replace(recipe, analysis=undirected)
        self.latest = Origin(recipe, f"your answers for {grid.file.name}", frozenset(grid.headers))

    def keep_further(self, study: Study, waiting: Options) -> None:
        """`waiting` holds the choices that the study lacks because they await an answer."""
        if self.latest:
            names = [outcome.name for outcome in study.secondary]
            recipe = _remembering(Recipe.of(study, self.latest.recipe.analysis), self.latest.recipe, names)
            self.latest = self.latest._replace(
                recipe=replace(recipe, reading=checked_options({**recipe.reading, **waiting}))
            )

    def keep_analysis(self, options: Mapping[str, Any]) -> None:
        if self.latest:
            self.latest = self.latest._replace(recipe=replace(self.latest.recipe, analysis=options))

    def start_afresh(self) -> None:
        forget(RECIPE)
        self.opened = Origin(Recipe())
        self._restart(None)

    def _restart(self, previous: Origin | None) -> None:
        self.previous, self.latest, self.first_outcome = previous, previous, None
        self.generation += 1

    def _changed(self, name: str, upload: Upload | None) -> bool:
        before, self.digests[name] = self.digests.get(name), upload.digest if upload else None
        return before != self.digests[name]


def _remembering(recipe: Recipe, earlier: Recipe, outcomes: Collection[str]) -> Recipe:
    """What was seen of a secondary outcome stands until that outcome is read again."""
    if not (recipe.seen and earlier.seen):
        return recipe
    kept = {name: seen for name, seen in earlier.seen.secondary.items() if name in outcomes}
    return replace(recipe, seen=replace(recipe.seen, secondary={**kept, **recipe.seen.secondary}))


def outcome_named(reading: Options) -> tuple[str, list[str], list[str]]:
    """The outcome's column, row and events, to which a direction belongs."""
    row = sorted(map(name_key, reading.get("outcome_row", {}).values()))
    return name_key(reading.get("outcome") or "outcome"), row, sorted(map(name_key, named_events(reading)))


def carried() -> Carried:
    found: Carried = st.session_state.setdefault("upload.carried", Carried())
    return found


def recipe_menu(*, can_save: bool) -> None:
    state = carried()
    with st.popover("Recipe"):
        st.caption("A recipe keeps every answer and option for next month's file. It holds no one's data.")
        if can_save:
            download("Save the recipe", lambda: (state.latest or state.start).recipe.to_json(), "recipe.json")
        remembered_upload("Open a recipe", RECIPE)


def as_answers(options: Options) -> list[Answer]:
    """Split reading options into answers that the user can untick one by one."""
    answers, rest = [], dict(options)
    for option, whose in (("outcome_row", "The outcome is"), ("baseline_row", "Baseline values are")):
        if row := rest.pop(option, None):
            where = " and ".join(f"{quoted(column)} is {quoted(value)}" for column, value in row.items())
            answers.append(Answer(f"{whose} in the row where {where}", {option: row}))
    if "event" in rest:
        event = {name: rest.pop(name) for name in ABOUT_A_COLUMN["outcome"] if name in rest}
        answers.append(Answer(f"The event is {quoted_list(named_events(event), 20)}", event))
    for old, new in rest.pop("merge", {}).items():
        answers.append(Answer(f"{quoted(old)} is the same as {quoted(new)}", {"merge": {old: new}}))
    for name, value in rest.items():
        for item in value if isinstance(value, list) else [value]:
            part = {name: [item] if isinstance(value, list) else item}
            wording = "Each row is one person" if part == {"count": ""} else _WORDING.get(name)
            answers.append(Answer(wording.format(quoted(str(item))) if wording else typed_flags(**part), part))
    return answers
