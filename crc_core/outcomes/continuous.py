"""A continuous outcome."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.estimation.estimators.means import Means
from crc_core.estimation.family import Family
from crc_core.estimation.intervals.bootstrap import Bootstrap
from crc_core.estimation.intervals.draws import Sampler
from crc_core.estimation.intervals.posterior import covariance_of
from crc_core.estimation.methods import resampled_means
from crc_core.model import Finding, Floats, Study, finding
from crc_core.model.quantities import Method
from crc_core.support.formatting import Scale, decimals_for


class Continuous(Family):
    name = "continuous"
    cells = Means
    interval = "t"
    drawn_interval = "bootstrap"
    resamples_people = True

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
        cells, treatments = fit.cells, fit.estimate.shape[-1]
        assert isinstance(cells, Means)
        shares, df = covariance_of(fit.share_variance, treatments), cells.degrees_of_freedom
        errors = rng.standard_t(df, (count, *df.shape)) * np.sqrt(cells.variance)
        noise = rng.multivariate_normal(np.zeros(treatments), shares, count, check_valid="ignore")
        return fit.estimate + (fit.weight * errors).sum(-2) + noise

    def findings(self, study: Study, fit: WeightedMeans) -> Iterator[Finding]:
        if not (fit.cells.population_variance > 1e-24 * fit.estimate**2).all():
            yield finding("no_variation", warning=True)


CONTINUOUS = Continuous()
