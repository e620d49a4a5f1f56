"""A yes-or-no outcome."""

from collections.abc import Iterator, Sequence

import numpy as np

from crc_core.estimation.estimators.crc import WeightedMeans, crc
from crc_core.estimation.estimators.rates import Rates
from crc_core.estimation.family import Family
from crc_core.estimation.intervals.draws import Sampler
from crc_core.estimation.intervals.posterior import pooled_posterior, posterior_tables
from crc_core.estimation.intervals.score_ratio import ratio_limits
from crc_core.estimation.methods import WITH_POSTERIOR, Fits, Series, drawn_means, paper_formula_series
from crc_core.model import Finding, Floats, OutcomeType, Study, finding
from crc_core.model.quantities import RATIOS, Limits, Method, Quantity
from crc_core.model.views import sole_outcomes
from crc_core.outcomes.continuous import CONTINUOUS
from crc_core.support.formatting import Scale, decimals_for

_FEWEST_EVENTS_TO_MODEL = 5


class Binary(Family):
    name: OutcomeType = "binary"
    cells = Rates
    interval = "score"
    drawn_interval = "credible"
    comparators: tuple[Method, ...] = ("chapman", "psi")
    ratios = RATIOS
    bounds = (0.0, 1.0)

    @property
    def of_residuals(self) -> Family:
        return CONTINUOUS

    def scale(self, se: float) -> Scale:
        """Rates are shown to at least a tenth of a percentage point."""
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


BINARY = Binary()
