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
"""Each half of a stretch of time has its censoring at one of these. That is Simpson's rule for the variance."""
_STEPS_OF_AN_INTEGRAL = 1000


@dataclass(frozen=True)
class CensoredTimes(Bernoulli):
    censoring: float = 0.0
    """The share who are lost before the horizon, evenly over it."""
    span: tuple[float, float] = (1.0, 1.0)
    """How long the last and the first to enrol can be followed, in horizons. The rest lie evenly between."""

    kind = TIME_TO_EVENT

    def followed(self, time: Floats | float) -> Floats:
        """The share who are not censored before this time, in horizons."""
        shortest, longest = self.span
        enrolled_in_time = np.clip((longest - time) / (longest - shortest), 0, 1) if longest > shortest else 1.0
        return np.maximum(1 - self.censoring * np.asarray(time), 0) * enrolled_in_time

    def seen_risk(self, risk: Floats, until: float = 1.0) -> Floats:
        """The chance that an event is observed by a time in horizons, given the risk by the horizon."""
        edges = np.linspace(0, until, _STEPS_OF_AN_INTEGRAL + 1)
        free = np.clip(1 - risk[..., None], 0, 1) ** edges
        return -np.diff(free) @ self.followed((edges[1:] + edges[:-1]) / 2)

    def _censoring_steps(self) -> tuple[Floats, Floats]:
        """The few times that stand for all censoring, and the hazard of censoring at each."""
        # Censoring speeds up when the last to enrol reach the study's end, so each side of that is a stretch.
        edges = np.unique([0, min(self.span[0], 1), 1])
        starts, lengths = edges[:-1, None], np.diff(edges)[:, None]
        staying = self.followed(np.append(0, starts + lengths * [0.5, 1]))
        leaving = 1 - staying[1:] / staying[:-1]
        return (starts + lengths * _CENSORING_TIMES).ravel()[leaving > 0], leaving[leaving > 0]

    def simulate_table(self, people: Floats, observed: Integers, mixtures: Mixtures, rng: np.random.Generator) -> Table:
        """Each stratum's hazard is constant."""
        weight, risk, _ = mixtures
        times, leaving = self._censoring_steps()
        reached = np.array([(weight * (1 - (1 - risk) ** time)).sum(-1) for time in (0, *times, 1)])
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
