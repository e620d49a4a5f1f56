"""From grids to the study of one outcome."""

from dataclasses import replace

import numpy as np

from crc_core.errors import require
from crc_core.model import Records, Source, Study, tabulate
from crc_core.outcomes import TIME_TO_EVENT
from crc_core.reading.columns.codings import coded_alike
from crc_core.reading.columns.events import Outcomes
from crc_core.reading.columns.labels import places
from crc_core.reading.columns.names import with_codes_marked
from crc_core.reading.columns.numbers import read_numbers
from crc_core.reading.columns.outcomes import read_outcomes
from crc_core.reading.columns.roles import Roles, settle_roles
from crc_core.reading.columns.statuses import read_statuses
from crc_core.reading.columns.time_pairs import warn_of_pair
from crc_core.reading.columns.unfilled import without_unfilled
from crc_core.reading.counts import holds_counts, read_counts
from crc_core.reading.exports import labelled
from crc_core.reading.findings import Answer, Findings
from crc_core.reading.grid import Grid
from crc_core.reading.options import Options, checked_options
from crc_core.reading.people.covariates import read_baseline, read_covariates
from crc_core.reading.people.design_mark import read_design_mark
from crc_core.reading.people.enrolment import by_period, randomization_numbers, read_periods
from crc_core.reading.people.population import stratum_sizes
from crc_core.reading.people.strata import read_strata
from crc_core.reading.people.streams import Streams, doubt_labels_without_outcomes, read_received, read_streams
from crc_core.reading.people.subgroups import read_subgroups
from crc_core.reading.people.times import read_times, with_times
from crc_core.reading.rows.census import build_roster
from crc_core.reading.rows.roster import COHORT_FILE, TRIAL_FILE, Roster
from crc_core.support.formatting import head_count

ONE_COLUMN = (
    "Only one column was found in {}. Give the treatments and the outcome columns of their own, "
    "separated by commas, semicolons, tabs or pipes."
)


def read_one_outcome(
    grid: Grid, trial: Grid | None, options: Options, *, is_secondary: bool = False, rows_are_people: bool = False
) -> Study:
    """A secondary outcome gets no notes about the file or the design, since the primary one has them.

    `rows_are_people` skips the search for totals and repeats, which is most of the work, once it has found none.
    """
    options = checked_options(options)
    if trial is not None:
        grid, trial = replace(grid, file_role=COHORT_FILE), replace(trial, file_role=TRIAL_FILE)
    findings = Findings(strict=options.pop("strict", False))
    design = replace(findings, notes=[], strict=False) if is_secondary else findings
    grids = (grid,) if trial is None else (grid, trial)
    for each in grids:
        _account_for_rows(each, design)

    if trial is None and holds_counts(grid):
        study = read_counts(grid, options, findings)
    else:
        require(*((len(each.headers) > 1, ONE_COLUMN.format(each.title)) for each in grids))
        mark = read_design_mark(grid, options.get("strata"), design)
        options |= {"strata": mark.strata} if mark.strata else {}
        roles = settle_roles(grid, trial, options, design)
        _check_kind(options, findings)
        findings.raise_problems()
        if "time" not in options:
            for each, role in zip(grids, ("outcome", "trial_outcome"), strict=False):
                warn_of_pair(each, roles.get(role, ""), findings)
        if rows_are_people and not options.keys() & {"outcome_row", "baseline_row", "count"}:
            roster = Roster((with_codes_marked(grid, options),), len(grid))
        else:
            roster = build_roster(grid, trial, roles, options, findings)
        study = _read_people(roster, roles, options, findings, design)
        study = replace(study, targeted=mark.targeted)
        # Guesses are recorded, so that the study can be read again even if a later version guesses otherwise.
        options |= {role: header for role, header in roles.items() if header != role.removeprefix("trial_")}
        options |= findings.implied
    source = Source(grid.file, None if trial is None else trial.file, options, tuple(findings.accounting))
    return labelled(replace(study, notes=tuple(dict.fromkeys(findings.notes)), source=source), options)


def _account_for_rows(grid: Grid, findings: Findings) -> None:
    prefix = f"{grid.file_role.capitalize()}: " if grid.file_role else ""
    findings.notes += [replace(note, message=prefix + note.message) for note in grid.notes]
    findings.count(f"Rows of data in {grid.title}", len(grid))
    findings.count(f"Title and footnote rows in {grid.title}, skipped", grid.remark_rows)
    findings.count(f"Rows of {grid.title} with nothing in them", grid.blank_rows)


def _check_kind(options: Options, findings: Findings) -> None:
    """Check that the outcome type and competing events agree with whether a time column is given."""
    is_timed, wanted = bool(options.get("time")), options.get("outcome_type")
    if wanted and is_timed != (wanted == TIME_TO_EVENT.name):
        if is_timed:
            findings.fault(f"A time column (--time) makes the outcome a time to event, not {wanted}. Leave one out.")
        else:
            findings.ask(
                "time", "Which column holds the time to the event?", "Give --time, with the status as outcome."
            )
    elif options.get("competing") and not is_timed:
        findings.fault("A competing event (--competing) needs a time to event. Give --time too, or leave it out.")


