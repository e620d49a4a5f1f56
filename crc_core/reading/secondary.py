"""Secondary outcomes: each is a study of its own, read from the same grids with the primary outcome's design."""

import json
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from crc_core.errors import InputError, require
from crc_core.model import Note, Secondary, Study
from crc_core.reading.columns.numbers import read_numbers
from crc_core.reading.columns.roles import SHOWN_HEADERS
from crc_core.reading.findings import Answer, Findings, Question, QuestionsError, quoted, quoted_list, with_answer
from crc_core.reading.grid import Grid
from crc_core.reading.one_outcome import read_one_outcome
from crc_core.reading.options import (
    ENTRY_OPTIONS,
    ENTRY_SETTINGS,
    OUTCOME_OPTIONS,
    READ_OPTIONS,
    Entry,
    Options,
    checked_entry,
    checked_options,
    flag_name,
    typed_flags,
)
from crc_core.reading.seen import labels_of, options_of
from crc_core.reading.spelling import name_key

_NOT_INHERITED = (*OUTCOME_OPTIONS, "secondary", "subgroup", "cut", "baseline")
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_OWN_FLAGS = {flag_name(name): name for name in (*ENTRY_OPTIONS, "horizon")}
_FLAG = re.compile(rf"({'|'.join(_OWN_FLAGS)})(?![\w-])(=?)")


def entry_name(entry: Entry) -> str:
    own = checked_entry(entry)
    return str(own.get("name", own["outcome"]))


def entries_of(options: Options) -> dict[str, dict[str, Any]]:
    """The secondary outcomes among these options, by name."""
    return {entry_name(entry): checked_entry(entry) for entry in options.get("secondary", ())}


def secondary_options(primary_options: Options, entry: Entry) -> Options:
    """The reading options of this outcome's own study. Its missing codes join the general ones; [] turns those off."""
    own = {name: value for name, value in checked_entry(entry).items() if name in ENTRY_OPTIONS}
    shared = {name: value for name, value in checked_options(primary_options).items() if name not in _NOT_INHERITED}
    if shared.get("trial_outcome"):
        del shared["trial_outcome"]
    if own.get("missing"):
        own["missing"] = [*shared.get("missing", ()), *own["missing"]]
    return checked_options(shared | own)


def read_secondary(
    grid: Grid, trial: Grid | None, primary_options: Options, entry: Entry, *, rows_are_people: bool = False
) -> Secondary:
    """Raises only for a column that does not exist. Whatever else stops this outcome becomes its `problems`."""
    own, options = checked_entry(entry), secondary_options(primary_options, entry)
    _check_columns([grid] if trial is None else [grid, trial], own)
    settings = {name: own[name] for name in ENTRY_SETTINGS if name in own}
    try:
        study = read_one_outcome(grid, trial, options, is_secondary=True, rows_are_people=rows_are_people)
    except InputError as error:
        problems: Sequence[str | Question]
        problems = (*error.faults, *error.questions) if isinstance(error, QuestionsError) else error.problems
        return Secondary(entry_name(own), None, settings, tuple(reworded(problem, own) for problem in problems))
    notes = tuple(replace(note, message=reworded(note.message, own)) for note in study.notes)
    notes += _doubted_codes(grid, study, options, own)
    study = replace(study, notes=notes, outcome_label=own.get("name", study.outcome_label))
    return Secondary(entry_name(own), study, settings)


def with_secondaries(study: Study, entries: Sequence[Entry], outcomes: Sequence[Secondary]) -> Study:
    """Attach what `read_secondary` gave for these entries, and record them with their guesses in the source."""
    if not entries or study.source is None:
        return study
    own = [checked_entry(entry) for entry in entries]
    _check_distinct(study, own)
    outcomes = [_beside(study, outcome) for outcome in outcomes]
    names = dict(options_of(study).get("names", {}))
    for entry, outcome in zip(own, outcomes, strict=True):
        read = options_of(outcome.study) if outcome.study else {}
        entry |= {name: read[name] for name in (*OUTCOME_OPTIONS, "trial_outcome") if read.get(name)}
        names |= read.get("names", {})
    options = checked_options({**study.source.options, "secondary": own, "names": names})
    return replace(study, secondary=tuple(outcomes), source=replace(study.source, options=options))


