"""Studies simulated one person at a time, with no code of the product's simulator."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from crc_core.model import Floats, Integers, Records, Study, tabulate
from crc_core.outcomes import BINARY, CONTINUOUS


@dataclass(frozen=True, eq=False)
class Registry:
    """People before Stream 2 is drawn. The last group is outside the cohort."""

    stratum: Integers
    group: Integers
    potential: Floats
    """Shape (person, treatment): the outcome that each treatment would give."""
    covariates: Mapping[str, Floats] | None = None


def run_study(registry: Registry, rates: Floats, rng: np.random.Generator) -> Study:
    """Sample each stratum at its rate, randomize, switch, and observe."""
    size, count = registry.potential.shape
    arm = np.full(size, count)
    for stratum, rate in enumerate(rates):
        members = np.flatnonzero(registry.stratum == stratum)
        sampled = rng.permutation(members)[: round(rate * len(members))]
        arm[sampled] = (np.arange(len(sampled)) + rng.integers(count)) % count
    treatment = np.where(arm < count, arm, registry.group)
    outcome = np.column_stack([registry.potential, np.full(size, np.nan)])[np.arange(size), treatment]
    covariates = None if registry.covariates is None else pd.DataFrame(registry.covariates)
    people = Records(registry.stratum, registry.group, arm, outcome, covariates=covariates)
    binary = bool(np.isin(registry.potential, (0, 1)).all())
    table = tabulate(
        people, count, np.bincount(registry.stratum, minlength=len(rates)).tolist(), BINARY if binary else CONTINUOUS
    )
    return Study(tuple("ABCDEF"[:count]), table, tuple(f"s{index}" for index in range(len(rates))), people)


def providers_choice(health: Floats, rng: np.random.Generator) -> Integers:
    """Healthier people are likelier to be in the cohort, and to be put on A."""
    in_cohort = rng.random(len(health)) < expit(1 + 0.5 * health)
    return np.where(in_cohort, rng.random(len(health)) > expit(1.5 * health), 2)


def outcomes(signal: Floats, rng: np.random.Generator, *, binary: bool) -> Floats:
    return (
        (rng.random(signal.shape) < expit(signal)).astype(float) if binary else signal + rng.normal(size=signal.shape)
    )


def stratified_registry(size: int, rng: np.random.Generator, *, binary: bool, shift: float = 0.0) -> Registry:
    """Ten strata. Outcome and effect both rise across them, and providers see a health that the analyst cannot."""
    stratum, health = rng.integers(10, size=size), rng.normal(size=size)
    level = (stratum - 4.5) / 3
    signal = shift + np.column_stack([0.4 + 1.2 * level + health, 0.6 * level + health])
    return Registry(stratum, providers_choice(health + 0.3 * level, rng), outcomes(signal, rng, binary=binary))


def covariate_registry(size: int, rng: np.random.Generator, *, binary: bool, model: str) -> Registry:
    """`model` is how a linear model of five covariates fares: "right", "wrong" or "noise"."""
    x, health = rng.normal(size=(5, size)), rng.normal(size=size)
    explained = {
        "right": 1.2 * x[0] + 0.8 * x[1],
        # Curved, and sloping one way among those that providers put on A and the other way among the rest.
        "wrong": x[0] ** 2 - 1 + x[1] * x[2] + 1.5 * x[3] * np.sign(health),
        "noise": np.zeros(size),
    }[model]
    signal = np.column_stack([0.5 + explained + 0.7 * health, 0.8 * explained + 0.7 * health])
    group = providers_choice(health + (0.5 * x[0] if model != "noise" else 0), rng)
    covariates = {f"x{index}": column for index, column in enumerate(x)}
    return Registry(np.zeros(size, int), group, outcomes(signal, rng, binary=binary), covariates)
