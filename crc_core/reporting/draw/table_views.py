"""A REDCap table in words. Nothing here depends on the allocations in it."""

from crc_core.randomization.redcap.design import SITE_FIELD
from crc_core.randomization.redcap.table import Schedule
from crc_core.reading.findings import quoted
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import exact_percent, listed, small_percent


def headline(result: Schedule) -> str:
    design, count = result.design, len(result.design.combinations)
    name = f"The {'development' if design.development else 'production'} table"
    kinds, fields = "combinations" if len(design.fields) > 1 else "values", list(map(quoted, design.fields))
    each = f" for each of the {count:,} {kinds} of {listed(fields)}" if count > 1 else ""
    added = f" This file has only the {result.rows_written:,} rows to append." if len(result.batches) > 1 else ""
    chance = f"A person's chance of being sampled is {exact_percent(design.p2)}."
    return f"{name} has {design.rows:,} rows{each}. {chance}{added}"


def codes_table(result: Schedule) -> Sheet:
    design = result.design
    arms = [*design.arms.items(), ("Not sampled", design.not_sampled)]
    chances = [*design.chances, 1 - sum(design.chances)]
    rows = [[name, code, small_percent(float(chance))] for (name, code), chance in zip(arms, chances, strict=True)]
    return Sheet("The choices of the randomization field", ["Arm", "Code", "Chance"], rows)


def next_steps(result: Schedule) -> list[str]:
    design = result.design
    if len(result.batches) > 1:
        return [
            "Have REDCap's administrator append these rows to the table in use. Keep the new record: it covers the "
            "whole table."
        ]
    fields = [quoted(name) for name in design.fields if name != SITE_FIELD]
    setup = [f"stratify by {listed(fields)}"] if fields else []
    setup += ["randomize by data access group"] * (SITE_FIELD in design.fields)
    setup.append("give the randomization field the choices above, “not sampled” included")
    if design.development:
        return [
            f"In REDCap, {listed(setup)}. Upload this table for development. Randomize a few test records, and check "
            "that the provider's choice can no longer be edited afterwards."
        ]
    return [
        f"In REDCap, {listed(setup)}. Test with the development table, then upload this one for production.",
        "Randomize everyone who enters the registry, outside the cohort too. Add a text field with the action tag "
        "@CALCTEXT([rand-number]), so that the export has each person's number for the audit. If a combination's rows "
        "run low, extend the table: nobody can be randomized there once they are used up.",
        "Analyse the export with this table's record (--record), and say that code "
        f"{quoted(design.not_sampled)} is no treatment (--not-in-stream).",
    ]
