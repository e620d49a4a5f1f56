"""The score interval for a weighted sum of independent proportions.

Under the constraint that the sum takes a value, the likeliest rate q of a cell with n people, observed rate p
and coefficient c solves q - p = t q (1 - q), where t = multiplier x c / n. A limit is where the sum has moved
z standard errors, these taken at q. With one cell that is Wilson's interval, and with two Mee's.

Those intervals are too short on the side that faces a bound, so there the Gart-Nam skewness term is added.
It is never used to shorten the other side.
"""

from typing import NamedTuple

import numpy as np

from crc_core.estimation.intervals.wald import critical_z
from crc_core.estimation.quantities import Limits
from crc_core.table import Floats

_TINY = 1e-100
_TOLERANCE = 1e-5
_MAX_STEPS = 60


class Cells(NamedTuple):
    """Proportions, on the last axis of three arrays that broadcast."""

    coefficient: Floats
    rate: Floats
    size: Floats


def score_limits(cells: Cells, share_variance: Floats, level: float) -> Limits:
    """`share_variance` comes from estimating the coefficients, and is added to the test's variance."""
    negated = cells._replace(coefficient=-cells.coefficient)
    lower, upper = (
        (cells.coefficient * rates_at_upper_limit(side, share_variance, level)).sum(-1) for side in (negated, cells)
    )
    return Limits(lower, upper)


def rates_at_upper_limit(cells: Cells, share_variance: Floats, level: float) -> Floats:
    """The cells' rates when their sum is at its upper limit. An empty cell takes its most extreme rate."""
    shape = np.broadcast_shapes(*(array.shape for array in cells), (*np.shape(share_variance), 1))
    coefficient, rate, size = (np.broadcast_to(array, shape).reshape(-1, shape[-1]).T for array in cells)
    # Counting non-responders where the coefficient is negative makes every rate move up.
    falls, empty = coefficient < 0, size <= 0
    rising = _raise_rates(
        np.abs(coefficient) * ~empty,
        np.abs(falls - rate),
        np.where(empty, 1.0, size),
        np.nan_to_num(np.broadcast_to(share_variance, shape[:-1]).reshape(-1)),
        critical_z(level),
    )
    return np.abs(falls - np.maximum(rising, empty)).T.reshape(shape)


def _raise_rates(coefficient: Floats, rate: Floats, size: Floats, extra: Floats, z: float) -> Floats:
    """Newton's method on the log of the multiplier, kept inside a bracket. Arrays are (cell, study)."""
    result = np.array(rate, order="C")
    smoothed = (rate * size + 1) / (size + 2)
    variance = (coefficient**2 * smoothed * (1 - smoothed) / size).sum(0) + _TINY
    position = np.log(z * np.sqrt(variance + extra) / variance)

    active = np.flatnonzero((coefficient * (1 - rate)).sum(0) > 1e-14)
    coefficient, rate, size = (array.take(active, axis=1) for array in (coefficient, rate, size))
    position, extra = position[active], extra[active]
    step_size: Floats = coefficient / size
    low, high = position - 40, position + 40
    for _ in range(_MAX_STEPS):
        multiplier = np.exp(position)
        pull = step_size * multiplier + 1e-9
        slack = pull - 1
        root = np.sqrt(slack * slack + 4 * pull * rate)
        moved: Floats = (slack + root) / (2 * pull)
        shift = coefficient * (moved - rate)
        distance = np.maximum(shift.sum(0), _TINY)
        sampling = distance / multiplier
        variance = sampling + extra
        skew = (shift * step_size * (2 * moved - 1)).sum(0) / (multiplier * variance)
        spread = z * np.sqrt(variance)
        allowed = spread + max(z * z - 1, 0) / 6 * np.maximum(skew, 0)
        excess = np.log(distance / allowed)

        done = np.abs(excess) < _TOLERANCE
        if done.all():
            result[:, active] = moved
            break
        elasticity = (shift / (root + 1e-12)).sum(0) / distance
        slope = elasticity - spread / allowed * sampling / variance * (elasticity - 1) / 2
        beyond = excess > 0
        low, high = np.where(beyond, low, position), np.where(beyond, position, high)
        position = position - np.clip(excess / np.maximum(slope, 0.02), -2, 2)
        position = np.where((position >= low) & (position <= high), position, (low + high) / 2)
        done |= high - low < _TOLERANCE**2
        if done.mean() > 0.3:
            result[:, active] = moved
            keep = np.flatnonzero(~done)
            active, position, extra, low, high = active[keep], position[keep], extra[keep], low[keep], high[keep]
            coefficient, rate, step_size, moved = (
                array.take(keep, axis=1) for array in (coefficient, rate, step_size, moved)
            )
    else:
        result[:, active] = moved
    return np.clip(result, 0, 1)
