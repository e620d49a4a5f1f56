"""Read a registry: who is in it, their provider's choice and their stratum."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypedDict

import numpy as np

from crc_core.errors import InputError
from crc_core.model import Integers, Note
from crc_core.reading import Answer, Findings, Grid, Question
from crc_core.reading.columns.ids import EXPORT_AS_TEXT, find_rewritten, lost_digits, read_ids
from crc_core.reading.columns.labels import read_labels
from crc_core.reading.columns.roles import MEANINGS, Roles, ask_for_column, guess_column, guess_roles
from crc_core.reading.columns.treatments import read_treatments, treatment_codes
from crc_core.reading.findings import quoted
from crc_core.reading.grid import Column
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.people.strata import Strata, read_strata
from crc_core.reading.people.streams import stream_members
from crc_core.reading.rows.census import without_odd_rows
from crc_core.reading.rows.frequencies import ONE_EACH, frequency_columns
from crc_core.reading.rows.odd_rows import OddRows, odd_rows
from crc_core.reading.rows.roster import Roster
from crc_core.reading.rows.visits import check_for_visits
from crc_core.reading.spelling import COMMON_NAMES, ONE_STREAM_NAMES, header_key, is_not_available, name_key

_ONE_ROW_EACH = "A draw needs a row and an id for each person, to say who is randomized."


class RegistryOptions(TypedDict, total=False):
    """As for `read_study`. With `stream1=""`, the providers' choices are not known."""

    id: str | None
    stream1: str | None
    sheet: str | None
    encoding: str | None
    not_in_stream: Sequence[str] | None
    keep: Sequence[str] | None
    merge: Mapping[str, str] | None
    count: Literal[""] | None
    odd_rows: Literal["skip", "keep"] | None
    ids: Literal["restored", "as-written"] | None


@dataclass(frozen=True, eq=False, repr=False)
class Registry:
    """It has no repr, so that it cannot reach a log."""

    grid: Grid
    ids: list[str]
    choices: tuple[str, ...]
    """The treatments that providers chose."""
    choice: Integers
    """Each person's index into `choices`, or their number for someone outside the cohort."""
    strata: Strata
    options: dict[str, Any]
    """The options that read it again, with every guess spelled out."""
    notes: tuple[Note, ...]

    def __len__(self) -> int:
        return len(self.ids)

    def groups(self, treatments: Sequence[str]) -> Integers:
        """Each person's provider's choice as an index into `treatments`, or their number outside the cohort."""
        keys = list(map(name_key, treatments))
        return np.array([*(keys.index(name_key(name)) for name in self.choices), len(keys)])[self.choice]

    def at(self, positions: Integers) -> "Registry":
        strata = replace(self.strata, codes=self.strata.codes[positions])
        ids = [self.ids[position] for position in positions]
        return replace(self, grid=self.grid.at(positions), ids=ids, choice=self.choice[positions], strata=strata)


def guess_columns(grid: Grid) -> dict[str, str | None]:
    return {"id": guess_column(grid, "id"), "stream1": guess_column(grid, "stream1", one_stream=True)}


def read_registry(grid: Grid, options: Options, *, is_partly_drawn: bool = False) -> Registry:
    """`options` are checked `RegistryOptions`, and perhaps `strata`. Reports all problems together.

    If it `is_partly_drawn`, its earlier people may have allocations and outcomes. See `require_not_yet_drawn`.
    """
    # Warn of skipped remark rows: if one was really a person, they had no chance of being drawn.
    findings = Findings(notes=[replace(n, severity="warning") if n.code == "remark_rows" else n for n in grid.notes])
    roles = _settle_columns(grid, options, findings)
    if "id" in roles:
        grid = _rows_of_people(grid, roles, options, findings)
    rows_in_doubt = any(isinstance(each, Question) and each.option == "odd_rows" for each in findings.problems)
    if not (rows_in_doubt or is_partly_drawn):
        _check_not_yet_drawn(grid, roles, findings)
    findings.raise_problems()

    ids = _read_ids(grid.column(roles["id"]), options, findings)
    _check_header_is_no_id(roles["id"], ids[0], findings)
    choices, choice = _read_choices(grid, roles.get("stream1"), options, findings)
    strata = read_strata(Roster((grid,), len(grid)), roles, options, findings)
    findings.raise_problems()
    assert strata
    if options.get("strata"):
        roles["strata"] = grid.find(options["strata"]) or ""
    spelled_out = {**options, "stream1": "", **roles}
    return Registry(grid, ids, choices, choice, strata, spelled_out, tuple(findings.notes))


def require_not_yet_drawn(new: Registry) -> None:
    """Refuse people who are new to an open list, but have an allocation or an outcome already."""
    taken = {new.options.get(role) for role in ("id", "stream1", "strata")}
    problems = []
    for header, written in zip(new.grid.headers, new.grid.written_headers, strict=True):
        key = header_key(written)
        if header not in taken and (key == "outcome" or _is_stream2(key)) and has_entries(new.grid, header):
            column = new.grid.column(header)
            filled = np.array([not is_not_available(name_key(text)) for text in column.cells.to_pylist()])
            problems.append(
                f"People who are not on the list have entries in {column.place(filled)}, but the draw must come "
                "before treatment. If they were drawn in a later batch, extend the latest list. If the column "
                "holds something else, rename it."
            )
    if problems:
        raise InputError(*problems)


def _is_stream2(key: str) -> bool:
    return key in COMMON_NAMES["stream2"] or key.startswith("stream2")


