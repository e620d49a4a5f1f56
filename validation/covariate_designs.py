"""Random designs with covariates, and their studies simulated one person at a time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit
from scipy.stats import skew

from crc_core.model import Floats, FollowUp, Integers, Records, Study, tabulate
from crc_core.outcomes import BINARY, CONTINUOUS, TIME_TO_EVENT

FEWEST_IN_AN_ARM = 12
_FEWEST_IN_A_TARGETED_CELL = 5
_POOL = 40_000
OUTCOMES = ("common", "rare", "normal", "skewed", "censored")
HORIZON = 1.0
"""A censored outcome is a time to event, and its truth the risk by then."""
KINDS = ("useful", "noise", "nonlinear", "categorical", "skewed", "missing")


@dataclass(frozen=True, eq=False)
class Design:
    """Studies draw their people from a pool with replacement, so the pool's means are the exact truth."""

    size: int
    outcome: str
    stratum: Integers
    group: Integers
    potential: Floats
    """Shape (person, treatment): the outcome that each treatment would give."""
    covariates: pd.DataFrame
    kinds: tuple[str, ...]
    stratum_rates: Floats
    """Relative sampling rates."""
    arm_sizes: Integers
    targeted: bool
    dropout: Floats
    """By treatment."""
    known_for: str
    """Whose covariates are recorded: "everyone", "the observed" or "Stream 2"."""
    target_shares: Floats | None

    @property
    def truth(self) -> Floats:
        values = self.potential <= HORIZON if self.outcome == "censored" else self.potential
        if self.target_shares is None:
            return values.mean(0)
        return self.target_shares @ [values[self.stratum == s].mean(0) for s in range(len(self.target_shares))]

    def __str__(self) -> str:
        features = [
            f"N {self.size}",
            f"arms {'/'.join(map(str, self.arm_sizes))}",
            f"{self.outcome} outcome",
            f"skewness {skew(self.potential).max():.0f}" if self.outcome == "skewed" else "",
            f"strata {len(self.stratum_rates)}",
            f"covariates {len(self.kinds)}",
            "targeted" * self.targeted,
            "dropout" * bool(self.dropout.any()),
            "another population" * (self.target_shares is not None),
            f"known for {self.known_for}" * (self.known_for != "everyone"),
        ]
        return ", ".join(filter(None, features))

    def study(self, rng: np.random.Generator) -> Study:
        count = len(self.arm_sizes)
        rows = rng.integers(_POOL, size=self.size)
        stratum, group = self.stratum[rows], self.group[rows]
        arm = self._randomize(stratum, group, rng)
        taken = np.where(arm < count, arm, group)
        treatment = np.minimum(taken, count - 1)
        observed = (taken < count) & (rng.random(self.size) >= self.dropout[treatment])
        covariates = self.covariates.take(rows)
        if self.known_for != "everyone":
            known = (arm if self.known_for == "Stream 2" else taken) < count
            covariates = covariates.take(np.flatnonzero(known)).set_axis(np.flatnonzero(known))
            covariates = covariates.reindex(range(self.size))
        outcome = np.where(observed, self.potential[rows, treatment], np.nan)
        people = Records(stratum, group, arm, outcome, covariates=covariates)
        if self.outcome == "censored":
            # From 10% to 40% of a group leave before the horizon.
            leaving = rng.uniform(0, HORIZON / (0.1 + 0.3 * group / count))
            follow_up = FollowUp(np.minimum(outcome, leaving), np.zeros(self.size, bool))
            people = replace(people, outcome=np.where(observed, outcome <= leaving, np.nan), follow_up=follow_up)
        sizes = np.bincount(stratum, minlength=len(self.stratum_rates)).tolist()
        kind = {"common": BINARY, "rare": BINARY, "censored": TIME_TO_EVENT}.get(self.outcome, CONTINUOUS)
        table = replace(tabulate(people, count, sizes, kind), targeted=self.targeted)
        return Study(tuple("ABCDEF"[:count]), table, tuple(f"s{index}" for index in range(len(sizes))), people)

    def _randomize(self, stratum: Integers, group: Integers, rng: np.random.Generator) -> Integers:
        count = len(self.arm_sizes)
        arm = np.full(self.size, count)
        # Systematic sampling gives each stratum very nearly its quota.
        order = np.argsort(stratum + rng.random(self.size))
        sizes = np.bincount(stratum, minlength=len(self.stratum_rates))
        place = np.arange(self.size) - np.repeat(sizes.cumsum() - sizes, sizes) + 0.5
        queue = order[np.argsort(place / np.repeat(sizes * self.stratum_rates, sizes))]
        if not self.targeted:
            arm[queue[: self.arm_sizes.sum()]] = rng.permutation(np.repeat(np.arange(count), self.arm_sizes))
            return arm
        for own in range(count + 1):
            members = queue[group[queue] == own]
            quotas = np.maximum(np.ceil(self.arm_sizes * len(members) / self.size), _FEWEST_IN_A_TARGETED_CELL)
            needed = np.arange(count) != own
            quotas += needed * np.ceil(FEWEST_IN_AN_ARM * len(members) / self.size)
            arms = rng.permutation(np.repeat(np.arange(count), (quotas * needed).astype(int)))[: len(members)]
            arm[members[: len(arms)]] = arms
        return arm


