"""How a method performs over simulated studies, with the Monte Carlo SE of each figure."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.methods import Series
from crc_core.model import Floats
from crc_core.model.quantities import Interval, Limits, Measure, Method
from crc_core.planning.design import Design, offered_means
from crc_core.scenarios.scenario import Scenario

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


class MarginTest(NamedTuple):
    margin: float
    direction: int
    """The sign of a difference that is a benefit."""

    @classmethod
    def of(cls, margin: float | None, higher_is_better: bool) -> "MarginTest | None":
        return None if margin is None else cls(margin, 1 if higher_is_better else -1)

    def excess(self, difference: Any) -> Any:
        """How far a difference lies on the good side of the margin."""
        return self.direction * difference - self.margin

    def rules(self, scenario: Scenario) -> Iterator[tuple[bool, str]]:
        kind, scale = scenario.kind, scenario.kind.scale(1)
        reference = float(scenario.true_means[scenario.reference_index])
        yield (
            kind.bounds[0] < reference + self.direction * self.margin < kind.bounds[1] or self.margin == 0,
            f"A margin of {scale.typed(self.margin)} is impossible when the reference is at {scale.mean(reference)}: "
            "no outcome lies that far from it. Give a smaller margin.",
        )


def detects(limits: Limits, test: MarginTest | None) -> NDArray[np.bool_]:
    """Whether each interval clears the margin or, without one, excludes zero."""
    lower, upper = limits
    if test is None:
        return ((lower > _ROUNDING) | (upper < -_ROUNDING)) & (upper > lower)
    return (test.excess(lower if test.direction > 0 else upper) > _ROUNDING) & (upper > lower)


def covers(limits: Limits, truth: Any) -> NDArray[np.bool_]:
    return (limits.lower <= truth + _ROUNDING) & (truth - _ROUNDING <= limits.upper)


def performance(
    row: Series, scenario: Scenario, design: Design, p2: float, test: MarginTest | None = None
) -> Performance:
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
        power = share(np.count_nonzero(detects(Limits(lower, upper), test)))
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
        *share(np.count_nonzero(covers(Limits(lower, upper), truth))),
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
    """The SD and its Monte Carlo SE, which comes from that of the mean square and does not assume normality."""
    if mean is None:
        return None, None
    mean_square, error = _average((values - mean) ** 2)
    sd = math.sqrt((mean_square or 0) * len(values) / (len(values) - 1))
    return sd, (error or 0) / (2 * sd) if sd else 0.0
