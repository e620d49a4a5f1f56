"""A time to event, against statsmodels, the binary analysis, and studies made person by person."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.survfunc import CumIncidenceRight, SurvfuncRight

from crc_core import InputError, analyze, plan
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.methods import recommended_limits
from crc_core.model import FollowUp, PseudoValues, Records, Study, Table, tabulate
from crc_core.model.quantities import Quantity
from crc_core.outcomes import BINARY, TIME_TO_EVENT
from crc_core.outcomes.survival.follow_up import BinnedViews, Curves
from crc_core.planning.guesses import Guesses
from crc_core.scenarios.distributions.time_to_event import CensoredTimes
from tests.studies import note, row

HORIZON = 10.0


def made_up(seed=0, *, size=1500, censoring=25.0, competing=np.inf, strata=1, ties=False, frail=False):
    """The study, and each person's status: 0 censored, 1 the event, 2 a competing one.

    With `frail`, the event comes sooner in later strata and at a higher age, which is given as a covariate.
    """
    rng = np.random.default_rng(seed)
    stratum, group, arm = (
        rng.integers(strata, size=size),
        rng.integers(3, size=size),
        rng.choice(3, size, p=[0.15, 0.15, 0.7]),
    )
    assigned = np.where(arm < 2, arm, group)
    ends = np.array(
        [
            censoring * (1 + group) * rng.random(size) + 1e-3,
            (12 + 6 * assigned + 3 * group) * rng.weibull(1 + assigned / 2),
            competing * rng.exponential(size=size),
        ]
    )
    age = rng.normal(size=size)
    ends[1] *= np.exp(-frail * (1.5 * age + stratum - stratum.mean()))
    time, status = np.ceil(ends.min(0)) if ties else ends.min(0), ends.argmin(0)
    records = Records(
        stratum, group, arm, np.where(assigned < 2, status == 1, np.nan), follow_up=FollowUp(time, status == 2)
    )
    if frail:
        records = replace(records, covariates=pd.DataFrame({"age": age}))
    table = tabulate(records, 2, np.bincount(stratum).tolist(), TIME_TO_EVENT)
    return Study(("A", "B"), table, tuple("nsw"[:strata]), records), status


def unadjusted(study):
    return replace(study, people=replace(study.people, covariates=None))


def as_binary(study):
    """The same people, with whether the event was seen by the horizon as their outcome."""
    people = study.people
    people = replace(people, outcome=people.outcome * (people.follow_up.time <= HORIZON), follow_up=None)
    return replace(study, people=people, table=tabulate(people, 2, np.bincount(people.stratum).tolist(), BINARY))


def oracle(time, status):
    """The risk by the horizon and its SE, and the area under the curve."""
    if (status == 2).any():
        with np.errstate(divide="ignore", invalid="ignore"):
            fit = CumIncidenceRight(time, status)
        times, risk, se = fit.times, fit.cinc[0], fit.cinc_se[0]
    else:
        fit = SurvfuncRight(time, status)
        times, risk, se = fit.surv_times, 1 - fit.surv_prob, fit.surv_prob_se
    by_then = times <= HORIZON
    return risk[by_then][-1], se[by_then][-1], np.diff(np.append(times[by_then], HORIZON)) @ risk[by_then]


@pytest.mark.parametrize("options", [{}, {"ties": True}, {"competing": 30.0}, {"competing": 30.0, "ties": True}])
def test_curves_agree_with_statsmodels(options):
    study, status = made_up(**options)
    people, time, result = study.people, study.people.follow_up.time, analyze(study, horizon=HORIZON, zero_cell=0)
    for treatment, name in enumerate("AB"):
        expected = np.zeros(3)
        for group in range(3):
            members = people.group == group
            cell = members & (people.assigned(2) == treatment)
            expected += members.mean() * np.array(oracle(time[cell], status[cell]))
        assert result.recommended("mean", name).estimate == pytest.approx(expected[0])
        assert result.recommended("rmst", name).estimate == pytest.approx(HORIZON - expected[2])
        assert result.curves[treatment].risk[-1] == pytest.approx(expected[0])
        assert result.curves[treatment].upper[-1] == pytest.approx(result.recommended("mean", name).upper, abs=1e-4)
        assert result.curves[treatment].at_risk[-1] == (time[people.assigned(2) == treatment] >= HORIZON).sum()

        cohort = (people.group == treatment) & (people.assigned(2) == treatment)
        risk, se, _ = oracle(time[cohort], status[cohort])
        alone = row(result, "stream1", "mean", "score", name)
        assert (alone.estimate, alone.se) == (pytest.approx(risk), pytest.approx(se, rel=0.01))
        arm = people.arm == treatment
        randomized = row(result, "stream2", "mean", "score", name)
        assert randomized.estimate == pytest.approx(oracle(time[arm], status[arm])[0])


@pytest.mark.parametrize("ties", [False, True])
def test_the_se_is_greenwoods(ties):
    study, status = made_up(ties=ties)
    people, time, result = study.people, study.people.follow_up.time, analyze(study, horizon=HORIZON)
    shares = np.bincount(people.group) / study.population
    for treatment, name in enumerate("AB"):
        cells = [(people.group == group) & (people.assigned(2) == treatment) for group in range(3)]
        risks, ses, _ = np.transpose([oracle(time[cell], status[cell]) for cell in cells])
        of_shares = shares @ (risks - shares @ risks) ** 2 / study.population
        arm = people.arm == treatment
        expected = {
            "stream1": ses[treatment],
            "stream2": oracle(time[arm], status[arm])[1],
            "crc": np.sqrt(shares**2 @ ses**2 + of_shares),
        }
        found = {method: row(result, method, "mean", "score", name).se for method in expected}
        assert found == pytest.approx(expected, rel=1e-10)


def test_large_strata_that_differ_give_the_average_of_their_own_curves():
    study, status = made_up(size=30_000, strata=2, competing=30.0, ties=True, frail=True)
    people, time, result = study.people, study.people.follow_up.time, analyze(unadjusted(study), horizon=HORIZON)
    for treatment, name in enumerate("AB"):
        expected = np.zeros(3)
        for stratum, group in np.ndindex(2, 3):
            members = (people.stratum == stratum) & (people.group == group)
            cell = members & (people.assigned(2) == treatment)
            expected += members.mean() * np.array(oracle(time[cell], status[cell]))
        for measure, value in (("mean", expected[0]), ("rmst", HORIZON - expected[2])):
            found = result.recommended(measure, name)
            assert found.estimate == pytest.approx(value, abs=0.1 * found.se)


@pytest.mark.parametrize("seed", range(4))
def test_with_strata_a_curve_never_falls_and_ends_at_the_headline(seed):
    result = analyze(unadjusted(made_up(seed, size=400, strata=3, frail=True)[0]), horizon=HORIZON)
    assert len(result.curves) == 2
    for curve in result.curves:
        headline = result.recommended("mean", curve.treatment)
        assert curve.risk[0] == 0
        assert np.diff(curve.risk).min() >= 0
        assert (curve.lower[-1], curve.risk[-1], curve.upper[-1]) == pytest.approx(
            (headline.lower, headline.estimate, headline.upper), abs=1e-4
        )
        assert curve.risk[-1] == pytest.approx(headline.estimate, abs=1e-12)


@pytest.mark.parametrize("frail", [False, True])
@pytest.mark.parametrize("strata", [1, 3])
def test_without_censoring_it_is_the_binary_analysis(strata, frail):
    study, _ = made_up(1, size=500, censoring=np.inf, strata=strata, frail=frail)
    shares = {"n": 0.6, "s": 0.3, "w": 0.1} if strata > 1 else None
    timed, plain = (
        analyze(study, horizon=HORIZON, target_shares=shares),
        analyze(as_binary(study), target_shares=shares),
    )
    assert timed.recommended().method == ("adjusted" if frail else "crc")
    pairs = [
        (row(timed, each.method, each.measure, "score", each.treatment), each)
        for each in plain.estimates
        if each.interval == "score"
    ]
    for pair in (*pairs, *zip(timed.target_estimates, plain.target_estimates, strict=True)):
        ours, theirs = ([each.estimate, each.se or 0, each.lower, each.upper] for each in pair)
        assert ours == pytest.approx(theirs, rel=1e-4)
    assert vars(timed.shift) == pytest.approx(vars(plain.shift), rel=1e-6)


@pytest.mark.parametrize("strata", [1, 3])
def test_censoring_does_not_change_the_exposure_to_a_shift(strata):
    study, _ = made_up(censoring=12.0, strata=strata)
    timed, binary = (
        each.tipping_points[0].exposure for each in (analyze(study, horizon=HORIZON), analyze(as_binary(study)))
    )
    assert abs(binary) > 0.001
    assert timed == pytest.approx(binary, rel=1e-10)


@pytest.mark.parametrize("strata", [1, 3])
def test_a_predictive_covariate_narrows_the_risk_and_the_restricted_mean(strata):
    study, _ = made_up(size=3000, strata=strata, frail=True)
    shares = {"n": 0.6, "s": 0.3, "w": 0.1} if strata > 1 else None
    adjusted, plain = (analyze(each, horizon=HORIZON, target_shares=shares) for each in (study, unadjusted(study)))
    pairs = [
        (adjusted.recommended(measure), plain.recommended(measure))
        for measure in ("mean", "difference", "rmst", "rmst_difference")
    ]
    if shares:
        # Fewer people carry another population's estimates, so their gain varies more from study to study.
        for ours, theirs in zip(adjusted.target_estimates[:3], plain.target_estimates[:3], strict=True):
            assert ours.method == "adjusted"
            assert ours.upper - ours.lower < theirs.upper - theirs.lower
        # The other population is mostly of the stratum with the lowest risk.
        assert adjusted.target_estimates[0].upper < adjusted.recommended("mean", "A").estimate
    for ours, theirs in pairs:
        assert (ours.method, theirs.method) == ("adjusted", "crc")
        assert ours.upper - ours.lower < 0.92 * (theirs.upper - theirs.lower)
        assert ours.estimate == pytest.approx(theirs.estimate, abs=2 * theirs.se)


def test_the_restricted_means_se_is_its_spread():
    estimates = [analyze_fast(made_up(seed, size=900)[0]) for seed in range(300)]
    found = analyze(made_up(0, size=900)[0], horizon=HORIZON).recommended("rmst_difference")
    assert found.se == pytest.approx(np.std(estimates), rel=0.15)
    assert (found.p_value < 0.05) == (found.upper < 0 or found.lower > 0)


def analyze_fast(study):
    lost, _ = Curves(study.people, study.table, np.array([0, HORIZON])).at_horizon("receivers", time_lost=True)
    return HORIZON * np.diff(study.table.people.sum((0, 2)) / study.population @ lost.mean[0])[0]


def test_a_horizon_past_follow_up_is_refused_with_the_latest():
    study, _ = made_up(censoring=4.0)
    people = study.people
    latest = min(
        people.follow_up.time[(people.group == 0) & (people.assigned(2) == treatment)].max() for treatment in range(2)
    )
    with pytest.raises(
        InputError, match=f"“Provider chose A”. The latest horizon that can be used is {str(latest)[:6]}"
    ):
        analyze(study, horizon=HORIZON)
    with pytest.raises(InputError, match="needs a horizon"):
        analyze(study)
    assert analyze(study, horizon=latest).recommended().lower is not None


def test_a_stratum_whose_follow_up_ends_at_once_leaves_the_curve_to_the_others():
    study, status = made_up(strata=2)
    people = study.people
    cell = (people.group == 2) & (people.arm == 0)
    short = cell & (people.stratum == 1)
    time = np.where(short, 0.0, people.follow_up.time)
    people = replace(people, outcome=people.outcome * ~short, follow_up=FollowUp(time, people.follow_up.competing))
    result = analyze(replace(study, people=people), horizon=HORIZON)
    expected, *_ = oracle(time[cell & ~short], status[cell & ~short])
    assert result.study.table.views["receivers"].mean[:, 2, 0] == pytest.approx([expected, expected])
    assert [effect.estimate is None for effect in result.stratum_effects] == [False, True]


@pytest.mark.parametrize("strata", [1, 2])
def test_a_simulated_study_is_refused_when_no_stratum_reaches_the_horizon(strata):
    observed = np.zeros((2, strata, 3, 3))
    observed[:, :, 0, :2] = 4
    # Two studies of two times each. In both, everyone on A is censored at the first; the second keeps one of them.
    counts = np.zeros((3, 2, *observed.shape))
    counts[0] = observed
    counts[0, 1, :, :, 0, 0] = 0
    counts[0, 1, 1, 0, 0, 0] = 1
    table = Table(TIME_TO_EVENT, observed, observed, 0 * observed)
    table = replace(table, views=BinnedViews(table, counts))
    assert CensoredTimes().refused(table).tolist() == [True, False]


def test_what_is_not_offered_is_refused_by_name():
    study, _ = made_up(size=300)
    binary = replace(study, table=replace(study.table, kind=BINARY))
    with pytest.raises(InputError, match="needs a column of times"):
        analyze(binary, horizon=5)
    assert note(analyze(study, horizon=5, margin=-0.1), "event_taken_as_good")


def test_a_plan_with_censoring_keeps_its_power_person_by_person():
    scenario = Guesses(("A", "B"), (400, 400), (0.45, 0.27), selection=0.5).scenario(1000)
    size, rng, tables, views = (
        plan(scenario, population=1000, power=0.8, censoring=0.4).sample_size,
        np.random.default_rng(3),
        [],
        [],
    )
    arm = np.r_[np.arange(size) % 2, np.full(1000 - size, 2)]
    for _ in range(3000):
        group = rng.choice(3, 1000, p=[0.4, 0.4, 0.2])
        assigned = np.where(arm < 2, arm, group)
        event = rng.exponential(-1 / np.log1p(-scenario.group_means[group, assigned % 2]))
        leaves = np.where(rng.random(1000) < 0.4, rng.random(1000), 1.0)
        follow_up = FollowUp(np.minimum(event, leaves), np.zeros(1000, bool))
        records = Records(0 * group, group, arm, np.where(assigned < 2, event <= leaves, np.nan), follow_up=follow_up)
        table = tabulate(records, 2, [1000], TIME_TO_EVENT)
        tables.append(table[None])
        views.append(Curves(records, table, np.array([0.0, 1.0])).at_horizon("receivers")[0])
    stacked = PseudoValues(*(np.stack(part) for part in zip(*(view.sums for view in views), strict=True)))
    fit = crc(replace(Table.concatenate(tables), views={"receivers": stacked}), 0.1)
    assert (recommended_limits(fit, Quantity("difference", 0, 1), 0.95).lower > 0).mean() == pytest.approx(
        0.8, abs=0.02
    )


def test_a_plan_takes_censoring_and_covariates_together():
    scenario = Guesses(("A", "B"), (1600, 1600), (0.45, 0.33), selection=0.5).scenario(4000)
    censored, both, explained = (
        plan(scenario, population=4000, power=0.8, **options).sample_size
        for options in ({"censoring": 0.4}, {"censoring": 0.4, "r_squared": 0.3}, {"r_squared": 0.3})
    )
    assert 1.05 * explained < both < 0.9 * censored
