"""Leave-one-out predictions of each treatment's outcome from baseline covariates.

The model is a ridge regression with a free level for each stratum and group, averaged over penalties by their
marginal likelihood. Leaving one person out of all that has a closed form, so there are no folds and no seed.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.estimators.model_terms import Terms, sums_by_block
from crc_core.model import Floats, Integers, Records, divide

if TYPE_CHECKING:
    from crc_core.estimation.family import Family

PENALTIES = np.logspace(-1, 6, 15)
_LEAST_DF = 10
_MOST_TO_AVERAGE = 20_000
"""With more outcomes than this, only the likeliest penalty is used: no one person sways that choice."""
_ROUNDING = 1e-12


def left_out_predictions(
    people: Records, treatment_count: int, block: Integers, averaged: NDArray[np.bool_], kind: "Family"
) -> Floats:
    """Shape (treatment, person), and 0 for a treatment with too few outcomes for a model.

    Each is slopes x (the person's terms - their mean among the `averaged` of the person's block), and nobody's
    slopes saw their own outcome.
    """
    assert people.covariates is not None
    terms = Terms(people.covariates)
    predictions = np.zeros((treatment_count, len(block)))
    block_count = int(block.max()) + 1
    received = np.where(np.isnan(people.outcome), treatment_count, people.assigned(treatment_count))
    models = {}
    for treatment in range(treatment_count):
        rows = np.flatnonzero(received == treatment)
        outcomes, blocks = people.outcome[rows], block[rows]
        if terms.count and kind.can_model(outcomes) and _can_fit(outcomes, blocks):
            models[treatment] = _Ridge(terms, rows, outcomes, blocks, block_count)
    if not models:
        return predictions

    centres = terms.means(np.flatnonzero(averaged), block[averaged], block_count)
    for part, values in terms.in_parts(np.arange(len(block))):
        centred = values - centres.take(block[part], axis=1)
        for treatment, model in models.items():
            predicted = model.slopes @ centred
            own = np.flatnonzero(received[part] == treatment)
            predicted[own] = model.without_each(
                values.take(own, axis=1), centred.take(own, axis=1), people.outcome[part][own], block[part][own]
            )
            predictions[treatment, part] = predicted
    return predictions


def _can_fit(outcomes: Floats, block: Integers) -> bool:
    sizes = np.bincount(block)
    if len(outcomes) - np.count_nonzero(sizes) < _LEAST_DF:
        return False
    one_of_each = np.zeros(len(sizes))
    one_of_each[block] = outcomes
    return bool((outcomes != one_of_each[block]).any())


class _Ridge:
    """One treatment's model. It works along the principal axes of the terms, where every penalty is cheap."""

    def __init__(self, terms: Terms, rows: Integers, outcomes: Floats, block: Integers, block_count: int) -> None:
        self._sizes = np.bincount(block, minlength=block_count)
        self._df = len(rows) - int(np.count_nonzero(self._sizes))
        self._levels = divide(np.bincount(block, outcomes, block_count), self._sizes, 0.0)
        deviations = outcomes - self._levels[block]
        self._total_squares = deviations @ deviations

        sums = np.zeros((terms.count, block_count))
        products, with_outcome = np.zeros((terms.count, terms.count)), np.zeros(terms.count)
        for part, values in terms.in_parts(rows):
            sums += sums_by_block(values, block[part], block_count)
            products += values @ values.T
            with_outcome += values @ deviations[part]
        self._means = divide(sums, self._sizes, 0.0)
        spread, self._axes = np.linalg.eigh(products - sums @ self._means.T)
        with_outcome = with_outcome @ self._axes

        # From here on, the first axis is the penalty.
        self._inverse = 1 / (np.maximum(spread, 0) + PENALTIES[:, None])
        self._slopes = self._inverse * with_outcome
        self._squares = (self._total_squares - self._slopes @ with_outcome)[:, None]
        self._complexity = -np.log(self._inverse * PENALTIES[:, None]).sum(1, keepdims=True)
        weights = self._weights(self._complexity, self._squares, self._df)[:, 0]
        if len(rows) > _MOST_TO_AVERAGE:
            best = [weights.argmax()]
            self._inverse, self._slopes, weights = self._inverse[best], self._slopes[best], np.ones(1)
        self.slopes = self._axes @ (weights @ self._slopes)

    def without_each(self, values: Floats, centred: Floats, outcomes: Floats, block: Integers) -> Floats:
        """For people who were in the fit, slopes x `centred` as if the model had been fitted without each."""
        sizes = self._sizes[block]
        # Leaving a person out also moves their block's means, which this factor allows for.
        stretch = np.sqrt(divide(sizes, sizes - 1, 0.0))
        own = self._axes.T @ (values - self._means.take(block, axis=1)) * stretch
        centred = self._axes.T @ centred
        unexplained = np.maximum(1 - self._inverse @ own**2, _ROUNDING)
        residual = (outcomes - self._levels[block]) * stretch - self._slopes @ own
        predictions = self._slopes @ centred - self._inverse @ (own * centred) * residual / unexplained
        if len(predictions) == 1:
            return predictions[0]
        weights = self._weights(
            self._complexity + np.log(unexplained), self._squares - residual**2 / unexplained, self._df - (sizes > 1)
        )
        return (weights * predictions).sum(0)

    def _weights(self, complexity: Floats, squares: Floats, df: Integers | int) -> Floats:
        """Each penalty's marginal likelihood, with the levels and the residual variance integrated out."""
        deviance = complexity + df * np.log(np.maximum(squares / self._total_squares, _ROUNDING))
        likelihood = np.exp((deviance.min(0) - deviance) / 2)
        return likelihood / likelihood.sum(0)
