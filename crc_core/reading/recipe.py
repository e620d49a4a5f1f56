"""A recipe: every reading and analysis option, saved for the next file. docs/recipes.md gives the format.

It follows the declarations `ReadOptions` and `Settings`, so a new option needs nothing here.
"""

import json
import re
import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Self, Union, get_args, get_origin, get_type_hints

from crc_core.errors import InputError, require
from crc_core.estimation.settings import Settings
from crc_core.model import MAX_POPULATION, Secondary, Study
from crc_core.reading import changes
from crc_core.reading.findings import Question, QuestionsError, quoted
from crc_core.reading.options import (
    ENTRY_SETTINGS,
    FILE_OPTIONS,
    OUTCOME_OPTIONS,
    READ_OPTIONS,
    Options,
    checked_options,
)
from crc_core.reading.secondary import entries_of, reworded, secondary_options
from crc_core.reading.seen import Seen, SeenOutcome, labels_of, options_of, treatment_codes
from crc_core.reading.spelling import name_key
from crc_core.support.atomic_write import holds_something, is_stream, write_whole
from crc_core.support.strict_json import strict

RECIPE_FORMAT = 2
MAX_RECIPE_BYTES = 2_000_000
KIND = "Anchor CRC recipe"

SIZES = ("population", "stratum_sizes")
"""Options to confirm again for a new file, since a registry grows."""
ABOUT_A_COLUMN = {
    "outcome": OUTCOME_OPTIONS,
    "strata": ("stratum_sizes",),
}
"""The saved options that are dropped when a different column is chosen."""
_ABOUT_LABELS = ("missing", "no_event", "not_in_stream", "keep", "merge")
_EVENTS = ("event", "competing")
_SAVE_AGAIN = "Mend it, or save the recipe again."