def random_design(rng: np.random.Generator) -> Design:
    count = int(rng.choice([2, 2, 2, 2, 3, 3, 4, 5, 6]))
    smallest = _log_uniform(rng, FEWEST_IN_AN_ARM, 200)
    allocation = rng.uniform(1, 3, count) if rng.random() < 0.3 else np.ones(count)
    arm_sizes = np.round(smallest * allocation / allocation.min()).astype(int)
    size = int(max(min(arm_sizes.sum() / _log_uniform(rng, 0.03, 0.5), 5000), 2 * arm_sizes.sum()))
    strata = 1 if rng.random() < 0.5 else round(_log_uniform(rng, 2, 20))
    stratum = rng.choice(strata, _POOL, p=rng.dirichlet(np.full(strata, 6)))
    level = rng.uniform(0, 1) * rng.normal(size=strata)[stratum]

    favoured = rng.dirichlet(np.full(len(KINDS), 0.5))
    kinds = tuple(rng.choice(KINDS, round(_log_uniform(rng, 1, 15)), p=favoured))
    columns, effects = zip(*(_covariate(kind, rng) for kind in kinds), strict=True)
    explained = _standardised(rng.normal(size=len(kinds)) @ np.array(effects))
    health = rng.normal(size=_POOL)
    group = _providers_choice(health + rng.uniform(-1, 1) * explained + 0.3 * level, count, rng)

    # Slopes differ by treatment and by group, so the product's model is never quite right.
    slopes = rng.uniform(0, 2) * (1 + rng.uniform(0, 0.7) * rng.normal(size=(count + 1, count)))
    signal = slopes[group] * explained[:, None] + rng.uniform(0, 1) * health[:, None]
    signal += level[:, None] * rng.uniform(0.5, 1.5, count) + 0.4 * rng.normal(size=count)
    outcome = str(rng.choice(OUTCOMES))
    return Design(
        size,
        outcome,
        stratum,
        group,
        _outcomes(signal, outcome, rng),
        pd.DataFrame({f"x{index}": column for index, column in enumerate(columns)}),
        kinds,
        stratum_rates=np.exp(rng.uniform(0, rng.choice([0, np.log(8)]), strata)),
        arm_sizes=arm_sizes,
        targeted=rng.random() < 0.2,
        dropout=rng.uniform(0, 0.3, count) * (rng.random() < 0.3),
        known_for=str(rng.choice(["everyone", "the observed", "Stream 2"], p=[0.8, 0.1, 0.1])),
        target_shares=rng.dirichlet(np.full(strata, 2)) if strata > 1 and rng.random() < 0.3 else None,
    )


def _covariate(kind: str, rng: np.random.Generator) -> tuple[Any, Floats]:
    """The column as the analyst sees it, and what it adds to the outcome."""
    x = rng.normal(size=_POOL)
    if kind == "categorical":
        levels = round(_log_uniform(rng, 2, 25))
        codes = rng.choice(levels, _POOL, p=rng.dirichlet(np.ones(levels)))
        return pd.Categorical(codes), rng.normal(size=levels)[codes]
    if kind == "missing":
        return np.where(rng.random(_POOL) < expit(x + rng.uniform(-3, 0)), np.nan, x), x
    if kind == "nonlinear":
        return x, (np.abs(x), 1.0 * (x > 0.5), np.sin(2 * x), x**2 / 2 + x)[rng.integers(4)]
    return (np.exp(x) if kind == "skewed" else x), x * (kind != "noise")


def _providers_choice(prognosis: Floats, count: int, rng: np.random.Generator) -> Integers:
    """Sometimes everyone is in the cohort, and sometimes the last treatment is in Stream 2 only."""
    appeal = prognosis[:, None] * rng.normal(0, 0.7, count + 1) + rng.normal(0, 0.6, count + 1)
    appeal[:, -2:] -= 1000 * (rng.random(2) < 0.15)
    return (appeal + rng.gumbel(size=appeal.shape)).argmax(1)


def _outcomes(signal: Floats, outcome: str, rng: np.random.Generator) -> Floats:
    if outcome in ("common", "rare"):
        rate = rng.uniform(0.15, 0.85) if outcome == "common" else _log_uniform(rng, 0.005, 0.08)
        return 1.0 * (rng.random(signal.shape) < expit(logit(rate) + signal))
    if outcome == "censored":
        return rng.exponential(np.exp(-signal) / _log_uniform(rng, 0.1, 1.5))
    measured = signal + rng.normal(size=signal.shape)
    return measured if outcome == "normal" else np.exp(rng.uniform(0.3, 0.9) * _standardised(measured))


def _standardised(values: Floats) -> Floats:
    return (values - values.mean()) / (values.std() or 1)


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
