"""Each person's group (Stream 1), arm (Stream 2) and treatment received."""

from dataclasses import dataclass

import numpy as np

from crc_core.model import Floats, Integers
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask
from crc_core.reading.columns.labels import read_labels, titles
from crc_core.reading.columns.names import check_treatment_names
from crc_core.reading.columns.roles import Roles, guess_column
from crc_core.reading.columns.treatments import Treatments, may_be_a_blank, read_treatments, treatment_codes
from crc_core.reading.findings import Answer, Findings, Question, quoted, quoted_list
from crc_core.reading.grid import Column, Grid
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.rows.roster import Roster
from crc_core.reading.spelling import is_not_available, name_key, truth_values
from crc_core.support.formatting import head_count

STREAMS = ("stream1", "stream2")
BY_CHANCE = 0.01
"""A label's outcomes are not all missing by chance if that is less likely than this."""


@dataclass(frozen=True, eq=False, repr=False)
class Streams:
    treatments: Treatments
    group: Integers
    arm: Integers

    @property
    def in_cohort(self) -> Mask:
        return self.group < len(self.treatments.names)

    @property
    def in_trial(self) -> Mask:
        return self.arm < len(self.treatments.names)

    @property
    def in_either(self) -> Mask:
        return self.in_cohort | self.in_trial


def read_streams(roster: Roster, roles: Roles, options: Options, findings: Findings) -> Streams | None:
    grids = (roster.grids[0], roster.grids[-1])
    columns = [_stream_column(grid, roles.get(stream)) for grid, stream in zip(grids, STREAMS, strict=True)]
    members = [
        stream_members(grid, roles.get(f"in_{stream}"), column, findings)
        for grid, stream, column in zip(grids, STREAMS, columns, strict=True)
    ]
    has_indicators = all(f"in_{stream}" in roles for stream in STREAMS)
    if has_indicators:
        # With indicators to say who is in a stream, a member's 0 or None can only be a treatment.
        options = {**options, "keep": [*options.get("keep", ()), "0", "none", "no", "false"]}
    treatments = read_treatments(
        [column.only(mask) for column, mask in zip(columns, members, strict=True)],
        options,
        findings,
        members_only=len(roster.grids) == 2 or "in_stream2" in roles or "stream1" not in roles,
    )
    if treatments is None:
        return None
    count = len(treatments.names)
    if count < 2 and treatments.settled:
        found = f"only one treatment, {quoted_list(treatments.names)}," if count else "no treatment"
        findings.fault(
            f"There is {found} in {titles(columns)}. A comparison needs at least two: "
            "check that these columns hold each person's treatment."
        )

    if treatments.settled:
        check_treatment_names(treatments.names, [each.name for each in columns if each.name], options, findings)

    by_person = []
    for stream, column, mask, codes in zip(STREAMS, columns, members, treatments.codes, strict=True):
        values = np.full(len(mask), np.nan)
        values[mask] = codes
        untreated = mask & np.isnan(values)
        if f"in_{stream}" in roles and untreated.any():
            findings.fault(
                f"There is no treatment in {column.place(untreated)}, though {quoted(roles[f'in_{stream}'])} "
                "puts those people in the stream. Fill in the treatment, or correct the indicator."
            )
        by_person.append(treatment_codes(roster.by_person([column], [values], findings), count))
    if len(roster.grids) == 2:
        _warn_of_unused_streams(roster, roles, findings)
    return Streams(treatments, *by_person)


def _stream_column(grid: Grid, header: str | None) -> Column:
    """A plain trial has no column for Stream 1, and nobody is in it."""
    if header:
        return grid.column(header)
    return Column("", arrow.take(arrow.texts([""]), np.zeros(len(grid), np.intp)), grid.rows)


def stream_members(grid: Grid, indicator: str | None, treatment: Column, findings: Findings) -> Mask:
    """The rows whose treatment is to be read: all of them, unless an indicator column says otherwise."""
    everyone = np.ones(len(grid), bool)
    if indicator is None:
        return everyone
    column = grid.column(indicator)
    labels = read_labels([column])
    if labels is None:
        findings.fault(f"The values in {column.title} are not 1 and 0. Choose another indicator column.")
        return everyone
    truth = truth_values(list(labels.names))
    unclear = [key for key in labels.names if key not in truth and not is_not_available(key)]
    if unclear:
        findings.fault(
            f"An indicator of who is in a stream is 1 or 0, but there is {quoted_list(unclear)} "
            f"in {labels.place(*unclear)}. Correct it, or choose another indicator column."
        )
    members = labels.masks([*unclear, *(key for key in truth if truth[key])])[0]
    outside = read_labels([treatment.only(~members)])
    if outside is not None:
        named = [key for key in outside.names if not may_be_a_blank(key)]
        if named:
            findings.fault(
                f"There is a treatment in {outside.place(*named)}, though {quoted(indicator)} does not put "
                "those people in the stream. Clear the treatment, or correct the indicator."
            )
    return members


