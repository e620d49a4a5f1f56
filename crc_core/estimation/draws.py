"""One study's posterior draws or bootstrap resamples, and the probabilities read from them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crc_core.estimation.crc import crc
from crc_core.estimation.intervals.bootstrap import Bootstrap
from crc_core.estimation.intervals.percentile import DrawnMeans, enough_draws, percentile_limits
from crc_core.estimation.intervals.posterior import covariance_of, pooled_posterior, posterior_tables
from crc_core.estimation.methods import WITH_POSTERIOR, drawn_means
from crc_core.estimation.quantities import Method, Quantity, comparisons, means_and_differences
from crc_core.estimation.results import Chance, Histogram
from crc_core.estimation.samples import sole_outcomes
from crc_core.estimation.settings import MOST_DRAWS, Settings
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.study import Study
from crc_core.table import Floats

_FEWEST_DRAWS = 2_000
_WORK_BUDGET = 600_000_000
_WORK_FOR_A_CELL = 25
_CELLS_IN_A_BATCH = 90_000
_BINS = 60


@dataclass(frozen=True, eq=False)
class Draws:
    means: DrawnMeans
    precise: bool
    """Whether the Monte Carlo error of every limit is under the last digit shown."""

    @property
    def count(self) -> int:
        return len(self.means["crc"])


def draw_means(study: Study, methods: Sequence[Method], settings: Settings, last_digit: float) -> Draws:
    sample, cells, other_work = _sampler(study, methods, np.random.default_rng(settings.seed))
    work = _WORK_FOR_A_CELL * cells + other_work
    means, precise = enough_draws(
        sample,
        means_and_differences(len(study.treatments), study.treatments.index(settings.reference)),
        level=settings.level,
        last_digit=last_digit,
        fewest=settings.min_draws or 0,
        most=min(MOST_DRAWS, max(_FEWEST_DRAWS, _WORK_BUDGET // work, settings.min_draws or 0)),
        batch=max(200, _CELLS_IN_A_BATCH // cells),
    )
    return Draws(means, bool(precise))


def _sampler(
    study: Study, methods: Sequence[Method], rng: np.random.Generator
) -> tuple[Callable[[int], DrawnMeans], int, int]:
    """How to take draws; then the cells in each, and the outcomes that each resamples."""
    table = study.table
    if not table.binary:
        assert study.people is not None, "cell counts are always binary"
        bootstrap = Bootstrap(study.people, table)
        return (
            lambda count: drawn_means(methods, bootstrap.tables(count, rng)),
            table.people.size,
            bootstrap.work_per_resample,
        )
    if table.stratum_count > 1:
        pooled = pooled_posterior(crc(table))
        return lambda count: {"crc": pooled(count, rng)}, table.people[0].size, 0
    wanted = [method for method in methods if method in WITH_POSTERIOR]
    return lambda count: drawn_means(wanted, posterior_tables(table, count, rng)), table.people.size, 0


def approximate_draws(fit: WeightedMeans, seed: int, count: int = 100_000) -> Floats:
    """Draws for the adjusted estimator, which has no posterior in the paper and is too slow to bootstrap."""
    rng = np.random.default_rng(seed)
    if fit.binary:
        return pooled_posterior(fit)(count, rng)
    treatments = fit.estimate.shape[-1]
    shares = covariance_of(fit.share_variance, treatments)
    errors = rng.standard_t(fit.cell_freedom, (count, *fit.cell_freedom.shape)) * np.sqrt(fit.cell_variance)
    noise = rng.multivariate_normal(np.zeros(treatments), shares, count, check_valid="ignore")
    return fit.estimate + (fit.weight * errors).sum(-2) + noise


def chances(means: Floats, study: Study, settings: Settings) -> Iterator[Chance]:
    """For each treatment, the shares of draws in which it beats the reference, and all the others."""
    means = means[~np.isnan(means).any(1)]
    if len(means) == 0:
        return
    treatments, sole = study.treatments, sole_outcomes(study.table)
    tied = (sole[:, None] == sole) & ~np.eye(len(sole), dtype=bool)
    direction = 1 if settings.higher_is_better else -1
    best = np.bincount((direction * means).argmax(1), minlength=len(treatments)) / len(means)
    differences = {
        q.treatment: q.of(means)
        for q in comparisons("difference", len(treatments), treatments.index(settings.reference))
    }
    for index, treatment in enumerate(treatments):
        positive = passes = None
        if index in differences:
            with_reference = tied[index, treatments.index(settings.reference)]
            positive = None if with_reference else float((differences[index] > 0).mean())
            if settings.margin is not None and (settings.margin != 0 or not with_reference):
                passes = float((direction * differences[index] > settings.margin).mean())
        yield Chance(treatment, None if tied[index].any() else float(best[index]), positive, passes)


def histogram(means: Floats, quantity: Quantity, treatments: Sequence[str]) -> Histogram:
    values = quantity.of(means)
    values = values[~np.isnan(values)]
    low, high = map(float, percentile_limits(values[:50_000], 0.9995))
    if high - low <= 1e-9 * abs(high):
        low, high = low - max(0.5, 1e-6 * abs(low)), high + max(0.5, 1e-6 * abs(high))
    counts, edges = np.histogram(values, _BINS, (low, high))
    reference = None if quantity.reference is None else treatments[quantity.reference]
    return Histogram(treatments[quantity.treatment], reference, edges, counts / len(values))
