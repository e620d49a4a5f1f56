"""Every method applied to many simulated studies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from crc_core.estimation.intervals.bootstrap import Bootstrap
from crc_core.estimation.methods import (
    PAPER_DRAWS,
    Drawing,
    Series,
    drawn_series,
    fit_methods,
    recommended_series,
    resampled_means,
    valid_methods,
)
from crc_core.model import Table
from crc_core.model.quantities import Limits, Method, Quantity, means_and_differences
from crc_core.planning.design import Design
from crc_core.planning.simulator import simulate_study, simulate_tables
from crc_core.scenarios.distributions import distribution_of
from crc_core.scenarios.scenario import Scenario

_CELLS_IN_A_BATCH = 90_000
_STUDIES_BETWEEN_UPDATES = 100


@dataclass(frozen=True)
class Replicator:
    scenario: Scenario
    design: Design
    level: float
    zero_cell: float
    draw_by_draw: bool
    """Take the paper's 1,000 posterior draws or resamples in each study."""

    @property
    def quantities(self) -> list[Quantity]:
        return means_and_differences(len(self.scenario.treatments), self.scenario.reference_index)

    @property
    def methods(self) -> list[Method]:
        return valid_methods(
            self.design.distribution(self.scenario).kind.comparators,
            targeted=self.design.targeted is not None,
            stratified=self.scenario.stratified,
            missing=self.design.dropout > 0,
        )

    def batches(self, replicates: int, rng: np.random.Generator) -> Iterator[list[Series]]:
        """The same rows for one batch of studies after another."""
        size = _STUDIES_BETWEEN_UPDATES if self.draw_by_draw else batch_size(self.scenario)
        for start in range(0, replicates, size):
            yield self._batch(min(size, replicates - start), rng)

    def _batch(self, count: int, rng: np.random.Generator) -> list[Series]:
        if self.draw_by_draw and self.scenario.kind.resamples_people:
            return self._bootstrapped(count, rng)
        table, drawing = simulate_tables(self.scenario, self.design, count, rng), Drawing(self.draw_by_draw, rng)
        fits = fit_methods(self.methods, table, self.zero_cell)
        rows = distribution_of(table.kind).simulated_series(table, fits, self.quantities, self.level, drawing)
        return without_refused(list(rows), table)

    def _bootstrapped(self, count: int, rng: np.random.Generator) -> list[Series]:
        tables, rows_by_study = [], []
        for _ in range(count):
            study = simulate_study(self.scenario, self.design, rng)
            assert study.people is not None
            resamples = Bootstrap(study.people, study.table).tables(PAPER_DRAWS, rng)
            means = resampled_means(self.methods, resamples, study.table)
            fits = fit_methods(self.methods, study.table, self.zero_cell)
            tables.append(study.table[None])
            rows_by_study.append(list(drawn_series(fits, means, self.quantities, self.level)))
        stacked = Table.concatenate(tables)
        fits = fit_methods(self.methods, stacked, self.zero_cell)
        return [*joined(rows_by_study), *recommended_series(fits, self.quantities, self.level)]


def without_refused(rows: list[Series], table: Table) -> list[Series]:
    """A study that an analysis would refuse has no estimate."""
    refused = distribution_of(table.kind).refused(table)
    return [replace(row, estimate=np.where(refused, np.nan, row.estimate)) for row in rows] if refused.any() else rows


def table_cells(scenario: Scenario) -> int:
    """How many numbers one simulated study takes, which sets its cost."""
    strata = len(scenario.strata) if scenario.stratified or scenario.kind.resamples_people else 1
    return strata * (len(scenario.treatments) + 1) ** 2 * scenario.components.mean.shape[-1]


def batch_size(scenario: Scenario) -> int:
    return max(20, _CELLS_IN_A_BATCH // table_cells(scenario))


def joined(batches: Sequence[Sequence[Series]]) -> list[Series]:
    """Each row, with the studies of all batches."""

    return [
        Series(
            parts[0].method,
            parts[0].interval,
            parts[0].quantity,
            np.hstack([part.estimate for part in parts]),
            np.hstack([part.se for part in parts]),
            Limits(np.hstack([part.limits.lower for part in parts]), np.hstack([part.limits.upper for part in parts])),
        )
        for parts in zip(*batches, strict=True)
    ]
