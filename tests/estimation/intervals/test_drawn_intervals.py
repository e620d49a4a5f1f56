"""The credible, bootstrap and t intervals, against plain implementations."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.literal_paper import weighted
from crc_core import analyze, read_study
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.intervals.bootstrap import Bootstrap
from crc_core.estimation.intervals.posterior import posterior_tables, with_prior
from crc_core.estimation.intervals.posterior_moments import moment_limits, posterior_cumulants
from crc_core.estimation.methods import fit_weighted
from crc_core.model.quantities import means_and_differences
from crc_core.planning.design import Design
from crc_core.planning.simulator import simulate_tables
from crc_core.reading.cell_counts import study_from_counts
from crc_core.scenarios.presets import PAPER
from tests.studies import TUNISIA, frame, quantities, row, study_of
from validation.populations import HIGH, RARE

SMALL = (3, 1, 40, 20, 2, 2, 1, 3, 15, 22, 4, 1, 2, 0, 1, 1, 30)
QUANTITIES = means_and_differences(2, 1)
TAILS = (0.025, 0.975)


def equation_7(counts, method, draws):
    cells = np.random.default_rng(5).dirichlet(np.add(counts, 0.5), draws).T
    means = []
    for treatment in (0, 1):
        sizes, rates, total = weighted(cells, treatment, method)
        means.append(sum(size * rate for size, (rate, _) in zip(sizes, rates, strict=True)) / total)
    return np.array([*means, means[0] - means[1]])


@pytest.mark.parametrize("method", ["crc", "psi"])
def test_credible_limits_and_probabilities_are_those_of_the_17_cell_dirichlet(method):
    result, draws = analyze(study_from_counts(SMALL), margin=0.1), equation_7(SMALL, method, 600_000)
    ours = np.array([(r.lower, r.upper) for r in quantities(result, method, "credible")])
    assert ours == pytest.approx(np.quantile(draws, TAILS, axis=1).T, abs=0.002)
    if method == "crc":
        assert result.chances[0].difference_positive == pytest.approx((draws[2] > 0).mean(), abs=0.003)
        assert result.chances[0].passes_margin == pytest.approx((draws[2] > 0.1).mean(), abs=0.003)
        harm = analyze(study_from_counts(SMALL), margin=0.1, higher_is_better=False)
        assert harm.chances[0].passes_margin == pytest.approx((draws[2] < -0.1).mean(), abs=0.003)
        assert harm.chances[1].best == pytest.approx((draws[2] > 0).mean(), abs=0.003)


@pytest.mark.parametrize("counts", [TUNISIA, SMALL])
def test_monte_carlo_error_is_below_the_last_digit(counts):
    results = [analyze(study_from_counts(counts), seed=seed) for seed in range(5)]
    limits = [[(r.lower, r.upper) for r in quantities(result, "crc", "credible")] for result in results]
    assert 0 < np.std(limits, axis=0, ddof=1).max() < results[0].scale.last_digit


@pytest.mark.parametrize("method", ["crc", "psi"])
def test_closed_form_moments_are_those_of_the_draws(method):
    posterior = with_prior(study_from_counts(SMALL).table)
    ours = posterior_cumulants(posterior, fit_weighted(method, posterior), QUANTITIES)
    for (mean, variance, third, fourth), draws in zip(ours, equation_7(SMALL, method, 600_000), strict=True):
        assert (mean, variance) == pytest.approx((draws.mean(), draws.var()), rel=0.01)
        assert third / variance**1.5 == pytest.approx(stats.skew(draws), abs=0.02)
        assert fourth / variance**2 == pytest.approx(stats.kurtosis(draws), abs=0.03)


@pytest.mark.parametrize(("scenario", "size"), [(PAPER, 24), (PAPER, 200), (RARE, 50), (HIGH, 100)])
@pytest.mark.parametrize("method", ["crc", "psi"])
def test_the_shortcut_errs_less_than_1000_draws_do(scenario, size, method):
    rng = np.random.default_rng(2)
    tables = simulate_tables(scenario, Design(1000, size), 16, rng)
    draws = fit_weighted(method, posterior_tables(tables, 30_000, rng)).estimate
    posterior = with_prior(tables)
    moments = posterior_cumulants(posterior, fit_weighted(method, posterior), QUANTITIES)
    for quantity, cumulants in zip(QUANTITIES, moments, strict=True):
        values, (limits, failed) = quantity.of(draws), moment_limits(cumulants, 0.95)
        error = (np.array(limits) - np.quantile(values, TAILS, axis=0))[:, ~failed]
        own = np.quantile(values.reshape(30, 1000, -1), TAILS, axis=1).std(1)[:, ~failed]
        assert (error**2).mean() < (own**2).mean()


def test_the_shortcut_declines_a_posterior_with_two_peaks():
    posterior = with_prior(study_from_counts([*[5, 5, 400, 400, 50, 50] * 2, 0, 0, 9, 9, 9000]).table)
    mean_a, mean_b, _ = posterior_cumulants(posterior, crc(posterior), QUANTITIES)
    assert (moment_limits(mean_a, 0.95)[1], moment_limits(mean_b, 0.95)[1]) == (True, False)


def skewed_rows(sizes, outlier=1.0):
    rng = np.random.default_rng(3)
    cells = [("A", ""), ("B", ""), ("A", "A"), ("A", "B"), ("B", "A"), ("B", "B"), ("", "A"), ("", "B")]
    rows = frame(
        *(
            (*cell, rng.lognormal(index % 3, 1, size))
            for index, (cell, size) in enumerate(zip(cells, sizes, strict=True))
        )
    )
    rows.loc[len(rows) - 1, "outcome"] *= outlier
    return rows


def test_the_bootstrap_is_that_of_resampling_rows():
    rows = skewed_rows([60, 40, 8, 9, 7, 6, 3, 5])
    group, arm, y = (rows[column].to_numpy() for column in rows)
    received, unseen = np.where(arm == "", group, arm), 62
    picks = np.random.default_rng(4).integers(len(rows), size=(30_000, len(rows)))
    mean_a = np.zeros(len(picks))
    with np.errstate(invalid="ignore"):
        stand_in = (y * (arm == "A"))[picks].sum(1) / (arm == "A")[picks].sum(1)
        for name in ("A", "B", ""):
            cell = (group == name) & (received == "A")
            mean = (y * cell)[picks].sum(1) / cell[picks].sum(1)
            mean_a += (
                ((group == name)[picks].sum(1) + unseen * (name == "")) / 200 * np.where(np.isnan(mean), stand_in, mean)
            )
    ours = row(analyze(read_study(rows, population=200)), "crc", "mean", "bootstrap")
    assert ours.se == pytest.approx(mean_a.std(), rel=0.02)
    assert (ours.lower, ours.upper) == pytest.approx(np.quantile(mean_a, TAILS), abs=0.08 * ours.se)


@pytest.mark.parametrize("outlier", [1, 3000])
def test_the_large_cell_shortcut_agrees_with_the_plain_bootstrap(outlier):
    study = read_study(skewed_rows([900, 700, 210, 210, 210, 210, 250, 250], outlier), population=6000)
    quick, plain = (
        crc(Bootstrap(study.people, study.table, large).tables(20_000, np.random.default_rng(6))).estimate
        for large in (200, np.inf)
    )
    assert quick.std(0) == pytest.approx(plain.std(0), rel=0.025)
    assert np.abs((np.quantile(quick, TAILS, axis=0) - np.quantile(plain, TAILS, axis=0)) / plain.std(0)).max() < 0.12


@pytest.mark.parametrize(("sites", "spread"), [(4, 2), (30, 0), (30, 2)])
def test_the_stratified_bootstrap_is_about_as_wide_as_the_t_interval(sites, spread):
    rng = np.random.default_rng(sites)
    rows = frame(*((chosen, arm, rng.normal(size=75 if arm else 600)) for chosen in "AB" for arm in ("A", "B", "")))
    site = rng.integers(sites, size=len(rows))
    rows = rows.assign(site=site, outcome=rows.outcome + spread * np.linspace(-1, 1, sites)[site])
    result = analyze(read_study(rows, population=len(rows), strata="site"))
    for drawn, t in zip(quantities(result, "crc", "bootstrap"), quantities(result, "crc", "t"), strict=True):
        assert drawn.upper - drawn.lower == pytest.approx(t.upper - t.lower, rel=0.08)


def test_results_do_not_depend_on_the_order_of_the_rows():
    rows = skewed_rows([300, 40, 8, 9, 7, 6, 3, 5]).assign(x=lambda rows: np.log(rows.outcome).round() + rows.index % 3)
    first, second = (analyze(read_study(part, population=500, covariates=["x"])) for part in (rows, rows[::-1]))
    for ours, theirs in zip(first.estimates, second.estimates, strict=True):
        assert (ours.estimate, ours.lower, ours.upper) == pytest.approx((theirs.estimate, theirs.lower, theirs.upper))


def test_without_a_cohort_the_t_interval_is_welchs_with_johnsons_term_toward_the_tail():
    a, b = [3.1, 4.5, 2.2, 8.0, 5.5, 4.1], [1.0, 1.9, 2.4, 0.3]
    ours = analyze(study_of(("", "A", a), ("", "B", b), population=100), level=0.9).recommended()
    lower, upper = stats.ttest_ind(a, b, equal_var=False).confidence_interval(0.9)
    third = stats.kstat(a, 3) / len(a) ** 2 - stats.kstat(b, 3) / len(b) ** 2
    johnson = (2 * stats.norm.ppf(0.95) ** 2 + 1) / 6 * third / (stats.sem(a) ** 2 + stats.sem(b) ** 2)
    assert johnson > 0.1
    assert (ours.lower, ours.upper) == pytest.approx((lower, upper + johnson), abs=1e-4)
