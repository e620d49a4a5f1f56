"""Strata, another population, covariates and more treatments, against hand calculations and known truths."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from crc_core import InputError, analyze, read_study, simulate
from crc_core.model.quantities import Quantity
from crc_core.planning.design import Design
from crc_core.planning.simulator import simulate_study
from tests.studies import ROOT, frame, note, row
from validation import extensions
from validation.extensions import assess, plain, studies, true_means, with_covariates
from validation.people import Registry, covariate_registry, run_study, stratified_registry
from validation.populations import many_treatments

TENTH = np.array([0.1])
DIFFERENCE = [Quantity("difference", 0, 1)]


def rate(responders, size):
    return [1] * responders + [0] * (size - responders)


def two_sites(*left_out, copies=1000):
    """Strata this large and this different are hardly shrunk, so the estimate is the mean stratified in full."""
    blocks = [
        ("A", "", "x", rate(30, 60)),
        ("A", "B", "x", rate(2, 10)),
        ("", "A", "x", rate(3, 4)),
        ("", "B", "x", rate(1, 4)),
        ("A", "", "y", rate(18, 20)),
        ("A", "B", "y", rate(12, 20)),
        ("", "A", "y", rate(5, 10)),
        ("", "B", "y", rate(4, 10)),
    ]
    kept = [(*labels, outcomes * copies) for *labels, outcomes in blocks if tuple(labels) not in left_out]
    rows = frame(*kept, columns=("stream1", "stream2", "site"))
    return read_study(rows, strata="site", stratum_sizes={"x": 100 * copies, "y": 300 * copies})


X_A, X_B = 0.7 * 0.5 + 0.3 * 0.75, 0.7 * 0.2 + 0.3 * 0.25
Y_A, Y_B = (40 * 0.9 + 260 * 0.5) / 300, (40 * 0.6 + 260 * 0.4) / 300


def test_strata_by_hand():
    result = analyze(two_sites())
    assert result.recommended().estimate == pytest.approx(0.25 * (X_A - X_B) + 0.75 * (Y_A - Y_B), abs=1e-4)
    assert [effect.estimate for effect in result.stratum_effects] == pytest.approx([X_A - X_B, Y_A - Y_B])
    assert row(result, "stream2", "mean").estimate == pytest.approx(0.25 * 3 / 4 + 0.75 * 5 / 10, abs=1e-4)
    assert {r.method for r in result.estimates} == {"stream1", "stream2", "crc"}


def test_another_population_by_hand():
    result = analyze(two_sites(), target_shares={"X": 0.9, "y": 0.1})
    assert result.target_estimates[2].estimate == pytest.approx(0.9 * (X_A - X_B) + 0.1 * (Y_A - Y_B), abs=1e-4)
    assert "assumption" in note(result, "target_population").message
    with pytest.raises(InputError, match=r"no share for y.*\n.*sum to 0\.9"):
        analyze(two_sites(), target_shares={"x": 0.9})


def test_a_group_unseen_in_one_stratum_takes_its_rate_elsewhere_moved_by_the_strata_levels():
    result = analyze(two_sites(("", "A", "x")))
    # On A, those whose provider chose it average 0.6. The 10 outsiders of y are their own cell's mean.
    level_x, level_y = 0.5 - 0.6, 20 * (0.9 - 0.6) / 30
    unseen = 0.5 + level_x - level_y
    expected = 0.25 * (0.7 * 0.5 + 0.3 * unseen) + 0.75 * Y_A
    assert result.recommended("mean").estimate == pytest.approx(expected, abs=1e-4)
    assert [effect.estimate for effect in result.stratum_effects] == [None, pytest.approx(Y_A - Y_B)]
    assert not note(result, "empty_cell")


def test_one_stratum_gives_the_papers_estimates():
    content = (ROOT / "examples/binary.csv").read_bytes()
    with_site = b"\n".join(line + (b",only" if index else b",site") for index, line in enumerate(content.splitlines()))
    assert analyze(read_study(with_site, strata="site")).estimates == analyze(read_study(content)).estimates


def test_many_strata_do_not_pull_a_rare_outcome_toward_a_half():
    rng = np.random.default_rng(1)
    registry = Registry(rng.integers(60, size=6000), rng.integers(3, size=6000), 1.0 * (rng.random((6000, 2)) < 0.02))
    study = run_study(registry, np.full(60, 0.1), rng)
    pooled = analyze(run_study(replace(registry, stratum=0 * registry.stratum), TENTH, rng))
    for treatment in "AB":
        ours, theirs = (row(result, "crc", "mean", "credible", treatment) for result in (analyze(study), pooled))
        assert ours.estimate < 0.04
        assert ours.upper < theirs.upper + 0.03


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize(
    ("estimator", "shares"),
    [(plain, None), (extensions.trial_only, None), (extensions.reweighted, extensions.TARGET_SHARES)],
)
def test_ten_strata_sampled_at_3_to_30_percent(binary, estimator, shares):
    make = partial(stratified_registry, binary=binary)
    result = assess(
        map(estimator, studies(make, 5000, extensions.STRATUM_RATES, 500)), true_means(make, shares, 10**6), DIFFERENCE
    )
    assert result.bias_in_sds < 0.15
    assert 0.925 < result.coverage < 0.985


@pytest.mark.parametrize("binary", [True, False])
def test_four_treatments_one_in_stream_2_only(binary):
    scenario = many_treatments(binary=binary)
    run = simulate(scenario, population=4000, p2=0.1, replicates=4000, draw_by_draw=False)
    rows = [result for result in run.results if result.recommended]
    assert [result.truth for result in rows[:4]] == pytest.approx(
        np.array([0.68, 0.54, 0.53, 0.54]) * (1 if binary else 10)
    )
    assert max(abs(result.bias) / result.sd for result in rows) < 0.1
    assert min(result.coverage for result in rows) > 0.93

    result = analyze(simulate_study(scenario, Design(20_000, 3000), np.random.default_rng(1)))
    assert [r.treatment for r in result.estimates if r.recommended and r.measure == "difference"] == list("ABC")
    assert result.chances[0].best > 0.99
    assert note(result, "multiplicity")
    assert row(result, "stream1", "mean", treatment="D").estimate is None


@pytest.mark.parametrize(
    ("binary", "model", "most_sd"), [(False, "right", 0.8), (False, "wrong", 1.15), (True, "right", 0.97)]
)
def test_adjustment_is_valid_whatever_the_model(binary, model, most_sd):
    make = partial(covariate_registry, binary=binary, model=model)
    truth, simulated = true_means(make, size=10**6), list(studies(make, 1000, np.array([0.2]), 200))
    result, without = (assess(map(estimator, simulated), truth, DIFFERENCE) for estimator in (with_covariates, plain))
    assert result.bias_in_sds < 0.2
    assert result.coverage >= 0.915
    assert result.sd < most_sd * without.sd


@pytest.mark.parametrize("binary", [True, False])
def test_noise_covariates_cost_under_three_percent(binary):
    simulated = list(studies(partial(covariate_registry, binary=binary, model="noise"), 1000, TENTH, 25))
    result, without = (assess(map(estimator, simulated), np.zeros(2)) for estimator in (with_covariates, plain))
    assert result.width < 1.03 * without.width


@pytest.mark.parametrize("unknown_for", ["outsiders", "everyone unsampled"])
def test_covariates_known_only_for_some_do_not_bias_the_estimate(unknown_for):
    rng = np.random.default_rng(2)
    group = rng.integers(3, size=60_000)
    x = rng.exponential(size=len(group)) + 2 * (group == 2)
    study = run_study(
        Registry(0 * group, group, np.column_stack([3 * x + 1, 3 * x]) + rng.normal(size=(len(x), 2)), {"x": x}),
        TENTH,
        rng,
    )
    hidden = (study.people.arm == 2) & ((group == 2) | (unknown_for != "outsiders"))
    result = analyze(
        replace(study, people=replace(study.people, covariates=study.people.covariates.mask(hidden[:, None])))
    )
    mean = result.recommended("mean")
    assert mean.method == "adjusted"
    assert abs(mean.estimate - (3 * x.mean() + 1)) < 3 * mean.se
    assert result.recommended().se < 0.7 * row(result, "crc", interval="t").se
    assert note(result, "covariates_unknown")


def test_categorical_missing_constant_and_collinear_covariates():
    rng = np.random.default_rng(3)
    size = 1500
    rows = frame(
        *(
            (first, second, [0] * count)
            for first, second, count in [("A", "", 600), ("B", "", 600), ("A", "B", 150), ("B", "A", 150)]
        )
    )
    ward, age = rng.choice(["p", "q", "r"], size), rng.normal(50, 10, size)
    on_a = (rows.stream2.where(rows.stream2 != "", rows.stream1) == "A").to_numpy()
    rows = rows.assign(
        outcome=2 * on_a + 5 * (ward == "q") + 0.3 * age + rng.normal(size=size), ward=ward, months=12 * age, same=1
    )
    rows["age"] = np.where(rng.random(size) < 0.1, np.nan, age)
    result = analyze(read_study(rows, population=size, covariates=["ward", "age", "months", "same"]), targeted=True)
    assert result.recommended().estimate == pytest.approx(2, abs=0.2)
    assert result.recommended().se < 0.35 * row(result, "crc", interval="t").se
    assert "baseline" in note(result, "adjusted").message
