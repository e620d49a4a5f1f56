"""Detect total, header and frequency rows before treating rows as people."""

import numpy as np

from crc_core.model import Integers
from crc_core.reading.columns.ids import read_ids, warn_of_equivalent_ids
from crc_core.reading.columns.names import with_codes_marked
from crc_core.reading.columns.roles import TRIAL_ROLES, Roles
from crc_core.reading.findings import Answer, Findings, quoted, quoted_list, row_list
from crc_core.reading.grid import Grid
from crc_core.reading.options import Options
from crc_core.reading.rows.frequencies import ask_for_count, check_size, frequency_columns, read_frequencies, repeated
from crc_core.reading.rows.odd_rows import OddRows, odd_rows
from crc_core.reading.rows.roster import Roster, join
from crc_core.reading.rows.several import check_row_choices, one_row_each
from crc_core.reading.rows.subtotals import margin_rows
from crc_core.reading.rows.visits import check_chosen_id, check_for_visits


def build_roster(grid: Grid, trial: Grid | None, roles: Roles, options: Options, findings: Findings) -> Roster:
    """Build the roster. Raises at once if it is unclear what the rows represent, as all later steps need that."""
    files = [(grid, roles)]
    if trial is not None:
        files = [
            (grid, {role: header for role, header in roles.items() if role not in TRIAL_ROLES}),
            (trial, {role.removeprefix("trial_"): roles[role] for role in TRIAL_ROLES if role in roles}),
        ]
    _check_count_column(files, options, findings)
    check_row_choices([each for each, _ in files], roles, options, findings)
    grids = [
        without_odd_rows(each, odd_rows(each, own.get("id"), _streams(own)), options, findings) for each, own in files
    ]
    findings.raise_problems()
    row_count = len(grids[0])
    grids = [
        with_codes_marked(one_row_each(each, own, options, findings), options)
        for each, (_, own) in zip(grids, files, strict=True)
    ]
    findings.raise_problems()
    counted = [_counted(each, own, options, findings) for each, (_, own) in zip(grids, files, strict=True)]
    findings.raise_problems()

    grid, counts = counted[0]
    if options.get("count"):
        people = sum(len(each) if numbers is None else int(numbers.sum()) for each, numbers in counted)
        check_size(people, len(roles) + bool(options.get("time")) + len(options.get("covariates", ())))
    if trial is not None:
        return join(grid, counted[1][0], roles, options, findings, [numbers for _, numbers in counted])
    if "id" in roles:
        warn_of_equivalent_ids(read_ids(grid.column(roles["id"]), findings, grid=grid), options, findings)
    if counts is not None:
        grid = repeated(grid, counts)
    # A chosen id that has gathered people's rows is no row number, which is what its slow check looks for.
    elif not findings.problems and not ("id" in options and len(grid) < row_count):
        check = check_chosen_id if "id" in options else check_for_visits
        check(grid, roles.get("id"), _streams(roles), _taken(grid, roles, options), findings)
        findings.raise_problems()
    return Roster((grid,), len(grid))


def _streams(roles: Roles) -> list[str]:
    return [roles[role] for role in ("stream1", "stream2") if role in roles]


def _taken(grid: Grid, roles: Roles, options: Options) -> set[str]:
    names = [options.get(name, "") for name in ("strata", "received", "time", "start")]
    names += [name for option in ("covariates", "baseline", "subgroup") for name in options.get(option, ())]
    return {*roles.values(), *filter(None, (grid.find(name) for name in names if name))}


def _check_count_column(files: list[tuple[Grid, Roles]], options: Options, findings: Findings) -> None:
    name = options.get("count")
    if not name:
        return
    holders = [(grid, roles) for grid, roles in files if grid.find(name)]
    if not holders:
        headers = list(dict.fromkeys(header for grid, _ in files for header in grid.headers))
        findings.fault(f"There is no column {quoted(name)} of counts. Choose from {quoted_list(headers, 12)}.")
    elif any(grid.find(name) in _taken(grid, roles, options) for grid, roles in holders):
        findings.fault(
            f"Column {quoted(name)} is given as the count of people, and for something else too. "
            "Choose a different column for each."
        )


def _counted(grid: Grid, roles: Roles, options: Options, findings: Findings) -> tuple[Grid, Integers | None]:
    """The rows with a positive count, and their counts. The counts are None if each row is one person."""
    if "count" not in options:
        keys = [*_streams(roles), roles.get("outcome", ""), grid.find(options.get("time", "")) or ""]
        if headers := frequency_columns(grid, roles.get("id"), keys, _taken(grid, roles, options)):
            ask_for_count(findings, grid, headers)
    header = grid.find(options["count"]) if options.get("count") else None
    if header is None:
        return grid, None
    counts = read_frequencies(grid.column(header), options, findings)
    if findings.problems:
        return grid, None
    details = without_odd_rows(grid, margin_rows(grid, counts, roles.get("outcome"), header), options, findings)
    counts = counts[np.isin(grid.rows, details.rows)]
    findings.count(f"Rows of {grid.title} with a count of 0", (counts == 0).sum())
    findings.count(f"People that the rows of {grid.title} stand for, by column {quoted(header)}", counts.sum())
    return details.at(np.flatnonzero(counts)), counts[counts > 0]


def without_odd_rows(grid: Grid, odd: OddRows, options: Options, findings: Findings) -> Grid:
    """Drop total and header rows with a warning. If any is uncertain, ask and return the grid unchanged."""
    positions = sorted(odd.sure | odd.likely)
    if not positions or options.get("odd_rows") == "keep":
        return grid
    one = len(positions) == 1
    where = f"{row_list(grid.rows[positions])} of {grid.title}"
    kind = "a total, a summary or a second header" if one else "totals, summaries or further headers"
    cause = f"{where[0].upper()}{where[1:]} {'looks' if one else 'look'} like {kind}"
    them = "it" if one else "them"
    if odd.likely and "odd_rows" not in options:
        findings.ask(
            "odd_rows",
            f"{odd.evidence}{cause}. {'Is it a person' if one else 'Are they people'}?",
            f"Give --odd-rows=skip to leave {them} out, or --odd-rows=keep to count {them}.",
            Answer(f"No: leave {them} out", {"odd_rows": "skip"}, likely=True),
            Answer(f"Yes: count {them}", {"odd_rows": "keep"}),
        )
        return grid
    findings.warn("odd_rows_skipped", f"{cause}, and {'was' if one else 'were'} not counted.")
    findings.count(f"Total, summary and header rows in {grid.title}, skipped", len(positions))
    return grid.at(np.delete(np.arange(len(grid)), positions))
