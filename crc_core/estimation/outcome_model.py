"""Cross-fitted predictions of each treatment's outcome from baseline covariates."""

import numpy as np
from numpy.typing import NDArray

from crc_core.errors import require
from crc_core.study import People
from crc_core.table import Floats, Integers

FOLDS = 5
MAX_FEATURES = 300
_MOST_CATEGORIES = 30
_FEWEST_IN_A_CATEGORY = 5
_FEWEST_TO_FIT = 10
_FEWEST_EVENTS_TO_FIT = 5
_MOST_TO_FIT = 50_000
_PENALTIES = np.logspace(-1, 6, 15)
_FURTHEST_SDS = 5


def cross_fitted_predictions(people: People, treatment_count: int, *, binary: bool, seed: int) -> Floats:
    """Shape (person, treatment). Nobody's prediction comes from a model that saw their outcome."""
    features = feature_matrix(people)
    predictions = np.zeros((len(features), treatment_count))
    if features.shape[1] == 0:
        return predictions
    order = _shuffled(people, features, seed)
    fold = np.empty(len(order), np.intp)
    # Dealing each cell's people out in turn keeps the folds alike.
    fold[order[np.argsort(people.cell(treatment_count)[order], kind="stable")]] = np.arange(len(order)) % FOLDS
    received = np.where(np.isnan(people.outcome), treatment_count, people.assigned(treatment_count))
    for treatment in range(treatment_count):
        receivers = order[received[order] == treatment]
        training = [receivers[fold[receivers] != held_out][:_MOST_TO_FIT] for held_out in range(FOLDS)]
        if all(_can_fit(people.outcome[rows], binary) for rows in training):
            for held_out, rows in enumerate(training):
                predictions[fold == held_out, treatment] = _predict(
                    features[rows].astype(float), people.outcome[rows], features[fold == held_out], binary
                )
    return predictions


def feature_matrix(people: People) -> Floats:
    """Numbers are standardised, with the median and an indicator where missing. Categories and strata become
    indicators, the rare ones left out. The penalty deals with collinear columns."""
    assert people.covariates is not None
    columns: list[Floats] = list(_indicators(people.stratum))
    for _, covariate in people.covariates.items():
        if covariate.dtype == "category":
            by_name = covariate.cat.reorder_categories(sorted(covariate.cat.categories))
            columns += _indicators(by_name.cat.codes.to_numpy() + 1)
            continue
        values = covariate.to_numpy(float)
        missing: NDArray[np.bool_] = np.isnan(values)
        columns += _indicators(missing.astype(np.intp))
        if not missing.all():
            values = np.where(missing, np.median(values[~missing]), values)
            if np.ptp(values) > 0:
                standardised = (values - values.mean()) / values.std()
                columns.append(np.clip(standardised, -_FURTHEST_SDS, _FURTHEST_SDS).astype(np.float32))
    require(
        (
            len(columns) <= MAX_FEATURES,
            f"The covariates make {len(columns)} model terms, and the limit is {MAX_FEATURES}. "
            "Keep those that best predict the outcome.",
        )
    )
    return np.column_stack(columns) if columns else np.zeros((len(people.outcome), 0))


def _indicators(codes: Integers) -> list[Floats]:
    counts = np.bincount(codes)
    commonest = np.argsort(-counts, kind="stable")[:_MOST_CATEGORIES]
    kept = [code for code in commonest if _FEWEST_IN_A_CATEGORY <= counts[code] < len(codes)]
    return [(codes == code).astype(np.float32) for code in kept]


def _shuffled(people: People, features: Floats, seed: int) -> Integers:
    """A random order of people that does not depend on the order of their rows."""
    rng = np.random.default_rng(seed)
    fingerprint = np.zeros(len(features))
    for column in features.T:
        fingerprint += rng.random() * np.round(column, 4)
    canonical = np.lexsort((fingerprint, people.outcome, people.arm, people.group, people.stratum))
    return rng.permutation(canonical)


def _can_fit(outcomes: Floats, binary: bool) -> bool:
    if len(outcomes) < _FEWEST_TO_FIT or np.ptp(outcomes) == 0:
        return False
    return not binary or min(outcomes.sum(), (1 - outcomes).sum()) >= _FEWEST_EVENTS_TO_FIT


def _predict(features: Floats, outcomes: Floats, new: Floats, binary: bool) -> Floats:
    from sklearn.linear_model import LogisticRegression, RidgeCV

    ridge = RidgeCV(alphas=_PENALTIES).fit(features, outcomes)
    if not binary:
        return np.clip(ridge.predict(new), outcomes.min(), outcomes.max())
    # The ridge's leave-one-out penalty, moved to the log-odds scale, saves a second cross-validation.
    strength = 1 / (max(ridge.alpha_, 1.0) * outcomes.var())
    return LogisticRegression(C=strength, max_iter=1000).fit(features, outcomes).predict_proba(new)[:, 1]