def _warn_of_unused_streams(roster: Roster, roles: Roles, findings: Findings) -> None:
    for grid, own, other in zip(roster.grids, STREAMS, reversed(STREAMS), strict=True):
        header = guess_column(grid, other, taken=[roles[own]])
        labels = read_labels([grid.column(header)]) if header else None
        if labels and not all(map(is_not_available, labels.names)):
            findings.warn(
                "stream_column_unused",
                f"Stream 1 is read from the cohort file and Stream 2 from the trial file, so "
                f"{titles(labels.columns)} was not used. Check that it says nothing different.",
            )


def doubt_labels_without_outcomes(streams: Streams, outcomes: Floats, options: Options, findings: Findings) -> None:
    """Report a third label whose people have an outcome only if another label puts them in a stream.

    That is how "Not assigned" or "Screen failure" shows, in any language.
    """
    names, missing = streams.treatments.names, np.isnan(outcomes)
    if len(names) < 3:
        return
    for code, name in enumerate(names):
        alone = np.isin(streams.group, (code, len(names))) & np.isin(streams.arm, (code, len(names)))
        alone, others = alone & streams.in_either, ~alone
        if name_key(name) in map(name_key, options.get("keep", ())) or not alone.any() or not missing[alone].all():
            continue
        if ((missing[others].sum() + 1) / (others.sum() + 2)) ** alone.sum() < BY_CHANCE:
            cause = (
                f"{quoted(name)} may mean that a person is not in that stream: there is no outcome for the "
                f"{head_count(alone.sum())} with no other treatment."
            )
            remedy = (
                f"Give {typed_flags(not_in_stream=[name])} if it means not in that stream, "
                f"or {typed_flags(keep=[name])} if it is a treatment."
            )
            answers = (
                Answer("Not in that stream", {"not_in_stream": [name]}),
                Answer("A treatment of its own", {"keep": [name]}),
            )
            question = Question("keep", f"{cause} What does it stand for?", remedy, answers)
            findings.doubt("label_without_outcomes", question, f"{cause} It was read as a treatment. {remedy}")


def read_received(
    roster: Roster, streams: Streams, roles: Roles, options: Options, findings: Findings
) -> tuple[str, Integers] | None:
    """The column's name and `Records.received`. A guessed column that cannot be used is reported and left out."""
    name = options.get("received")
    guessed = name is None
    if guessed:
        taken = [*roles.values(), options.get("strata", ""), *options.get("covariates", ())]
        guesses = (guess_column(grid, "received", taken=taken) for grid in roster.grids)
        name = next(filter(None, guesses), None)
    if not name:
        return None
    own = Findings() if guessed else findings
    columns = roster.columns(name, own)
    labels = read_labels(columns)
    index, count = streams.treatments.index, len(streams.treatments.names)
    if labels is None or not labels.names.keys() & index.keys():
        if guessed:
            if labels is None or not all(map(is_not_available, labels.names)):
                _doubt_received(name, "it names none of the treatments", findings)
        elif columns:
            own.fault(
                f"No treatment is named in {titles(columns)}. For the treatment received, "
                "choose a column that uses the same names as the streams."
            )
        return None
    codes = {"unk", "unknown", "missing", *map(name_key, options.get("missing", ()))}
    unrecorded = {key: np.nan for key in labels.names if is_not_available(key) or key in codes}
    values = roster.by_person(columns, labels.recoded(unrecorded | index, otherwise=count), own)
    received = np.where(np.isnan(values) | ~streams.in_either, -1, values).astype(np.int16)
    if guessed and own.problems:
        _doubt_received(name, "the two files disagree in it", findings)
        return None
    if guessed:
        findings.inform("received_guessed", f"Column {quoted(name)} was read as the treatment received.")
    return name, received


def _doubt_received(name: str, reason: str, findings: Findings) -> None:
    text = (
        f"Column {quoted(name)} cannot be read as the treatment received, since {reason}. Without it, nothing checks "
        "that people took their treatment: if some did not, the result is the effect of offering it. "
        "To use the column, write in it the treatment that each person took."
    )
    answer = Answer("Go on without this column", {"received": ""}, likely=True)
    remedy = f"To go on without it, give {typed_flags(**answer.options)}."
    findings.doubt("received_unused", Question("received", text, remedy, (answer,)))
