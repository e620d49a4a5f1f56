"""The trial that the design is compared with, against the textbooks' formulas, and what the answer says of it."""

import math
from functools import partial

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from crc_core import plan
from crc_core.planning.curve import curve_around
from crc_core.planning.guesses import Guesses
from crc_core.reporting.plan.text import headline

Z = norm.ppf(0.975)


def guessed(means, sd=None, cohort=(9000, 9000)):
    return Guesses(("Call", "Usual care"), cohort, means, sd).scenario(20_000)


def by_fleiss(new, old, power, variance=lambda rate: rate * (1 - rate)):
    """Two equal arms, with the variance under the null hypothesis for the test and the true one for the power."""
    null, true = math.sqrt(2 * variance((new + old) / 2)), math.sqrt(variance(new) + variance(old))
    return 2 * (Z * null + norm.ppf(power) * true) ** 2 / (new - old) ** 2


def by_greenwood(risk, followed):
    """The variance of one person's Kaplan-Meier risk at time 1, with a constant hazard."""
    hazard = -math.log(1 - risk)
    return (1 - risk) ** 2 * quad(lambda time: hazard * math.exp(hazard * time) / followed(time), 0, 1)[0]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["binary", "continuous", "time to event"])
def test_its_size_is_the_textbooks_however_many_decline(kind, seed):
    rng = np.random.default_rng(seed)
    old, power, options = rng.uniform(0.15, 0.7), rng.choice([0.8, 0.9]), {}
    new = old * rng.uniform(0.65, 0.8)
    scenario, needed = guessed((new, old)), by_fleiss(new, old, power)
    if kind == "continuous":
        scenario = guessed((new, old), sd=0.4)
        needed = 4 * ((Z + norm.ppf(power)) * 0.4 / (new - old)) ** 2 + Z**2 / 2
    elif kind == "time to event":
        more, lost = rng.uniform(0, 12), rng.uniform(0, 0.2)
        options = {"horizon": 12, "enrolment": 18, "follow_up": more, "censoring": lost}
        variance = partial(by_greenwood, followed=lambda time: (1 - lost * time) * min((more + 18 - 12 * time) / 18, 1))
        needed = by_fleiss(new, old, power, variance)
    found = plan(scenario, population=20_000, power=power, refusal=rng.uniform(0.1, 0.3), **options)
    assert found.consent_first_sample_size == pytest.approx(needed, rel=0.05)


def test_a_small_saving_is_said_first_with_whose_effect_and_how_many_are_approached():
    found = plan(guessed((0.13, 0.18)), population=20_000, power=0.9, refusal=0.2)
    size, said = found.to_dict()["consent_first_sample_size"], headline(found)
    assert size == pytest.approx(by_fleiss(0.13, 0.18, 0.9), rel=0.05)
    assert found.trial_alone_sample_size == pytest.approx(by_fleiss(0.14, 0.18, 0.9), rel=0.05)
    assert said.startswith(f"This design saves little here: it randomizes {found.sample_size:,}, against {size:,} in")
    assert f"would approach {math.ceil(size / 0.8):,} people and randomize {size:,};" in said
    assert said.index("in those who agree") < said.index(f"randomized {found.trial_alone_sample_size:,}")
    [at_its_size] = (point for point in curve_around(found).trial_alone if point.sample_size == found.sample_size)
    assert at_its_size.power == pytest.approx(0.89, abs=0.03), "the chart shows the ordinary trial too"


@pytest.mark.parametrize(("refusal", "start"), [(0, "Randomize "), (0.4, "This design saves nothing here:")])
def test_the_verdict_follows_the_saving(refusal, start):
    found = plan(guessed((0.13, 0.18)), population=20_000, power=0.8, refusal=refusal)
    assert headline(found).startswith(start)
    assert (found.consent_first_sample_size == found.trial_alone_sample_size) == (refusal == 0)
    assert ("approach" in headline(found)) == (refusal > 0)


@pytest.mark.parametrize("seed", range(4))
def test_a_saving_of_under_a_tenth_is_little_whatever_the_seed(seed):
    found = plan(guessed((0.13, 0.18), cohort=(6000, 12_000)), population=20_000, power=0.9, refusal=0.2, seed=seed)
    assert headline(found).startswith("This design saves little here")


def test_a_budget_is_matched_in_power_and_not_by_the_width_of_a_diluted_effect():
    found = plan(guessed((0.13, 0.18)), population=20_000, size=1500, refusal=0.3)
    assert found.consent_first_sample_size == pytest.approx(by_fleiss(0.13, 0.18, found.power), rel=0.07)


def test_arrivals_say_how_soon_an_ordinary_trial_could_enrol():
    found = plan("paper", population=5000, power=0.8, refusal=0.2, open=True, arrivals=40)
    assert f"could enrol them in {found.consent_first_approached / 40:.3g} months" in headline(found)
