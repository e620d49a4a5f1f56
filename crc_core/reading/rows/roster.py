"""Map rows to people, in one file or in a cohort file and a trial file joined on id."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crc_core.model import Floats, Integers
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask
from crc_core.reading.columns.ids import ids_to_match
from crc_core.reading.columns.labels import places
from crc_core.reading.columns.roles import Roles
from crc_core.reading.findings import Findings, quoted, quoted_list
from crc_core.reading.grid import Column, Grid
from crc_core.reading.options import Options
from crc_core.reading.rows.frequencies import repeated_pair
from crc_core.support.formatting import head_count

COHORT_FILE = "cohort file"
TRIAL_FILE = "trial file"


@dataclass(frozen=True, eq=False, repr=False)
class Roster:
    """People are numbered by their row in the first file. Those only in the trial file come after."""

    grids: tuple[Grid, ...]
    size: int
    trial_people: Integers | None = None
    """The person in each row of the trial file."""

    def columns(self, name: str, findings: Findings) -> list[Column]:
        """The column of this name in each file that has one."""
        found = [grid.column(header) for grid in self.grids if (header := grid.find(name))]
        if not found:
            headers = list(dict.fromkeys(header for grid in self.grids for header in grid.headers))
            findings.fault(f"There is no column {quoted(name)}. Choose from {quoted_list(headers, 12)}.")
        return found

    def by_row(self, column: Column, by_person: np.ndarray) -> np.ndarray:
        return by_person[self._people(column)]

    def by_person(self, columns: Sequence[Column], values: Sequence[Floats], findings: Findings) -> Floats:
        """Each person's value from whichever file has one, or NaN. Two files must not disagree."""
        if len(self.grids) == len(columns) == 1:
            return values[0]
        merged = np.full(self.size, np.nan)
        conflicts = np.zeros(self.size, bool)
        for column, new in zip(columns, values, strict=True):
            who = self._people(column)
            old = merged[who]
            if column is not columns[0]:
                # Two programs may write the same number to 15 and to 17 digits.
                conflicts[who] = np.abs(old - new) > 1e-12 * np.abs(old)
            merged[who] = np.where(np.isnan(new), old, new)
        if conflicts.any():
            findings.fault(
                f"The two files disagree about {head_count(conflicts.sum())} ({self.place(columns, conflicts)}). "
                "Correct the value that is wrong, or leave it blank."
            )
        return merged

    def place(self, columns: Sequence[Column], who: Mask) -> str:
        return places(columns, [self.by_row(column, who) for column in columns])

    def _people(self, column: Column) -> Integers | slice:
        if self.trial_people is not None and column.file_role == TRIAL_FILE:
            return self.trial_people
        return slice(len(self.grids[0]))


def join(
    cohort: Grid, trial: Grid, roles: Roles, options: Options, findings: Findings, counts: Sequence[Integers | None]
) -> Roster:
    """Join the files on id. `counts` has each file's row frequencies, or None for one person per row."""
    problems_before = len(findings.problems)
    cohort_ids = ids_to_match(cohort, roles["id"], options, findings)
    trial_ids = ids_to_match(trial, roles["trial_id"], options, findings)
    # Distinct values are numbered in order of appearance, which is the roster's own numbering.
    _, person = arrow.distinct(arrow.joined([cohort_ids.cells, trial_ids.cells]))
    if len(findings.problems) > problems_before:
        # The ids cannot be matched. Treat the files as disjoint, so that their other problems are still found.
        return Roster((cohort, trial), len(cohort) + len(trial), np.arange(len(trial)) + len(cohort))

    trial_people = person[len(cohort) :]
    _warn_of_near_matches(cohort_ids, trial_ids.only(trial_people >= len(cohort)), findings)
    if any(numbers is not None for numbers in counts):
        cohort, trial, trial_people = repeated_pair(cohort, trial, trial_people, counts, findings)
    matched = int((trial_people < len(cohort)).sum())
    findings.count("People in both files, matched by id", matched, even_zero=True)
    findings.count("People only in the cohort file", len(cohort) - matched, even_zero=True)
    findings.count("People only in the trial file", len(trial) - matched, even_zero=True)
    if matched == 0:
        findings.warn(
            "no_ids_match",
            "No id in the trial file is in the cohort file, so nobody was counted as in both streams. "
            "Check that the two files use the same ids.",
        )
    return Roster((cohort, trial), len(cohort) + len(trial) - matched, trial_people)


def _warn_of_near_matches(cohort_ids: Column, unmatched_ids: Column, findings: Findings) -> None:
    """Warn of ids that nearly match, as when a spreadsheet strips leading zeros: that person is counted twice."""
    if len(unmatched_ids.rows) == 0:
        return
    loose = arrow.compute().utf8_lower(arrow.joined([cohort_ids.cells, unmatched_ids.cells]))
    loose = arrow.replaced(arrow.replaced(loose, r"[.,]0+$|[\s_-]", ""), r"^(\D*)0+", r"\1")
    _, indexes = arrow.distinct(loose)
    cohort_size = len(cohort_ids.rows)
    near = indexes[cohort_size:] <= indexes[:cohort_size].max()
    if near.any():
        findings.warn(
            "ids_nearly_match",
            f"The ids in {unmatched_ids.place(near)} differ from ids in the cohort file only in leading "
            "zeros, letter case or punctuation. They were counted as different people. If they are the same "
            "people, the result is wrong: write their ids the same way in both files.",
        )
