"""A yes-or-no outcome."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import expit

from crc_core.estimation.estimators.crc import WeightedMeans, crc
from crc_core.estimation.estimators.rates import Rates
from crc_core.estimation.family import Mixtures, Normal, OutcomeKind, Response, Rule, Variation, Words, is_share
from crc_core.estimation.intervals.draws import Sampler
from crc_core.estimation.intervals.posterior import pooled_posterior, posterior_tables
from crc_core.estimation.intervals.score_ratio import ratio_limits
from crc_core.estimation.methods import (
    WITH_POSTERIOR,
    Drawing,
    Fits,
    Series,
    credible_series,
    drawn_means,
    paper_formula_series,
    recommended_series,
)
from crc_core.model.findings import Finding, finding
from crc_core.model.quantities import RATIOS, Limits, Method, Quantity
from crc_core.model.samples import Samples, sole_outcomes
from crc_core.model.study import Study
from crc_core.model.table import Floats, Integers, OutcomeType, Table
from crc_core.outcomes.continuous import CONTINUOUS
from crc_core.support.formatting import Scale, decimals_for

_FEWEST_EVENTS_TO_MODEL = 5
_LOG_ODDS_GAP = 2.0
"""Between the first and the last treatment's patients, at a selection of 1."""


class Binary(OutcomeKind):
    name: OutcomeType = "binary"
    samples = Samples
    cells = Rates
    interval = "score"
    drawn_interval = "credible"
    comparators: tuple[Method, ...] = ("chapman", "psi")
    ratios = RATIOS
    bounds = (0.0, 1.0)
    words = Words(
        mean="rate",
        unnamed="response rate",
        guess="{mean}",
        guesses="response rates of {means}",
        cell_summary="events",
        cell_figure="{total:,.0f}",
        difference_unit="percentage points",
        axis_unit="points",
        table_unit="percentage points",
        intervals="Miettinen-Nurminen score intervals with a one-sided skewness correction",
        why_this_interval="The score interval is recommended because the paper's credible interval misses the truth "
        "too often when an outcome is rare or nearly certain.",
        probability="posterior probability",
        draws="draws from the posterior",
        drawn_intervals="credible intervals use {count:,} posterior draws",
        empty_cell="Their rate is set to {stand_in}, which is only a placeholder; the recommended interval allows for "
        "any rate.",
        zero_counts="A zero count of responders or non-responders in a cell was taken as {zero_cell:g}.",
        difference_advice="Give a difference in rates as a fraction: 0.05 for 5 points.",
        width_advice="Give a fraction above 0 and up to 1: 0.2 for 20 points.",
    )

    @property
    def of_residuals(self) -> OutcomeKind:
        return CONTINUOUS

    def scale(self, se: float) -> Scale:
        """Rates get a tenth of a point at least."""
        return Scale(min(max(decimals_for(se), 3), 7) if se < 0.005 else 3, 100, "%", " points")

    def guess_scale(self, sd: float) -> Scale:
        return self.scale(1)

    def bounded(self, means: Floats) -> Floats:
        # Weights sum to 1 only within rounding, and an odds ratio would magnify what is left.
        return np.where(means > 1 - 1e-14, 1.0, np.maximum(means, 0.0))

    def limits(self, fit: WeightedMeans, quantity: Quantity, level: float) -> Limits:
        return (ratio_limits if quantity.measure in RATIOS else super().limits)(fit, quantity, level)

    def formula_series(self, fits: Fits, quantities: Sequence[Quantity], level: float) -> Iterator[Series]:
        return paper_formula_series(fits, quantities, level)

    def sampler(self, study: Study, methods: Sequence[Method], rng: np.random.Generator) -> Sampler:
        table, wanted = study.table, [method for method in methods if method in WITH_POSTERIOR]
        if table.stratum_count == 1:
            return Sampler(lambda count: drawn_means(wanted, posterior_tables(table, count, rng)), table.people.size)
        pooled = pooled_posterior(crc(table))
        return Sampler(lambda count: {"crc": pooled(count, rng)}, table.people[0].size)

    def approximate_draws(self, fit: WeightedMeans, count: int, rng: np.random.Generator) -> Floats:
        return pooled_posterior(fit)(count, rng)

    def can_model(self, outcomes: Floats) -> bool:
        return min(outcomes.sum(), (1 - outcomes).sum()) >= _FEWEST_EVENTS_TO_MODEL

    def findings(self, study: Study, fit: WeightedMeans) -> Iterator[Finding]:
        names, cells, filled, sole = study.treatments, fit.cells, fit.pooled.filled, sole_outcomes(study.table)
        for outcome, code in enumerate(("no_events", "only_events")):
            if (sole == outcome).any():
                yield finding(code, warning=True, treatments=study.named(sole == outcome), of=names, outcome=outcome)
        uniform = filled & ((cells.mean <= 0) | (cells.mean >= 1 - 1e-12)) & np.isnan(sole)
        if uniform.any():
            code = "zero_cell" if fit.zero_cell > 0 else "zero_count"
            yield finding(code, names=names, cells=np.argwhere(uniform).tolist(), zero_cell=fit.zero_cell)
        seen, ruled, covered = ((fit.weight * filled * rates).sum(-2) for rates in (cells.mean, cells.estimate, 1))
        # The rule more than doubles the rate of the rarer outcome.
        resting = np.abs(ruled - seen) > np.minimum(seen, covered - seen) + 1e-12
        if resting.any():
            yield finding("mostly_zero_cell", warning=True, treatments=study.named(resting))

    def response(self, mean: float, sd: float) -> Response:
        return mean

    def mixture(self, response: Response) -> tuple[Normal, ...]:
        """One component, with the rate's mean and SD."""
        rate = _rate(response)
        return (Normal(rate, math.sqrt(rate * (1 - rate))),)

    def response_rules(self, where: str, response: Response) -> Iterator[Rule]:
        yield is_share(f"The response rate of {where}", _rate(response))

    def moved(self, response: Response, mean: float, new_mean: float) -> Response:
        """Rates go a common part of the way to 0 or to 1."""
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
        return [rng.binomial(sizes.T, rates.T[..., None]).T.astype(float, order="F")]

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


BINARY = Binary()