def _settle_columns(grid: Grid, options: Options, findings: Findings) -> Roles:
    roles = {}
    stream1_names = (*COMMON_NAMES["stream1"], *ONE_STREAM_NAMES)
    has_candidates = any(header_key(header) in stream1_names for header in grid.written_headers)
    for role, guess in guess_columns(grid).items():
        given = options.get(role)
        header = guess if given is None else grid.find(given)
        if header:
            roles[role] = header
        elif role == "id" or given or (given is None and has_candidates):
            ask_for_column(findings, grid, role, given)
        if header and given is None and header_key(header) != role:
            findings.inform("columns_guessed", f"Column {quoted(header)} was read as {MEANINGS[role]}.")
    if "id" in roles and roles["id"] == roles.get("stream1"):
        findings.fault(
            f"Column {quoted(roles['id'])} is given for both the id and the provider's choice. "
            "Choose a different column for each."
        )
    return roles


def _check_not_yet_drawn(grid: Grid, roles: Roles, findings: Findings) -> None:
    for header, written in zip(grid.headers, grid.written_headers, strict=True):
        key = header_key(written)
        is_stream2 = _is_stream2(key)
        if header in roles.values() or not (is_stream2 or key in COMMON_NAMES["outcome"]):
            continue
        if not has_entries(grid, header):
            continue
        if is_stream2:
            findings.fault(
                f"Column {quoted(header)} has entries, so Stream 2 seems to have been drawn already. A "
                "second draw would contradict the first. If that draw was never used, or the column holds "
                "something else, delete or rename the column. To add people to an open list, extend it."
            )
        elif key == "outcome":
            findings.fault(
                f"Column {quoted(header)} already has outcomes, but Stream 2 must be drawn before treatment. "
                "If they were measured at baseline, rename the column; otherwise delete it."
            )
        else:
            findings.warn(
                "outcomes_in_registry",
                f"Column {quoted(header)} may hold outcomes. It is kept as it is, beside a blank “outcome”. "
                "Check that nobody has been treated yet: Stream 2 must be drawn first.",
            )


def has_entries(grid: Grid, header: str) -> bool:
    labels = read_labels([grid.column(header)])
    return labels is None or not all(map(is_not_available, labels.names))


def _check_header_is_no_id(header: str, first_id: str, findings: Findings) -> None:
    """In a bare list of ids, the first person would be taken for the column's name and left out."""
    if re.search(r"\d", header) and re.sub(r"\d+", "0", header) == re.sub(r"\d+", "0", first_id):
        findings.fault(
            "The name of the id column looks like an id itself. Add a first row of column names, with “id” "
            "above the ids."
        )


def _read_choices(
    grid: Grid, header: str | None, options: Options, findings: Findings
) -> tuple[tuple[str, ...], Integers]:
    values = np.full(len(grid), np.nan)
    names: tuple[str, ...] = ()
    if header:
        column = grid.column(header)
        indicator = guess_roles(grid, None, {"stream1": header}).get("in_stream1")
        members = stream_members(grid, indicator, column, findings)
        if treatments := read_treatments([column.only(members)], options, findings):
            names, values[members] = treatments.names, treatments.codes[0]
    return names, treatment_codes(values, len(names))


def _rows_of_people(grid: Grid, roles: Roles, options: Options, findings: Findings) -> Grid:
    """Ask before skipping any row, since that would change the list drawn from the same file and seed."""
    streams = [roles["stream1"]] if "stream1" in roles else []
    odd = odd_rows(grid, roles["id"], streams)
    grid = without_odd_rows(grid, OddRows(likely=odd.sure | odd.likely, evidence=odd.evidence), options, findings)
    taken = {*roles.values(), grid.find(options.get("strata") or "") or ""}
    if options.get("count"):
        findings.fault(f"Column {quoted(options['count'])} cannot be used as a count of people. {_ONE_ROW_EACH}")
    elif "count" not in options and (headers := frequency_columns(grid, roles["id"], streams, taken)):
        findings.ask(
            "count",
            f"The file looks like a table of frequencies. {_ONE_ROW_EACH} "
            f"Does column {quoted(headers[0])} say how many people each row stands for?",
            f"If it does, list the people instead. If each row is one person, give {typed_flags(count='')}.",
            Answer("Yes", {"count": headers[0]}),
            ONE_EACH,
        )
    check_for_visits(grid, roles["id"], streams, taken, findings)
    return grid


def _read_ids(column: Column, options: Options, findings: Findings) -> list[str]:
    """Read the ids, asking before restoring any: the draw hashes each id's exact text."""
    found, choice = find_rewritten(column), options.get("ids")
    if found.lost.any() and choice != "as-written":
        findings.fault(f"{lost_digits(column, found.lost)} The list could not say who is meant. {EXPORT_AS_TEXT}")
        return list(column.cells.to_pylist())
    if found.lost.any():
        findings.warn(
            "ids_lost_digits", f"{lost_digits(column, found.lost)} Use this list only to check an earlier one."
        )
    if found.changed.any() and choice is None:
        findings.ask(
            "ids",
            f"The ids in {column.place(found.changed)} are written as numbers, like 1e+05 or 1001.0. The draw "
            "rests on how each id is written. Should they be whole numbers, like 100000 and 1001?",
            "Give --ids=restored if they should, or --ids=as-written to keep them or to repeat an earlier draw.",
            Answer("Yes: restore them", {"ids": "restored"}),
            Answer("No: keep them as written", {"ids": "as-written"}),
        )
    return list(read_ids(found.restored if choice == "restored" else column, findings, required=True).cells.to_pylist())
