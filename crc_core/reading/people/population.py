"""The size of the population and of its strata. It is given or listed in full, and never assumed."""

import numpy as np

from crc_core.model import MAX_POPULATION
from crc_core.reading import arrow
from crc_core.reading.columns.roles import Roles
from crc_core.reading.findings import Answer, Findings, quoted, quoted_list
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.people.strata import Strata
from crc_core.reading.people.streams import Streams
from crc_core.reading.rows.roster import Roster
from crc_core.reading.spelling import name_key
from crc_core.support.formatting import head_count

FEW_SHARE = 0.02
"""If a smaller share of rows is in neither stream, they may be data errors rather than a full registry."""


def stratum_sizes(
    roster: Roster, streams: Streams, strata: Strata, roles: Roles, options: Options, findings: Findings
) -> list[int]:
    """The number of people in each stratum. Without strata, the whole population is the one stratum."""
    listed = np.bincount(strata.codes, minlength=len(strata.names)).tolist()
    population = options.get("population")
    if "stratum_sizes" in options:
        return _given_sizes(strata, listed, options, findings)
    if population is not None and population < roster.size:
        findings.fault(
            f"The population size is {population:,}, but {head_count(roster.size)} are listed. "
            "The population includes everyone listed: give a size at least that large."
        )
        return listed

    if population is None and _lists_everyone(roster, streams, findings):
        return listed
    if population == roster.size:
        return listed
    may_be_all = population is None and bool(streams.in_either.all())
    if len(listed) > 1:
        findings.ask(
            "stratum_sizes",
            "Unless the file lists the whole population, the sizes of the strata are unknown. "
            "How many people does each stratum have, in either stream or in neither?",
            f"Give --stratum-size NAME=N for each of {quoted_list(strata.names, 12)}. "
            f"If the file does list everyone, give --population {roster.size}.",
            categories=strata.names,
        )
        if may_be_all:
            _offer_those_listed(roster.size, "the size of each stratum", "--stratum-size NAME=N for each", findings)
        return listed
    population = population or _with_empty_records(roster, roles, findings)
    if population is None and may_be_all:
        _offer_those_listed(roster.size, "the population size (N)", "--population N", findings)
    elif population is None:
        findings.ask(
            "population",
            f"The {head_count(roster.size)} listed do not seem to be the whole population. "
            "How many people does it have, counting those in neither stream?",
            "Give --population N.",
        )
    return [population or roster.size]


def _offer_those_listed(size: int, other: str, other_flag: str, findings: Findings) -> None:
    """Never a likely answer: a file of the two streams alone looks just like a registry that treats everyone."""
    findings.ask(
        "population",
        f"The {head_count(size)} listed do not seem to be the whole population, since each of them is in a stream. "
        f"If there are others, enter {other}, counting them too.",
        f"If these are all of them, give {typed_flags(population=size)}. Otherwise give {other_flag}.",
        Answer(f"These are all of them: the population is {size:,}", {"population": size}),
    )


def _lists_everyone(roster: Roster, streams: Streams, findings: Findings) -> bool:
    outside = int((~streams.in_either).sum())
    # A registry of everyone would hold each person in the trial file too.
    if outside == 0 or roster.size > len(roster.grids[0]):
        return False
    if outside < FEW_SHARE * roster.size or (outside == 1 and roster.size > 10):
        findings.warn(
            "population_from_few_rows",
            f"The population was taken to be the {head_count(roster.size)} listed, with only {outside:,} in "
            "neither stream. If there are others who are not listed, give the population size.",
        )
    return True


def _with_empty_records(roster: Roster, roles: Roles, findings: Findings) -> int | None:
    """The population size including all-blank rows, which are people in neither stream if there are no ids."""
    grid = roster.grids[0]
    study_columns = [roles.get(role) for role in ("stream1", "stream2", "outcome", "received")]
    if "id" in roles or grid.empty_records < max(1, FEW_SHARE * roster.size):
        return None
    # If some other column is filled in for everyone else, the blank rows are not people.
    others = (grid.column(header) for header in grid.headers if header not in study_columns)
    if any(not arrow.is_blank(column.cells).any() for column in others):
        return None
    findings.warn(
        "empty_rows_counted",
        f"The file has no ids, so its {grid.empty_records:,} rows of empty cells were counted as people in "
        "neither stream. If they are only blank rows, give the population size.",
    )
    return roster.size + grid.empty_records


def _given_sizes(strata: Strata, listed: list[int], options: Options, findings: Findings) -> list[int]:
    if not options.get("strata"):
        findings.fault("Sizes of strata are given, but no column of strata. Name the column too.")
        return listed
    given = {name_key(name): size for name, size in options["stratum_sizes"].items()}
    if len(given) < len(options["stratum_sizes"]):
        findings.fault("A stratum's size is given twice, under two spellings. Give it once.")
    keys = [name_key(name) for name in strata.names]
    unknown = [name for name in options["stratum_sizes"] if name_key(name) not in keys]
    unsized = [name for name in strata.names if name_key(name) not in given]
    if unknown:
        findings.fault(
            f"A size is given for {quoted_list(unknown)}, but nobody listed is in such a stratum. "
            f"The strata are {quoted_list(strata.names, 12)}."
        )
    if unsized:
        text = f"There is no size for {quoted_list(unsized, 12)}. How many people does each stratum have?"
        findings.ask("stratum_sizes", text, "Give --stratum-size NAME=N for each.", categories=strata.names)
    sizes = [given.get(key, count) for key, count in zip(keys, listed, strict=True)]
    for name, size, count in zip(strata.names, sizes, listed, strict=True):
        if size < count:
            findings.fault(
                f"The size of stratum {quoted(name)} is {size:,}, but {head_count(count)} are listed in it. "
                "Give a size at least that large."
            )
    total = sum(sizes)
    if total > MAX_POPULATION:
        findings.fault(f"The sizes of the strata add up to more than {MAX_POPULATION:,}. Check them.")
    elif not unsized and options.get("population", total) != total:
        findings.fault(
            f"The sizes of the strata add up to {total:,}, but the population size is "
            f"{options['population']:,}. Correct them, or leave the population size out."
        )
    return sizes
