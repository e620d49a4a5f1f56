"""The hunt's designs as open draws: people arrive over time, outcomes and choices drift, and the rate may change."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from crc_core.model import Floats, Integers, divide
from crc_core.planning.design import expected_people
from validation.random_designs import RandomDesign, random_design

PERIOD_COUNTS = {1: 0.2, 2: 0.45, 3: 0.2, 4: 0.1, 6: 0.05}
WIDEST_CHANGE = 5.0
"""The most by which the rates of two periods differ. Small changes are as likely, since they are harder to detect."""


@dataclass(frozen=True, eq=False)
class OpenDesign(RandomDesign):
    cells: Floats
    """The share of the population in each (period and stratum, group, arm)."""
    rates: Floats
    """Each period's sampling rate, relative to the others'."""

    @property
    def shares(self) -> Floats:
        return np.asarray(self.cells.sum(-1))

    @property
    def sampling_spread(self) -> float:
        return super().sampling_spread * float(self.rates.max() / self.rates.min())

    def people(self, studies: int, rng: np.random.Generator) -> Integers:
        counts = rng.multinomial(self.design.population, self.cells.ravel() / self.cells.sum(), studies)
        return np.asfortranarray(counts.reshape(studies, *self.cells.shape))

    def __str__(self) -> str:
        return f"{super().__str__()}, open with {len(self.rates)} period(s)"


def open_design(number: int, seed: int) -> OpenDesign:
    """`random_design`, with each stratum split by period as an analysis splits it, and the same expected arms."""
    closed, rng = random_design(number, seed), np.random.default_rng([seed, number, 1])
    count = int(rng.choice(list(PERIOD_COUNTS), p=list(PERIOD_COUNTS.values())))
    length = rng.dirichlet(np.full(count, 3.0))
    middle = length.cumsum() - length / 2 - 0.5
    rates = np.exp(rng.uniform(0, np.log(WIDEST_CHANGE))) ** rng.permutation(np.linspace(0, 1, count))
    rates /= rates @ length

    # Providers move from one choice to another, and sites grow or shrink.
    strata, groups = closed.shares.shape
    drift = rng.normal(0, 1, groups) + rng.normal(0, 1, (strata, 1))
    shares = closed.shares * np.exp(middle[:, None, None] * drift)
    shares *= (length / shares.sum((1, 2)))[:, None, None]
    expected = expected_people(closed.scenario, closed.design)
    sampled = divide(expected[..., :-1], expected.sum(-1, keepdims=True), 0.0) * rates[:, None, None, None]
    sampled /= np.maximum(sampled.sum(-1, keepdims=True) / 0.9, 1)
    cells = shares[..., None] * np.concatenate([sampled, 1 - sampled.sum(-1, keepdims=True)], -1)

    mixtures = [_with_trend(closed, float(shift)) for shift in middle * rng.normal(0, 1.2)]
    weight, mean, sd = map(np.concatenate, zip(*mixtures, strict=True))
    target = closed.target_shares
    if target is not None:
        target = (target * divide(shares.sum(2), shares.sum((0, 2)), 0.0)).ravel()
    changed = replace(closed, mixtures=(weight, mean, sd), target_shares=target, by_strata=strata * count > 1)
    return OpenDesign(**vars(changed), cells=cells.reshape(-1, groups, groups), rates=rates)


def _with_trend(design: RandomDesign, shift: float) -> tuple[Floats, Floats, Floats]:
    """Outcomes moved by `shift`: in log odds, or in about one SD for a measurement."""
    weight, mean, sd = design.mixtures
    if design.kind == "zero-inflated":
        return weight, mean * np.exp(shift), sd * np.exp(shift)
    return weight, expit(logit(mean) + shift) if design.kind == "binary" else mean + shift, sd
