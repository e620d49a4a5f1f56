"""A draw in words and tables, for the page and the command line alike."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from crc_core.randomization.result import Draw
from crc_core.reading.findings import quoted
from crc_core.reading.options import option_flags
from crc_core.reading.people.enrolment import PERIOD_HEADER
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import group_name, head_count, listed, small_percent
from crc_core.support.shell import command_line


def headline(result: Draw) -> str:
    if len(result.batches) > 1:
        return _batch_headline(result)
    text = f"{_randomized(result.arm_sizes, head_count(result.population), result.p2)}."
    if result.switches is None:
        return text
    return f"{text} Of all these, {result.switches:,} must switch from their provider's choice."


def _randomized(arm_sizes: Mapping[str, int], people: str, share: float) -> str:
    size, arms = sum(arm_sizes.values()), listed([f"{size:,} to {name}" for name, size in arm_sizes.items()])
    return f"{size:,} of the {people} ({small_percent(share)}) {'is' if size == 1 else 'are'} randomized: {arms}"


def _batch_headline(result: Draw) -> str:
    batch, total = result.batches[-1], f"{head_count(result.population)}, {result.sample_size:,} of them randomized"
    if not batch.people:
        return f"The registry has nobody new. The list still has {total}."
    new = f"{batch.people:,} new {'person' if batch.people == 1 else 'people'}"
    # Row 1 is the header.
    first, last = result.population - batch.people + 2, result.population + 1
    rows = f"row {last:,}" if first == last else f"rows {first:,} to {last:,}"
    return (
        f"{_randomized(batch.arm_sizes, new, sum(batch.arm_sizes.values()) / batch.people)}. "
        f"The batch is in {rows} of the list, which now has {total}."
    )


def _batch_table(result: Draw) -> Sheet:
    header = ["Batch", "Date", "Period", "People", *(f"To {name}" for name in result.treatments)]
    rows = [
        [str(number), batch.date, *(f"{n:,}" for n in (batch.period, batch.people, *batch.arm_sizes.values()))]
        for number, batch in enumerate(result.batches, 1)
    ]
    return Sheet("Each batch", header, rows)


def count_tables(result: Draw) -> list[Sheet]:
    """By provider's choice and by stratum, as far as each is known, and by batch."""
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
    return [*tables, _batch_table(result)] if len(result.batches) > 1 else tables


def _table(result: Draw, heading: str, rows: dict[str, Counter[str | None]], total: Counter[str | None]) -> Sheet:
    header = [heading, "People", *(f"To {name}" for name in result.treatments), "Rate"]
    table = []
    for name, arms in [*rows.items(), ("Everyone", total)]:
        counts = [arms.total(), *(arms[treatment] for treatment in result.treatments)]
        table.append([name, *(f"{count:,}" for count in counts), small_percent(sum(counts[1:]) / counts[0])])
    return Sheet(f"Randomized in each {heading.lower()}", header, table, emphasised=frozenset({len(rows)}))


def next_batch(result: Draw) -> str:
    """Empty for a closed draw."""
    if not result.is_open:
        return ""
    return (
        "When more people arrive, extend this list (--extend) with a registry of everyone so far. Keep its record, "
        f"and its column {quoted(PERIOD_HEADER)}. The treatments stay {listed(result.treatments)}."
    )


def next_steps(result: Draw) -> str:
    steps = (
        "Give each randomized person the treatment in “stream2”, and leave “stream1” as the provider chose. "
        "If someone declines, leave “stream2” as drawn, follow them up, and write what they took in a new column "
        "“received”: never move or replace them. Fill in “outcome” for everyone in either stream, and keep every row. "
        "Then analyse the list with its record (--record)"
    )
    if result.sampling == "targeted":
        return f"{steps}, as a targeted sample: otherwise some of the estimates shown are biased."
    if result.sampling == "stratified":
        column = quoted(result.analysis_options["strata"])
        risk = ": otherwise unequal rates bias the result" if result.settings["stratum_rates"] else ""
        return f"{steps}, and with {column} as the strata column{risk}."
    return f"{steps}."


def analysis_command(result: Draw, file_name: str) -> str:
    options = dict(result.analysis_options)
    targeted = ["--targeted"] if options.pop("targeted") else []
    return command_line(["anchor-crc", "analyze", file_name, *option_flags(options), *targeted])
