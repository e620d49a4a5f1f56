"""The paper's Tunisia example: its data, its reliability study, and its printed figures for comparison."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from crc_core.estimation.intervals.posterior import posterior_tables
from crc_core.estimation.methods import (
    PAPER_DRAWS,
    Series,
    drawn_means,
    drawn_series,
    fit_methods,
    fit_weighted,
    paper_formula_series,
    recommended_series,
)
from crc_core.model import Table
from crc_core.model.quantities import Interval, Method, comparisons, means_and_differences
from crc_core.planning.design import Design
from crc_core.planning.replicates import joined
from crc_core.planning.simulator import simulate_tables
from crc_core.scenarios.presets import TUNISIA
from crc_core.support.defaults import DEFAULT_LEVEL, DEFAULT_SEED, DEFAULT_ZERO_CELL

COUNTS = (12, 1, 281, 33, 33, 0, 18, 5, 490, 58, 14, 2, 40, 0, 39, 5, 969)
TRIAL_ARMS = (86, 83)
TRIAL_RESPONDERS = (85, 71)
RELIABILITY_STUDIES = 1000
REPEATS = 4000
QUANTITY_NAMES = ("A", "B", "A − B")


class Printed(NamedTuple):
    """A row of Table 8, as printed. Never used in a calculation."""

    quantity: str
    method: Method
    interval: Interval
    estimate: float
    se: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Reliability:
    """A row of Table S11."""

    quantity: str
    method: Method
    mean: float
    mean_se: float
    mean_width: float
    narrower: float | None = None
    """The share of studies in which the interval is narrower than that of Stream 2 alone."""


PUBLISHED_TABLE_7: dict[tuple[Method, int], tuple[int, int]] = {
    ("stream1", 0): (327, 293),
    ("stream1", 1): (571, 508),
    ("stream2", 0): (86, 85),
    ("stream2", 1): (83, 71),
}

PUBLISHED_TABLE_8 = (
    Printed("A", "stream2", "wald", 0.988, 0.0116, 0.966, 1.0),
    Printed("A", "crc", "wald", 0.980, 0.0059, 0.968, 0.991),
    Printed("A", "crc", "credible", 0.980, 0.0059, 0.954, 0.984),
    Printed("B", "stream2", "wald", 0.855, 0.0386, 0.780, 0.931),
    Printed("B", "crc", "wald", 0.885, 0.0292, 0.828, 0.943),
    Printed("B", "crc", "credible", 0.885, 0.0292, 0.818, 0.930),
    Printed("A − B", "stream1", "wald", 0.006, 0.0213, 0.0, 0.048),
    Printed("A − B", "stream2", "wald", 0.133, 0.0403, 0.054, 0.212),
    Printed("A − B", "crc", "wald", 0.095, 0.0298, 0.036, 0.153),
    Printed("A − B", "crc", "credible", 0.095, 0.0298, 0.037, 0.164),
)

PUBLISHED_TABLE_S11 = (
    Reliability("A", "stream2", 0.988, 0.0116, 0.034),
    Reliability("A", "crc", 0.981, 0.0085, 0.024, 0.738),
    Reliability("B", "stream2", 0.855, 0.0386, 0.151),
    Reliability("B", "crc", 0.864, 0.0325, 0.046, 1.0),
    Reliability("A − B", "stream2", 0.133, 0.0403, 0.158),
    Reliability("A − B", "crc", 0.118, 0.0337, 0.132, 0.985),
)


def true_values() -> dict[str, float]:
    values = (float(quantity.of(TUNISIA.true_means)) for quantity in means_and_differences(2, 1))
    return dict(zip(QUANTITY_NAMES, values, strict=True))


def stream_counts(table: Table, method: Method, treatment: int) -> tuple[float, float]:
    """People and responders."""
    sample = fit_weighted(method, table).pooled.samples[0, 0, treatment]
    return float(sample.size), float(sample.total)


Repeated = dict[Method, Series]
"""Each method's difference in many simulated studies."""


def repeated_studies(seed: int = DEFAULT_SEED) -> Repeated:
    """Each method's A − B and recommended interval, in new studies of the example's population and size."""
    tables = _new_studies(REPEATS, np.random.default_rng(seed))
    fits = fit_methods(("stream1", "stream2", "crc"), tables, DEFAULT_ZERO_CELL)
    return {row.method: row for row in recommended_series(fits, comparisons("difference", 2, 1), DEFAULT_LEVEL)}


def reliability_study(seed: int = DEFAULT_SEED) -> list[Reliability]:
    """Table S11: synthetic studies whose Stream 2 matches the real trial, with the paper's intervals."""
    rng, quantities = np.random.default_rng(seed), means_and_differences(2, 1)
    studies, batches = _matching_studies(rng), []
    for start in range(0, RELIABILITY_STUDIES, 20):
        table = studies[start : start + 20]
        fits = fit_methods(("stream2", "crc"), table, DEFAULT_ZERO_CELL)
        posterior = drawn_means(["crc"], posterior_tables(table, PAPER_DRAWS, rng))
        batches.append(
            [
                *paper_formula_series({"stream2": fits["stream2"]}, quantities, DEFAULT_LEVEL),
                *drawn_series(fits, posterior, quantities, DEFAULT_LEVEL),
            ]
        )
    series, rows = joined(batches), []
    for name, trial, combined in zip(QUANTITY_NAMES, series[:3], series[3:], strict=True):
        trial_width = np.minimum(trial.limits.upper, 1) - trial.limits.lower
        for row, width in ((trial, trial_width), (combined, combined.limits.upper - combined.limits.lower)):
            narrower = float((width < trial_width).mean()) if row is combined else None
            mean, mean_se, mean_width = (float(values.mean()) for values in (row.estimate, row.se, width))
            rows.append(Reliability(name, row.method, mean, mean_se, mean_width, narrower))
    return rows


def _new_studies(count: int, rng: np.random.Generator) -> Table:
    scenario = replace(TUNISIA, allocation=dict(zip(TUNISIA.treatments, TRIAL_ARMS, strict=True)))
    return simulate_tables(scenario, Design(sum(COUNTS), sum(TRIAL_ARMS)), count, rng)


def _matching_studies(rng: np.random.Generator) -> Table:
    kept: list[Table] = []
    while sum(len(table.people) for table in kept) < RELIABILITY_STUDIES:
        tables = _new_studies(10_000, rng)
        kept.append(tables[(tables.total[..., :2].sum((1, 2)) == TRIAL_RESPONDERS).all(1)])
    return Table.concatenate(kept)[:RELIABILITY_STUDIES]
