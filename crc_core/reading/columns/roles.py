"""Decide which column plays which role."""

import re
from collections import Counter
from collections.abc import Collection

from crc_core.reading.findings import Findings, listed, quoted, quoted_list
from crc_core.reading.grid import Grid
from crc_core.reading.options import Options, flag_name, typed_flags
from crc_core.reading.spelling import COMMON_NAMES, LAST_RESORT, ONE_STREAM_NAMES, header_key

MEANINGS = {
    "id": "each person's id",
    "stream1": "the provider's choice of treatment (Stream 1)",
    "stream2": "the randomized treatment (Stream 2)",
    "outcome": "the outcome",
    "in_stream1": "who is in Stream 1",
    "in_stream2": "who is in Stream 2",
    "trial_id": "each person's id",
    "trial_outcome": "the outcome",
    "received": "the treatment received",
}
TRIAL_ROLES = ("stream2", "in_stream2", "trial_id", "trial_outcome")
"""The roles that belong to the trial file, when there is one."""
SHOWN_HEADERS = 12
FEWEST_IN_A_STUDY = 20

Roles = dict[str, str]
"""The header for each role that has one."""


def guess_column(grid: Grid, role: str, *, taken: Collection[str] = (), one_stream: bool = False) -> str | None:
    """The header with a common name for this role. None if there is none, or two fit equally well."""
    names = COMMON_NAMES[role]
    keys = {
        header: header_key(written)
        for header, written in zip(grid.headers, grid.written_headers, strict=True)
        if header not in taken
    }
    ranks = [names[:1], names[1:]]
    if one_stream and role in ("stream1", "stream2"):
        ranks.append(ONE_STREAM_NAMES)
    # In a single file the id only serves to find repeats, so the likeliest will do.
    any_will_do = role == "id" and not one_stream
    if any_will_do:
        ranks = [(name,) for name in names]
    for rank in [*ranks, LAST_RESORT.get(role, ())]:
        found = [header for header, key in keys.items() if key in rank]
        if role == "id":
            found = [header for header in found if not _identifies_the_study(grid, header)]
        if found:
            return found[0] if len(found) == 1 or any_will_do else None
    if role in ("stream1", "stream2", "outcome"):
        # Such as "Primary outcome" and "Stream 1 (cohort)".
        word = re.compile(rf"(?<![a-z]){role[:-1]}[ _]?{role[-1]}(?![a-z\d])", re.IGNORECASE)
        found = [header for header in keys if word.search(header)]
        return found[0] if len(found) == 1 else None
    return None


def _identifies_the_study(grid: Grid, header: str) -> bool:
    """True if the column identifies the study itself, as CDISC's STUDYID does, rather than each person."""
    if header_key(header) == "id":
        return False
    values = Counter(filter(None, grid.texts(header)))
    most = values.total() // FEWEST_IN_A_STUDY if header_key(header) in ("studyid", "registryid") else 0
    return values.total() > 2 and len(values) <= max(1, most)


def guess_roles(grid: Grid, trial: Grid | None, options: Options) -> Roles:
    """The columns that the options name, and a guess for the rest."""
    roles = {}
    for role in MEANINGS:
        if options.get(role) and (header := grid_of_role(role, grid, trial).find(options[role])):
            roles[role] = header
    reserved = [options.get("strata", ""), options.get("time", ""), *options.get("covariates", ())]

    for role in MEANINGS:
        home = grid_of_role(role, grid, trial)
        if role in options or role == "received" or (role.startswith("trial_") and trial is None):
            continue
        plain_role = role.removeprefix("trial_")
        if role.startswith("in_") and not _has_indicator(role, roles):
            continue
        taken = [header for other, header in roles.items() if grid_of_role(other, grid, trial) is home]
        header = home.find(roles[plain_role]) if plain_role in roles else None
        # If the user named the outcome, match it by name only: the trial's "result" may not be the cohort's "passed".
        if header is None and not (role == "trial_outcome" and "outcome" in options):
            header = guess_column(home, plain_role, taken=taken, one_stream=trial is not None)
        if header and not (role == "id" and header in reserved and header_key(header) != "id"):
            roles[role] = header
    return roles