@dataclass(frozen=True)
class Recipe:
    """It names columns, labels and sizes, and holds nothing about any person."""

    reading: Options = field(default_factory=dict)
    analysis: Mapping[str, Any] = field(default_factory=dict)
    files: tuple[str, ...] = ()
    """The SHA-256 of the study file that it was saved for, and of the trial file if there was one."""
    seen: Seen | None = None
    """None for a recipe of format 1."""

    def __post_init__(self) -> None:
        # Accepting one file's changes must not accept those of the next.
        reading = {name: value for name, value in self.reading.items() if name != "accept_changes"}
        object.__setattr__(self, "reading", reading)

    @classmethod
    def of(cls, study: Study, analysis: Mapping[str, Any]) -> Self:
        if (source := study.source) is None:
            return cls({}, dict(analysis), (), Seen.of(study))
        return cls(checked_options(source.options), dict(analysis), _files(study), Seen.of(study))

    def check(self, study: Study, options: Options) -> None:
        """Ask about each way in which the study differs from what was seen, unless its reading `options` settle it."""
        if not options.get("accept_changes") and (found := self.changes_in(study, options)):
            raise QuestionsError(*changes.questions_about(found))

    def changes_in(self, study: Study, options: Options) -> list[changes.Change]:
        """How the study differs from what was seen or, if nothing was, the signs that it may."""
        is_same_outcome = self._has_column(study) and self._has_row(study) and self._has_event(study)
        if self.seen is not None:
            # Treatments are compared by their codes, since naming one does not make it another.
            coded = replace(study, treatments=tuple(treatment_codes(study.treatments, options_of(study))))
            seen = treatment_codes(self.seen.treatments, self.reading)
            is_same = set(self.seen.treatments) == set(study.treatments)
            found = [] if is_same else changes.treatment_changes(seen, coded, options)
            if not self._has_column(study) and "outcome" not in options:
                found.append(changes.column_change(self.reading.get("outcome", "outcome"), study))
            if is_same_outcome:
                shares = {self._name_now(name, study): share for name, share in self.seen.outcome.event_shares.items()}
                found += changes.outcome_changes(
                    replace(self.seen.outcome, event_shares=shares), study, self.reading, options
                )
        elif self._is_for_other_data(study):
            found = changes.unvouched_treatments(study, options, self.analysis.get("reference"))
            if is_same_outcome:
                found += changes.unvouched_kind(study, options)
        else:
            found = []
        return [*found, *self._time_changes(study), *self._secondary_changes(study)]

    def for_secondary(self, outcome: Secondary) -> "Recipe | None":
        """What this recipe holds of a secondary outcome, as that outcome's own recipe. None if it did not see it."""
        entry = entries_of(self.reading).get(outcome.name)
        if not (entry and outcome.study and self.seen and outcome.name in self.seen.secondary):
            return None
        settings = {name: entry[name] for name in ENTRY_SETTINGS if name in entry}
        seen = Seen(outcome.study.treatments, self.seen.secondary[outcome.name])
        return Recipe(secondary_options(self.reading, entry), settings, self.files, seen)

    def _secondary_changes(self, study: Study) -> list[changes.Change]:
        """Each is a `Difference`, since a question's answers would be applied to the primary outcome."""
        found: list[changes.Change] = []
        entries = entries_of(options_of(study))
        for outcome in study.secondary:
            if not (outcome.study and (own := self.for_secondary(outcome))):
                continue
            entry = entries.get(outcome.name) or entries_of(self.reading)[outcome.name]
            for change in own.changes_in(outcome.study, options_of(outcome.study)):
                asked = replace(change, text="") if isinstance(change, Question) else change.remedy
                statement = re.sub(r" What does [a-z ]+\?$", "", change.text)
                text = f"Secondary outcome {quoted(outcome.name)}: {statement[0].lower()}{statement[1:]}"
                found.append(changes.Difference(text, reworded(asked, entry).strip()))
        return found

    def analysis_for(self, study: Study) -> dict[str, Any]:
        """The saved analysis options, without those that were about another outcome, event or unit of time."""
        dropped: set[str] = set()
        was_timed, is_timed = (bool(options.get("time")) for options in (self.reading, options_of(study)))
        if self.files or self.seen:
            is_same_outcome = self._has_column(study) and self._has_row(study)
            if not is_same_outcome or (self.seen and self.seen.outcome.kind != study.outcome):
                dropped |= {"higher_is_better", "margin"}
            if not self._has_event(study):
                dropped.add("higher_is_better")
        # A recipe that saw nothing only suspects another unit, and keeps its horizon until the user agrees.
        is_sure = self.seen or options_of(study).get("accept_changes")
        if (was_timed and not is_timed) or (is_sure and self._time_changes(study)):
            dropped.add("horizon")
        kept = {name: value for name, value in self.analysis.items() if name not in dropped}
        return kept | ({"reference": self._name_now(kept["reference"], study)} if kept.get("reference") else {})

    def _name_now(self, treatment: str, study: Study) -> str:
        """What the study calls a saved treatment, whose code may have been named or renamed since."""
        if treatment in study.treatments:
            return treatment
        codes = map(name_key, treatment_codes(study.treatments, options_of(study)))
        (code,) = treatment_codes([treatment], self.reading)
        return dict(zip(codes, study.treatments, strict=True)).get(name_key(code), treatment)

    def _time_changes(self, study: Study) -> list[changes.Change]:
        horizon = self.analysis.get("horizon")
        if self.seen is not None:
            return changes.time_changes(self.seen.outcome, study, horizon)
        return changes.unvouched_horizon(study, horizon) if self._is_for_other_data(study) else []

    def _is_for_other_data(self, study: Study) -> bool:
        is_other_sheet = any(self.reading.get(name) != options_of(study).get(name) for name in ("sheet", "trial_sheet"))
        return bool(self.files) and (self.files != _files(study) or is_other_sheet)

    def _has_column(self, study: Study) -> bool:
        before, now = (name_key(options.get("outcome", "outcome")) for options in (self.reading, options_of(study)))
        return before == now

    def _has_row(self, study: Study) -> bool:
        """False if another row of the same column is chosen, as another PARAMCD is for AVAL."""
        before, now = (
            {name_key(column): name_key(value) for column, value in options.get("outcome_row", {}).items()}
            for options in (self.reading, options_of(study))
        )
        return all(before[column] == now[column] for column in before.keys() & now.keys())

    def _has_event(self, study: Study) -> bool:
        """True if a saved event is still one: another spelling that joins it does not make another outcome."""
        before, now = (
            changes.meanings(labels_of(each, "event") or ["1"]) for each in (self.reading, options_of(study))
        )
        return bool(before & now)

    def reading_for(self, files: Sequence[str], given: Options) -> dict[str, Any]:
        """The reading options for these files, with those `given` in place of the saved ones."""
        saved, checked = dict(self.reading), checked_options(given)
        if tuple(files) != self.files and saved.get("odd_rows") == "keep":
            # That answer was about the earlier file's rows. Here it could count a new total row as a person.
            del saved["odd_rows"]
        for column, dependent in ABOUT_A_COLUMN.items():
            if column in given and name_key(str(given[column])) != name_key(saved.get(column, column)):
                saved = {name: value for name, value in saved.items() if name not in dependent}
        if "stratum_sizes" in checked:
            saved.pop("population", None)
        if given.get("time") is not None and bool(given["time"]) != bool(saved.get("time")):
            # The outcome type changed, and "no event" and "censored" are not interchangeable.
            about_kind = ("no_event", "outcome_type", "competing", "start")
            saved = {name: saved[name] for name in saved if name not in about_kind}
        if "outcome" in checked:
            # A secondary outcome may have become the primary one.
            entries = entries_of(saved).items()
            saved["secondary"] = [entry for name, entry in entries if name_key(name) != name_key(checked["outcome"])]
        if given.get("subgroup") is not None:
            wanted = set(map(name_key, checked.get("subgroup", ())))
            saved["cut"] = {name: points for name, points in saved.get("cut", {}).items() if name_key(name) in wanted}
        for name in _EVENTS:
            if given.get(name) is not None and "no_event" in saved:
                saved["no_event"] = [*saved["no_event"], *_labels(saved.get(name, ()))]
        # A new answer about one label keeps the saved answers about the others.
        named = {name_key(label) for name in (*_ABOUT_LABELS, *_EVENTS) for label in _labels(checked.get(name, ()))}
        if "competing" in saved:
            saved["competing"] = [label for label in _labels(saved["competing"]) if name_key(label) not in named]
        options = {**saved, **given}
        for name in saved.keys() & set(_ABOUT_LABELS):
            kept = [label for label in saved[name] if name_key(label) not in named]
            if name == "merge":
                options[name] = {label: saved[name][label] for label in kept} | checked.get(name, {})
            else:
                options[name] = [*kept, *checked.get(name, ())]
        for name in checked.keys() & {"cut", "names"}:
            options[name] = saved.get(name, {}) | checked[name]
        return checked_options(options)

    def to_json(self) -> bytes:
        fields: dict[str, Any] = {"reading": self.reading, "analysis": self.analysis, "files_sha256": self.files}
        fields["seen"] = self.seen and asdict(self.seen)
        text = json.dumps(strict({"kind": KIND, "format": RECIPE_FORMAT, **fields}), indent=2, ensure_ascii=False)
        return f"{text}\n".encode(errors="backslashreplace")

    def save(self, path: str | PathLike[str]) -> None:
        """Write the recipe atomically. Refuses to overwrite a file that is not a recipe."""
        path = Path(path)
        try:
            if not is_stream(path) and path.is_file() and holds_something(path) and not _is_recipe(path):
                raise InputError(
                    f"“{path}” exists and is not a recipe that this version reads, so it was left as it is. "
                    "Give the recipe another name, or move that file away."
                )
            write_whole(path, self.to_json())
        except OSError as error:
            raise InputError(
                f"The recipe cannot be written to {path}: {error.strerror}. Choose another place."
            ) from None


