"""Shrinking small samples: a few people cannot tell their own variance or skewness, so they lean on their like."""

import numpy as np

from crc_core.estimation.samples import Measurements, Samples
from crc_core.table import Floats, divide

PRIOR_DF = 2
"""The degrees of freedom by which a variance is shrunk."""
_PRIOR_SKEWNESS_SIZE = 30


def common_variance(samples: Samples, arms: Samples) -> Floats:
    """Each treatment's variance in its arm, or that within its cells if it is larger."""
    return np.fmax(*(divide(*_within(each, (-3, -2))) for each in (arms, samples)))


def shrunk_variance(samples: Samples, arms: Samples, stratum_spread: Floats | float = 1.0) -> Floats:
    """The variance of one person's outcome in each sample. With strata it leans on its stratum or its group."""
    target = common_variance(samples, arms)
    if samples.size.shape[-3] > 1:
        in_stratum = _shrunk(*_within(samples, (-2,)), stratum_spread * target)
        target = np.maximum(in_stratum, _shrunk(*_within(samples, (-3,)), target))
    return _shrunk(*_within(samples, ()), target)


def stratum_spread(samples: Samples, arms: Samples) -> Floats:
    """How many times the usual variance each stratum has, over all treatments. It is at least 1."""
    squares, degrees_of_freedom = _within(samples, (-2,))
    relative = divide(squares, common_variance(samples, arms), 0.0)
    return np.maximum(_shrunk(relative.sum(-1, keepdims=True), degrees_of_freedom.sum(-1, keepdims=True), 1.0), 1.0)


def shrunk_skewness(samples: Samples) -> Floats:
    """Each sample's leans on its treatment's, and that on the whole study's. Chance skewness counts as none."""
    assert isinstance(samples, Measurements)
    size = np.maximum(samples.size - 2, 0.0)
    # Rounding leaves a trace of spread in a sample of equal values.
    spread = samples.deviations * (samples.deviations > 1e-24 * samples.total * samples.mean)
    evidence = size * divide(samples.cubes * np.sqrt(samples.size), spread * np.sqrt(spread), 0.0)
    skewness = divide(evidence.sum((-3, -2, -1), keepdims=True), size.sum((-3, -2, -1), keepdims=True), 0.0)
    for axes in ((-3, -2), ()):
        skewness = (evidence.sum(axes, keepdims=True) + _PRIOR_SKEWNESS_SIZE * skewness) / (
            size.sum(axes, keepdims=True) + _PRIOR_SKEWNESS_SIZE
        )
    # A normal sample's skewness has a variance of about 6 / n.
    z_study, z_treatment = (
        divide(np.abs(evidence.sum(axes, keepdims=True)), np.sqrt(6 * size.sum(axes, keepdims=True)), 0.0)
        for axes in ((-3, -2, -1), (-3, -2))
    )
    return skewness * np.clip(2 * (np.maximum(z_study, z_treatment) - 1), 0, 1)


def _within(samples: Samples, axes: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Squared deviations within samples, and their degrees of freedom."""
    return samples.deviations.sum(axes, keepdims=True), np.maximum(samples.size - 1, 0.0).sum(axes, keepdims=True)


def _shrunk(squares: Floats, degrees_of_freedom: Floats, target: Floats | float) -> Floats:
    return (squares + PRIOR_DF * target) / (degrees_of_freedom + PRIOR_DF)
