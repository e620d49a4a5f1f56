"""Array types, and arithmetic that allows for empty cells."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]


def divide(numerator: Any, denominator: Any, empty: Any = np.nan) -> Floats:
    """numerator / denominator, and `empty` where the denominator is not positive."""
    # Most batches have no empty cell, and masking is slower than dividing.
    if isinstance(empty, float) and np.asarray(denominator).min(initial=1) > 0:
        return np.asarray(np.divide(numerator, denominator))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(denominator > 0, np.divide(numerator, denominator), empty)


def weighted_sum(weight: Floats, values: Floats, axis: int) -> Floats:
    """A weighted sum that ignores undefined values of weight 0, such as the mean of an empty group."""
    terms = weight * values
    total = terms.sum(axis)
    return np.where(weight > 0, terms, 0.0).sum(axis) if np.isnan(total).any() else total


def split_at_random(counts: Integers, shares: Floats, rng: np.random.Generator) -> Integers:
    """Multinomial draws on a new last axis. Replicates are drawn side by side, which reuses the set-up."""
    parts = np.zeros((*counts.shape, shares.shape[-1]), dtype=np.int64, order="F")
    remaining = np.asfortranarray(counts)
    chances = np.clip(divide(shares, shares[..., ::-1].cumsum(-1)[..., ::-1], 0.0), 0, 1)
    for index in range(shares.shape[-1] - 1):
        parts[..., index] = rng.binomial(remaining.T, chances[..., index].T[..., None]).T
        remaining = remaining - parts[..., index]
    parts[..., -1] = remaining
    return parts