RecipeSource = Recipe | Mapping[str, Any] | bytes | str | PathLike[str]


def read_recipe(source: RecipeSource) -> Recipe:
    """A recipe from the path of its file, that file's bytes, or the dictionary in it."""
    if isinstance(source, Recipe):
        return source
    data = source if isinstance(source, Mapping) else _parsed(source)
    if not isinstance(data, Mapping) or data.get("kind") != KIND:
        raise InputError("The file is not a recipe. Give one that the analysis page or --save-recipe wrote.")
    version = data.get("format")
    if type(version) is int and version > RECIPE_FORMAT:
        raise InputError(
            f"The recipe has format {version}, and this version reads up to {RECIPE_FORMAT}. Upgrade Anchor CRC."
        )
    part = Mapping[str, Any]
    layout = {"kind": str, "format": Literal[1, 2], "reading": part, "analysis": part, "files_sha256": Sequence[str]}
    layout |= {"seen": part | None} if version == 2 else {}
    require(*((name in data, f"The recipe has no “{name}”. {_SAVE_AGAIN}") for name in layout))
    _check(data, layout)
    _check(data["reading"], {name: option.type for name, option in READ_OPTIONS.items() if name not in FILE_OPTIONS})
    _check(data["analysis"], get_type_hints(Settings))
    analysis = dict(data["analysis"])
    if version == 1 and analysis.get("higher_is_better"):
        # Format 1 holds this default whether or not the user stated it.
        del analysis["higher_is_better"]
    seen = None if data.get("seen") is None else _read_seen(data["seen"])
    return Recipe(checked_options(data["reading"]), analysis, tuple(data["files_sha256"]), seen)


