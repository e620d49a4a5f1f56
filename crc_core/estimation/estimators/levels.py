"""The strata's part of the outcome model: levels shrunk toward 0 (docs/methods.md, equations 3 and 4).

Each level is a best linear unbiased predictor, Σ deviations / (n + λ), where λ is the variance within samples over
that between levels, estimated by the method of moments. Strata that predict nothing get a large λ, and cost nothing.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from crc_core.model import Floats, Samples, divide

_LEAST_SHRINKAGE = 1.0
"""The least λ, in people. With none, a sample of one would be fitted exactly and leave no residual."""


class Levels(NamedTuple):
    """By (stratum, group, treatment)."""

    prediction: Floats
    leverage: Floats
    """The weight of one person's outcome in their own prediction."""
    shrinkage: list[Floats]
    """λ for the strata, and λ′ for the groups within them."""


def shrunk_levels(samples: Samples, given: Sequence[Floats] | None = None) -> Levels:
    """For each treatment: a level for each stratum, and then one for each group within it. λ and λ′ may be `given`."""
    size, filled = samples.size, samples.size > 0

    def about_cell_mean(means: Floats) -> Floats:
        return means - divide((size * means).sum(-3, keepdims=True), size.sum(-3, keepdims=True), 0.0)

    deviation, stratum_size = about_cell_mean(samples.mean), size.sum(-2, keepdims=True)
    strata, groups = _total(stratum_size > 0), _total(filled.any(-3, keepdims=True))
    sums, people = (size * deviation).sum(-2, keepdims=True), _total(size)
    people = people - divide(_total(stratum_size**2), people, 0.0)
    first = given[0] if given else _shrinkage(samples, divide(sums**2, stratum_size, 0.0), strata - 1, people)
    stratum_step = 1 / (stratum_size + first)

    left, unfitted = size * about_cell_mean(deviation - sums * stratum_step), 1 - size * stratum_step
    df = _total(filled) - groups - _total(stratum_size * stratum_step) * divide(strata - 1, strata, 0.0)
    second = given[1] if given else _shrinkage(samples, divide(left**2, size, 0.0), df, _total(size * unfitted))
    group_step = 1 / (size + second)
    return Levels(sums * stratum_step + left * group_step, stratum_step + unfitted * group_step, [first, second])


def _shrinkage(samples: Samples, squares: Floats, df: Floats, people: Floats) -> Floats:
    """λ, given that the `squares` between levels are expected to sum to df x σ² + people x τ²."""
    within = divide(_total(samples.deviations), _total(np.maximum(samples.size - 1, 0)))
    between = divide(_total(squares) - df * within, people * (df > 0), 0.0)
    return np.maximum(divide(within, between, np.inf), _LEAST_SHRINKAGE)


def _total(values: Any) -> Floats:
    """Sum over all the samples of each treatment."""
    return np.asarray(values.sum((-3, -2), keepdims=True))
