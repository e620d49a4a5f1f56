"""A file with several rows for a person: which row each value comes from, and what to ask if that is unclear."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crc_core.model import Integers
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask
from crc_core.reading.columns.ids import _surely_distinct, find_rewritten
from crc_core.reading.columns.repeats import MOST_GROUPS, telling_column
from crc_core.reading.columns.roles import Roles, ask_for_column, guess_column
from crc_core.reading.findings import Answer, Findings, listed, quoted, quoted_list, row_list
from crc_core.reading.grid import Grid
from crc_core.reading.options import Options, flag_name, typed_flags
from crc_core.reading.rows.merged import NO_ROW, People
from crc_core.reading.spelling import header_key, name_key
from crc_core.support.formatting import head_count

HOLDS = {"outcome_row": "the outcome", "baseline_row": "the baseline values"}
MOST_ANSWERS = 200
# By `header_key`. REDCap writes the shorter names in an export with labels.
_REPEATS = ("redcaprepeatinstrument", "repeatinstrument", "redcaprepeatinstance", "repeatinstance")
_REDCAP = ("redcapeventname", "eventname", *_REPEATS)
_KINDS_OF_ROW = (*_REDCAP, "paramcd", "param", "avisit", "visit")


def check_row_choices(grids: Sequence[Grid], roles: Roles, options: Options, findings: Findings) -> None:
    for option in (option for option in HOLDS if option in options):
        if options.get("count"):
            findings.fault(f"{flag_name(option)} is for people's own rows, and --count for groups. Leave one out.")
        elif "id" not in roles:
            ask_for_column(findings, grids[0], "id")
        for name in options[option]:
            if not any(grid.find(name) for grid in grids):
                findings.fault(
                    f"There is no column {quoted(name)} to say which row holds {HOLDS[option]}. "
                    f"Choose from {quoted_list(grids[0].headers, 12)}."
                )


def one_row_each(grid: Grid, roles: Roles, options: Options, findings: Findings) -> Grid:
    """Where nothing shows that rows with one id are one person's, they stay apart, to be reported as repeats."""
    is_chosen = any(grid.find(name) for option in HOLDS for name in options.get(option, ()))
    if "id" not in roles or options.get("count") or (not is_chosen and _surely_distinct(grid.column(roles["id"]))):
        return grid
    people = People(grid, roles["id"])
    if len(people) == len(grid) and not is_chosen:
        return grid
    if find_rewritten(grid.column(roles["id"])).lost.any():
        return grid
    return _Rows(people, roles, options, findings).merged(is_chosen=is_chosen) or grid