def _read_seen(data: Mapping[str, Any]) -> Seen:
    part = Mapping[str, Any]
    _check(data, {"treatments": Sequence[str], "outcome": part, "secondary": Mapping[str, Mapping[str, Any]]})
    require(
        *(
            (bool(data.get(name)), f"The recipe's “seen” has no “{name}”. {_SAVE_AGAIN}")
            for name in ("treatments", "outcome")
        )
    )
    secondary = {name: _read_seen_outcome(each) for name, each in data.get("secondary", {}).items()}
    return Seen(tuple(data["treatments"]), _read_seen_outcome(data["outcome"]), secondary)


def _read_seen_outcome(data: Mapping[str, Any]) -> SeenOutcome:
    _check(data, get_type_hints(SeenOutcome))
    require(("kind" in data, f"The recipe does not say what kind of outcome it saw. {_SAVE_AGAIN}"))
    seen = SeenOutcome(**{**data, "values": tuple(data.get("values", ()))})
    in_range = (
        0 <= seen.people <= MAX_POPULATION
        and all(0 <= share <= 1 for share in seen.event_shares.values())
        and all(time > 0 for time in seen.times.values())
    )
    require((in_range, f"The recipe's “seen” has a count, a share or a time that is out of range. {_SAVE_AGAIN}"))
    return seen


def _files(study: Study) -> tuple[str, ...]:
    return tuple(file.sha256 for file in (study.source.file, study.source.trial) if file) if study.source else ()


def _labels(value: str | Collection[str]) -> Collection[str]:
    return [value] if isinstance(value, str) else value


def _is_recipe(path: Path) -> bool:
    try:
        return bool(read_recipe(path))
    except InputError:
        return False


def _parsed(source: bytes | str | PathLike[str]) -> Any:
    if not isinstance(source, bytes):
        try:
            with Path(source).open("rb") as file:
                source = file.read(MAX_RECIPE_BYTES + 1)
        except OSError as error:
            raise InputError(f"The recipe {source!s} cannot be opened: {error.strerror}. Check its name.") from None
    require((len(source) <= MAX_RECIPE_BYTES, "The recipe is over 2 MB. Check that it is the right file."))
    try:
        return json.loads(source, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        where = f" (line {error.lineno})" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"The file is not a recipe, or is damaged: it is not JSON{where}. {_SAVE_AGAIN}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require((len(dict(pairs)) == len(pairs), f"The recipe gives one option twice. {_SAVE_AGAIN}"))
    return dict(pairs)


def _check(values: Mapping[str, Any], types: Mapping[str, Any]) -> None:
    """Reject unknown or mistyped options, since ignoring one would silently change the result."""
    unknown = "which this version does not know. Upgrade Anchor CRC, or correct the name."
    require(
        *(
            (_fits(value, types[name]), f"The recipe's {quoted(name)} cannot be {quoted(repr(value))}. {_SAVE_AGAIN}")
            if name in types
            else (False, f"The recipe has {quoted(name)}, {unknown}")
            for name, value in values.items()
        )
    )


def _fits(value: Any, hint: Any) -> bool:
    origin, parts = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return any(_fits(value, part) for part in parts)
    if origin is Literal:
        return value in parts and type(value) is type(parts[0])
    if origin is Mapping:
        return isinstance(value, Mapping) and all(_fits(item, parts[1]) for item in value.values())
    if origin is not None:
        return isinstance(value, list | tuple) and all(_fits(item, parts[0]) for item in value)
    if hint is float:
        return type(value) in (int, float) and abs(value) <= sys.float_info.max
    return hint is Any or type(value) is hint
