"""Designs in which an analysis was once sure and wrong, each with its right value."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from crc_core import InputError, analyze, plan, read_study, simulate
from crc_core.model.reference_arm import likely_control
from crc_core.reporting.analysis import text
from crc_core.scenarios.scenario import Scenario, Stratum
from tests.studies import ROOT, frame, note, row, study_of

CASES = ROOT / "tests" / "cases"


def case(name, *, strata=None, population=None, **options):
    return analyze(read_study(CASES / f"{name}.csv", strata=strata, population=population), **options)


def sentences(analysis):
    return " ".join([*text.headline(analysis), *text.other_measures(analysis), *text.probabilities(analysis)])


def test_a_thin_stratum_keeps_its_own_variance():
    result = case("strata_null", strata="stratum")
    table = result.study.table
    # The sandwich variance of a weighted mean. The groups are alike, so residuals are about each stratum's rate.
    variance, to_an_arm = 0, np.array([0.008, 0.032])
    for treatment in range(2):
        own = np.arange(3) == treatment
        events, size = (each[..., treatment] + own * each[..., 2] for each in (table.total, table.observed))
        weight = 1 / np.where(own, 1 - to_an_arm[:, None], to_an_arm[:, None])
        weight /= (weight * size).sum(0)
        rate = (events.sum(1) / size.sum(1))[:, None]
        rate = rate + (weight * (events - size * rate)).sum(0)
        squares = events * (1 - rate) ** 2 + (size - events) * rate**2
        variance += (table.people.sum((0, 2)) / 20_000) ** 2 @ (weight**2 * squares).sum(0)
    difference = result.recommended()
    assert difference.se == pytest.approx(np.sqrt(variance), rel=0.03)
    assert difference.se == pytest.approx(0.024, abs=0.002)
    for measure, no_effect in (("difference", 0), ("risk_ratio", 1), ("odds_ratio", 1)):
        for interval in ("score", "credible"):
            found = row(result, measure=measure, interval=interval)
            assert found.lower < no_effect < found.upper


@pytest.mark.parametrize(
    ("shares", "rates", "sampling", "population"),
    [
        ((0.3, 0.7), (0.4, 0.02), (0.016, 0.064), 20_000),
        ((0.3, 0.7), (0.4, 0.02), (0.04, 0.16), 3_000),
        ((0.5, 0.5), (0.45, 0.95), (0.01, 0.1), 10_000),
        ([0.1] * 10, np.linspace(0.5, 0.05, 10), np.linspace(0.03, 0.3, 10), 5_000),
    ],
)
def test_strata_of_unequal_risk_and_rate_are_covered(shares, rates, sampling, population):
    strata = tuple(
        Stratum(str(index), share, 0.85, {"A": 0.5, "B": 0.5}, {"A": rate, "B": rate}, sampled)
        for index, (share, rate, sampled) in enumerate(zip(shares, rates, sampling, strict=True))
    )
    run = simulate(Scenario(("A", "B"), strata), population=population, p2=np.dot(shares, sampling), replicates=3000)
    for found in (each for each in run.results if each.recommended):
        assert 0.935 < found.coverage < 0.985
        assert found.mean_se == pytest.approx(found.sd, rel=0.1)


def test_a_thin_stratum_warns_only_when_the_other_population_rests_on_it():
    # Stratum 1 is 5% of the registry and 80% of the other population, and 4 of its 100 people were randomized.
    result = case("target", strata="stratum", target_shares={"0": 0.2, "1": 0.8})
    assert note(result, "interval_may_be_short").severity == "warning"
    mean = result.target_estimates[0]
    assert mean.lower < 0.30 < mean.upper
    assert not note(case("target", strata="stratum"), "interval_may_be_short")


@pytest.mark.parametrize("flipped", [False, True])
def test_no_events_give_intervals_and_no_findings(flipped):
    blocks = [("B", "A", [int(flipped)] * 100), ("B", "B", [int(flipped)] * 100), ("B", "", [int(flipped)] * 4800)]
    result = analyze(study_of(*blocks, population=5000)) if flipped else case("no_events", population=5000)
    mean = result.recommended("mean", "A")
    # Miettinen and Nurminen's factor n / (n − 1) makes it Wilson's interval for one person fewer.
    wilson = stats.binomtest(99 * flipped, 99).proportion_ci(method="wilson")
    assert (mean.estimate, mean.se) == (flipped, None)
    assert (mean.lower, mean.upper) == pytest.approx((wilson.low, wilson.high), abs=1e-5)
    assert result.recommended().estimate == 0
    assert {(r.estimate, r.lower, r.upper) for r in result.estimates if "ratio" in r.measure} == {(None,) * 3}
    assert {(chance.best, chance.difference_positive) for chance in result.chances} == {(None, None)}
    assert {effect.estimate for effect in result.group_effects} == {0}
    assert sentences(result).startswith("Everyone had the event" if flipped else "Nobody had the event")
    assert not any(word in sentences(result) for word in ("ratio", "needed", "probability"))


def test_no_events_on_one_side_bound_the_ratio():
    result = case("gain_0_100", population=5000)
    assert (result.recommended("risk_ratio").estimate, result.recommended("risk_ratio").lower) == (0, 0)
    assert "too rare to estimate a ratio" in sentences(result)
    assert "needed" not in sentences(result)


def test_a_rate_that_is_mostly_the_rules_is_not_a_finding():
    blocks = [
        ("A", "", [1] + [0] * 1999),
        ("B", "A", [0] * 15),
        ("B", "", [1] * 9 + [0] * 1991),
        ("A", "B", [1, 0] * 8),
    ]
    result = analyze(study_of(*blocks, population=4031))
    assert "on A that" in note(result, "mostly_zero_cell").message
    assert "too rare to estimate a ratio" in sentences(result)


def test_an_interval_of_no_width_is_withheld():
    result = case("refusers_blanked", population=5000)
    chapman = row(result, "chapman")
    assert (chapman.se, chapman.lower, chapman.upper) == (None, None, None)
    assert all(r.lower is None or r.upper > r.lower for r in result.estimates)
    assert note(result, "no_width")


def test_the_size_of_a_trial_alone_gives_the_same_width():
    def claim(events):
        blocks = [
            ("B", "A", [1] * events + [0] * (50 - events)),
            ("B", "B", [0] * 50),
            ("B", "", [1] * 100 + [0] * 4800),
        ]
        return analyze(study_of(*blocks, population=5000))

    none, one = (claim(events).gains[0].trial_alone_sample_size for events in (0, 1))
    assert none == case("gain_0_100", population=5000).gains[0].trial_alone_sample_size
    assert 150 < one < none < 300
    # 2 of 100 on each arm is the nearest whole trial to the one that is claimed.
    trial = analyze(study_of(("", "A", [1, 1] + [0] * 98), ("", "B", [1, 1] + [0] * 98), population=200)).recommended()
    ours = claim(1).recommended()
    assert (trial.upper - trial.lower) * (200 / one) ** 0.5 == pytest.approx(ours.upper - ours.lower, rel=0.05)


@pytest.mark.parametrize(
    "outcome",
    [
        "binary",
        "symmetric",
        "skewed",
    ],
)
def test_a_plain_trial_is_worth_its_own_size(outcome):
    rng = np.random.default_rng(0)
    make = {
        "binary": lambda size: (rng.random(size) < 0.4).astype(int),
        "symmetric": lambda size: np.outer([1, -1], rng.normal(size=size // 2)).ravel(),
        "skewed": lambda size: rng.lognormal(size=size),
    }[outcome]
    result = analyze(study_of(("", "A", make(120)), ("", "B", make(60)), population=180))
    assert result.gains[0].trial_alone_sample_size == pytest.approx(180, abs=1)


def test_a_default_reference_that_is_not_the_control_warns():
    result = case("default_reference", population=200, margin=-0.1)
    assert result.settings.reference == "treatment"
    assert note(result, "reference_not_control").severity == "warning"
    for reference in ("control", "treatment"):
        assert not note(case("default_reference", population=200, reference=reference), "reference_not_control")
    stratum = Stratum("all", 1, 0.8, {"control": 0.5, "new": 0.5}, {"control": 0.4, "new": 0.7})
    scenario = Scenario(("control", "new"), (stratum,))
    assert note(plan(scenario, population=2000, width=0.4), "reference_not_control")
    assert note(simulate(scenario, population=2000, p2=0.1, replicates=20), "reference_not_control")


@pytest.mark.parametrize(
    ("names", "control"),
    [
        (("Placebo", "Zinc"), "Placebo"),
        (("usual_care", "usual care + app"), "usual_care"),
        (("Kontrolle", "Verum"), "Kontrolle"),
        (("témoin", "traité"), "témoin"),
        (("Контроль", "Препарат"), "Контроль"),
        (("0", "1"), "0"),
        (("A", "B"), None),
        (("Socrates", "Taurine"), None),
        (("placebo", "usual care", "drug"), None),
    ],
)
def test_the_control_is_known_by_its_name(names, control):
    assert likely_control(names) == control


def test_skewness_moves_the_interval_toward_the_long_tail():
    rng = np.random.default_rng(3)
    blocks = [(chosen, arm, rng.lognormal(0, 0.8, 15 if arm else 400)) for chosen in "AB" for arm in ("A", "B", "")]
    table = frame(*blocks)
    right, left = (
        analyze(read_study(table.assign(outcome=sign * table.outcome), population=860)).recommended("mean", "A")
        for sign in (1, -1)
    )
    assert right.upper - right.estimate > 1.1 * (right.estimate - right.lower)
    assert (left.lower, left.upper) == pytest.approx((-right.upper, -right.lower))


def test_a_target_that_the_registry_does_not_reach_is_refused():
    study = read_study(CASES / "target.csv", strata="stratum")
    emptied = replace(study.table, people=study.table.people * np.array([1, 0])[:, None, None])
    with pytest.raises(InputError, match="Nobody in the registry is in stratum 1"):
        analyze(replace(study, table=emptied), target_shares={"0": 0.5, "1": 0.5})
