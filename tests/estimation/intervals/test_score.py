"""The score interval, against closed forms, published examples and a general optimiser."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from crc_core import simulate
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.intervals.score import Proportions, score_limits
from crc_core.estimation.methods import recommended_limits
from crc_core.model.quantities import RATIOS, Quantity
from crc_core.planning.design import Design
from crc_core.planning.simulator import simulate_tables
from crc_core.reading.cell_counts import study_from_counts
from crc_core.scenarios.presets import PAPER
from validation.coverage_grid import NAMED
from validation.populations import RARE

Z = stats.norm.ppf(0.975)


def limits(coefficients, responders, sizes, extra=0.0):
    cells = Proportions(np.array(coefficients, float), np.divide(responders, sizes), np.array(sizes, float))
    return score_limits(cells, np.array(extra), 0.95)


def trial(a, size_a, b, size_b):
    return crc(study_from_counts([0] * 12 + [a, size_a - a, b, size_b - b, 0]).table)


@pytest.mark.parametrize(("responders", "size"), [(0, 12), (1, 12), (3, 40), (15, 148), (20, 1_000_000)])
def test_one_cell_is_wilson_away_from_the_bound_and_between_wilson_and_exact_toward_it(responders, size):
    lower, upper = limits([1], [responders], [size])
    wilson, exact = (stats.binomtest(responders, size).proportion_ci(method=name) for name in ("wilson", "exact"))
    assert upper == pytest.approx(wilson.high, rel=1e-4)
    assert 0.99 * exact.low <= lower <= wilson.low + 1e-12
    assert limits([1], [size - responders], [size]) == pytest.approx((1 - upper, 1 - lower), abs=1e-7)


@pytest.mark.parametrize(
    ("coefficients", "responders", "sizes", "extra"),
    [
        ([0.5, 0.3, 0.2], [200, 3, 0], [400, 9, 4], 1e-4),
        ([0.6, 0.4, -0.6, -0.4], [0, 1, 12, 30], [300, 8, 12, 200], 0.0),
        ([0.2, 0.8, -1], [5, 7, 2], [5, 9, 20], 3e-4),
    ],
)
@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")
def test_each_limit_solves_the_test_with_rates_from_a_general_optimiser(coefficients, responders, sizes, extra):
    c, x, n = (np.array(values, float) for values in (coefficients, responders, sizes))
    for side, limit in zip((-1, 1), limits(c, x, n, extra), strict=True):
        q = optimize.minimize(
            lambda q: -(x @ np.log(q) + (n - x) @ np.log1p(-q)),
            (x + 1) / (n + 2),
            bounds=[(1e-9, 1 - 1e-9)] * len(c),
            constraints={"type": "eq", "fun": lambda q, limit=limit: c @ q - limit},
            tol=1e-13,
        ).x
        variance = c**2 @ (q * (1 - q) / n) + extra
        third = c**3 @ (q * (1 - q) * (1 - 2 * q) / n**2)
        allowed = Z * np.sqrt(variance) + (Z**2 - 1) / 6 * max(-side * third, 0) / variance
        assert side * (limit - c @ (x / n)) == pytest.approx(allowed, rel=2e-3)


def test_the_search_agrees_with_bisection_on_extreme_cells():
    rng, shape = np.random.default_rng(0), (3000, 3)
    n = rng.choice([1, 2, 7, 30, 500, 1e4, 1e7], shape)
    x = np.minimum(rng.choice([0, 0, 1, 2, 15], shape), n)
    p, c = np.where(rng.random(shape) < 0.5, x, n - x) / n, rng.dirichlet([0.4] * 3, len(n))
    extra = rng.choice([0, 0.1], len(n)) / n.sum(1)
    low, high = np.full(len(n), -20.0), np.full(len(n), 45.0)
    for _ in range(70):
        middle = (low + high) / 2
        t = np.exp(middle)[:, None] * c / n
        root = np.sqrt((1 - t) ** 2 + 4 * t * p)
        with np.errstate(divide="ignore", invalid="ignore"):
            q = np.where(p == 1, 1, np.where(t > 1, (t - 1 + root) / (2 * t), 2 * p / (1 - t + root)))
        variance = (c**2 * q * (1 - q) / n).sum(1) + extra + 1e-300
        skew = (c**3 * q * (1 - q) * (2 * q - 1) / n**2).sum(1) / variance
        beyond = (c * (q - p)).sum(1) > Z * np.sqrt(variance) + (Z**2 - 1) / 6 * np.maximum(skew, 0)
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    upper = score_limits(Proportions(c, p, n), extra, 0.95).upper
    assert upper - (c * p).sum(1) == pytest.approx((c * (q - p)).sum(1), rel=1e-3, abs=1e-10)


def test_ratios_are_near_koopmans_and_cornfields_worked_examples():
    # Koopman (1984): 36 of 40 against 16 of 80 gives 2.94 to 7.15. Miettinen and Nurminen's variance is
    # N / (N − 1) times his, and the skewness term may only widen the interval.
    def koopman(ratio, inflation):
        b = ratio * (40 + 16) + 36 + 80
        second = (b - np.sqrt(b**2 - 4 * 120 * ratio * 52)) / (2 * 120 * ratio)
        first = ratio * second
        pearson = (36 - 40 * first) ** 2 / (40 * first * (1 - first)) + (16 - 80 * second) ** 2 / (
            80 * second * (1 - second)
        )
        return pearson - inflation * Z**2

    assert optimize.brentq(koopman, 2, 4.5, (1,)) == pytest.approx(2.94, abs=0.005)
    lower, upper = recommended_limits(trial(36, 40, 16, 80), Quantity("risk_ratio", 0, 1), 0.95)
    assert lower == pytest.approx(optimize.brentq(koopman, 2, 4.5, (120 / 119,)), abs=0.001)
    assert 7.15 <= upper < 7.5

    def pearson(odds_ratio):
        a = optimize.brentq(lambda a: a * (50 + a) - odds_ratio * (300 - a) * (250 - a), 0, 250)
        return (150 - a) ** 2 * (1 / a + 1 / (300 - a) + 1 / (250 - a) + 1 / (50 + a)) - Z**2 * 600 / 599

    cornfield = optimize.brentq(pearson, 0.5, 2), optimize.brentq(pearson, 2, 9)
    assert recommended_limits(trial(150, 300, 100, 300), Quantity("odds_ratio", 0, 1), 0.95) == pytest.approx(
        cornfield, rel=2e-3
    )


@pytest.mark.parametrize("measure", RATIOS)
def test_ratios_at_zero_counts(measure):
    def interval(a, b):
        return recommended_limits(trial(a, 50, b, 50), Quantity(measure, 0, 1), 0.95)

    assert interval(0, 10).lower == 0
    assert 0.1 < interval(0, 10).upper < 0.6
    assert interval(10, 0) == pytest.approx((1 / interval(0, 10).upper, np.inf), rel=1e-3)
    assert interval(0, 0) == (0, np.inf)


@given(st.lists(st.sampled_from([0, 0, 1, 2, 7, 30, 500]), min_size=17, max_size=17).filter(lambda n: sum(n) > 0))
def test_intervals_nest_stay_in_range_and_agree_about_no_effect(counts):
    fit = crc(study_from_counts(counts).table, 0.1)
    difference = Quantity("difference", 0, 1)
    lower, upper = recommended_limits(fit, difference, 0.95)
    wider = recommended_limits(fit, difference, 0.99)
    assert np.diff([-1, wider.lower, lower, upper, wider.upper, 1]).min() > -1e-7
    assert recommended_limits(fit, Quantity("difference", 1, 0), 0.95) == pytest.approx((-upper, -lower), abs=1e-5)
    for measure in RATIOS:
        ratio = recommended_limits(fit, Quantity(measure, 0, 1), 0.95)
        assert (ratio.lower > 1.0001, ratio.upper < 0.9999) == (lower > 1e-7, upper < -1e-7)


@pytest.mark.parametrize(("name", "scenario", "population", "p2"), NAMED)
def test_the_recommended_interval_covers_where_the_papers_fall_short(name, scenario, population, p2):
    run = simulate(scenario, population=population, p2=p2, replicates=10_000, draw_by_draw=False)
    coverages = [result.coverage for result in run.results if result.recommended]
    assert len(coverages) == 3
    assert min(coverages) >= (0.935 if name == "paper-continuous" else 0.93)


@pytest.mark.parametrize("scenario", [PAPER, RARE])
@pytest.mark.parametrize("measure", RATIOS)
def test_ratio_intervals_cover(scenario, measure):
    tables = simulate_tables(scenario, Design(2000, 200), 800, np.random.default_rng(1))
    quantity = Quantity(measure, 0, 1)
    lower, upper = recommended_limits(crc(tables, 0.1), quantity, 0.95)
    truth = quantity.of(scenario.true_means)
    assert ((lower <= truth) & (truth <= upper)).mean() > 0.93
