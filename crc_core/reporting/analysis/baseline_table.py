"""The baseline table: what the people on each treatment were like, in each stream."""

import math
from collections.abc import Sequence

import numpy as np

from crc_core.estimation.diagnostics.description import Characteristic
from crc_core.estimation.results import Results
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import decimals_for, number, percent

CAPTION = (
    "Mean (SD), or the share of those recorded. A standardized difference beyond about 0.1 is commonly taken as "
    "imbalance. Between providers' choices it is the selection that the design corrects; between randomized arms it "
    "is chance. A date counts as days since 1970."
)


def baseline_tables(analysis: Results, rows: Sequence[Characteristic]) -> list[Sheet]:
    """One for the providers' choices, and one for the randomized arms. There are none without covariates."""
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


def _summary(row: Characteristic, stream: int, treatment: int) -> str:
    mean, sd = row.mean[stream, treatment], row.sd[stream, treatment]
    if row.level is not None:
        return percent(mean, 1)
    decimals = max(decimals_for(np.nan_to_num(row.sd).max() / 5), 0)
    return number(mean, decimals) + ("" if math.isnan(sd) else f" ({number(sd, decimals)})")
