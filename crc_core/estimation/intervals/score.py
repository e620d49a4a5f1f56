"""The score interval for a weighted sum of independent proportions.

Under the constraint that the sum takes a value, the likeliest rate q of a cell with n people, observed rate p
and coefficient c solves q - p = t q (1 - q), where the tilt t = Lagrange multiplier x c / n. A limit is where
the sum has moved z standard errors, taken at q. With one cell that is Wilson's interval, and with two Mee's.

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
_NEWTON_STEPS, _MAX_STEPS = 30, 500


class Proportions(NamedTuple):
    """Each on the last axis of three arrays that broadcast."""

    coefficient: Floats
    rate: Floats
    size: Floats


def score_limits(cells: Proportions, share_variance: Floats, level: float) -> Limits:
    """`share_variance` comes from estimating the coefficients, and is added to the test's variance."""
    negated = cells._replace(coefficient=-cells.coefficient)
    lower, upper = (
        (cells.coefficient * rates_at_upper_limit(side, share_variance, level)).sum(-1) for side in (negated, cells)
    )
    return Limits(lower, upper)


def rates_at_upper_limit(cells: Proportions, share_variance: Floats, level: float) -> Floats:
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
    """Newton's method on the log of the multiplier, with bisection when it stalls. Arrays are (cell, study)."""
    result = np.array(rate, order="C")
    smoothed = (rate * size + 1) / (size + 2)
    variance = (coefficient**2 * smoothed * (1 - smoothed) / size).sum(0) + _TINY
    start = np.log(z * np.sqrt(variance + extra) / variance)
    headroom = (coefficient * (1 - rate)).sum(0)

    # Stacked, so that finished studies can be dropped from all the arrays at once.
    active = np.flatnonzero(headroom > 0)
    cells = np.array([coefficient, rate, coefficient / size + _TINY, rate * (1 - rate)]).take(active, axis=-1)
    unbounded = np.full(len(start), np.inf)
    search = np.array([start, -unbounded, unbounded, unbounded, extra, headroom]).take(active, axis=-1)
    for turn in range(_MAX_STEPS):
        position, low, high, last_step, extra, headroom = search
        rise, distance, excess, slope = _test_at(np.exp(position), cells, extra, z)
        beyond = excess > 0
        np.copyto(high, position, where=beyond)
        np.copyto(low, position, where=~beyond)
        at_bound = ~beyond & (distance > headroom * (1 - 1e-13))
        done = (np.abs(excess) < _TOLERANCE) | (high - low < 1e-13) | at_bound

        step = np.clip(-excess / np.maximum(slope, 1e-9), -2, 2)
        stalls = (np.abs(step) > last_step / 2) | (position + step <= low) | (position + step >= high)
        # Doubling and then bisecting always ends, so the last turns use nothing else.
        stalls |= turn >= _NEWTON_STEPS
        if stalls.any():
            outward = np.copysign(np.minimum(2 * last_step, 2), step)
            step = np.where(stalls, np.where(high - low < np.inf, (low + high) / 2 - position, outward), step)
        step *= ~done
        position += step
        last_step[:] = np.abs(step)
        if done.sum() >= 0.3 * len(done):
            result[:, active] = cells[1] + rise
            keep = np.flatnonzero(~done)
            if len(keep) == 0:
                return np.clip(result, 0, 1)
            active, cells, search = active[keep], cells.take(keep, axis=-1), search.take(keep, axis=-1)
    raise ArithmeticError("The search for a score limit did not converge")


def _test_at(multiplier: Floats, cells: Floats, extra: Floats, z: float) -> tuple[Floats, Floats, Floats, Floats]:
    """How far each rate and their sum rise; the log of that rise over what the test allows; and its slope."""
    coefficient, rate, per_person, spread = cells
    tilt = per_person * multiplier
    linear = 1 - tilt * (1 - 2 * rate)
    quadratic = 2 * tilt * spread
    root = np.sqrt(linear * linear + 2 * tilt * quadratic) + _TINY
    # The quadratic's root, in a form that loses no digits for either sign of `linear`.
    rise = quadratic / (root + np.abs(linear)) - np.minimum(linear, 0) / tilt
    shift = coefficient * rise
    distance = shift.sum(0) + _TINY
    sampling = distance / multiplier
    variance = sampling + extra
    skew = (shift * per_person * (2 * (rate + rise) - 1)).sum(0) / (multiplier * variance)
    normal = z * np.sqrt(variance)
    allowed = normal + max(z * z - 1, 0) / 6 * np.maximum(skew, 0)
    elasticity = (shift / root).sum(0) / distance
    slope = elasticity - normal / allowed * sampling / variance * (elasticity - 1) / 2
    return rise, distance, np.log(distance / allowed), slope
