"""The score interval for a weighted sum of independent proportions (docs/methods.md, equation 8).

Under the constraint that the sum takes a value, the likeliest rate q of a cell with n people, observed rate p
and coefficient c solves q - p = t q (1 - q), where the tilt t = Lagrange multiplier x c / n. A limit is where
the sum has moved z standard errors, taken at q. With one cell that is Wilson's interval, and with two Mee's.
`Rates` passes sizes that carry Miettinen and Nurminen's factor.

Those intervals are too short on the side that faces a bound, so there the Gart-Nam skewness term is added.
It is never used to shorten the other side.
"""

from typing import NamedTuple

import numpy as np

from crc_core.estimation.intervals.score_search import LimitSearch
from crc_core.estimation.intervals.wald import critical_z
from crc_core.model import Floats
from crc_core.model.quantities import Limits


class Proportions(NamedTuple):
    """Independent proportions, along the last axis of three arrays that broadcast."""

    coefficient: Floats
    rate: Floats
    size: Floats


def score_limits(cells: Proportions, share_variance: Floats, level: float) -> Limits:
    """`share_variance` comes from estimating the coefficients, and is added to the test's variance."""
    search, batch = _search(cells, share_variance, level)
    lower, upper = ((search.coefficient * search.rates(side)).sum(0) for side in (-1, 1))
    return Limits(lower.reshape(batch)[()], upper.reshape(batch)[()])


def rates_at_upper_limit(cells: Proportions, share_variance: Floats, level: float) -> Floats:
    """The cells' rates when their sum is at its upper limit. An empty cell takes its most extreme rate."""
    search, batch = _search(cells, share_variance, level)
    return search.rates(1).T.reshape(*batch, len(search.coefficient))


def _search(cells: Proportions, share_variance: Floats, level: float) -> tuple[LimitSearch, list[int]]:
    """The search, with the batch axes flattened into one, and their original shape."""
    *arrays, extra = np.broadcast_arrays(*cells, np.asarray(share_variance)[..., None])
    *batch, count = extra.shape
    coefficient, rate, size = (np.ascontiguousarray(array.reshape(-1, count).T, float) for array in arrays)
    return LimitSearch(coefficient, rate, size, np.fmax(extra[..., 0].ravel(), 0), critical_z(level)), batch
