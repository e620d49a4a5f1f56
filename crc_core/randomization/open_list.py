"""An open list as it comes back to be extended, and the proof that it and the registry are still as they were drawn."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from crc_core.errors import InputError, require
from crc_core.model import Integers
from crc_core.randomization.lottery import ids_digest
from crc_core.randomization.record import ListRecord, RecordSource, read_record
from crc_core.randomization.registry import Registry, read_registry
from crc_core.randomization.result import choices_digests
from crc_core.randomization.settings import Settings
from crc_core.reading import Answer, Column, File, Findings, Grid, arrow, read_grid
from crc_core.reading.arrow import Mask
from crc_core.reading.findings import quoted, quoted_list, row_list, with_answer
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.people.enrolment import PERIOD_HEADER, period_numbers
from crc_core.reading.spelling import is_not_available, name_key
from crc_core.support.spreadsheet_text import restore

_FILE_OPTIONS = ("sheet", "encoding")
_THOUSANDS = r"-?[1-9]\d{0,2}\.\d{3}"


@dataclass(frozen=True, eq=False, repr=False)
class OpenList:
    grid: Grid
    record: ListRecord
    ids: list[str]
    periods: Integers

    @classmethod
    def read(cls, file: File, source: RecordSource) -> "OpenList":
        record = read_record(source)
        if not isinstance(record, ListRecord):
            raise InputError("The record is that of a REDCap table. Extend it with “anchor-crc schedule”.")
        require(
            (
                bool(record.periods),
                "That list was drawn once, from a complete registry, so adding people would change others' arms. "
                "Keep it as it is. Only a list that was begun as an open draw (--open) can be extended.",
            )
        )
        try:
            grid = replace(read_grid(file), file_role="list")
        except InputError as error:
            raise InputError(*(f"The list: {problem}" for problem in error.problems)) from None
        needed = filter(None, ("id", "stream1", "stream2", PERIOD_HEADER, record.analysis_options["strata"]))
        lacking = [header for header in needed if header not in grid.headers]
        require(
            (not lacking, f"The list has no column {quoted_list(lacking)}. Give the list with all that it had."),
            (
                not grid.remark_rows,
                "The list has lines above its header or below its people, which a longer list could not keep. "
                "Move them to a column of their own, or delete them.",
            ),
        )
        _refuse_thousands_points(grid)
        ids = _texts(grid.column("id"))
        if ids_digest(ids) != record.ids_sha256:
            raise InputError(_other_people(len(ids), record.population))
        periods = period_numbers(grid.column(PERIOD_HEADER))
        known = np.nan_to_num(periods).astype(np.int16)
        due = [batch.period for batch in record.batches], [batch.people for batch in record.batches]
        require(
            (
                np.array_equal(np.sort(known), np.repeat(*due)),
                f"Column {quoted(PERIOD_HEADER)} of the list is not as it was drawn. Restore it from an earlier copy.",
            )
        )
        return cls(grid, record, ids, known)

    def read_registry(self, grid: Grid, given: Options) -> Registry:
        """With the answers that earlier batches were read by, and these besides."""
        kept = {name: value for name, value in self.record.options.items() if name not in _FILE_OPTIONS}
        options = with_answer(kept, Answer("", given))
        options["keep"] = [*options.get("keep", ()), *self.record.treatments]
        options |= {name: list(dict.fromkeys(value)) for name, value in options.items() if isinstance(value, list)}
        registry, treatments = read_registry(grid, options, is_partly_drawn=True), self.record.treatments
        findings = Findings()
        for name in (name for name in registry.choices if name_key(name) not in map(name_key, treatments)):
            findings.ask(
                "not_in_stream",
                f"Providers chose {quoted(name)}, which is not one of the list's treatments. What does it stand for?",
                f"If it is one of them, say which, as in {typed_flags(merge={name: treatments[0]})}. If it is another, "
                f"those people are outside the cohort: give {typed_flags(not_in_stream=[name])}.",
                *(Answer(f"The same as {each}", {"merge": {name: each}}) for each in treatments),
                Answer("Another treatment, so outside the cohort", {"not_in_stream": [name]}),
            )
        findings.raise_problems()
        return registry

    def settings(self, changes: Mapping[str, Any]) -> Settings:
        """Those of the last batch, with these changes. A stratum that they do not name keeps its own rate."""
        last = self.record.settings
        assert last
        rates = {name_key(name): (name, rate) for name, rate in (last.stratum_rates or {}).items()}
        rates |= {name_key(str(name)): (name, rate) for name, rate in changes.get("stratum_rates", {}).items()}
        return replace(last, **{**changes, "stratum_rates": dict(rates.values()) or None})

    def require_same_design(self, registry: Registry, settings: Settings) -> None:
        last, record = self.record.settings, self.record
        assert last
        same = {
            "seed": settings.seed == last.seed,
            "treatments": set(map(name_key, settings.treatments or ())) == set(map(name_key, record.treatments)),
            "kind of sampling": settings.targeted == last.targeted,
            "scenario": settings.scenario == last.scenario,
            "use of strata": bool(registry.options.get("strata")) == bool(record.options.get("strata")),
            "use of the providers' choices": bool(registry.options["stream1"]) == record.choices_known,
        }
        advice = "cannot change during enrolment; only the rates and the ratio can. Leave that setting out."
        require(*((holds, f"The {what} {advice}") for what, holds in same.items()))

    def places_in(self, registry: Registry) -> Integers:
        """Where the registry has each listed person. Refuses anyone who has gone or changed."""
        position = dict(zip(registry.ids, range(len(registry)), strict=True))
        places = np.array([position.get(each, -1) for each in self.ids])
        gone = places < 0
        problems = list(self._changes(registry, places))
        if gone.any():
            problems.insert(
                0,
                f"The registry no longer has the people in {row_list(self.grid.rows[gone])} of the list. Give a "
                "registry of everyone so far, with their ids as they were. Someone who has withdrawn or died keeps "
                "their row, since taking people out after their allocation biases the result.",
            )
        if problems:
            raise InputError(*problems)
        return places

    def require_as_drawn(self, group: Integers, arm: Integers) -> None:
        """`group` and `arm` are those that the registry and the seed give, in the list's order."""
        moved = self._treatment_codes("stream2") != arm
        if moved.any():
            raise InputError(
                f"The allocation in {self.grid.column('stream2').place(moved)} is not the one that was drawn. Restore "
                "it from an earlier copy, with the stratum. Write what someone took in a column “received”."
            )
        require(
            (
                choices_digests(self.ids, group, len(self.record.treatments)) == self.record.choices_sha256,
                "Some providers' choices were changed after the allocation, in the list and the registry alike. "
                "Restore them in both, from an earlier copy of the list.",
            )
        )

    def columns(self) -> dict[str, list[str]]:
        """Every cell as it is written, ready to be written again."""
        return {restore(header): list(map(restore, cells)) for header, cells in self.grid.text_columns().items()}

    def _changes(self, registry: Registry, places: Integers) -> Iterator[str]:
        changed: dict[str, Mask] = {}
        if self.record.choices_known:
            changed["provider's choice"] = (
                self._treatment_codes("stream1") != registry.groups(self.record.treatments)[places]
            )
        if header := self.record.analysis_options["strata"]:
            merges = {name_key(old): name_key(new) for old, new in registry.options.get("merge", {}).items()}
            was = map(cache(name_key), _texts(self.grid.column(header)))
            now = np.array(list(map(name_key, registry.strata.names)))[registry.strata.codes[places]]
            changed["stratum"] = np.array(
                [key not in (old, merges.get(old)) for old, key in zip(was, now, strict=True)]
            )
        for what, differs in changed.items():
            if (differs := differs & (places >= 0)).any():
                yield (
                    f"The {what} has changed since the allocation, in {row_list(registry.grid.rows[places[differs]])} "
                    f"of the registry ({row_list(self.grid.rows[differs])} of the list). It must stay as it was then, "
                    "or the allocation could have influenced it. Restore it, and keep the new value in another column."
                )

    def _treatment_codes(self, header: str) -> Integers:
        """An index into the treatments, their number for a blank, and -1 for anything else."""
        keys = list(map(name_key, self.record.treatments))
        cells = _texts(self.grid.column(header))
        codes = {
            text: keys.index(key) if (key := name_key(text)) in keys else len(keys) if is_not_available(key) else -1
            for text in set(cells)
        }
        return np.array([codes[text] for text in cells])


def _texts(column: Column) -> list[str]:
    return list(map(restore, column.cells.to_pylist()))


def _refuse_thousands_points(grid: Grid) -> None:
    """The new list is separated by commas, and in such a file the analysis reads 1.250 as a fraction without asking."""
    if grid.comma_separated or grid.stored:
        return
    for column in map(grid.column, grid.headers):
        pointed = arrow.matches(column.cells, r"-?\d*\.\d+")
        if column.name != "id" and pointed.any() and arrow.matches(column.only(pointed).cells, _THOUSANDS).all():
            raise InputError(
                f"The numbers in {column.place(pointed)} may have points between their thousands, which the new "
                "list would turn into decimal points. If so, remove them. If not, save the list as a workbook."
            )


def _other_people(listed: int, recorded: int) -> str:
    if listed != recorded:
        return (
            f"The list has {listed:,} rows, but its record is of {recorded:,} people. Give the latest list, with every "
            "row, and the record that was written with it."
        )
    return (
        "The list's ids are not those of its record. If a spreadsheet dropped their leading zeros, restore them and "
        "keep the column as text. Otherwise give the record that was written with this list."
    )
