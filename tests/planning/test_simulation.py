from dataclasses import replace

import numpy as np
import pytest

from benchmarks import literal_paper
from crc_core import InputError, simulate
from crc_core.estimation.estimators.crc import crc
from crc_core.model import Table
from crc_core.planning.design import Design
from crc_core.planning.simulator import simulate_study, simulate_tables
from crc_core.scenarios.presets import PAPER, PAPER_CONTINUOUS, TUNISIA
from tests.planning.person_by_person import many_studies
from tests.studies import note, quantities, row
from validation.false_alarms import STRATIFIED
from validation.populations import many_treatments
from validation.published_tables import compare, published_rows

UNEQUAL = replace(TUNISIA, allocation={"A": 2, "B": 1})


def assert_same_distribution(ours, theirs):
    error = np.sqrt(ours.var(0) / len(ours) + theirs.var(0) / len(theirs))
    assert (np.abs(ours.mean(0) - theirs.mean(0)) <= 4.5 * error + 1e-9).all()
    assert ours.std(0) == pytest.approx(theirs.std(0), rel=0.13, abs=1e-9)


@pytest.mark.parametrize(
    ("scenario", "arms", "dropout"),
    [
        (PAPER, (30, 31), 0),
        (UNEQUAL, (60, 30), 0.2),
        (PAPER_CONTINUOUS, (40, 40), 0.1),
        (many_treatments(binary=False), (30, 30, 30, 30), 0),
    ],
)
def test_every_cell_agrees_with_a_person_by_person_simulation(scenario, arms, dropout):
    design, rng = Design(400, sum(arms), dropout), np.random.default_rng(1)
    theirs = many_studies(scenario, 400, 1500, arms=arms, dropout=dropout)
    with_people = Table.concatenate([simulate_study(scenario, design, rng).table[None] for _ in range(1500)])
    for ours in (simulate_tables(scenario, design, 10_000, rng), with_people):
        assert (ours.people.sum((1, 2))[:, :-1] == arms).all()
        for part in ("people", "observed", "total", "squares")[: 3 if ours.binary else 4]:
            assert_same_distribution(getattr(ours, part), getattr(theirs, part))
        assert_same_distribution(crc(ours, 0.1).estimate, crc(theirs, 0.1).estimate)


def test_every_methods_performance_agrees_with_the_literal_paper():
    rng = np.random.default_rng(2)
    runs = [literal_paper.analyse(literal_paper.one_study(1000, 0.1, rng), rng) for _ in range(1200)]
    ours = simulate("paper", population=1000, p2=0.1, replicates=10_000)
    for key in runs[0].keys() - {("chapman", "wald")}:
        by_quantity = np.array([run[key] for run in runs]).transpose(1, 2, 0)
        for result, (estimate, lower, upper) in zip(quantities(ours, *key), by_quantity, strict=False):
            assert result.mean == pytest.approx(estimate.mean(), abs=4 * estimate.std() / 1200**0.5)
            assert result.mean_width == pytest.approx((upper - lower).mean(), rel=0.03)
            assert result.coverage == pytest.approx(
                ((lower <= result.truth) & (result.truth <= upper)).mean(), abs=0.03
            )


@pytest.mark.parametrize(("tables", "p2"), [(("3", "4", "5"), "0.1"), (("6",), "0.1")])
def test_published_figures(tables, p2):
    rows = [r for r in published_rows() if r["table"] in tables and r["p2"] == p2 and r["expect"] == "match"]
    within = [each.within for each in compare(rows, 2000)]
    assert len(within) > 30
    assert sum(within) >= len(within) - 2


def test_the_presets_true_means_are_the_papers():
    assert PAPER.true_means == pytest.approx((0.68, 0.54))
    assert PAPER_CONTINUOUS.true_means == pytest.approx((5.02, 9.18))
    assert TUNISIA.true_means == pytest.approx((0.978, 0.885))


def test_monte_carlo_errors_match_the_spread_over_seeds():
    rows = [
        row(simulate("paper", population=2000, p2=0.1, replicates=200, seed=seed), interval="score")
        for seed in range(100)
    ]
    for name in ("mean", "sd", "mean_se", "mean_width", "coverage", "power"):
        claimed = np.mean([getattr(result, f"{name}_mcse") for result in rows])
        assert np.std([getattr(result, name) for result in rows]) == pytest.approx(claimed, rel=0.25)


def test_no_estimate_counts_as_a_miss():
    result = row(simulate("paper", population=500, p2=0.05, zero_cell=0, replicates=4000), "crc", "mean", "wald")
    assert result.undefined == pytest.approx(0.82**12 + 0.696**12, abs=0.02)
    assert result.coverage == pytest.approx(0.64, abs=0.03)


def test_a_row_does_not_depend_on_the_other_rates():
    alone, among = (simulate("paper", population=1000, p2=rates, replicates=50) for rates in (0.2, [0.1, 0.2]))
    assert alone.results == among.results[len(alone.results) :]


def test_a_continuous_simulation_says_when_it_leaves_the_bootstrap_out():
    full, quick = (simulate("paper-continuous", population=size, p2=0.1, replicates=10) for size in (500, 10**6))
    assert {result.interval for result in full.results} == {"bootstrap", "t"}
    assert {result.interval for result in quick.results} == {"t"}
    assert (note(full, "no_bootstrap"), note(quick, "no_bootstrap").severity) == (None, "info")


def test_stratified_sampling_has_the_asked_rates_and_no_bias():
    people = simulate_tables(STRATIFIED, Design(10_000, 1700), 500, np.random.default_rng(3)).people
    assert people[..., :2].sum((0, 2, 3)) / people.sum((0, 2, 3)) == pytest.approx((0.05, 0.25), rel=0.01)
    for result in simulate(STRATIFIED, population=10_000, p2=0.17).results:
        assert result.method == "stream1" or abs(result.bias) < 4 * result.bias_mcse


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p2": 10}, "0.1 for 10%"),
        ({"p2": 0.001}, "leaves an arm empty"),
        ({"population": -5}, "whole number of people"),
        ({"replicates": 0}, "replicates"),
        ({"dropout": 1}, "dropout"),
        ({"p2": 0.9, "targeted": True}, "Lower p2"),
    ],
)
def test_bad_input_names_the_remedy(options, message):
    with pytest.raises(InputError, match=message):
        simulate("paper", **{"population": 1000, "p2": 0.1} | options)
