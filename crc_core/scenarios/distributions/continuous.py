"""Mixtures of normal distributions in a scenario, and their simulated sums."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from crc_core.model import Floats, Integers, Measurements, split_at_random
from crc_core.outcomes import CONTINUOUS
from crc_core.scenarios.distributions.base import Distribution, Mixtures, Normal, Response, Rule, Variation, is_share
from crc_core.support.defaults import sum_rule

MAX_COMPONENTS = 12
_LARGEST_OUTCOME = 1e12
_SD_GAP = 1.1
"""The gap in SDs between the first and the last treatment's patients at a selection of 1, about as for a rate."""


class NormalMixture(Distribution):
    kind = CONTINUOUS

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
        # Skewness comes from the mixture. Sampling skewness within a component is too slight to move an interval.
        return Measurements(counts, totals, squares, np.zeros((1,) * counts.ndim)).pooled(-1)[..., 0].sums[1:]

    def simulate_outcomes(self, mean: Floats, sd: Floats, rng: np.random.Generator) -> Floats:
        return rng.normal(mean, sd)
