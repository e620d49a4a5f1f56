"""The baseline table: what the people on each treatment were like, in each stream."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from crc_core.estimation.diagnostics.description import Characteristic, baseline
from crc_core.estimation.results import Results
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import decimals_for, number, percent

CAPTION = (
    "Mean (SD), or the share of those recorded. A standardized difference beyond about 0.1 is commonly taken as "
    "imbalance. Between providers' choices it is the selection that the design corrects; between randomized arms it "
    "is chance. A date counts as days since 1970."
)


def baseline_tables(analysis: Results, rows: Sequence[Characteristic]) -> list[Sheet]:
    """One for the providers' choices, and one for the randomized arms, if there is any column to describe."""
    rows = rows or _strata_and_subgroups(analysis)
    people, names, reference = analysis.study.table.people, analysis.study.treatments, analysis.settings.reference
    arms = "randomized arm" + " (a targeted sample's arms differ by design)" * analysis.settings.targeted
    streams = (("provider's choice", people.sum((0, 2))), (arms, people.sum((0, 1))))
    sheets = []
    for stream, (title, sizes) in enumerate(streams):
        shown = np.flatnonzero(sizes[:-1])
        compared = [index for index in shown if names[index] != reference and sizes[names.index(reference)]]
        header = (
            "Characteristic",
            *(f"{names[index]} (n = {sizes[index]:,.0f})" for index in shown),
            *(f"Standardized difference, {names[index]} − {reference}" for index in compared),
        )
        body = [
            (
                row.name if row.level is None else f"{row.name}: {row.level}",
                *(_summary(row, stream, int(index)) for index in shown),
                *(number(row.standardized_difference[stream, index], 2) for index in compared),
            )
            for row in rows
        ]
        sheets += [Sheet(f"At baseline, by {title}", header, body)] * bool(body and len(shown))
    return sheets


def _strata_and_subgroups(analysis: Results) -> list[Characteristic]:
    """What is known of people at baseline when no columns were named to describe them."""
    study, people = analysis.study, analysis.study.people
    if people is None or (people.subgroups is None and len(study.named_strata) == 1):
        return []
    import pandas as pd

    columns: dict[Any, Any] = {} if people.subgroups is None else dict(people.subgroups.items())
    if len(study.named_strata) > 1:
        options = study.source.options if study.source else {}
        column = options.get("strata") or "Stratum"
        strata = pd.Categorical.from_codes(study.named_stratum[people.stratum], pd.Index(study.named_strata))
        columns.setdefault(options.get("names", {}).get(column, column), strata)
    described = replace(study, people=replace(people, baseline=pd.DataFrame(columns)))
    return list(baseline(described, analysis.settings.reference or ""))


def _summary(row: Characteristic, stream: int, treatment: int) -> str:
    mean, sd = row.mean[stream, treatment], row.sd[stream, treatment]
    if row.level is not None:
        return percent(mean, 1)
    decimals = max(decimals_for(np.nan_to_num(row.sd).max() / 5), 0)
    return number(mean, decimals) + ("" if math.isnan(sd) else f" ({number(sd, decimals)})")
