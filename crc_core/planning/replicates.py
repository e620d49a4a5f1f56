"""Every method applied to many simulated studies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crc_core.estimation.intervals.bootstrap import Bootstrap
from crc_core.estimation.intervals.percentile import percentile_limits
from crc_core.estimation.intervals.posterior import posterior_tables, with_prior
from crc_core.estimation.intervals.posterior_moments import moment_limits, posterior_cumulants
from crc_core.estimation.methods import (
    WITH_POSTERIOR,
    Fits,
    Series,
    drawn_means,
    drawn_series,
    fit_methods,
    fit_weighted,
    paper_formula_series,
    recommended_series,
    series,
    valid_methods,
)
from crc_core.estimation.quantities import Limits, Method, Quantity, means_and_differences
from crc_core.planning.design import Design
from crc_core.planning.simulator import simulate_study, simulate_tables
from crc_core.scenarios.scenario import Scenario
from crc_core.table import Floats, Table

PAPER_DRAWS = 1000
_CELLS_IN_A_BATCH = 90_000
_CELLS_DRAWN_AT_ONCE = 36_000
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
            binary=self.scenario.outcome == "binary",
            targeted=self.design.targeted is not None,
            stratified=self.scenario.stratified,
            missing_outcomes=self.design.dropout > 0,
        )

    def batches(self, replicates: int, rng: np.random.Generator) -> Iterator[list[Series]]:
        """The same rows for one batch of studies after another."""
        size = _STUDIES_BETWEEN_UPDATES if self.draw_by_draw else batch_size(self.scenario)
        for start in range(0, replicates, size):
            yield self._batch(min(size, replicates - start), rng)

    def _batch(self, count: int, rng: np.random.Generator) -> list[Series]:
        if self.draw_by_draw and self.scenario.outcome == "continuous":
            return self._bootstrapped(count, rng)
        table = simulate_tables(self.scenario, self.design, count, rng)
        fits = fit_methods(self.methods, table, self.zero_cell)
        if not table.binary:
            return list(recommended_series(fits, self.quantities, self.level))
        rows = list(paper_formula_series(fits, self.quantities, self.level))
        if not self.scenario.stratified:
            rows += self._credible(table, fits, rng)
        return rows + list(recommended_series({"crc": fits["crc"]}, self.quantities, self.level))

    def _credible(self, table: Table, fits: Fits, rng: np.random.Generator) -> Iterator[Series]:
        posterior = with_prior(table)
        for method in (method for method in WITH_POSTERIOR if method in fits):
            moments = posterior_cumulants(posterior, fit_weighted(method, posterior), self.quantities)
            limits, failures = zip(*(moment_limits(cumulants, self.level) for cumulants in moments), strict=True)
            studies = np.flatnonzero(np.any(failures, axis=0) | self.draw_by_draw)
            step = max(1, _CELLS_DRAWN_AT_ONCE // (PAPER_DRAWS * table.people[0].size))
            for some in (studies[start : start + step] for start in range(0, len(studies), step)):
                means = fit_weighted(method, posterior_tables(table[some], PAPER_DRAWS, rng)).estimate
                for quantity, (lower, upper) in zip(self.quantities, limits, strict=True):
                    lower[some], upper[some] = percentile_limits(quantity.of(means), self.level)
            for quantity, found in zip(self.quantities, limits, strict=True):
                yield series(method, "credible", quantity, fits[method], found)

    def _bootstrapped(self, count: int, rng: np.random.Generator) -> list[Series]:
        tables, rows_by_study = [], []
        for _ in range(count):
            study = simulate_study(self.scenario, self.design, rng)
            assert study.people is not None
            means = drawn_means(self.methods, Bootstrap(study.people, study.table).tables(PAPER_DRAWS, rng))
            fits = fit_methods(self.methods, study.table, self.zero_cell)
            tables.append(study.table[None])
            rows_by_study.append(list(drawn_series(fits, means, self.quantities, self.level, binary=False)))
        stacked = Table.concatenate(tables)
        fits = fit_methods(self.methods, stacked, self.zero_cell)
        return [*joined(rows_by_study), *recommended_series(fits, self.quantities, self.level)]


def table_cells(scenario: Scenario) -> int:
    """How many numbers one simulated study takes, which sets its cost."""
    strata = len(scenario.strata) if scenario.stratified or scenario.outcome == "continuous" else 1
    return strata * (len(scenario.treatments) + 1) ** 2 * scenario.components.mean.shape[-1]


def batch_size(scenario: Scenario) -> int:
    return max(20, _CELLS_IN_A_BATCH // table_cells(scenario))


def joined(batches: Sequence[Sequence[Series]]) -> list[Series]:
    """Each row, with the studies of all batches."""

    def together(arrays: Iterator[Floats]) -> Floats:
        return np.hstack(list(arrays))

    return [
        Series(
            parts[0].method,
            parts[0].interval,
            parts[0].quantity,
            together(part.estimate for part in parts),
            together(part.se for part in parts),
            Limits(together(part.limits.lower for part in parts), together(part.limits.upper for part in parts)),
        )
        for parts in zip(*batches, strict=True)
    ]
