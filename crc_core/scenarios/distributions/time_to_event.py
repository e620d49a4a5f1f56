"""Risks by a horizon in a scenario, and simulated follow-up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.methods import Drawing, Fits, Series, paper_formula_series, recommended_series
from crc_core.model import Floats, Integers, Table, divide
from crc_core.model.quantities import Quantity
from crc_core.model.views import receivers
from crc_core.outcomes import TIME_TO_EVENT
from crc_core.outcomes.survival.follow_up import BinnedViews
from crc_core.scenarios.distributions.base import Mixtures
from crc_core.scenarios.distributions.binary import Bernoulli

_CENSORING_TIMES = np.array([1, 5]) / 6
"""Half of a simulation's censoring falls at each. That is Simpson's rule for the variance under even censoring."""


@dataclass(frozen=True)
class CensoredTimes(Bernoulli):
    censoring: float = 0.0
    """The share whose follow-up ends before the horizon."""

    kind = TIME_TO_EVENT

    def simulate_table(self, people: Floats, observed: Integers, mixtures: Mixtures, rng: np.random.Generator) -> Table:
        """Each stratum's hazard is constant."""
        weight, risk, _ = mixtures
        times = np.append(_CENSORING_TIMES, 1.0)
        reached = np.array([(weight * (1 - (1 - risk) ** time)).sum(-1) for time in (0, *times)])
        leaving = self.censoring / (len(_CENSORING_TIMES) - self.censoring * np.arange(len(_CENSORING_TIMES)))
        counts = simulate_follow_up(observed, reached, 0 * reached, leaving, rng)
        table = Table(self.kind, people, observed.astype(float), counts[1].sum(0))
        return replace(table, views=BinnedViews(table, counts))

    def refused(self, table: Table) -> NDArray[np.bool_]:
        followed, observed = (receivers(each).size.sum(-3) for each in (table, replace(table, views=None)))
        return np.asarray((followed < observed).any((-2, -1)))

    def simulated_series(
        self, table: Table, fits: Fits, quantities: Sequence[Quantity], level: float, drawing: Drawing
    ) -> Iterator[Series]:
        yield from paper_formula_series(fits, quantities, level)
        yield from recommended_series({"crc": fits["crc"]}, quantities, level)


def simulate_follow_up(
    observed: Integers, risk: Floats, competing_risk: Floats, leaving: Floats, rng: np.random.Generator
) -> Floats:
    """Counts for `BinnedViews`. The risks run from time 0; `leaving` is the hazard of censoring at each time."""
    steps, remaining = len(risk) - 1, observed
    # Studies lie side by side in memory, as they do in a table.
    counts = np.zeros((3, steps, *observed.T.shape)).transpose(0, 1, *range(observed.ndim + 1, 1, -1))
    free, rises = 1 - risk - competing_risk, np.diff([risk, competing_risk], axis=1)

    def take(chance: Floats) -> Integers:
        return rng.binomial(remaining.T, np.clip(np.broadcast_to(chance, risk.shape[1:]), 0, 1).T[..., None]).T

    for step in range(steps):
        for cause in range(1 + competing_risk.any()):
            counts[1 + cause, step] = happened = take(
                divide(rises[cause, step], free[step] - cause * rises[0, step], 0.0)
            )
            remaining = remaining - happened
        counts[0, step] = left = take(leaving[step]) if step < len(leaving) else remaining
        remaining = remaining - left
    return counts