def _read_people(roster: Roster, roles: Roles, options: Options, findings: Findings, design: Findings) -> Study:
    """Each step adds its problems to `findings` and goes on, so that all are reported together."""
    streams = read_streams(roster, roles, options, design)
    known = streams if streams and streams.treatments.settled else None
    outcomes = _read_outcomes(roster, known, roles, options, findings)
    if known and outcomes:
        doubt_labels_without_outcomes(known, outcomes.values[0], options, design)
    strata = read_strata(roster, roles, options, design)
    sizes = stratum_sizes(roster, known, strata, roles, options, design) if known and strata else []
    received = read_received(roster, known, roles, options, design) if known else None
    if received:
        roles["received"] = received[0]
    covariates = read_covariates(roster, roles, options, findings)
    baseline = read_baseline(roster, roles, options, findings)
    subgroups = read_subgroups(roster, roles, strata, options, findings)
    first, periods, enrolment = roster.grids[0], read_periods(roster, design), None
    lists_all = len(first) == roster.size
    numbers = randomization_numbers(first) if lists_all else None
    if strata and sizes and (periods is not None or numbers is not None):
        strata, sizes, enrolment = by_period(roster, strata, sizes, periods, design)
    findings.raise_problems()
    assert streams and outcomes and strata  # noqa: PT018

    names, taken = streams.treatments.names, received[1] if received else None
    ids = first.column(roles["id"]).cells if "id" in roles and lists_all else None
    everyone = Records(
        strata.codes, streams.group, streams.arm, outcomes.values[0], taken, covariates, ids, outcomes.follow_up
    )
    everyone = replace(
        everyone, baseline=baseline, subgroups=subgroups, numbers=numbers, rows=first.rows if lists_all else None
    )
    _account_for_people(streams, everyone, sum(sizes), findings)
    table = tabulate(everyone, len(names), sizes, outcomes.kind)
    study = Study(names, table, strata.names, everyone, roles["outcome"], outcomes.event)
    return replace(study, outcome_values=outcomes.categories, time_unit=outcomes.time_unit, enrolment=enrolment)


def _read_outcomes(
    roster: Roster, streams: Streams | None, roles: Roles, options: Options, findings: Findings
) -> Outcomes | None:
    """The outcomes as one array, by person. Those of people in neither stream play no part."""
    headers = (roles["outcome"], roles.get("trial_outcome"))
    columns = [grid.column(header) for grid, header in zip(roster.grids, headers, strict=False) if header]
    in_either = np.ones(roster.size, bool) if streams is None else streams.in_either
    if not in_either.any():
        return None
    inside = [roster.by_row(column, in_either) for column in columns]
    columns = [
        without_unfilled(grid, column, mask, options, findings)
        for grid, column, mask in zip(roster.grids, columns, inside, strict=False)
    ]

    outside = [column.only(~mask) for column, mask in zip(columns, inside, strict=True)]
    stray = [~read_numbers(column, options, Findings()).missing for column in outside]
    stray_count = sum(int(mask.sum()) for mask in stray)
    if stray_count:
        _report_outside_outcomes(stray_count, places(outside, stray), options, findings)

    read = read_statuses if options.get("time") else read_outcomes
    alike = coded_alike([column.only(mask) for column, mask in zip(columns, inside, strict=True)], options, findings)
    outcomes = read(alike, options, findings) if alike else None
    times = read_times(roster, columns, in_either, roles, options, findings) if options.get("time") else None
    if outcomes is None:
        return None
    by_row = [np.full(len(mask), np.nan) for mask in inside]
    for all_rows, mask, values in zip(by_row, inside, outcomes.values, strict=True):
        all_rows[mask] = values
    outcomes = replace(outcomes, values=[roster.by_person(columns, by_row, findings)])
    return outcomes if times is None else with_times(outcomes, times, roster, columns, options, findings)


def _report_outside_outcomes(count: int, place: str, options: Options, findings: Findings) -> None:
    cause = f"There is an outcome, but no treatment in either stream, for {head_count(count)} ({place})."
    if options.get("ignore_outside_outcomes"):
        findings.inform("outside_outcomes_ignored", f"{cause} Those outcomes were not used.")
        return
    findings.ask(
        "ignore_outside_outcomes",
        f"{cause} If a treatment was left out, or the row is a total, correct the file.",
        "If they really are in neither stream, give --ignore-outside-outcomes.",
        Answer("They are in neither stream: do not use their outcomes", {"ignore_outside_outcomes": True}),
    )


def _account_for_people(streams: Streams, everyone: Records, population: int, findings: Findings) -> None:
    cohort, trial = streams.in_cohort, streams.in_trial
    findings.count("People in Stream 1 only", (cohort & ~trial).sum(), even_zero=True)
    findings.count("People in Stream 2 only", (~cohort & trial).sum(), even_zero=True)
    findings.count("People in both streams", (cohort & trial).sum(), even_zero=True)
    findings.count("People in neither stream, with a row of data", (~cohort & ~trial).sum())
    findings.count("People in neither stream, without a row of data", population - len(cohort))
    findings.count("Population (N)", population)
    findings.count("People in a stream whose outcome is missing", (np.isnan(everyone.outcome) & (cohort | trial)).sum())
