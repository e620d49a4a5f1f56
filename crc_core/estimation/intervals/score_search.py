"""The search for the score limits that `score.py` defines, in many studies at once. Arrays are (cell, study).

It is Newton's method on the log of the Lagrange multiplier, here the position, with bisection when that stalls.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crc_core.model import Floats

_TINY = 1e-100
_TOLERANCE = 1e-5
_SHORT_STEP = 1e-3
"""A Newton step this short ends the search by linear extrapolation, whose error is of the order of its square."""
_NEWTON_STEPS, _MAX_STEPS = 30, 500


class LimitSearch:
    """Finds either limit, from terms that are computed once for both."""

    def __init__(self, coefficient: Floats, rate: Floats, size: Floats, extra: Floats, z: float) -> None:
        self.coefficient, self._rate, self._extra, self._z = coefficient, rate, extra, z
        self._empty = size <= 0
        if self._empty.any():
            coefficient, size = coefficient * ~self._empty, np.where(self._empty, 1.0, size)
        # Signed, so that a cell's rate falls where its coefficient is negative.
        self._per_person = per_person = coefficient / size + np.copysign(_TINY, coefficient)
        self._half_size, self._lean = size / 2, per_person * (1 - 2 * rate)
        self._spread = 4 * per_person * per_person * rate * (1 - rate)
        self._headroom = {
            1: _dot(coefficient, (coefficient > 0) - rate),
            -1: _dot(coefficient, rate - (coefficient < 0)),
        }
        # The first guess keeps the rates off 0 and 1.
        smoothed = (rate * size + 1) / (size + 2)
        parts = coefficient * per_person * smoothed * (1 - smoothed)
        self._sampling, self._third = parts.sum(0) + _TINY, _dot(parts, per_person * (2 * smoothed - 1))

    def rates(self, side: int) -> Floats:
        """At the upper limit for a `side` of 1, and at the lower for -1. An empty cell takes its most extreme rate."""
        rates = np.clip(self._rate + side * self._moves(side), 0, 1)
        return np.where(self._empty, side * self.coefficient >= 0, rates) if self._empty.any() else rates

    def _first_guess(self, side: int) -> Floats:
        """The position of Wald's limit, with its first-order correction."""
        sampling, third, variance = self._sampling, side * self._third, self._sampling + self._extra
        multiplier = self._z * np.sqrt(variance) / sampling
        bend = multiplier * third * (1 / sampling - 0.5 / variance)
        skew = _skew_weight(self._z) * np.maximum(third, 0) / (variance * multiplier * sampling)
        return np.log(multiplier) + _within(bend + skew, 0.5)

    def _moves(self, side: int) -> Floats:
        """How far each rate moves, with the sign of its coefficient."""
        cells, per_person = [self._half_size, side * self._lean, self._spread], self._per_person
        extra, headroom, position = self._extra, self._headroom[side], self._first_guess(side)
        # One plain Newton step nearly converges for most studies, so take it before the costlier safeguarded loop.
        position += _test_at(position, cells, extra, self._z).step

        result, active = np.empty_like(per_person), np.arange(len(position))
        low, high, last_step = np.repeat([[-np.inf], [np.inf], [np.inf]], len(position), 1)
        for turn in range(_MAX_STEPS):
            lift, root, distance, excess, step = _test_at(position, cells, extra, self._z)
            # A rate of 0 starts to rise at a kink, where `root` is 0 and linear extrapolation fails.
            short = np.abs(step) < _SHORT_STEP * root.min(0, initial=1)
            at_bound = ~(headroom > 0) | ((excess <= 0) & (distance > headroom * (1 - 1e-13)))
            done = short | (np.abs(excess) < _TOLERANCE) | (high - low < 1e-13) | at_bound
            if np.count_nonzero(done) >= 0.3 * len(done):
                moves = lift * (1 + step * short / root) / (2 * np.exp(position) * per_person)
                if moves.shape == result.shape:
                    result = moves
                else:
                    result[:, active] = moves
                keep = np.flatnonzero(~done)
                if len(keep) == 0:
                    return result
                per_person, *cells = (array.take(keep, -1) for array in (per_person, *cells))
                active, done = active[keep], done[keep]
                by_study = (position, low, high, excess, step, last_step, extra, headroom)
                position, low, high, excess, step, last_step, extra, headroom = (array[keep] for array in by_study)

            low, high = np.where(excess > 0, low, position), np.where(excess > 0, position, high)
            stalls = (np.abs(step) > last_step / 2) | (position + step <= low) | (position + step >= high)
            # Doubling and then bisecting always converges, so the last iterations use nothing else.
            stalls |= turn >= _NEWTON_STEPS
            if stalls.any():
                outward = np.copysign(np.minimum(2 * last_step, 2), step)
                step = np.where(stalls, np.where(high - low < np.inf, (low + high) / 2 - position, outward), step)
            step *= ~done
            position, last_step = position + step, np.abs(step)
        raise ArithmeticError("The search for a score limit did not converge")


class _Test(NamedTuple):
    lift: Floats
    """Twice each cell's tilt, times the rise of its rate."""
    root: Floats
    """The square root r in each cell's rate. d log(rise) / d position = 1 / r."""
    distance: Floats
    """How far the sum rises."""
    excess: Floats
    """The log of `distance` over the largest distance that the score test accepts."""
    step: Floats
    """The Newton step toward an excess of 0."""


def _test_at(position: Floats, cells: Sequence[Floats], extra: Floats, z: float) -> _Test:
    """With r = √((1 - t)² + 4 t p), a cell's rate is q = (t - 1 + r) / 2t, so that 2q - 1 = (r - 1) / t.

    Distances are taken times the multiplier. The sum's rise then equals its sampling variance, and both are `moved`.
    """
    half_size, lean, spread = cells
    multiplier = np.exp(position)
    squared = multiplier * multiplier
    linear, constant = 1 - lean * multiplier, spread * squared
    root, magnitude = np.sqrt(linear * linear + constant + _TINY), np.abs(linear)
    # This is root - linear, in a form that loses no digits for either sign of `linear`.
    lift = constant / (root + magnitude) + (magnitude - linear)
    parts = half_size * lift
    over_root = parts / root
    plain, times_root, by_root = parts.sum(0), _dot(parts, root), over_root.sum(0)

    moved, added = plain + _TINY, squared * extra
    variance = moved + added
    normal, weight = z * np.sqrt(variance), (times_root > plain) / variance * _skew_weight(z)
    skew = weight * (times_root - plain)
    allowed = normal + skew
    excess = np.log(moved / allowed)

    # Each slope is a derivative with respect to `position`.
    moved_slope = plain + by_root
    third_slope = 2 * times_root - by_root - _dot(over_root, linear)
    allowed_slope = (normal / 2 - skew) * (moved_slope + 2 * added) / variance + weight * third_slope
    slope = np.maximum(moved_slope / moved - allowed_slope / allowed, 1e-9)
    return _Test(lift, root, moved / multiplier, excess, _within(-excess / slope, 2))


def _skew_weight(z: float) -> float:
    return max(z * z - 1, 0) / 6


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("ij,ij->j", first, second)


def _within(values: Floats, reach: float) -> Floats:
    return np.minimum(np.maximum(values, -reach), reach)
