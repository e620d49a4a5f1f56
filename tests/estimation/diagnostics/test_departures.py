"""Refusal, and the effect of being in the trial."""

import numpy as np
import pandas as pd
import pytest

from crc_core import analyze, read_study, simulate
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.estimators.shift import estimate_shift, shift_robust
from crc_core.model.quantities import Quantity
from crc_core.planning.design import Design
from crc_core.planning.simulator import simulate_tables
from crc_core.reporting.analysis import departure_text
from crc_core.reporting.analysis import text as analysis_text
from crc_core.reporting.analysis.tipping_figure import tipping_chart
from crc_core.scenarios.presets import PAPER
from tests.studies import ROOT, frame, note, row, study_of

CASES = ROOT / "tests" / "cases"
DIFFERENCE = Quantity("difference", 0, 1)


def with_received(*blocks, population=None, **options):
    table = frame(*blocks, columns=("stream1", "stream2", "received"))
    return analyze(read_study(table, population=population or len(table)), **options)


def outcomes(events, others):
    return [1] * events + [0] * others


def has(result, method):
    return any(each.method == method for each in result.estimates)


def test_vitamin_a():
    """Sommer and Zeger (1991), on survival."""
    result = with_received(
        ("", "control", "control", outcomes(11_514, 74)),
        ("", "vitamin", "control", outcomes(2_385, 34)),
        ("", "vitamin", "vitamin", outcomes(9_663, 12)),
        reference="control",
    )
    offer, compliers = result.recommended(), row(result, "complier")
    assert (offer.estimate, offer.se) == pytest.approx((0.002582, 0.000928), abs=6e-7)
    assert (compliers.estimate, compliers.se) == pytest.approx((0.003228, 0.001159), abs=1e-6)
    assert result.uptake[1].took / result.uptake[1].offered == pytest.approx(0.79998, abs=1e-5)
    assert (compliers.lower, compliers.upper) == pytest.approx(0.003228 + np.array([-1.96, 1.96]) * 0.001159, abs=1e-4)
    assert not compliers.recommended


def test_the_headline_speaks_of_offering():
    result = analyze(read_study(CASES / "refusal.csv", population=5000))
    words = " ".join([*analysis_text.headline(result), *analysis_text.other_measures(result)])
    assert "63.0% if offered A" in words
    assert "60% of those offered A" in words
    assert "on A" not in words
    assert "given A" not in words
    assert row(result, "complier").estimate == pytest.approx((315 / 500 - 2377 / 4500) / (301 / 500))


def test_a_study_without_refusal_keeps_its_headline_and_numbers():
    table = pd.read_csv(CASES / "refusers_blanked.csv")
    recorded, plain = (analyze(read_study(each, population=5000)) for each in (table, table.drop(columns="received")))
    assert analysis_text.headline(recorded) == analysis_text.headline(plain)
    assert recorded.estimates == plain.estimates
    assert not has(recorded, "complier")


def test_no_check_passes_what_it_could_not_test():
    checks = {
        check.code: check for check in analyze(read_study(CASES / "refusers_blanked.csv", population=5000)).checks
    }
    assert checks["random_sample"].verdict == checks["population_size"].verdict == "not_applicable"
    assert "75 on A and 100 on B" in checks["random_sample"].message
    assert "−16.9 to 2.8 points could have been missed" in checks["consistency"].message
    assert "taken out of Stream 2" in checks["adherence"].message
    without_events = analyze(read_study(CASES / "no_events.csv", population=5000))
    assert {check.verdict for check in without_events.checks} == {"not_applicable"}


def test_the_compliers_interval_is_fiellers():
    """By brute force: each limit is a t at which the plain interval for Y - t D ends at zero."""
    rng = np.random.default_rng(1)
    chosen, arm = rng.choice(["A", "B"], 6000), rng.choice(["A", "B", ""], 6000, p=[0.15, 0.15, 0.7])
    declines = rng.random(6000) < 0.5
    received = np.where((arm == "") | declines, chosen, arm)
    y = rng.normal(3 * (received == "A") + 2 * declines)
    table = pd.DataFrame({"stream1": chosen, "stream2": arm, "outcome": y})
    found = row(analyze(read_study(table.assign(received=received), population=6000)), "complier")
    for limit, side in ((found.lower, "lower"), (found.upper, "upper")):
        moved = analyze(read_study(table.assign(outcome=y - limit * ((received == "A") - 0.5)), population=6000))
        assert getattr(moved.recommended(), side) == pytest.approx(0, abs=0.004)


def test_low_uptake_leaves_the_interval_without_bounds():
    result = with_received(("B", "A", "A", [1]), ("B", "A", "B", outcomes(15, 15)), ("B", "B", "B", outcomes(15, 15)))
    assert (row(result, "complier").lower, row(result, "complier").upper) == (-np.inf, np.inf)
    assert note(result, "complier_unbounded")
    assert "interval without bounds" in " ".join(analysis_text.headline(result))


