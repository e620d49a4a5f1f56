"""An outcome that is measured, and averaged."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.estimation.estimators.means import Means
from crc_core.estimation.family import Mixtures, Normal, OutcomeKind, Response, Rule, Variation, Words, is_share
from crc_core.estimation.intervals.bootstrap import Bootstrap
from crc_core.estimation.intervals.draws import Sampler
from crc_core.estimation.intervals.posterior import covariance_of
from crc_core.estimation.methods import resampled_means
from crc_core.model.findings import Finding, finding
from crc_core.model.quantities import Method
from crc_core.model.samples import Measurements
from crc_core.model.study import Study
from crc_core.model.table import Floats, Integers, split_at_random
from crc_core.support.defaults import sum_rule
from crc_core.support.formatting import Scale, decimals_for

MAX_COMPONENTS = 12
_LARGEST_OUTCOME = 1e12
_SD_GAP = 1.1
"""Between the first and the last treatment's patients, at a selection of 1: about as much as for a rate."""


class Continuous(OutcomeKind):
    name = "continuous"
    samples = Measurements
    cells = Means
    interval = "t"
    drawn_interval = "bootstrap"
    resamples_people = True
    words = Words(
        mean="mean",
        unnamed="mean outcome",
        guess="{mean} (SD {sd})",
        guesses="mean outcomes of {means} (SD {sds})",
        cell_summary="their mean outcome",
        cell_figure="{mean}",
        difference_unit="units of {name}",
        axis_unit="outcome units",
        table_unit="the outcome's units",
        intervals="Welch-Satterthwaite t intervals with Johnson's correction for skewness",
        why_this_interval="The t interval is recommended because the paper's bootstrap interval runs short when "
        "Stream 2 is small.",
        probability="bootstrap probability",
        draws="bootstrap resamples",
        drawn_intervals="bootstrap intervals use {count:,} resamples",
        empty_cell="The mean of those randomized to {treatment} stands in for theirs, which may bias the result.",
        zero_counts="",
        difference_advice="Give a number in the outcome's units.",
        width_advice="Give a positive number in the outcome's units.",
    )

    def scale(self, se: float) -> Scale:
        return Scale(decimals_for(se))

    def powers(self, deviations: Callable[[], Floats]) -> Sequence[Floats]:
        first = deviations()
        return first * first, first * first * first

    def sampler(self, study: Study, methods: Sequence[Method], rng: np.random.Generator) -> Sampler:
        assert study.people is not None, "cell counts are always binary"
        bootstrap, cells = Bootstrap(study.people, study.table), study.table.people.size
        return Sampler(
            lambda count: resampled_means(methods, bootstrap.tables(count, rng), study.table),
            cells,
            bootstrap.work_per_resample,
        )

    def drawn_se(self, draws: Floats, formula: Floats) -> Floats:
        defined = draws[~np.isnan(draws)]
        return np.array(defined.std(ddof=1) if len(defined) > 1 else np.nan)

    def approximate_draws(self, fit: WeightedMeans, count: int, rng: np.random.Generator) -> Floats:
        cells, treatments = _means(fit), fit.estimate.shape[-1]
        shares, df = covariance_of(fit.share_variance, treatments), cells.degrees_of_freedom
        errors = rng.standard_t(df, (count, *df.shape)) * np.sqrt(cells.variance)
        noise = rng.multivariate_normal(np.zeros(treatments), shares, count, check_valid="ignore")
        return fit.estimate + (fit.weight * errors).sum(-2) + noise

    def findings(self, study: Study, fit: WeightedMeans) -> Iterator[Finding]:
        if not (fit.cells.population_variance > 1e-24 * fit.estimate**2).all():
            yield finding("no_variation", warning=True)

    def response(self, mean: float, sd: float) -> Response:
        return (Normal(mean, sd),)

    def mixture(self, response: Response) -> tuple[Normal, ...]:
        assert isinstance(response, tuple)
        return response

    def response_rules(self, where: str, response: Response) -> Iterator[Rule]:
        parts = self.mixture(response)
        yield len(parts) <= MAX_COMPONENTS, f"The outcome of {where} has too many parts. Give at most {MAX_COMPONENTS}."
        yield sum_rule(f"The weights of the outcome of {where}", [part.weight for part in parts])
        for part in parts:
            yield is_share(f"A weight of the outcome of {where}", part.weight)
            yield (
                abs(part.mean) < _LARGEST_OUTCOME and 0 < part.sd < _LARGEST_OUTCOME,
                f"The outcome of {where} has mean {part.mean:g} and SD {part.sd:g}. "
                f"Give a positive SD, in units that keep both under {_LARGEST_OUTCOME:g}.",
            )

    def moved(self, response: Response, mean: float, new_mean: float | None = None, stretch: float = 1.0) -> Response:
        """Stretched about `mean` and moved to `new_mean`, keeping its shape."""
        centre, parts = mean if new_mean is None else new_mean, self.mixture(response)
        return tuple(Normal(centre + stretch * (part.mean - mean), stretch * part.sd, part.weight) for part in parts)

    def variations(self, means: Floats) -> Iterator[Variation]:
        yield Variation("sd_smaller", 0.25, partial(self.moved, stretch=0.75))
        yield Variation("sd_larger", 0.25, partial(self.moved, stretch=1.25))

    def by_prognosis(self, means: Floats, sd: float, prognosis: Floats, shares: Floats) -> tuple[Floats, float]:
        offsets = _SD_GAP * prognosis
        return means + sd * offsets[:, None], sd * float(np.sqrt(1 - shares @ offsets**2))

    def simulate_sums(self, sizes: Integers, mixtures: Mixtures, rng: np.random.Generator) -> Sequence[Floats]:
        """A normal sample's mean and squared deviations are independent, and both have known distributions."""
        weight, mean, sd = mixtures
        counts = split_at_random(sizes, weight, rng).astype(float, order="F")
        totals = counts * mean + np.sqrt(counts) * sd * rng.standard_normal(counts.T.shape).T
        squares = 2 * sd**2 * rng.standard_gamma(np.maximum(counts.T - 1, 0) / 2).T
        # Skewness comes from the mixture. What chance adds within a component is too slight to move an interval.
        return Measurements(counts, totals, squares, np.zeros((1,) * counts.ndim)).pooled(-1)[..., 0].sums[1:]

    def simulate_outcomes(self, mean: Floats, sd: Floats, rng: np.random.Generator) -> Floats:
        return rng.normal(mean, sd)


def _means(fit: WeightedMeans) -> Means:
    assert isinstance(fit.cells, Means)
    return fit.cells


CONTINUOUS = Continuous()
