"""The parts of a comparison: the cohort's bias and gain in precision, and the effect in each group and stratum."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from crc_core.estimation.estimators.crc import WeightedMeans, crc, family_of
from crc_core.estimation.estimators.pooling import Pooling
from crc_core.estimation.estimators.streams import stream1
from crc_core.estimation.methods import recommended_limits
from crc_core.estimation.results import Effect, Gain, MissingRange, defined
from crc_core.estimation.settings import Settings
from crc_core.estimation.subgroups import estimable
from crc_core.model import Floats, Study, Table, divide
from crc_core.model.quantities import Quantity, has_width
from crc_core.model.views import each_stratum, own_choice
from crc_core.support.defaults import DEFAULT_ZERO_CELL
from crc_core.support.formatting import group_name

GROUP_SHARES = "The groups' sizes"


def gain(study: Study, fit: WeightedMeans, difference: Quantity, settings: Settings) -> Gain:
    """The cohort's gain in precision. Variances are moderated, so a cell without events does not count as exact."""
    contrast = difference.contrast(study.table.treatment_count)
    parts = np.where(fit.weight * contrast != 0, fit.weight**2 * fit.cells.moderated_variance, 0.0)
    shares = fit.share_variance(contrast)
    variance = parts.sum() + shares

    arm_sizes = np.ones(len(contrast)) if settings.targeted else study.table.people.sum((0, 1))[:-1]
    lower, upper = recommended_limits(fit, difference, settings.level)
    size = _trial_size(float(upper - lower), crc(study.table, DEFAULT_ZERO_CELL), arm_sizes, difference, settings.level)
    size = size and round(size * _loss_to_censoring(study.table))

    sources = {
        f"{group_name(study.treatments, group)}, received {study.treatments[treatment]}": parts[group, treatment]
        for group, treatment in np.argwhere(parts > 0)
    } | {GROUP_SHARES: shares}
    by_size = sorted(sources.items(), key=lambda source: -source[1]) if variance > 0 else []
    return Gain(*_names(study, difference), size, {name: float(part / variance) for name, part in by_size})


def _loss_to_censoring(table: Table) -> float:
    """The design effect of censoring: people per effective observation. A trial alone would lose as much."""
    if not table.views:
        return 1.0
    pooled = crc(table).pooled
    samples = pooled.samples[:, None]
    cells = family_of(table.kind).cells(Pooling(samples.size, samples), 0.0)
    return float(divide(samples.size.sum(), cells.size.sum(), 1.0))


def _trial_size(width: float, fit: WeightedMeans, arm_sizes: Floats, difference: Quantity, level: float) -> int | None:
    """How many people a trial alone needs for an interval of this width, if it sees the means and SDs of `fit`."""
    count, shares = len(arm_sizes), arm_sizes / arm_sizes.sum()
    if not (width > 0 and (shares[difference.contrast(count) != 0] > 0).all()):
        return None
    sizes = np.geomspace(2 / shares[shares > 0].min(), 1e12, 300)
    people, means = np.zeros((2, len(sizes), 1, count + 1, count + 1))
    people[..., -1, :-1] = sizes[:, None, None] * shares
    means[..., :-1] = np.nan_to_num(fit.estimate)
    trials = Table(fit.kind, people, people, people * means, fit.cells.expected_sums(people))
    lower, upper = recommended_limits(crc(trials), difference, level)
    widths = upper - lower
    if not widths[0] >= width >= widths[-1] > 0:
        return None
    return round(np.exp(np.interp(-np.log(width), -np.log(widths), np.log(sizes))))


def cohort_bias(study: Study, fit: WeightedMeans, quantity: Quantity, level: float) -> Effect:
    """Cohort-only minus capture-recapture. Both use the own-choice cells, so it is a contrast of cell means."""
    count = study.table.treatment_count
    contrast, cohort = quantity.contrast(count), stream1(study.table)
    coefficient = (own_choice(count) - fit.weight) * contrast
    estimate = quantity.of(cohort.estimate) - quantity.of(fit.estimate)
    # With strata, the cohort-only mean does not weight them as the own-choice cell does.
    offset = quantity.of(cohort.cells.mean[0]) - quantity.of(np.diagonal(fit.cells.mean))
    lower, upper = fit.cells.limits(coefficient, fit.share_variance(contrast), level)
    size = cohort.cells.size[0] @ np.abs(contrast)
    return _effect(study, "Cohort only", quantity, estimate, lower + offset, upper + offset, size)


def group_effects(study: Study, fit: WeightedMeans, difference: Quantity, level: float) -> Iterator[Effect]:
    contrast = difference.contrast(study.table.treatment_count)
    sizes = study.table.people.sum((0, 2))
    for group in np.flatnonzero(sizes):
        coefficient = np.zeros(fit.cells.mean.shape)
        coefficient[group] = contrast
        known = fit.pooled.filled[group, contrast != 0].all()
        # If everyone in both cells had the same outcome, any difference would come from the zero-count rule.
        same = difference.of(fit.cells.mean[group]) == 0
        estimate = (0.0 if same else difference.of(fit.cells.estimate[group])) if known else np.nan
        limits = fit.cells.limits(coefficient, np.zeros(()), level)
        yield _effect(study, group_name(study.treatments, int(group)), difference, estimate, *limits, sizes[group])


def stratum_effects(study: Study, difference: Quantity, settings: Settings) -> Iterator[Effect]:
    """Each stratum as a study of its own. One in which a group lacks a treatment gets no estimate."""
    if len(study.strata) == 1:
        return
    fit, sizes = crc(each_stratum(study.table), settings.zero_cell), study.table.people.sum((1, 2))
    estimates = np.where(estimable(fit, difference), difference.of(fit.estimate), np.nan)
    lower, upper = recommended_limits(fit, difference, settings.level)
    for index in np.flatnonzero(sizes):
        yield _effect(
            study, study.strata[index], difference, estimates[index], lower[index], upper[index], sizes[index]
        )


def missing_ranges(study: Study, differences: Sequence[Quantity], zero_cell: float) -> Iterator[MissingRange]:
    table, count = study.table, study.table.treatment_count
    missing = table.missing
    if math.isinf(table.kind.span) or table.views or not missing.any():
        return
    group, arm = np.indices(missing.shape[1:])
    assigned = np.where(arm < count, arm, group)
    for difference in differences:
        cases = (
            replace(table, observed=table.observed + missing, total=table.total + missing * (assigned == favoured))
            for favoured in (difference.reference, difference.treatment)
        )
        lowest, highest = (defined(difference.of(crc(case, zero_cell).estimate)) for case in cases)
        yield MissingRange(*_names(study, difference), lowest, highest)


def _names(study: Study, difference: Quantity) -> tuple[str, str]:
    assert difference.reference is not None
    return study.treatments[difference.treatment], study.treatments[difference.reference]


def _effect(study: Study, label: str, quantity: Quantity, *figures: Floats | float) -> Effect:
    estimate, lower, upper, size = map(defined, figures)
    reference = None if quantity.reference is None else study.treatments[quantity.reference]
    if estimate is None or lower is None or upper is None or not has_width(lower, upper):
        lower = upper = None
    return Effect(label, study.treatments[quantity.treatment], reference, estimate, lower, upper, round(size or 0))
