"""The lesson's study with an assumption broken, repeated many times, to see which estimates survive."""

from dataclasses import dataclass

import numpy as np

from crc_core.estimation.estimators.complier import Takers, complier
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.estimators.shift import estimate_shift, shift_robust
from crc_core.estimation.estimators.streams import stream2
from crc_core.estimation.methods import Series, recommended_series
from crc_core.model import Table
from crc_core.model.quantities import Method
from crc_core.planning.design import Design
from crc_core.planning.guesses import Guesses
from crc_core.planning.simulator import cell_mixtures, simulate_people, with_outcomes
from crc_core.scenarios.distributions import distribution_of
from crc_core.support.defaults import DEFAULT_LEVEL, DEFAULT_REPLICATES, DEFAULT_SEED, DEFAULT_ZERO_CELL
from crc_core.teaching.lesson import DIFFERENCE, TREATMENTS, TRUE_RATES

POPULATION, RANDOMIZED = 5000, 600
COHORT = (4000, 1000)
"""Most providers choose A. With an even split, a shift would all but cancel."""


@dataclass(frozen=True)
class Fate:
    """A method's estimates of the effect of taking A in place of B."""

    method: Method
    median: float
    middle_90: tuple[float, float]
    coverage: float


def fates(refusal: float, shift: float) -> list[Fate]:
    """Anyone is as likely to decline, so the effect among compliers is the effect in everyone."""
    scenario = Guesses(TREATMENTS, COHORT, TRUE_RATES, selection=0.5).scenario(POPULATION)
    rng, kind = np.random.default_rng(DEFAULT_SEED), scenario.kind
    people = simulate_people(scenario, Design(POPULATION, RANDOMIZED), DEFAULT_REPLICATES, rng)
    refusers = rng.binomial(people, refusal)
    accept, decline = (
        with_outcomes(
            some,
            distribution_of(kind),
            cell_mixtures(scenario, Design(POPULATION, RANDOMIZED, refusal=share, shift=shift)),
            0,
            rng,
        )
        for some, share in ((people - refusers, 0), (refusers, 1))
    )
    table = Table(
        kind, accept.people + decline.people, accept.observed + decline.observed, accept.total + decline.total
    )
    group, arm = np.indices((3, 3))
    takers, fit = [Takers(accept, np.where(arm < 2, arm, group)), Takers(decline, group)], crc(table, DEFAULT_ZERO_CELL)
    rows = [
        *recommended_series({"crc": fit, "stream2": stream2(table)}, [DIFFERENCE], DEFAULT_LEVEL),
        shift_robust(table, fit, estimate_shift(table, DEFAULT_LEVEL), DIFFERENCE, DEFAULT_LEVEL),
        complier(table, takers, fit, DIFFERENCE, DEFAULT_LEVEL)[0],
    ]
    return [_fate(row) for row in rows]


def _fate(row: Series) -> Fate:
    truth, (low, median, high) = TRUE_RATES[0] - TRUE_RATES[1], np.nanquantile(row.estimate, [0.05, 0.5, 0.95]).tolist()
    return Fate(
        row.method, median, (low, high), float(np.mean((row.limits.lower <= truth) & (truth <= row.limits.upper)))
    )
