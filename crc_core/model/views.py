"""The sets of people that the estimators take from a table."""

from dataclasses import replace

import numpy as np

from crc_core.model.arrays import Floats, divide
from crc_core.model.samples import Measurements, Samples
from crc_core.model.table import Table


def by_arm(table: Table) -> Samples:
    """Samples by (stratum, group, arm). A resample has no `powers`, since only its means are needed."""
    if table.views:
        return table.views["cells"]
    return (Measurements if table.powers else Samples)(table.observed, table.total, *table.powers)


def own_choice(treatment_count: int) -> Floats:
    """Shape (group, treatment): 1 where the treatment is the one that the group's providers chose."""
    return np.eye(treatment_count + 1, treatment_count, order="F")


def receivers(table: Table) -> Samples:
    """Those who received each treatment, in either stream. Shape (*batch, stratum, group, treatment)."""
    if table.views:
        return table.views["receivers"]
    cells = by_arm(table)
    return cells[..., :-1].merged(type(cells)(*map(_unsampled_by_treatment, cells.sums)))


def _unsampled_by_treatment(sums: Floats) -> Floats:
    """Whoever is not sampled receives their provider's choice."""
    count = sums.shape[-1] - 1
    spread = np.zeros((*sums.shape[:-1], count), sums.dtype, order="F")
    for treatment in range(count):
        spread[..., treatment, treatment] = sums[..., treatment, -1]
    return spread


def arms(table: Table) -> Samples:
    """Those randomized to each treatment. Shape (*batch, stratum, 1, treatment)."""
    return table.views["arms"] if table.views else by_arm(table)[..., :-1].pooled(-2)


def choosers(table: Table) -> Samples:
    """Those who received their provider's choice. Shape (*batch, 1, 1, treatment)."""
    if table.views:
        return table.views["choosers"]
    return receivers(table).where(own_choice(table.treatment_count)).pooled((-3, -2))


def each_stratum(table: Table) -> Table:
    """One study's strata, as a batch of studies without strata."""
    if not table.views:
        return table[:, None]
    return replace(table, views={"receivers": table.views["within_strata"]})[:, None]


def sole_outcomes(table: Table) -> Floats:
    """For each treatment of one study: the outcome's bound (such as 0 or 1) if everyone had that value, else NaN."""
    received, (lowest, highest) = receivers(table), table.kind.bounds
    mean = divide(received.total.sum((0, 1)), received.size.sum((0, 1))).round(12)
    return np.where((mean == lowest) | (mean == highest), mean, np.nan)
