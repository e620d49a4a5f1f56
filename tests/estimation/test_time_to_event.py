"""A time to event, against statsmodels, the binary analysis, and studies made person by person."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.survfunc import CumIncidenceRight, SurvfuncRight

from crc_core import InputError, analyze, plan
from crc_core.estimation.crc import crc
from crc_core.estimation.methods import recommended_limits
from crc_core.estimation.quantities import Quantity
from crc_core.estimation.samples import Samples
from crc_core.outcomes import BINARY, TIME_TO_EVENT
from crc_core.outcomes.follow_up import Curves, binned_summaries, risk_table
from crc_core.planning.guesses import Guesses
from crc_core.study import FollowUp, Records, Study, tabulate
from crc_core.table import Table
from tests.studies import note, row

HORIZON = 10.0


def made_up(seed=0, *, size=1500, censoring=25.0, competing=np.inf, strata=1, ties=False):
    """The study, and each person's status: 0 censored, 1 the event, 2 a competing one."""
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
    time, status = np.ceil(ends.min(0)) if ties else ends.min(0), ends.argmin(0)
    records = Records(
        stratum, group, arm, np.where(assigned < 2, status == 1, np.nan), follow_up=FollowUp(time, status == 2)
    )
    table = tabulate(records, 2, np.bincount(stratum).tolist(), TIME_TO_EVENT)
    return Study(("A", "B"), table, tuple("nsw"[:strata]), records), status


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


@pytest.mark.parametrize(
    "options", [{}, {"ties": True}, {"competing": 30.0}, {"strata": 2, "competing": 30.0, "ties": True}]
)
def test_curves_agree_with_statsmodels(options):
    study, status = made_up(**options)
    people, time, result = study.people, study.people.follow_up.time, analyze(study, horizon=HORIZON, zero_cell=0)
    for treatment, name in enumerate("AB"):
        expected = np.zeros(3)
        for stratum, group in np.ndindex(len(study.strata), 3):
            members = (people.stratum == stratum) & (people.group == group)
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
        if len(study.strata) == 1:
            arm = people.arm == treatment
            assert row(result, "stream2", "mean", "score", name).estimate == pytest.approx(
                oracle(time[arm], status[arm])[0]
            )


@pytest.mark.parametrize("strata", [1, 3])
def test_without_censoring_it_is_the_binary_analysis(strata):
    study, _ = made_up(1, size=500, censoring=np.inf, strata=strata)
    people = replace(
        study.people, outcome=study.people.outcome * (study.people.follow_up.time <= HORIZON), follow_up=None
    )
    binary = replace(study, people=people, table=tabulate(people, 2, np.bincount(people.stratum).tolist(), BINARY))
    timed, plain = analyze(study, horizon=HORIZON), analyze(binary)
    for expected in (each for each in plain.estimates if each.interval == "score"):
        found = row(timed, expected.method, expected.measure, "score", expected.treatment)
        ours, theirs = ([each.estimate, each.se or 0, each.lower, each.upper] for each in (found, expected))
        assert ours == pytest.approx(theirs, rel=1e-4)
    assert vars(timed.shift) == pytest.approx(vars(plain.shift), rel=1e-6)


def test_the_restricted_means_se_is_its_spread():
    estimates = [analyze_fast(made_up(seed, size=900)[0]) for seed in range(300)]
    found = analyze(made_up(0, size=900)[0], horizon=HORIZON).recommended("rmst_difference")
    assert found.se == pytest.approx(np.std(estimates), rel=0.15)
    assert (found.p_value < 0.05) == (found.upper < 0 or found.lower > 0)


def analyze_fast(study):
    summary, _ = Curves(study.people, study.table, np.array([HORIZON])).follow("receivers")
    return HORIZON * np.diff(study.table.people.sum((0, 2)) / study.population @ summary.lost[0])[0]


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


def test_a_thin_stratum_that_ends_early_borrows_and_says_so():
    study, _ = made_up(strata=2)
    people = study.people
    short = (people.stratum == 1) & (people.group == 2) & (people.arm == 0)
    people = replace(
        people,
        outcome=people.outcome * ~short,
        follow_up=FollowUp(np.where(short, 0.0, people.follow_up.time), people.follow_up.competing),
    )
    result = analyze(replace(study, people=people), horizon=HORIZON)
    assert "In 1 of the" in note(result, "curves_carried_on").message
    risks = result.study.table.views("receivers").mean[:, 2, 0]
    assert risks[1] == pytest.approx(risks[0])


@pytest.mark.parametrize("strata", [1, 2])
def test_a_simulated_study_is_refused_when_no_stratum_reaches_the_horizon(strata):
    observed = np.zeros((2, strata, 3, 3))
    observed[:, :, 0, :2] = 4
    # Two studies of two times each. In both, everyone on A is censored at the first; the second keeps one of them.
    counts = np.zeros((3, 2, *observed.shape))
    counts[0] = observed
    counts[0, 1, :, :, 0, 0] = 0
    counts[0, 1, 1, 0, 0, 0] = 1
    table = risk_table(Table(TIME_TO_EVENT, observed, observed, 0 * observed), binned_summaries(counts, observed, None))
    assert TIME_TO_EVENT.refused(table).tolist() == [True, False]


def test_what_is_not_offered_is_refused_by_name():
    study, _ = made_up(size=300)
    with pytest.raises(InputError, match="--covariates"):
        analyze(
            replace(study, people=replace(study.people, covariates=pd.DataFrame({"age": np.arange(300.0)}))), horizon=5
        )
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
        views.append(Curves(records, table, np.ones(1)).follow("receivers")[1])
    stacked = Samples(*(np.concatenate(part) for part in zip(*(view.sums for view in views), strict=True)))
    fit = crc(replace(Table.concatenate(tables), views=lambda _: stacked), 0.1)
    assert (recommended_limits(fit, Quantity("difference", 0, 1), 0.95).lower > 0).mean() == pytest.approx(
        0.8, abs=0.02
    )
