"""Capture-recapture with covariate adjustment. It is not from the paper.

Within each group, mean(k) = (mean prediction of k over the group) + (mean residual of those who received k).
Receivers are a random part of their group, so the second term removes any error of the first.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.crc import crc
from crc_core.estimation.outcome_model import cross_fitted_predictions
from crc_core.estimation.samples import arms, receivers
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.study import People, tabulate
from crc_core.table import Floats, Integers, Table, ratio

_MOST_GAIN = 10.0
_UNEQUAL_MISSINGNESS_Z = 3.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Adjusted(WeightedMeans):
    """`samples` holds the adjusted means with the residuals' squared deviations."""

    unadjusted: WeightedMeans
    prediction_covariance: Floats
    """What averaging predictions adds to the covariance of the means, by (stratum, group, treatment, treatment)."""
    sample_only: NDArray[np.bool_]
    """The groups whose predictions are averaged over their Stream 2 members alone."""
    modelled: NDArray[np.bool_]
    """The treatments that had enough outcomes for a model."""

    @property
    def binary(self) -> bool:
        return self.unadjusted.binary

    @cached_property
    def estimate(self) -> Floats:
        means = np.where(self.weight > 0, self.weight * self.cell_estimate, 0.0).sum(-2)
        return np.clip(means, 0, 1) if self.binary else means

    @cached_property
    def cell_estimate(self) -> Floats:
        return np.where(self.filled, self.cell_mean, self.unadjusted.cell_estimate)

    @cached_property
    def cell_variance(self) -> Floats:
        return self.steady_cell_variance

    @cached_property
    def cell_size(self) -> Floats:
        """The score interval counts a cell as larger by the factor by which its variance fell."""
        gain = ratio(self.unadjusted.steady_cell_variance, self.steady_cell_variance, 1.0)
        return self.unadjusted.cell_size * np.clip(gain, 1 / _MOST_GAIN, _MOST_GAIN)

    def share_variance(self, contrast: Floats) -> Floats:
        covariance = (self.stratum_weight[..., None] ** 2 * self.prediction_covariance).sum((0, 1))
        predictions = np.einsum("...k,kl,...l->...", contrast, covariance, contrast)
        return np.maximum(super().share_variance(contrast) + predictions, 0.0)

    def for_target(self, shares: Floats) -> Self:
        return replace(self, target_shares=shares, unadjusted=replace(self.unadjusted, target_shares=shares))


def adjusted(people: People, table: Table, zero_cell: float, seed: int) -> Adjusted:
    count = table.treatment_count
    predictions = cross_fitted_predictions(people, count, binary=table.binary, seed=seed)
    modelled = np.count_nonzero(predictions, axis=0) > 0
    sample_only = _recorded_differently(people, table)
    for group in np.flatnonzero(sample_only[:count]):
        # The group's own choice was mostly received outside Stream 2, so it keeps its plain mean.
        predictions[people.group == group, group] = 0
    averaged = ~sample_only[people.group] | (people.arm < count)

    shape = (table.stratum_count, count + 1)
    block = people.stratum.astype(np.intp) * (count + 1) + people.group
    everyone = _Blocks(block[averaged], shape)
    mean_prediction = np.stack([everyone.mean(column) for column in predictions[averaged].T], axis=-1)
    centred = predictions - mean_prediction.reshape(-1, count)[block]
    assigned = people.assigned(count)
    # Taking off the centred prediction leaves cells whose means are adjusted and whose spread is the residuals'.
    outcome = people.outcome - centred[np.arange(len(centred)), np.minimum(assigned, count - 1)]
    residual_table = tabulate(replace(people, outcome=outcome), count, table.people.sum((1, 2)).tolist(), binary=False)
    samples = receivers(residual_table)

    covariance = np.zeros((*shape, count, count))
    for first, second in product(range(count), repeat=2):
        covariance[..., first, second] += everyone.covariance(centred[averaged, first], centred[averaged, second])
        in_both = averaged & (assigned == first) & ~np.isnan(outcome)
        overlap = _Blocks(block[in_both], shape)
        share = ratio(overlap.size, samples.size[..., first], 0.0)
        cross = share * overlap.covariance(outcome[in_both], centred[in_both, second])
        covariance[..., first, second] += cross
        covariance[..., second, first] += cross

    unadjusted = crc(table, zero_cell)
    return Adjusted(
        unadjusted.people,
        samples,
        arms(residual_table),
        unadjusted=unadjusted,
        prediction_covariance=ratio(covariance, everyone.size[..., None, None], 0.0),
        sample_only=sample_only,
        modelled=modelled,
    )


class _Blocks:
    """Sums over people by (stratum, group)."""

    def __init__(self, block: Integers, shape: tuple[int, int]) -> None:
        self._block, self._shape = block, shape
        self.size = self._sum(None)

    def mean(self, values: Floats) -> Floats:
        return ratio(self._sum(values), self.size, 0.0)

    def covariance(self, first: Floats, second: Floats) -> Floats:
        return ratio(self._sum(self._centred(first) * self._centred(second)), self.size - 1, 0.0)

    def _centred(self, values: Floats) -> Floats:
        return values - self.mean(values).ravel()[self._block]

    def _sum(self, values: Floats | None) -> Floats:
        return np.bincount(self._block, values, self._shape[0] * self._shape[1]).reshape(self._shape).astype(float)


def _recorded_differently(people: People, table: Table) -> NDArray[np.bool_]:
    """The groups in which covariates are unknown more (or less) often outside Stream 2 than in it.

    There, predictions for the unsampled would rest on filled-in values that the residuals never correct.
    """
    assert people.covariates is not None
    missing = people.covariates.isna().to_numpy()
    sampled = people.arm < table.treatment_count
    differs = np.zeros(table.treatment_count + 1, bool)
    for group in range(len(differs)):
        inside, outside = (
            missing[(people.group == group) & sampled],
            missing[(people.group == group) & ~sampled],
        )
        unlisted = table.people[:, group].sum() - len(inside) - len(outside)
        if len(inside) and len(outside):
            common = (inside.sum(0) + outside.sum(0)) / (len(inside) + len(outside))
            se = np.sqrt(common * (1 - common) * (1 / len(inside) + 1 / len(outside)))
            differs[group] = (np.abs(inside.mean(0) - outside.mean(0)) > _UNEQUAL_MISSINGNESS_Z * se).any()
            if group == table.treatment_count:
                differs[group] |= outside.all(1).any() and not inside.all(1).any()
        differs[group] |= unlisted > 0
    return differs