@dataclass(frozen=True, repr=False)
class _Rows:
    people: People
    roles: Roles
    options: Options
    findings: Findings

    @property
    def grid(self) -> Grid:
        return self.people.grid

    def merged(self, *, is_chosen: bool) -> Grid | None:
        people, problems_before = self.people, len(self.findings.problems)
        redcap = self._named(_REDCAP)
        # REDCap never exports an event twice for a record, so this also finds two people with one id.
        if redcap and (twice := people.alike(redcap)).any():
            self.findings.fault(
                f"The same id is repeated in {self.grid.column(self.roles['id']).title} with the same "
                f"{quoted_list(redcap)} ({self._examples(twice)}). Delete a row that is there twice, or give "
                "different people different ids."
            )
            return None
        if not (is_chosen or redcap or self._telling(people.alike([]))):
            return None
        at_outcome, at_baseline = self._chosen("outcome_row"), self._chosen("baseline_row")
        if len(self.findings.problems) > problems_before:
            return None

        outcome, design, described = self._used(at_outcome)
        if at_outcome is not None and "outcome" in self.roles:
            self._check_holds_outcomes(self.roles["outcome"], at_outcome)
        picks = {header: people.pick(header, at_outcome) for header in outcome}
        self._report_conflicts("outcome_row", {header: pick.conflicts for header, pick in picks.items()}, at_outcome)
        positions, conflicts = {header: pick.positions for header, pick in picks.items()}, {}
        for header in [header for header in (*design, *described) if header not in outcome]:
            positions[header], conflicts[header] = self._baseline(header, at_baseline, is_design=header in design)
        self._report_conflicts("baseline_row", conflicts, at_baseline)
        if len(self.findings.problems) == problems_before and not (is_chosen or redcap):
            self._ask_if_one_person(design)
        if len(self.findings.problems) > problems_before:
            return None

        if at_outcome is not None:
            # Columns that go with the outcome, such as its unit or a field's other checkboxes.
            varying = [
                each for each in self.grid.headers if each not in positions and people.pick(each).conflicts.any()
            ]
            positions |= {header: people.pick(header, at_outcome).positions for header in varying}
        elif "outcome" in self.roles:
            self._warn_if_scattered(self.roles["outcome"])
        self._account(at_outcome)
        return people.merged(positions)

    def _named(self, keys: Sequence[str]) -> list[str]:
        return [header for key in keys for header in self.grid.headers if header_key(header) == key]

    def _found(self, *names: str | None) -> list[str]:
        return list(dict.fromkeys(header for name in names if name and (header := self.grid.find(name))))

    def _used(self, at_outcome: Mask | None = None) -> tuple[list[str], list[str], list[str]]:
        """The columns of the outcome, of the design, and of what describes a person at baseline."""
        options, start = self.options, self._found(self.options.get("start"))
        outcome = self._found(self.roles.get("outcome"), options.get("time"))
        # ADaM has the starting date on each endpoint's row, and REDCap on an earlier one.
        if start and at_outcome is not None and (self.people.codes(start[0])[at_outcome] >= 0).any():
            outcome += start
        received = options.get("received", guess_column(self.grid, "received", taken=[*self.roles.values()]))
        streams = [header for role, header in self.roles.items() if "stream" in role]
        described = [
            name for option in ("covariates", "baseline", "subgroup", "cut") for name in options.get(option, ())
        ]
        return outcome, self._found(*streams, options.get("strata"), received), self._found(*start, *described)

    def _chosen(self, option: str) -> Mask | None:
        """The rows that an option chooses, or None if it says nothing about this file."""
        rows = None
        for name, value in self.options.get(option, {}).items():
            if header := self.grid.find(name):
                texts, indexes = arrow.distinct(self.grid.column(header).cells)
                matching = np.array([name_key(text) == name_key(value) for text in texts.to_pylist()])[indexes]
                if not (matching if rows is None else matching & rows).any():
                    which = "No row" if rows is None else "None of the chosen rows"
                    self._ask(option, f"{which} has {quoted(value)} in column {quoted(header)}.", header, rows)
                    return None
                rows = matching if rows is None else matching & rows
        # The rows of a repeating form carry their event's name too, and count only if their values conflict.
        if rows is not None and (several := self.people.alike(self._named(_REPEATS), rows)).any():
            who = head_count(self.people.having(several).sum())
            cause = f"There are several rows with {self._choice(option)} for {who} ({self._examples(several)})."
            self._ask_or_refuse(option, cause, several, rows)
        return rows

    def _check_holds_outcomes(self, outcome: str, chosen: Mask) -> None:
        filled = self.people.codes(outcome) >= 0
        if filled.any() and not filled[chosen].any():
            header = self._found(*self.options["outcome_row"])[-1]
            holders = arrow.distinct(self.grid.column(header).only(filled).cells)[0].to_pylist()
            cause = f"Column {quoted(outcome)} is blank in every row with {self._choice('outcome_row')}."
            self._ask("outcome_row", cause, header, None, holders[0] if len(holders) == 1 else None)

    def _baseline(self, header: str, rows: Mask | None, *, is_design: bool) -> tuple[Integers, Mask]:
        """Each person's row for a column other than the outcome's, and those for whom that is unclear."""
        anywhere = self.people.pick(header)
        if rows is None:
            return anywhere
        there, has_value = self.people.pick(header, rows), self.people.having(rows & (self.people.codes(header) >= 0))
        if is_design or not has_value.any():
            # A blank treatment would take a person out of their stream.
            elsewhere = ~has_value
        else:
            # A later measurement never stands in for one at baseline, but a value that never changes may.
            elsewhere = (there.positions == NO_ROW) & ~anywhere.conflicts.any()
        positions = np.where(elsewhere, anywhere.positions, there.positions)
        return positions, np.where(elsewhere, anywhere.conflicts, there.conflicts)

    def _report_conflicts(self, option: str, conflicts: dict[str, Mask], chosen: Mask | None) -> None:
        headers = [header for header, who in conflicts.items() if who.any()]
        if not headers:
            return
        who = np.any([conflicts[header] for header in headers], axis=0)
        rows = who[self.people.of_row] & np.any([self.people.codes(header) >= 0 for header in headers], axis=0)
        if chosen is not None and self.people.alike([], rows & chosen).any():
            rows &= chosen
        cause = (
            f"The same id is repeated in {self.grid.column(self.roles['id']).title}, and for {head_count(who.sum())} "
            f"the rows differ in {quoted_list(headers)} ({self._examples(rows)})."
        )
        if chosen is not None and not (rows & chosen).any():
            self.findings.fault(f"{cause} No row with {self._choice(option)} settles it. Correct the file.")
        elif chosen is None and any(self.roles.get(stream) in headers for stream in ("stream1", "stream2")):
            cause += " If they are different people, as when each site numbers its own, choose another id or none."
            self._ask_or_refuse(option, cause, rows, chosen)
        else:
            self._ask_or_refuse(option, cause, rows, chosen)

    def _ask_or_refuse(self, option: str, cause: str, unclear: Mask, chosen: Mask | None) -> None:
        if header := self._telling(unclear) or (chosen is None and self._telling(self.people.alike([]))):
            self._ask(option, cause, header, chosen)
        else:
            self.findings.fault(
                f"{cause} Correct the file, or choose {HOLDS[option]} by one more column ({flag_name(option)} "
                "COL=VALUE). If they are different people, give them different ids."
            )

    def _ask(self, option: str, cause: str, header: str, among: Mask | None, likely: str | None = None) -> None:
        column = self.grid.column(header)
        values = arrow.distinct((column if among is None else column.only(among)).cells)[0][:MOST_ANSWERS].to_pylist()
        self.findings.ask(
            option,
            f"{cause} A person's rows are told apart by {column.title} ({quoted_list(values)}). "
            f"Which row holds {HOLDS[option]}?",
            f"Give {typed_flags(**{option: {header: 'VALUE' if likely is None else likely}})}"
            + (", with one of these values." if likely is None else " if that is it."),
            *(Answer(value or "(blank)", {option: {header: value}}, likely=value == likely) for value in values),
        )

    def _ask_if_one_person(self, design: list[str]) -> None:
        """Nothing conflicts, but only the analyst knows that a column such as `visit` is not one such as `site`."""
        repeats = self.people.alike([])
        header = self._telling(repeats) or ""
        treated = np.any([self.people.codes(each) >= 0 for each in design], axis=0)
        texts, indexes = arrow.distinct(self.grid.column(header).cells)
        likely = texts[int(np.bincount(indexes, treated).argmax())].as_py()
        cause = (
            f"The same id is repeated in {self.grid.column(self.roles['id']).title} ({self._examples(repeats)}), and "
            "the values that are used never conflict, so the rows can be read as one person's. If they are different "
            "people, choose another id or none."
        )
        self._ask("baseline_row", cause, header, None, likely)

    def _telling(self, rows: Mask) -> str | None:
        """The column that tells these rows of a person apart."""
        for header in self._named(_KINDS_OF_ROW):
            if self.people.alike([header], rows).sum() < self.people.alike([], rows).sum():
                return header
        used = [header for headers in self._used() for header in headers]
        return telling_column(self.grid, self._groups(rows, MOST_GROUPS), [self.roles["id"], *used])

    def _groups(self, rows: Mask, most: int) -> list[list[int]]:
        """The numbers of these rows, for each of the first few people."""
        owners, numbers = self.people.of_row[rows], self.grid.rows[rows]
        return [numbers[owners == person].tolist() for person in np.flatnonzero(self.people.having(rows))[:most]]

    def _examples(self, rows: Mask) -> str:
        return "; ".join(map(row_list, self._groups(rows, 2)))

    def _choice(self, option: str) -> str:
        chosen = self.options[option].items()
        return listed([f"{quoted(value)} in column {quoted(name)}" for name, value in chosen if self.grid.find(name)])

    def _warn_if_scattered(self, outcome: str) -> None:
        """People with one value each may still have been measured at different visits."""
        filled = self.people.codes(outcome) >= 0
        for header in self._named(_REDCAP[:2]) or self._found(*self.options.get("baseline_row", ())):
            texts, indexes = arrow.distinct(self.grid.column(header).only(filled).cells)
            pairs = np.unique(self.people.of_row[filled] * np.int64(len(texts)) + indexes) if len(texts) > 1 else None
            if pairs is not None and np.bincount(pairs % len(texts)).max() < self.people.having(filled).sum():
                self.findings.warn(
                    "outcome_from_several_rows",
                    f"People's outcomes in column {quoted(outcome)} come from different kinds of row "
                    f"({quoted_list(texts.to_pylist())} in column {quoted(header)}). If only one of them is meant, "
                    "choose the row that holds the outcome (--outcome-row).",
                )

    def _account(self, at_outcome: Mask | None) -> None:
        grid, people = self.grid, self.people
        self.findings.count(f"Further rows of the same people in {grid.title}, merged", len(grid) - len(people))
        text = f"The {len(grid):,} rows of {grid.title} were read as {head_count(len(people))}, by their ids."
        if at_outcome is None:
            text += " Nobody has two different values for the outcome, so it was taken from the row that has one."
        else:
            text += f" The outcome was taken from the row with {self._choice('outcome_row')}."
            if lacking := int((~people.having(at_outcome)).sum()):
                text += f" There is no such row for {head_count(lacking)}, whose outcome is missing."
        if self._found(*self.options.get("baseline_row", ())):
            text += f" Baseline values were taken from the row with {self._choice('baseline_row')}."
        self.findings.inform("rows_merged", text)