def reworded(problem: str | Question, entry: Options) -> str:
    """A flag such as --event would change the primary outcome, so point to this outcome's own entry instead."""
    flagged = [_OWN_FLAGS[flag] for flag, _ in _FLAG.findall(str(problem))]
    if not flagged:
        return str(problem)
    if isinstance(problem, Question) and problem.answers and not (problem.categories or problem.values):
        choices = [f"{answer.label}: {_flags_for(entry, answer)}" for answer in problem.answers]
        return f"{problem.text} The answer belongs among this outcome's own options. {'. '.join(choices)}."
    text = _FLAG.sub(lambda found: f"“{_OWN_FLAGS[found[1]]}”{found[2] and ': '}", str(problem))
    option = READ_OPTIONS.get(flagged[0])
    blank: Any = "VALUE"
    if option and (option.takes(Mapping) or option.takes(Sequence)):
        blank = {"NAME": blank} if option.takes(Mapping) else [blank]
    example = shlex.quote(json.dumps({**entry, flagged[0]: blank}, ensure_ascii=False))
    return f"{text} That belongs among this outcome's own options, as in --secondary={example}."


def _flags_for(entry: Options, answer: Answer) -> str:
    own = {name: value for name, value in answer.options.items() if name in ENTRY_OPTIONS}
    shared = {name: value for name, value in answer.options.items() if name not in own}
    return typed_flags(secondary=[with_answer(entry, replace(answer, options=own))] if own else None, **shared)


def _doubted_codes(grid: Grid, study: Study, options: Options, entry: Options) -> tuple[Note, ...]:
    """Warn of a general missing code that fits among this outcome's values, as 9 does in a length of stay."""
    inherited = [code for code in options.get("missing", ()) if code not in entry.get("missing", ())]
    if not (people := study.people) or not (codes := [code for code in inherited if _NUMBER.fullmatch(code)]):
        return ()
    name, used = (options["time"], people.follow_up.time) if people.follow_up else (study.outcome_name, people.outcome)
    if not (header := grid.find(name)) or np.isnan(used).all():
        return ()
    written = read_numbers(grid.column(header), {**options, "missing": ()}, Findings()).values
    low, high = np.nanmin(used) - 1, np.nanmax(used) + 1
    if not (doubted := [code for code in codes if low <= float(code) <= high and (written == float(code)).any()]):
        return ()
    message = (
        f"In column {quoted(header)}, {quoted_list(doubted)} counted as missing, as in the rest of the file, but may "
        f"be a real value. If it is missing, give {_flags_for(entry, Answer('', {'missing': doubted}))}. "
        f"If it is real, give {typed_flags(secondary=[{**entry, 'missing': []}])}."
    )
    return (Note("inherited_missing_code", message, "warning"),)


def _check_columns(grids: Sequence[Grid], entry: Options) -> None:
    columns = [*labels_of(entry, "outcome", "time", "start", "covariates"), *entry.get("outcome_row", ())]
    if absent := [name for name in columns if not any(grid.find(name) for grid in grids)]:
        raise InputError(
            f"There is no column {quoted_list(absent)} for the secondary outcome {quoted(entry_name(entry))}. "
            f"Choose from {quoted_list(grids[0].headers, SHOWN_HEADERS)}."
        )


def _check_distinct(primary: Study, entries: Sequence[dict[str, Any]]) -> None:
    """A column may serve twice, with another row, event, time or horizon, if each use has its own name."""
    options, column = options_of(primary), name_key(primary.outcome_name)
    taken = {column}
    for entry in entries:
        name = entry_name(entry)
        differs = "horizon" in entry or any(
            entry[key] != options.get(key, []) for key in entry if key in ENTRY_OPTIONS and key != "outcome"
        )
        if name_key(entry["outcome"]) == column and not differs:
            raise InputError(
                f"Column {quoted(entry['outcome'])} is the primary outcome. Leave it out of the secondary outcomes."
            )
        again = f"Two outcomes are called {quoted(name)}. Leave one out, or give it a “name” of its own."
        require((name_key(name) not in taken, again))
        taken.add(name_key(name))


def _beside(primary: Study, outcome: Secondary) -> Secondary:
    """Without the notes that the primary outcome has too, and refused unless it is about the same people."""
    if (study := outcome.study) is None:
        return outcome
    if study.treatments != primary.treatments or not np.array_equal(study.table.people, primary.table.people):
        problem = "Its rows give other people or treatments than the primary outcome's. Analyse it in a run of its own."
        return replace(outcome, study=None, problems=(problem,))
    notes = tuple(note for note in study.notes if note not in primary.notes)
    return replace(outcome, study=replace(study, notes=notes))
