"""The adjusted estimator against refits by brute force, and against accidents of the file."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from crc_core import InputError, analyze, read_study
from crc_core.estimation.estimators import model_terms
from crc_core.estimation.estimators import ridge as outcome_model
from crc_core.estimation.estimators.adjusted import adjusted
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.estimators.model_terms import Terms
from crc_core.estimation.estimators.ridge import PENALTIES, left_out_predictions
from crc_core.estimation.methods import recommended_limits
from crc_core.model import Records
from crc_core.model.quantities import Quantity
from crc_core.outcomes import BINARY, CONTINUOUS
from tests.studies import ROOT
from validation.covariate_designs import random_design
from validation.hunt_covariates import hunt, stacked
from validation.people import run_study, stratified_registry


def refitted_slopes(x, y, block):
    """The posterior mean, from the outcomes' covariance matrix once the blocks' levels are projected out."""
    levels = 1.0 * (block[:, None] == np.unique(block))
    contrasts = np.linalg.svd(levels)[0][:, levels.shape[1] :]
    x, y = contrasts.T @ x, contrasts.T @ y
    slopes, log_likelihood = [], []
    for penalty in PENALTIES:
        covariance = np.eye(len(y)) + x @ x.T / penalty
        solved = np.linalg.solve(covariance, y)
        slopes.append(x.T @ solved / penalty)
        log_likelihood.append(-np.linalg.slogdet(covariance)[1] / 2 - len(y) / 2 * np.log(y @ solved))
    return np.average(slopes, axis=0, weights=np.exp(log_likelihood - max(log_likelihood)))


@pytest.mark.parametrize("binary", [True, False])
def test_predictions_equal_a_refit_without_each_person(binary):
    rng = np.random.default_rng(1)
    size = 70
    x, block, arm = rng.normal(size=(size, 3)), rng.integers(3, size=size), rng.integers(2, size=size)
    block[0] = 3
    y = x[:, 0] + block / 2 - 0.5 + rng.normal(size=size)
    y = 1.0 * (y > 0) if binary else y
    y[1] = np.nan
    people = Records(0 * block, 0 * block, arm, y, covariates=pd.DataFrame(x))
    predictions = left_out_predictions(people, 2, block, np.ones(size, bool), BINARY if binary else CONTINUOUS)
    x = (x - x.mean(0)) / x.std(0)
    for treatment, person in np.ndindex(2, size):
        others = (arm == treatment) & ~np.isnan(y) & (np.arange(size) != person)
        centred = x[person] - x[block == block[person]].mean(0)
        expected = refitted_slopes(x[others], y[others], block[others]) @ centred
        assert predictions[treatment, person] == pytest.approx(expected, abs=1e-8)


def figures(study, **settings):
    result = analyze(study, **settings).recommended()
    assert result.method == "adjusted"
    return result.estimate, result.se, result.lower, result.upper


def test_renaming_a_stratum_or_changing_the_seed_changes_nothing():
    north, west = (
        read_study(ROOT / f"tests/cases/strata_{name}.csv", strata="site", covariates=["age"])
        for name in ("north", "west")
    )
    assert figures(north, seed=1) == pytest.approx(figures(west, seed=2), rel=1e-9)


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("wards", [4, 40, 70])
def test_order_names_and_units_change_nothing(binary, wards):
    """The wards are of one size, so that all of them tie for the last place among the categories kept."""
    rng = np.random.default_rng(wards)
    size = 560
    ward, age = rng.permutation(size) % wards, rng.integers(30, 70, size)
    outcome = ward % 2 + age / 10 + rng.normal(size=size)
    rows = pd.DataFrame(
        {
            "stream1": rng.choice(["A", "B", "C"], size),
            "stream2": rng.choice(["A", "B", "C", ""], size, p=[0.15, 0.15, 0.15, 0.55]),
            "outcome": 1 * (outcome > 5.5) if binary else outcome,
            "site": rng.choice(["east", "north", "south"], size),
            "ward": [f"w{number}" for number in ward],
            "age": np.where(rng.random(size) < 0.1, np.nan, age),
        }
    )
    names = {"A": "D", "B": "Z", "C": "M", "east": "west"} | {f"w{n}": f"v{n * 3 % 71}" for n in range(wards)}
    other = rows.replace(names).assign(months=-12 * rows.age).sample(frac=1, random_state=1).iloc[:, ::-1]
    first = read_study(rows, population=size, strata="site", covariates=["ward", "age"])
    second = read_study(other, population=size, strata="site", covariates=["months", "ward"])
    assert figures(first, reference="C") == pytest.approx(figures(second, reference="M"), rel=1e-6)


def simulated(number, studies=1):
    rng = np.random.default_rng(number)
    design = random_design(rng)
    return [design.study(rng) for _ in range(studies)]


@pytest.mark.parametrize("number", range(6))
def test_working_in_parts_or_in_batches_changes_nothing(number, monkeypatch):
    studies = simulated(number, 2)
    whole = stacked([adjusted(study.people, study.table, 0.5) for study in studies])
    monkeypatch.setattr(model_terms, "_ENTRIES_AT_ONCE", 1)
    monkeypatch.setattr(model_terms, "_FEWEST_AT_ONCE", 37)
    in_parts = adjusted(studies[1].people, studies[1].table, 0.5)
    contrast = np.arange(len(in_parts.estimate)) - 0.5
    assert in_parts.estimate == pytest.approx(whole.estimate[1])
    assert in_parts.variance(contrast) == pytest.approx(whole.variance(contrast)[1])


def test_one_penalty_serves_a_large_study(monkeypatch):
    study = read_study(ROOT / "tests/cases/strata_north.csv", covariates=["age"])
    averaged = figures(study)
    monkeypatch.setattr(outcome_model, "_MOST_TO_AVERAGE", 0)
    assert 0 < abs(figures(study)[0] - averaged[0]) < averaged[1] / 5


def test_a_covariate_that_is_the_outcome_leaves_only_the_error_of_its_own_mean():
    rng = np.random.default_rng(4)
    size = 2000
    rows = pd.DataFrame(
        {"stream1": rng.choice(["A", "B"], size), "stream2": rng.choice(["A", "B", ""], size, p=[0.05, 0.05, 0.9])}
    ).assign(outcome=rng.normal(size=size), before=lambda rows: 1e9 * rows.outcome)
    mean = analyze(read_study(rows, population=size, covariates=["before"])).recommended("mean")
    assert mean.estimate == pytest.approx(rows.outcome.mean(), abs=1e-4)
    assert mean.se == pytest.approx(rows.outcome.sem(), rel=0.01)


def test_too_many_terms_are_refused_before_any_is_built():
    codes = pd.Categorical(np.arange(100_000) % 30)
    covariates = pd.DataFrame(dict.fromkeys(range(11), codes))
    tracemalloc.start()
    with pytest.raises(InputError, match="330 model terms, and the limit is 300"):
        Terms(covariates)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 330 * len(codes) / 10


def test_covariates_that_never_vary_leave_the_estimate_alone():
    study = read_study(ROOT / "tests/cases/strata_north.csv", covariates=["age"])
    people = replace(study.people, covariates=study.people.covariates.assign(age=1.0, unknown=np.nan))
    fit = adjusted(people, study.table, 0.5)
    assert not fit.modelled.any()
    assert fit.estimate == pytest.approx(crc(study.table, fit.zero_cell).estimate)


@pytest.mark.parametrize("shares", [None, np.arange(10, 0, -1) / 55])
@pytest.mark.parametrize("useful", [True, False])
def test_a_stratified_score_interval_keeps_its_form(shares, useful):
    rng = np.random.default_rng(5)
    registry = stratified_registry(3000, rng, binary=True, shift=-1.0)
    x = useful * (registry.potential.sum(1) + rng.normal(0, 0.3, 3000))
    study = run_study(replace(registry, covariates={"x": x}), np.linspace(0.05, 0.3, 10), rng)
    fit = adjusted(study.people, study.table, 0.0)
    fit = fit if shares is None else fit.for_target(shares)
    assert fit.cells.mean == pytest.approx(np.clip(fit.cells.estimate, 0, 1))
    ours, plain = (
        np.array(recommended_limits(each, Quantity("mean", 0), 0.95)) for each in (fit, crc(study.table, 0.0, shares))
    )
    assert np.ptp(ours) < 0.97 * np.ptp(plain) if useful else ours == pytest.approx(plain)


def test_a_small_hunt_finds_no_low_coverage():
    screened, rerun = hunt(designs=8, studies=60, rerun=400, seed=7)
    assert np.concatenate([finding.adjusted.coverage for finding in screened]).mean() > 0.94
    assert rerun[0].lowest > 0.91
    assert min(finding.relative_width for finding in screened) < 0.9
