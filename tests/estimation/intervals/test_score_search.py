"""The search's shortcuts cost no accuracy."""

import numpy as np
import pytest
from scipy import stats

from crc_core.estimation.intervals.score import Proportions, score_limits


def upper_by_bisection(c, p, n, extra, level):
    z, tilts = stats.norm.ppf(0.5 + level / 2), np.abs(c) / n
    start = np.where(c < 0, 1 - p, p)
    low, high = np.full(len(n), -20.0), np.full(len(n), 45.0)
    for _ in range(55):
        middle = (low + high) / 2
        t = np.exp(middle)[:, None] * tilts
        q = (t - 1 + np.sqrt((1 - t) ** 2 + 4 * t * start)) / (2 * t)
        q = np.clip(np.where(start == 1, 1, q), 0, 1)
        variance = (c**2 * q * (1 - q) / n).sum(1) + extra + 1e-300
        skew = (np.abs(c) ** 3 * q * (1 - q) * (2 * q - 1) / n**2).sum(1) / variance
        rise = (np.abs(c) * (q - start)).sum(1)
        beyond = rise > z * np.sqrt(variance) + max(z**2 - 1, 0) / 6 * np.maximum(skew, 0)
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return (c * p).sum(1) + rise


@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
@pytest.mark.parametrize("count", [1, 2, 6])
def test_both_limits_agree_with_bisection_where_small_cells_make_corners(count, level):
    rng, shape = np.random.default_rng(count), (5000, count)
    n = np.ceil(np.exp(rng.uniform(0, 6, shape)))
    p = rng.binomial(n.astype(int), rng.beta(0.5, 0.5, shape)) / n
    c = rng.uniform(0.05, 1, shape) * rng.choice([-1, 1], shape) / count
    extra = rng.choice([0, 0.1], len(n)) / n.sum(1)
    lower, upper = score_limits(Proportions(c, p, n), extra, level)
    assert np.abs(upper - upper_by_bisection(c, p, n, extra, level)).max() < 2e-5
    assert np.abs(lower + upper_by_bisection(-c, p, n, extra, level)).max() < 2e-5


def test_an_undefined_study_leaves_the_others_their_limits():
    rates = np.array([[0.3], [np.nan]])
    lower, upper = score_limits(Proportions(np.ones(1), rates, np.array([50.0])), np.zeros(2), 0.95)
    assert upper[0] == pytest.approx(stats.binomtest(15, 50).proportion_ci(method="wilson").high, abs=1e-6)
    assert np.isnan([lower[1], upper[1]]).all()


def test_an_empty_cell_may_have_any_rate():
    cells = Proportions(np.array([0.25, -0.5]), np.zeros(2), np.zeros(2))
    assert score_limits(cells, np.array(0.0), 0.95) == (-0.5, 0.25)