@pytest.mark.parametrize(
    ("code", "offered_a"),
    [
        ("complier_undefined", [("", "A", "B", outcomes(30, 30))]),
        ("complier_unlike", [("", "A", "A", outcomes(15, 15)), ("", "A", "none", outcomes(15, 15))]),
    ],
)
def test_where_the_compliers_effect_is_not_defined_it_says_why(code, offered_a):
    result = with_received(*offered_a, ("", "B", "B", outcomes(30, 30)))
    assert note(result, code).severity == "warning"
    assert not has(result, "complier")


SHIFTED = (
    ("A", "A", outcomes(30, 10)),
    ("A", "B", outcomes(20, 20)),
    ("A", "", outcomes(360, 360)),
    ("B", "A", outcomes(6, 4)),
    ("B", "B", outcomes(6, 4)),
    ("B", "", outcomes(54, 126)),
)


def test_the_shift_and_its_correction_by_hand():
    result = analyze(study_of(*SHIFTED, population=1000))
    weights = np.array([40 * 720 / 760, 10 * 180 / 190])
    shift = weights @ [0.75 - 0.5, 0.6 - 0.3] / weights.sum()
    exposure = (0.8 * 40 / 760 + 0.2) - (0.8 + 0.2 * 10 / 190)
    assert result.shift.estimate == pytest.approx(shift)
    assert result.shift.lower > 0
    assert result.tipping_points[0].exposure == pytest.approx(exposure)
    assert row(result, "shift_robust").estimate == pytest.approx(result.recommended().estimate - exposure * shift)
    alarm = note(result, "check_consistency").message
    assert "corrected for one shift" in alarm
    assert "in the randomized sample alone" in alarm


def test_with_one_choice_the_correction_gives_the_trial_alone():
    result = analyze(study_of(*SHIFTED[:3], population=800))
    assert row(result, "shift_robust").estimate == pytest.approx(row(result, "stream2").estimate)


@pytest.mark.parametrize("options", [{}, {"margin": -1.0}, {"margin": 0.2, "higher_is_better": False}])
def test_taking_out_the_tipping_shift_brings_a_limit_to_the_threshold(options):
    rng = np.random.default_rng(2)
    table = frame(*((chosen, arm, rng.normal(size=len(ys)) + ((arm or chosen) == "A")) for chosen, arm, ys in SHIFTED))
    before = analyze(read_study(table, population=1000), **options)
    [point] = before.tipping_points
    unshifted = table.assign(outcome=table.outcome - point.shift * (table.stream2 != ""))
    after = analyze(read_study(unshifted, population=1000), **options).recommended()
    threshold = before.settings.direction * options.get("margin", 0)
    assert after.estimate == pytest.approx(before.recommended().estimate - point.exposure * point.shift)
    # The chart keeps the interval's width, which a shift of a whole SD changes a little.
    assert min(abs(after.lower - threshold), abs(after.upper - threshold)) < 0.25 * after.se
    assert f"{abs(point.shift):.2f}" in departure_text.tipping_point(before, point)
    assert tipping_chart(before, point)["data"][1]["y"][0] != tipping_chart(before, point)["data"][1]["y"][1]


def test_a_targeted_sample_gets_only_the_tipping_point():
    result = analyze(study_of(*(SHIFTED[index] for index in (1, 2, 3, 5)), population=950), targeted=True)
    assert result.to_dict()["shift"] is None
    assert not has(result, "shift_robust")
    assert "The tipping point is all that can be offered" in departure_text.shift(result)
    assert result.tipping_points[0].shift is not None


@pytest.mark.parametrize("shift", [0.0, 0.1])
def test_the_correction_removes_the_bias_for_little_precision(shift):
    table = simulate_tables(PAPER, Design(5000, 400, shift=shift), 8000, np.random.default_rng(0))
    fit, truth = crc(table, 0.1), DIFFERENCE.of(PAPER.true_means)
    plain, robust = DIFFERENCE.of(fit.estimate), shift_robust(table, fit, estimate_shift(table, 0.95), DIFFERENCE, 0.95)
    assert plain.mean() - truth == pytest.approx(-0.2 * shift, abs=0.002)
    assert robust.estimate.mean() == pytest.approx(truth, abs=0.002)
    assert robust.estimate.std() < 1.05 * plain.std()
    assert robust.se.mean() == pytest.approx(robust.estimate.std(), rel=0.05)


@pytest.mark.parametrize("scenario", ["paper", "paper-continuous"])
def test_refusal_shrinks_the_simulated_difference(scenario):
    plain, refused = (
        simulate(scenario, population=5000, p2=0.08, refusal=share, draw_by_draw=False) for share in (0, 0.35)
    )
    assert row(refused).truth == pytest.approx(0.65 * row(plain).truth)
    for found in (each for each in refused.results if each.recommended):
        assert abs(found.bias) < 4 * found.bias_mcse
        assert found.coverage > 0.93
