"""Capture-recapture with covariate adjustment. It is not from the paper.

Within each group, mean(k) = (mean prediction of k over the group) + (mean residual of those who received k).
Receivers are a random part of their group, so the second term removes any error of the first.
"""

import math
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.estimators.crc import WeightedMeans, crc, family_of
from crc_core.estimation.estimators.ridge import left_out_predictions
from crc_core.model import Floats, Integers, PseudoValues, Records, Table, divide, tabulate
from crc_core.model.views import arms, receivers

_UNEQUAL_MISSINGNESS_Z = 3.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Adjusted(WeightedMeans):
    """Equation 3, applied to the outcomes minus their centred predictions."""

    prediction_covariance: Floats
    """What averaging predictions adds to the covariance of the means, by (stratum, group, treatment, treatment)."""
    sample_only: NDArray[np.bool_]
    """The groups whose predictions are averaged over their Stream 2 members alone."""
    modelled: NDArray[np.bool_]
    """The treatments that had enough outcomes for a model."""

    def share_variance(self, contrast: Floats) -> Floats:
        covariance = (self.pooled.stratum_weight[..., None] ** 2 * self.prediction_covariance).sum((-4, -3))
        predictions = np.einsum("...k,...kl,...l->...", contrast, covariance, contrast)
        return np.maximum(super().share_variance(contrast) + predictions, 0.0)


def adjusted(people: Records, table: Table, zero_cell: float) -> Adjusted:
    count = table.treatment_count
    shape = (table.stratum_count, count + 1)
    block = people.stratum.astype(np.intp) * (count + 1) + people.group
    sample_only = recorded_differently(people, table)
    averaged = ~sample_only[people.group] | (people.arm < count)

    predictions = left_out_predictions(people, count, block, averaged, family_of(table.kind))
    modelled = np.asarray(predictions.any(axis=1))
    for group in np.flatnonzero(sample_only[:count]):
        # The group's own choice was mostly received outside Stream 2, so it keeps its plain mean.
        predictions[group, people.group == group] = 0
    everyone = _Blocks(block, averaged, shape)
    for treatment in range(count):
        predictions[treatment] = everyone.centred(predictions[treatment])
    assigned = np.minimum(people.assigned(count), count - 1)
    # Taking off the centred prediction leaves cells whose means are adjusted and whose spread is the residuals'.
    outcome = people.outcome - predictions[assigned, np.arange(len(block))]
    strata = table.people.sum((1, 2)).tolist()
    summed = tabulate(replace(people, outcome=outcome), count, strata, family_of(table.kind).of_residuals)
    residuals = receivers(summed)
    plain = crc(table).pooled
    if isinstance(plain.samples, PseudoValues):
        residuals = PseudoValues(*residuals.sums, *plain.samples.sums[-2:])

    covariance = np.zeros((*shape, count, count))
    for first, second in combinations_with_replacement(range(count), 2):
        covariance[..., first, second] = everyone.covariance(predictions[first], predictions[second])
        covariance[..., second, first] = covariance[..., first, second]
    in_both = _Blocks(block * count + assigned, averaged & ~np.isnan(outcome), (*shape, count))
    deviations = in_both.centred(outcome)
    cross = np.stack([in_both.covariance(deviations, predicted) for predicted in predictions], axis=-1)
    cross *= divide(in_both.size, residuals.size, 0.0)[..., None]
    covariance += cross + cross.swapaxes(-2, -1)

    return Adjusted(
        table.kind,
        replace(plain, samples=residuals, arms=arms(summed)),
        zero_cell,
        prediction_covariance=divide(covariance, everyone.size[..., None, None], 0.0),
        sample_only=sample_only,
        modelled=modelled,
    )


class _Blocks:
    """Sums by block, over the people who are `included`."""

    def __init__(self, block: Integers, included: NDArray[np.bool_], shape: tuple[int, ...]) -> None:
        self._shape, self._count = shape, math.prod(shape)
        # The others go to a spare block, which is cheaper than copying the rest.
        self._block = np.where(included, block, self._count)
        self.size = self._sum(None)

    def centred(self, values: Floats) -> Floats:
        return values - np.append(divide(self._sum(values), self.size, 0.0), 0.0)[self._block]

    def covariance(self, centred: Floats, other: Floats) -> Floats:
        return divide(self._sum(centred * other), self.size - 1, 0.0)

    def _sum(self, values: Floats | None) -> Floats:
        return np.bincount(self._block, values, self._count + 1)[:-1].reshape(self._shape).astype(float)


def recorded_differently(people: Records, table: Table) -> NDArray[np.bool_]:
    """The groups in which covariates are unknown more (or less) often outside Stream 2 than in it.

    There, predictions for the unsampled would rest on filled-in values that the residuals never correct.
    """
    assert people.covariates is not None
    groups = table.treatment_count + 1
    place = people.group + groups * (people.arm == table.treatment_count)

    def inside_and_outside(places: Integers) -> Integers:
        return np.bincount(places, minlength=2 * groups).reshape(2, groups)

    listed = inside_and_outside(place)
    unknown = people.covariates.isna().to_numpy().T
    missing = np.array([inside_and_outside(place[column]) for column in unknown])
    inside, outside = divide(missing, listed).swapaxes(0, 1)
    common = divide(missing.sum(1), listed.sum(0))
    se = np.sqrt(common * (1 - common) * divide(1, listed).sum(0))
    differs = (np.abs(inside - outside) > _UNEQUAL_MISSINGNESS_Z * se).any(0)
    blank_inside, blank_outside = inside_and_outside(place[unknown.all(0)])[:, -1]
    differs[-1] |= listed[0, -1] > 0 and blank_outside > 0 and blank_inside == 0
    return differs | (table.people.sum((0, 2)) > listed.sum(0))
