"""Simultaneous intervals, p-values and verdicts on a margin, all derived from the recommended interval."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.special import ndtr

from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.estimation.intervals.wald import critical_z
from crc_core.estimation.methods import recommended_limits
from crc_core.estimation.results import Estimate, MarginVerdict
from crc_core.estimation.settings import Settings
from crc_core.model import Floats, divide
from crc_core.model.quantities import Quantity, has_width

_LARGEST_Z = 7.0
"""Beyond this z a level is too near 1 to compute, so no p-value is below about 3e-12."""
_COMMON = np.linspace(-9, 9, 361)[:, None]
_COMMON_WEIGHTS = np.exp(-(_COMMON[:, 0] ** 2) / 2) / np.exp(-(_COMMON**2) / 2).sum()


def loadings(fit: WeightedMeans, differences: Sequence[Quantity]) -> Floats:
    """Shape (*batch, comparison). Two comparisons' correlation, through their reference, is the product of theirs.

    The smallest pairwise covariance is used for every pair, which errs toward wider intervals.
    """
    contrasts = [difference.contrast(fit.estimate.shape[-1]) for difference in differences]
    own = np.nansum(fit.weight**2 * fit.cells.moderated_variance, -2)

    def variance(contrast: Floats) -> Floats:
        return own @ contrast**2 + fit.share_variance(contrast)

    variances = np.stack([variance(contrast) for contrast in contrasts], axis=-1)
    pairs = zip(*np.triu_indices(len(contrasts), 1), strict=True)
    shared = [variances[..., i] + variances[..., j] - variance(contrasts[i] - contrasts[j]) for i, j in pairs]
    common = np.min(shared, axis=0)[..., None] / 2 if shared else 0.0
    return np.sqrt(np.clip(divide(common, variances, 0.0), 0, 0.98))


def familywise_error(z: float, loading: Floats) -> float:
    """The chance that any of the comparisons errs by over z SEs: Dunnett's integral over their common part."""
    rest = np.sqrt(1 - loading**2)
    each = ndtr((-z - loading * _COMMON) / rest) + ndtr((loading * _COMMON - z) / rest)
    return float(_COMMON_WEIGHTS @ -np.expm1(np.log1p(-np.minimum(each, 1 - 1e-16)).sum(-1)))


def level_for_each(level: float, loading: Floats) -> float:
    """The level of each interval that gives a simultaneous coverage of `level`."""
    if len(loading) < 2:
        return level
    return _level_at(_root(lambda z: math.log(familywise_error(z, loading) / (1 - level)), 0.5, _LARGEST_Z))


def p_value(fit: WeightedMeans, difference: Quantity, level: float, loading: Floats) -> float | None:
    """The two-sided p-value, by inverting the interval. With several `loading`s it is adjusted for multiplicity."""
    each = level_for_each(level, loading)
    lower, upper = recommended_limits(fit, difference, each)
    if not has_width(lower, upper):
        return None

    def clearance(at_level: float) -> float:
        lower, upper = recommended_limits(fit, difference, at_level)
        return max(float(lower), -float(upper))

    excludes = lower > 0 or upper < 0
    z = _root(
        lambda z: clearance(_level_at(z)), *((critical_z(each), _LARGEST_Z) if excludes else (1e-6, critical_z(each)))
    )
    p = familywise_error(z, loading) if len(loading) > 1 else math.erfc(z / math.sqrt(2))
    # Keep the p-value consistent with the interval despite rounding.
    return min(p, (1 - level) * (1 - 1e-9)) if excludes else min(max(p, (1 - level) * (1 + 1e-9)), 1.0)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment: the j-th smallest of m is multiplied by m − j + 1, and the order is kept."""
    order = np.argsort(p_values)
    adjusted = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return list(map(float, np.minimum(adjusted, 1)[np.argsort(order)]))


def verdicts(estimates: Sequence[Estimate], settings: Settings) -> Iterator[MarginVerdict]:
    for row in estimates:
        if settings.margin is not None and row.recommended and row.measure == "difference":
            assert row.reference is not None
            worst = row.lower if settings.higher_is_better else row.upper
            shown = worst is not None and settings.direction * worst > settings.margin
            yield MarginVerdict(row.treatment, row.reference, settings.margin, shown)


def _level_at(z: float) -> float:
    return math.erf(z / math.sqrt(2))


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """The root of a decreasing function, or the end nearer to it. Importing SciPy's solver would take 0.2 s."""
    above, below = falling(low), falling(high)
    if above <= 0 or below >= 0:
        return low if above <= 0 else high
    last = 0.0
    for _ in range(60):
        middle = (low * below - high * above) / (below - above)
        value = falling(middle)
        if abs(value) * (high - low) < 1e-6 * (above - below):
            break
        # Anderson-Björck: scale down the value at an end that is kept twice, or convergence is slow.
        shrink = 1.0 if value * last <= 0 else 1 - value / last if abs(value) < abs(last) else 0.5
        if value > 0:
            low, above, below = middle, value, below * shrink
        else:
            high, below, above = middle, value, above * shrink
        last = value
    return middle
