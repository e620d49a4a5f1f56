"""One study's posterior draws or bootstrap resamples, and the probabilities read from them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crc_core.estimation.estimators.crc import family_of
from crc_core.estimation.intervals.percentile import DrawnMeans, enough_draws, percentile_limits
from crc_core.estimation.results import Chance, Histogram
from crc_core.estimation.settings import MOST_DRAWS, Settings
from crc_core.model import Floats, Study
from crc_core.model.quantities import Method, Quantity
from crc_core.model.views import sole_outcomes

APPROXIMATE_DRAWS = 100_000
"""For the adjusted estimator, which has no posterior in the paper and is too slow to bootstrap."""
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


class Sampler(NamedTuple):
    take: Callable[[int], DrawnMeans]
    cells: int
    """The number of table cells in each draw."""
    outcomes_resampled: int = 0


def draw_means(
    study: Study,
    methods: Sequence[Method],
    quantities: Sequence[Quantity],
    settings: Settings,
    last_digit: float,
    effort: float = 1.0,
) -> Draws:
    sample, cells, other_work = family_of(study.kind).sampler(study, methods, np.random.default_rng(settings.seed))
    work = _WORK_FOR_A_CELL * cells + other_work
    means, precise = enough_draws(
        sample,
        quantities,
        level=settings.level,
        last_digit=last_digit,
        fewest=settings.min_draws or 0,
        most=min(MOST_DRAWS, max(_FEWEST_DRAWS, int(effort * _WORK_BUDGET / work), settings.min_draws or 0)),
        batch=max(200, _CELLS_IN_A_BATCH // cells),
    )
    return Draws(means, bool(precise))


def chances(means: Floats, study: Study, differences: Sequence[Quantity], settings: Settings) -> Iterator[Chance]:
    """For each treatment, the shares of draws in which it beats the reference, and all the others."""
    means = means[~np.isnan(means).any(1)]
    if len(means) == 0:
        return
    treatments, sole = study.treatments, sole_outcomes(study.table)
    tied = (sole[:, None] == sole) & ~np.eye(len(sole), dtype=bool)
    direction = settings.direction
    best = np.bincount((direction * means).argmax(1), minlength=len(treatments)) / len(means)
    gaps = {quantity.treatment: quantity.of(means) for quantity in differences}
    for index, treatment in enumerate(treatments):
        positive = passes = None
        if index in gaps:
            with_reference = tied[index, differences[0].reference]
            positive = None if with_reference else float((gaps[index] > 0).mean())
            if settings.margin is not None and (settings.margin != 0 or not with_reference):
                passes = float((direction * gaps[index] > settings.margin).mean())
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
