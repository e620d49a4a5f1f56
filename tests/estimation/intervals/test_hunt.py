"""A small part of the random hunt for low coverage, and the skewed outcome person by person."""

import json

import numpy as np
import pytest
from scipy import stats

from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.methods import recommended_limits
from crc_core.model import Records, Table, tabulate
from crc_core.model.quantities import Quantity
from crc_core.model.views import receivers
from crc_core.outcomes import CONTINUOUS
from crc_core.planning.design import Design
from crc_core.scenarios.files import scenario_from_dict
from tests.studies import ROOT
from validation import hunt, trials
from validation.open_designs import open_design
from validation.random_designs import RandomDesign, random_design

SEED = 7


def saved_design(number, seed):
    """A design that a hunt once found. It is kept in a file, since any change to the generator renumbers them."""
    saved = json.loads((ROOT / "tests/cases/hunt_designs.json").read_bytes())[f"{number}-{seed}"]
    built = {
        "scenario": scenario_from_dict(saved["scenario"]),
        "design": Design(**saved["design"]),
        "mixtures": tuple(map(np.array, saved["mixtures"])),
        "target_shares": saved["target_shares"] and np.array(saved["target_shares"]),
    }
    return RandomDesign(**saved | built)


@pytest.mark.parametrize("method", trials.METHODS)
def test_random_designs_are_covered(method):
    small = [
        number
        for number in range(60 if method == "recommended" else 30)
        if random_design(number, SEED).mixtures[0].size < 500
    ]
    findings = [found for number in small if (found := hunt.investigate(number, SEED, method)).figures]
    assert len(findings) >= 6
    assert [finding.design for finding in findings if finding.silently_low] == []


def test_open_designs_with_a_trend_and_changes_of_rate_are_covered():
    designs = [design for number in range(50) if (design := open_design(number, SEED)).mixtures[0].size < 500]
    assert sum(len(design.rates) > 1 for design in designs) >= 6
    findings = [hunt.investigate(design.number, SEED, is_open=True) for design in designs]
    assert [finding.design for finding in findings if finding.silently_low] == []


HARD_DESIGNS = {
    "a few sampled strata carry the rest": (1713, 4, "recommended", 1000),
    "empty strata differ from the sampled ones": (1102, 4, "recommended", 1000),
    "the thinnest stratum varies most": (1773, 5, "recommended", 1000),
    "nearly all of 12 people have the event": (451, 3, "time_to_event", 6000),
    "nearly all of 14 people have the event": (507, 4, "time_to_event", 6000),
    "a treatment has three events or so": (220, 6, "time_to_event", 25_000),
    "follow-up often ends early in every stratum": (855, 5, "time_to_event", 1000),
}


@pytest.mark.parametrize(("number", "seed", "method", "studies"), HARD_DESIGNS.values(), ids=HARD_DESIGNS)
def test_a_hard_design_is_covered(number, seed, method, studies):
    assert hunt.measure(saved_design(number, seed), studies, seed, method).worst.coverage > 0.935


@pytest.mark.parametrize("method", trials.METHODS)
def test_the_last_batch_may_hold_one_study(method):
    design = next(
        design
        for design in (random_design(number, SEED) for number in range(100))
        if design.kind == "binary" and len(design.scenario.treatments) > 2 and design.design.targeted is None
    )
    found = list(trials.METHODS[method](design, 1, np.random.default_rng(0)))
    assert {len(trial.estimate) for trial in found} == {1}


def test_a_batch_may_hold_no_study_with_every_stratum():
    design = saved_design(1685, 9)
    found = [trial.quantity for trial in trials.recommended(design, 2, np.random.default_rng(0))]
    assert design.target_shares is not None
    assert found == ["A", "B", "A − B"]


def test_the_hunt_finds_an_interval_that_is_too_short(monkeypatch):
    monkeypatch.setattr(trials, "DEFAULT_LEVEL", 0.8)
    monkeypatch.setattr(hunt, "STAGES", ((1000, 0),))
    assert hunt.investigate(0, SEED).worst.coverage < hunt.ACCEPTABLE


def lognormal_study(rng, arm, population):
    group = rng.choice(2, population, p=[0.6, 0.4])
    arms = np.r_[np.repeat([0, 1], arm), np.full(population - 2 * arm, 2)]
    return Records(np.zeros(population, int), group, arms, rng.lognormal(0, 0.75, population))


@pytest.mark.parametrize("arm", [25, 50])
def test_the_mean_of_a_lognormal_outcome_is_covered_person_by_person(arm):
    rng = np.random.default_rng(arm)
    tables = [tabulate(lognormal_study(rng, arm, 600), 2, [600], CONTINUOUS)[None] for _ in range(4000)]
    fit, truth = crc(Table.concatenate(tables)), np.exp(0.75**2 / 2)
    for treatment in range(2):
        lower, upper = recommended_limits(fit, Quantity("mean", treatment), 0.95)
        # Only the limit toward the tail is corrected, so the other seldom misses and coverage runs high.
        assert 0.935 < ((lower <= truth) & (truth <= upper)).mean() < 0.99


def test_merged_samples_keep_their_third_moment():
    people = lognormal_study(np.random.default_rng(0), 30, 200)
    merged = receivers(tabulate(people, 2, [200], CONTINUOUS)).pooled(-2)[0, 0]
    for treatment in range(2):
        outcomes = people.outcome[people.assigned(2) == treatment]
        assert merged.cubes[treatment] == pytest.approx(len(outcomes) * stats.moment(outcomes, 3))


def test_a_stratum_that_is_hardly_sampled_and_far_off_warns():
    """Covered 89% of the time: 13% of the registry lies 2.5 SDs from the rest, and has 0.4 people in an arm."""
    assert hunt.measure(saved_design(301, 3), 200, SEED).warns
    assert not hunt.measure(saved_design(58, 3), 200, SEED).warns


def test_a_cohort_that_varies_little_does_not_set_the_variance_of_the_switched():
    rng, tables = np.random.default_rng(4), []
    for _ in range(1500):
        group, arm = rng.integers(6, size=900), np.full(900, 5)
        arm[:100] = np.arange(100) % 5
        outcome = np.where((arm < 5) | (group < 5), rng.normal(size=900) * np.where(group == 0, 0.2, 1), np.nan)
        tables.append(tabulate(Records(0 * group, group, arm, outcome), 5, [900], CONTINUOUS)[None])
    lower, upper = recommended_limits(crc(Table.concatenate(tables)), Quantity("mean", 0), 0.95)
    assert ((lower <= 0) & (upper >= 0)).mean() > 0.935
