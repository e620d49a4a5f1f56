"""One sample's risk of an event over time: Aalen and Johansen's estimate, or 1 − Kaplan-Meier's if nothing competes.

    F(t) = Σ_{j ≤ t} S(j−) e(j) / r(j)        S(t) = Π_{j ≤ t} (1 − d(j) / r(j))

At time j, r are at risk, e have the event, and d have it or a competing one. Time is the first axis of every array.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crc_core.table import Floats, divide

_EVENTS_TO_TRUST_GREENWOOD = 5


@dataclass(frozen=True, eq=False)
class Incidence:
    people: Floats
    at_risk: Floats
    events: Floats
    competing: Floats
    lender: "Incidence | None" = None
    """Whose hazards carry the curve on once nobody here is at risk."""

    @cached_property
    def hazards(self) -> tuple[Floats, Floats]:
        """Of the event, and of it or a competing one."""
        event, either = self.lender.hazards if self.lender else (0.0, 0.0)
        return divide(self.events, self.at_risk, event), divide(self.events + self.competing, self.at_risk, either)

    @cached_property
    def free_before(self) -> Floats:
        """S(j−)."""
        free = _running(np.multiply, 1 - self.hazards[1][:-1])
        return np.concatenate([np.ones((1, *free.shape[1:])), free])

    @cached_property
    def lost_to_follow_up(self) -> NDArray[np.bool_]:
        """Whether the last person left before each time, with the curve unfinished."""
        return (self.at_risk == 0) & (self.free_before > 1e-12) & (self.people > 0)

    def weighted(self, weight: Any = 1.0) -> tuple[Floats, Floats]:
        """The running sum of weight x each rise in F, and its delta-method variance: Greenwood's, for Kaplan-Meier."""
        at_risk, (event, either) = self.at_risk, self.hazards
        step = weight * self.free_before
        total = _running(np.add, step * event)
        # The variance at t is a quadratic in the total at t, so running sums of its coefficients give it at every t.
        squared, linear = divide(either, at_risk * (1 - either), 0.0), divide(step * event, at_risk, 0.0)
        constant = total * (total * squared + 2 * linear) + linear * step * (1 - event)
        second, first, zeroth = (_running(np.add, each) for each in (squared, total * squared + linear, constant))
        return total, np.maximum(total * (total * second - 2 * first) + zeroth, 0.0)

    @cached_property
    def risk_and_size(self) -> tuple[Floats, Floats]:
        """F, and how many people followed to the end would estimate it as well. With no censoring, that is all.

        Greenwood's size, F(1 − F) / variance, cannot see that few were followed for long if those few had no event.
        So with few events it leans on Peto's, the number at risk over S.
        """
        risk, variance = self.weighted()
        risk = np.clip(risk.round(13), 0, 1)
        followed = np.where(
            self.lost_to_follow_up, 0.0, divide(self.at_risk, self.free_before * (self.at_risk > 0), self.people)
        )
        peto = _running(np.minimum, followed)
        greenwood = np.minimum(divide(risk * (1 - risk), variance * (variance > 1e-15) * (risk < 1), peto), self.people)
        trust = np.minimum(_running(np.add, self.events) / _EVENTS_TO_TRUST_GREENWOOD, 1)
        return risk, np.maximum((peto + trust * (greenwood - peto)).round(7), self.people > 0)


def _running(operation: np.ufunc, values: Floats) -> Floats:
    """Accumulated over time. NumPy's own way is slow for a few times in each of many simulated studies."""
    if len(values) ** 2 >= values.size:
        return np.asarray(operation.accumulate(values, axis=0))
    result = values.copy("K")
    for time in range(1, len(values)):
        operation(result[time - 1], result[time], out=result[time])
    return result
