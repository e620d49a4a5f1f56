"""Response rates in a scenario, and simulated counts of responders."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import expit

from crc_core.estimation.methods import Drawing, Fits, Series, credible_series, paper_formula_series, recommended_series
from crc_core.model import Floats, Integers, Table
from crc_core.model.quantities import Quantity
from crc_core.outcomes import BINARY
from crc_core.scenarios.distributions.base import Distribution, Mixtures, Normal, Response, Rule, Variation, is_share

_LOG_ODDS_GAP = 2.0
"""The log odds ratio between the first and the last treatment's patients, at a selection of 1."""


class Bernoulli(Distribution):
    kind = BINARY

    def response(self, mean: float, sd: float) -> Response:
        return mean

    def mixture(self, response: Response) -> tuple[Normal, ...]:
        """One component, with the rate's mean and SD."""
        rate = _rate(response)
        return (Normal(rate, math.sqrt(rate * (1 - rate))),)

    def response_rules(self, where: str, response: Response) -> Iterator[Rule]:
        yield is_share(f"The response rate of {where}", _rate(response))

    def moved(self, response: Response, mean: float, new_mean: float) -> Response:
        """Every rate moves the same fraction of its distance to 0 or to 1."""
        rate, new_mean = _rate(response), float(np.clip(new_mean, 0, 1))
        if new_mean < mean:
            return rate * new_mean / mean
        return 1 - (1 - rate) * (1 - new_mean) / (1 - mean) if mean < 1 else rate

    def variations(self, means: Floats) -> Iterator[Variation]:
        lower, higher = min(0.1, float(means.min()) / 2), min(0.1, float(1 - means.max()) / 2)
        yield Variation("rates_lower", lower, lambda response, mean: self.moved(response, mean, mean - lower))
        yield Variation("rates_higher", higher, lambda response, mean: self.moved(response, mean, mean + higher))

    def by_prognosis(self, means: Floats, sd: float, prognosis: Floats, shares: Floats) -> tuple[Floats, float]:
        offsets, low, high = _LOG_ODDS_GAP * prognosis[:, None], np.full(len(means), -50.0), np.full(len(means), 50.0)
        for _ in range(60):
            middle = (low + high) / 2
            too_low = shares @ expit(middle + offsets) < means
            low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
        return np.where((means == 0) | (means == 1), means, np.round(expit(low + offsets), 14)), sd

    def simulate_sums(self, sizes: Integers, mixtures: Mixtures, rng: np.random.Generator) -> Sequence[Floats]:
        weight, mean, _ = mixtures
        rates = np.clip((weight * mean).sum(-1), 0, 1)
        # Cells that are empty in every study are left out, as most are in a trial alone.
        used, totals = sizes.T.any(-1), np.zeros(sizes.T.shape)
        totals[used] = rng.binomial(sizes.T[used], np.broadcast_to(rates.T, used.shape)[used, None])
        return [totals.T]

    def simulate_outcomes(self, mean: Floats, sd: Floats, rng: np.random.Generator) -> Floats:
        return rng.binomial(1, mean).astype(float)

    def simulated_series(
        self, table: Table, fits: Fits, quantities: Sequence[Quantity], level: float, drawing: Drawing
    ) -> Iterator[Series]:
        yield from paper_formula_series(fits, quantities, level)
        if table.stratum_count == 1:
            yield from credible_series(table, fits, quantities, level, drawing)
        yield from recommended_series({"crc": fits["crc"]}, quantities, level)


def _rate(response: Response) -> float:
    assert not isinstance(response, tuple)
    return response
