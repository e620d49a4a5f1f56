"""Subgroups and Holm's adjustment, against hand calculations and against the members analysed alone."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from crc_core import analyze, read_study
from validation import hunt_subgroups

TIMED = {"outcome": "died", "time": "months", "event": "1"}
KINDS = {
    "binary": ({"outcome": "cured"}, {}),
    "continuous": ({"outcome": "score"}, {}),
    "timed": (TIMED, {"horizon": 9}),
}


def registry(size=3000, seed=0):
    """Men are mostly outside the cohort, where the outcomes and the effect differ."""
    rng = np.random.default_rng(seed)
    sex = rng.choice(["F", "M"], size)
    outside = rng.random(size) < np.where(sex == "M", 0.6, 0.2)
    stream1 = np.where(outside, "", rng.choice(["A", "B"], size))
    stream2 = rng.choice(["A", "B", ""], size, p=[0.1, 0.1, 0.8])
    taken = np.where(stream2 == "", stream1, stream2)
    signal = (taken == "A") * (0.3 + outside) - 0.5 * outside
    death, leaving = rng.exponential(12 * np.exp(signal)), rng.uniform(5, 40, size)
    outcomes = {
        "cured": 1.0 * (rng.normal(size=size) < signal),
        "score": signal + rng.normal(size=size),
        "died": 1.0 * (death < leaving),
        "months": np.minimum(death, leaving),
    }
    people = pd.DataFrame({"id": range(size), "stream1": stream1, "stream2": stream2, "sex": sex})
    return people.join(pd.DataFrame(outcomes)[taken != ""])


def figures(row):
    return row.estimate, row.lower, row.upper


@pytest.mark.parametrize("kind", KINDS)
def test_a_level_is_its_members_analysed_alone_and_the_strata_agree(kind):
    people, (reading, options) = registry(), KINDS[kind]
    result = analyze(read_study(people, subgroup=["sex"], **reading), **options)
    assert result.recommended() == analyze(read_study(people, **reading), **options).recommended()
    by_strata = analyze(read_study(people, subgroup=["sex"], strata="sex", **reading), **options)
    for row, again, stratum in zip(result.subgroups, by_strata.subgroups, by_strata.stratum_effects, strict=True):
        members = people[people.sex == row.level]
        alone = analyze(read_study(members, **reading), **options).recommended()
        for other in (alone, again, stratum):
            assert figures(row) == pytest.approx(figures(other), abs=1e-5)
        assert (row.people, row.randomized, row.status) == (len(members), (members.stream2 != "").sum(), "estimated")


def test_the_interaction_of_two_levels_is_a_z_test_on_their_intervals():
    result = analyze(read_study(registry(), outcome="score", subgroup=["sex"]))
    (first, second), ses = zip(
        *(((r.lower + r.upper) / 2, (r.upper - r.lower) / 3.92) for r in result.subgroups), strict=True
    )
    expected = 2 * stats.norm.sf(abs(first - second) / np.hypot(*ses))
    assert result.interactions[0].p_value == pytest.approx(expected, rel=1e-3)
    at_90 = analyze(read_study(registry(), outcome="score", subgroup=["sex"]), level=0.9)
    assert at_90.interactions == result.interactions


@pytest.mark.parametrize("unlisted", [True, False])
def test_people_in_neither_stream_count_though_their_level_is_unknown(unlisted):
    """Leaving them out would give the outside group a fifth of its weight, and men's effect about 0.5 for 0.9."""
    people = registry(30_000)
    neither = (people.stream1 == "") & (people.stream2 == "")
    known = analyze(read_study(people, outcome="score", subgroup=["sex"])).subgroups
    partly = people[~neither] if unlisted else people.assign(sex=people.sex.mask(neither))
    found = analyze(read_study(partly, outcome="score", subgroup=["sex"], population=len(people))).subgroups
    for row, whole in zip(found, known, strict=False):
        assert row.estimate == pytest.approx(whole.estimate, abs=0.02)
        assert row.upper - row.lower > whole.upper - whole.lower - 0.003


def test_small_levels_and_people_with_no_level_are_named():
    people = registry()
    unsampled, sampled = people.index[people.stream2 == ""], people.index[people.stream2 != ""]
    people.loc[unsampled[:30], "sex"] = "other"
    people.loc[[*unsampled[30:70], *sampled[:10]], "sex"] = None
    result = analyze(read_study(people, outcome="cured", subgroup=["sex"]))
    rows = {row.level: (row.status, row.people, row.randomized, row.estimate) for row in result.subgroups}
    assert (rows["other"], rows[None]) == (("too_small", 30, 0, None), ("not_recorded", 50, 10, None))
    assert result.interactions[0].p_value is not None


def test_holm_agrees_with_statsmodels_and_counts_an_outcome_that_failed():
    secondary = ["score", {**TIMED, "horizon": 9}, {**TIMED, "name": "late", "horizon": 1000}]
    result = analyze(read_study(registry(400), outcome="cured", secondary=secondary), holm=True)
    *analysed, failed = result.secondary
    raw = [each.analysis.recommended().p_value for each in analysed]
    assert [each.holm_p_values["A"] for each in analysed] == pytest.approx(
        multipletests([*raw, 1], method="holm")[1][:2]
    )
    assert (failed.analysis, failed.holm_p_values) == (None, {})
    assert "horizon" in failed.problems[0]


@pytest.mark.slow
def test_a_small_hunt_finds_sound_subgroups():
    findings = [hunt_subgroups.investigate(number, 5) for number in range(6)]
    assert np.nanmin(np.concatenate([each.coverage for each in findings])) >= 0.93
    assert 0 < max(each.rejections for each in findings) <= 0.065
