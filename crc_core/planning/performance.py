"""How a method performs over simulated studies, with the Monte Carlo SE of each figure."""

import math
from dataclasses import dataclass

import numpy as np

from crc_core.estimation.methods import Series
from crc_core.estimation.quantities import Interval, Measure, Method
from crc_core.planning.design import Design, offered_means
from crc_core.scenarios.scenario import Scenario
from crc_core.table import Floats

_Figure = tuple[float | None, float | None]
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Performance:
    """One row of a simulation. A study without an estimate misses the truth and detects nothing."""

    population: int
    p2: float
    sample_size: int
    method: Method
    measure: Measure
    treatment: str
    reference: str | None
    interval: Interval
    recommended: bool
    truth: float
    mean: float | None
    mean_mcse: float | None
    bias: float | None
    bias_mcse: float | None
    sd: float | None
    sd_mcse: float | None
    mean_se: float | None
    mean_se_mcse: float | None
    mean_width: float | None
    mean_width_mcse: float | None
    coverage: float | None
    coverage_mcse: float | None
    power: float | None
    power_mcse: float | None
    undefined: float | None
    undefined_mcse: float | None


def performance(row: Series, scenario: Scenario, design: Design, p2: float) -> Performance:
    quantity, runs = row.quantity, len(row.estimate)
    truth = float(quantity.of(offered_means(scenario, design)))
    estimate, se, (lower, upper) = row.estimate, row.se, row.limits
    if math.isnan(estimate.sum()):
        has_estimate = ~np.isnan(estimate)
        estimate, se, lower, upper = (array[has_estimate] for array in (estimate, se, lower, upper))

    def share(count: int | np.integer) -> _Figure:
        part = int(count) / runs
        return part, math.sqrt(part * (1 - part) / runs)

    mean, mean_mcse = _average(estimate)
    power: _Figure = (None, None)
    if quantity.measure == "difference":
        power = share(np.count_nonzero(((lower > _ROUNDING) | (upper < -_ROUNDING)) & (upper > lower)))
    return Performance(
        design.population,
        p2,
        design.sample_size,
        row.method,
        quantity.measure,
        scenario.treatments[quantity.treatment],
        None if quantity.reference is None else scenario.treatments[quantity.reference],
        row.interval,
        row.method == "crc" and row.interval == scenario.kind.interval,
        truth,
        mean,
        mean_mcse,
        None if mean is None else mean - truth,
        mean_mcse,
        *_spread(estimate, mean),
        *_average(se),
        *_average(upper - lower),
        *share(np.count_nonzero((lower <= truth + _ROUNDING) & (truth - _ROUNDING <= upper))),
        *power,
        *share(runs - len(estimate)),
    )


def _average(values: Floats) -> _Figure:
    total = float(values.sum())
    if math.isnan(total):
        return _average(values[~np.isnan(values)])
    if len(values) < 2:
        return None, None
    deviations = values - total / len(values)
    return total / len(values), math.sqrt(deviations @ deviations / (len(values) - 1) / len(values))


def _spread(values: Floats, mean: float | None) -> _Figure:
    """The SD. Its error comes from that of the mean square, which does not assume normal estimates."""
    if mean is None:
        return None, None
    mean_square, error = _average((values - mean) ** 2)
    sd = math.sqrt((mean_square or 0) * len(values) / (len(values) - 1))
    return sd, (error or 0) / (2 * sd) if sd else 0.0
