"""Design weights: one over a person's chance of receiving their treatment (docs/methods.md, equation 2).

    chance(s,g,k) = P(sampled | s) P(arm k | sampled, s)  +  [g chose k] P(not sampled | s)

A file does not state its sampling rates, so they are read from its counts. A targeted design has rates for each group.
"""

import numpy as np
from scipy.special import chdtrc

from crc_core.model import Floats, Table, divide
from crc_core.model.views import own_choice

_RATES_DIFFER_BELOW = 0.05


def receiver_weights(table: Table) -> Floats:
    """For those who received each treatment, in either stream. It broadcasts to (*batch, stratum, group, treatment)."""
    if table.stratum_count == 1:
        return np.ones((1, 1, 1))
    sampled, allocated = _chances(table)
    return divide(1.0, sampled * allocated + (1 - sampled) * own_choice(table.treatment_count), 0.0)


def arm_weights(table: Table) -> Floats:
    """For those randomized to each treatment, in a design that is not targeted."""
    if table.stratum_count == 1:
        return np.ones((1, 1, 1))
    sampled, allocated = _chances(table)
    return divide(1.0, sampled * allocated, 0.0)


def _chances(table: Table) -> tuple[Floats, Floats]:
    """The probability of being sampled, and that of each arm once sampled."""
    people = table.people if table.drawn_from is None else table.drawn_from
    people = people if table.targeted else people.sum(-2, keepdims=True)
    randomized = people[..., :-1]
    in_or_out = np.concatenate([randomized.sum(-1, keepdims=True), people[..., -1:]], axis=-1)
    return _shares(in_or_out)[..., :1], _shares(randomized)


def _shares(counts: Floats) -> Floats:
    """Along the last axis: each stratum's own if Pearson's test finds that they differ, and otherwise the common ones.

    At one rate, the own shares of small strata differ only by chance, and weighting by them would add variance.
    """
    sizes, totals = counts.sum(-1, keepdims=True), counts.sum(-3, keepdims=True)
    common = divide(totals, totals.sum(-1, keepdims=True), 0.0)
    expected = sizes * common
    statistic = divide((counts - expected) ** 2, expected, 0.0).sum((-3, -2, -1), keepdims=True)
    strata, outcomes = (sizes > 0).sum(-3, keepdims=True), (totals > 0).sum(-1, keepdims=True)
    df = (np.maximum(strata - 1, 0) * np.maximum(outcomes - 1, 0)).sum(-2, keepdims=True)
    differ = chdtrc(np.maximum(df, 1), statistic) < _RATES_DIFFER_BELOW
    return np.where(differ, divide(counts, sizes, common), common)
