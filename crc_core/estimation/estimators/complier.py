"""The effect among those who take what they are offered. It is not from the paper.

With D = (took the treatment − took the reference) / 2, it is the capture-recapture difference in the outcome Y over
that in D, which is the compliers' share. Its interval holds each t at which the interval for the difference in
Y − t D holds zero (Fieller's method), so it stays valid when uptake is low, by growing without bound.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from crc_core.estimation.diagnostics.independence import same_outcome_p
from crc_core.estimation.estimators.crc import WeightedMeans, crc, family_of
from crc_core.estimation.methods import Series, recommended_limits
from crc_core.model import Floats, Measurements, Records, Samples, Table, divide, tabulate
from crc_core.model.quantities import Limits, Quantity
from crc_core.model.views import by_arm, receivers


class Takers(NamedTuple):
    """Some of a study's people, and what they took in each (group, arm): a treatment's index, or K for none."""

    table: Table
    taken: Any


def takers_of(records: Records, table: Table) -> list[Takers]:
    """Tabulate the treatments taken. Someone with no record is assumed to have taken the one assigned."""
    assert records.received is not None
    count, strata = table.treatment_count, table.people.sum((1, 2)).tolist()
    taken = np.where(records.received < 0, records.assigned(count), records.received)
    only = (
        (replace(records, outcome=np.where(taken == each, records.outcome, np.nan)), each) for each in range(count + 1)
    )
    return [Takers(tabulate(some, count, strata, table.kind), each) for some, each in only]


def complier(
    table: Table, takers: Sequence[Takers], offer: WeightedMeans, difference: Quantity, level: float
) -> tuple[Series, Floats]:
    """The row, and the compliers' share. The row is NaN where an offer did not raise uptake."""
    contrast = np.append(difference.contrast(table.treatment_count), 0.0)

    def fit(outcome: Any, uptake: Any) -> WeightedMeans:
        """Capture-recapture for the combination `outcome` x Y + `uptake` x D."""
        y, d = (np.asarray(factor)[..., None, None, None] for factor in (outcome, uptake))
        parts = [(by_arm(part), contrast[taken] / 2) for part, taken in takers]
        sums = (
            Measurements(part.size, y * part.total + d * took * part.size, y * y * part.deviations, 0 * part.size)
            for part, took in parts
        )
        _, total, squares, cubes = reduce(Measurements.merged, sums).sums
        return crc(replace(table, kind=family_of(table.kind).of_residuals, total=total, powers=(squares, 0 * cubes)))

    def variance(outcome: Any, uptake: Any) -> Floats:
        return fit(outcome, uptake).variance(contrast[:-1])

    effect, (lower, upper) = difference.of(offer.estimate), recommended_limits(offer, difference, level)
    uptake = fit(0, 1)
    share = difference.of(uptake.estimate)
    reach = recommended_limits(uptake, difference, level).upper - share
    ratio = divide(effect, share - 1e-12 * (share < 1e-9))
    y, d = (divide(1.0, np.sqrt(each), 0.0) for each in (variance(1, 0), uptake.variance(contrast[:-1])))
    together, apart = variance(y, d), variance(y, -d)
    correlation = divide(together - apart, together + apart, 0.0)

    def limit(offer_reach: Floats, side: int) -> Floats:
        """A root of (Y − t D)² = a² − 2 r a b t + b² t², where a and b are the distances from Y and D to a limit."""
        curvature, middle = share**2 - reach**2, effect * share - correlation * offer_reach * reach
        spread = np.sqrt(np.maximum(middle**2 - curvature * (effect**2 - offer_reach**2), 0.0))
        return divide(middle + side * spread, np.where(share > 0, curvature, 0.0), side * np.inf)

    se = divide(np.sqrt(variance(1, -np.nan_to_num(ratio))), share)
    limits = Limits(limit(effect - lower, -1), limit(upper - effect, 1))
    return Series("complier", table.kind.interval, difference, ratio, se, limits), share


def declines_alike_p(takers: Sequence[Takers], difference: Quantity) -> float:
    """The p-value for equal shares taking neither treatment after either offer, stratified by group."""
    sizes = [(receivers(part).size, taken) for part, taken in takers]
    pair = (difference.treatment, difference.reference)
    everyone, neither = (
        np.sum([size * (whole or taken not in pair) for size, taken in sizes], 0) for whole in (True, False)
    )
    return same_outcome_p(*(Samples(everyone[..., offered], neither[..., offered]) for offered in pair))
