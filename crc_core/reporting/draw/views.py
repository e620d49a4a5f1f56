"""A draw in words and tables, for the page and the command line alike."""

import shlex
from collections import Counter, defaultdict

from crc_core.randomization.result import Draw
from crc_core.reading.findings import quoted
from crc_core.reading.options import typed_flags
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import group_name, head_count, listed, small_percent


def headline(result: Draw) -> str:
    arms = listed([f"{size:,} to {name}" for name, size in result.arm_sizes.items()])
    verb = "is" if result.sample_size == 1 else "are"
    text = (
        f"{result.sample_size:,} of the {head_count(result.population)} ({small_percent(result.p2)}) {verb} "
        f"randomized: {arms}."
    )
    if result.switches is None:
        return text
    return f"{text} Of all these, {result.switches:,} must switch from their provider's choice."


def count_tables(result: Draw) -> list[Sheet]:
    """By provider's choice and by stratum, as far as each is known."""
    by_group: defaultdict[str, Counter[str | None]] = defaultdict(Counter)
    by_stratum: defaultdict[str, Counter[str | None]] = defaultdict(Counter)
    groups = (*result.treatments, None)
    for cell in sorted(result.counts, key=lambda cell: groups.index(cell.group)):
        by_group[group_name(result.treatments, groups.index(cell.group))][cell.treatment] += cell.count
    for cell in result.counts:
        if cell.stratum is not None:
            by_stratum[cell.stratum][cell.treatment] += cell.count

    everyone = sum(by_group.values(), Counter[str | None]())
    tables = [_table(result, "Stratum", by_stratum, everyone)] if by_stratum else []
    if result.switches is not None or not tables:
        tables.append(_table(result, "Group", {} if result.switches is None else by_group, everyone))
    return tables


def _table(result: Draw, heading: str, rows: dict[str, Counter[str | None]], total: Counter[str | None]) -> Sheet:
    header = [heading, "People", *(f"To {name}" for name in result.treatments), "Rate"]
    table = []
    for name, arms in [*rows.items(), ("Everyone", total)]:
        counts = [arms.total(), *(arms[treatment] for treatment in result.treatments)]
        table.append([name, *(f"{count:,}" for count in counts), small_percent(sum(counts[1:]) / counts[0])])
    return Sheet(f"Randomized in each {heading.lower()}", header, table, emphasised=frozenset({len(rows)}))


def next_steps(result: Draw) -> str:
    steps = (
        "Give each randomized person the treatment in “stream2”, and leave “stream1” as the provider chose. "
        "If someone declines, leave “stream2” as drawn, follow them up, and write what they took in a new column "
        "“received”: never move or replace them. Fill in “outcome” for everyone in either stream, and keep every row. "
        "Then analyse the list, with its record (--record),"
    )
    if result.sampling == "targeted":
        return f"{steps} as a targeted sample: otherwise some of the estimates shown are biased."
    if result.sampling == "stratified":
        column = quoted(result.analysis_options["strata"])
        risk = ": otherwise unequal rates bias the result" if result.settings["stratum_rates"] else ""
        return f"{steps} with {column} as the strata column{risk}."
    return f"{steps} as it is."


def analysis_command(result: Draw, file_name: str) -> str:
    options = dict(result.analysis_options)
    targeted = " --targeted" if options.pop("targeted") else ""
    return f"anchor-crc analyze {shlex.quote(file_name)} {typed_flags(**options)}{targeted}"