def settle_roles(grid: Grid, trial: Grid | None, options: Options, findings: Findings) -> Roles:
    """As `guess_roles`, and report each column that is needed but unknown, or has two roles."""
    roles = guess_roles(grid, trial, options)
    is_plain_trial = trial is None and options.get("stream1") == "" and not options.get("in_stream1")
    needed = ["stream2", "outcome"] if is_plain_trial else ["stream1", "stream2", "outcome"]
    if trial is not None:
        # A trial file of just ids and arms has no column to ask about.
        has_more = len(trial.headers) > sum(role in roles for role in TRIAL_ROLES)
        needed += ["id", "trial_id"] + (["trial_outcome"] if has_more and options.get("trial_outcome") != "" else [])
    for role in MEANINGS:
        if role.startswith("trial_") and trial is None and options.get(role):
            findings.fault("A column of the trial file is named, but there is no trial file. Add the file.")
        elif role != "received" and role not in roles and (role in needed or options.get(role)):
            ask_for_column(
                findings, grid_of_role(role, grid, trial), role, options.get(role), may_be_absent=trial is None
            )

    if trial is not None and options.get("count") and not {"id", "trial_id"} <= roles.keys():
        findings.fault(
            "Counts in two files cannot show who is in both. Give each row an id, the same in both files "
            "for the same people, or make one table with both treatments and the count."
        )

    if options.get("start") and not options.get("time"):
        text = (
            "There is a starting date, so the outcome is a time to event. Which column holds the date on which it ends?"
        )
        findings.ask("time", text, "Give --time, with the status as outcome, or leave out --start.")

    first_role: dict[tuple[int, str], str] = {}
    for role, header in roles.items():
        other = first_role.setdefault((id(grid_of_role(role, grid, trial)), header), role)
        if other != role and role != "received":
            findings.fault(
                f"Column {quoted(header)} is given for both {MEANINGS[other]} and {MEANINGS[role]}. "
                "Choose a different column for each."
            )
    guessed = [
        f"{quoted(header)} for {MEANINGS[role]}"
        for role, header in roles.items()
        if role not in options and not role.endswith("id") and header_key(header) != role.removeprefix("trial_")
    ]
    if guessed:
        names = listed(list(dict.fromkeys(guessed)), shown=len(MEANINGS))
        findings.inform("columns_guessed", f"Columns were recognised by their names: {names}.")
    return roles


def ask_for_column(
    findings: Findings, grid: Grid, role: str, given: str | None = None, *, may_be_absent: bool = False
) -> None:
    """Ask for a role's column, because none was recognised or the one given is not there."""
    cause = f"There is no column {quoted(given)}. " if given else ""
    text = f"{cause}Which column of {grid.title} holds {MEANINGS[role]}?"
    remedy = f"Give {flag_name(role)}, one of {quoted_list(grid.headers, SHOWN_HEADERS)}."
    if role == "trial_outcome":
        remedy += f" If all outcomes are in the cohort file, give {typed_flags(trial_outcome='')}."
    if role == "stream1" and may_be_absent:
        remedy += f" For a plain trial, without a cohort, give {typed_flags(stream1='')}."
    findings.ask(role, text, remedy)


def grid_of_role(role: str, grid: Grid, trial: Grid | None) -> Grid:
    return trial if trial is not None and role in TRIAL_ROLES else grid


def _has_indicator(role: str, roles: Roles) -> bool:
    """True if S1 or S2 may be an indicator. It is ignored when the treatment column is named stream1 or stream2."""
    stream = role.removeprefix("in_")
    return stream in roles and header_key(roles[stream]) != stream
