"""One sample's risk of an event over time: Aalen and Johansen's estimate, or 1 − Kaplan-Meier's if nothing competes.

    F(t) = Σ_{j ≤ t} S(j−) e(j) / r(j)        S(t) = Π_{j ≤ t} (1 − d(j) / r(j))

At time j, r are at risk, e have the event, and d have it or a competing one. Time is the first axis of every array.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crc_core.model import Floats, divide


class Influence(NamedTuple):
    """A running total over the curve, and each person's influence on it.

    The influence on `total[t]` of someone last seen at j ≤ t is `intercept[ending, j] − total[t] x slope[ending, j]`.
    Endings are 0 for none, 1 for the event and 2 for a competing one. The squares give Greenwood's variance.
    """

    total: Floats
    intercept: Floats
    slope: Floats

    @property
    def at_horizon(self) -> Floats:
        """By (ending, time). Without censoring, the risk plus its influence is 1 for the event and 0 otherwise."""
        return self.intercept - self.total[-1] * self.slope


@dataclass(frozen=True, eq=False)
class Incidence:
    """The three arrays are shares of the sample, whose people may be weighted."""

    at_risk: Floats
    events: Floats
    competing: Floats

    @staticmethod
    def of(last_seen: Floats) -> "Incidence":
        """From the weight of those last seen at each time, by (ending, time)."""
        shares = divide(last_seen, last_seen.sum((0, 1)), 0.0)
        return Incidence(_running(np.add, shares.sum(0)[::-1])[::-1], shares[1], shares[2])

    @cached_property
    def hazards(self) -> tuple[Floats, Floats]:
        """Of the event, and of it or a competing one."""
        either = divide(self.events + self.competing, self.at_risk, 0.0)
        return divide(self.events, self.at_risk, 0.0), np.where(either > 1 - 1e-12, 1.0, either)

    @cached_property
    def free_before(self) -> Floats:
        """S(j−), the probability of being event-free just before each time."""
        free = _running(np.multiply, 1 - self.hazards[1][:-1])
        return np.concatenate([np.ones((1, *free.shape[1:])), free])

    @cached_property
    def followed(self) -> Floats:
        """The chance of not having been censored before each time: r / S. It is 0 once the curve is left unfinished."""
        return _running(np.minimum, divide(self.at_risk, self.free_before, 1.0))

    def influence(self, times: Floats | None = None) -> Influence:
        """On F or, given the times, on the share of the horizon that is lost to the event: the area under F."""
        event, either = self.hazards
        step = self.free_before if times is None else self.free_before * (1 - times / times[-1])
        total = _running(np.add, step * event)
        by_event, by_ending = divide(step, self.at_risk, 0.0), divide(1.0, self.at_risk * (1 - either), 0.0)
        slope = -_running(np.add, by_ending * either)
        intercept = -_running(np.add, by_event * event + total * by_ending * either)
        ended = intercept + total * by_ending
        return Influence(
            total, np.stack([intercept, ended + by_event, ended]), np.stack([slope, *[slope + by_ending] * 2])
        )

    def one_more_person(self, times: Floats | None = None) -> tuple[Floats, Floats]:
        """How far from the rest one unusual outcome lies, and its square over the chance of being seen.

        For the time lost, that is an event at any time with equal chance or, in proportion to the risk, a person
        without one. The square is 0 if the curve is unfinished.
        """
        weight = divide(1.0, self.followed[-1], 0.0)
        if times is None:
            return np.ones_like(weight), weight
        rises = self.free_before * self.hazards[0]
        risk, lost = rises.sum(0), (rises * (1 - times / times[-1])).sum(0)
        return (1 - risk) / 2 + risk * lost, ((1 - risk) / 3 + risk * lost**2) * weight


def _running(operation: np.ufunc, values: Floats) -> NDArray[Any]:
    """Accumulate over time. NumPy's `accumulate` is slow for few times and many simulated studies."""
    if len(values) ** 2 >= values.size:
        return np.asarray(operation.accumulate(values, axis=0))
    result = values.copy("K")
    for time in range(1, len(values)):
        operation(result[time - 1], result[time], out=result[time])
    return result
