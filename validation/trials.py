"""What the hunt tries in each design. A method joins it with a function here, and an entry in `METHODS`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from crc_core.estimation.estimators.complier import Takers, complier
from crc_core.estimation.estimators.crc import WeightedMeans, crc
from crc_core.estimation.estimators.shift import estimate_shift, shift_robust
from crc_core.estimation.intervals.inference import level_for_each, loadings
from crc_core.estimation.methods import recommended_limits
from crc_core.model import Floats, Table
from crc_core.model.quantities import Limits, Quantity, comparisons, means_and_differences
from crc_core.model.views import by_arm
from crc_core.outcomes.survival.follow_up import BinnedViews
from crc_core.outcomes.survival.time_to_event import TIME_TO_EVENT
from crc_core.scenarios.distributions.time_to_event import CensoredTimes, simulate_follow_up
from crc_core.support.defaults import DEFAULT_LEVEL, DEFAULT_ZERO_CELL
from validation.random_designs import RandomDesign

Rng = np.random.Generator


class Trial(NamedTuple):
    """One quantity in a batch of studies. An estimate of NaN is left out of the bias."""

    quantity: str
    truth: float
    estimate: Floats
    limits: Limits
    warned: NDArray[np.bool_]
    without_strata: Limits | None = None
    """The same studies analysed without their strata, where one sampling rate allows that."""
    textbook_se: float = np.nan


def recommended(design: RandomDesign, studies: int, rng: Rng) -> Iterator[Trial]:
    table = design.tables(studies, rng)
    merged = None
    if design.by_strata and design.sampling_spread == 1:
        observed, total, *powers = by_arm(table).pooled(-3).sums
        merged = crc(Table(table.kind, table.people.sum(-3, keepdims=True), observed, total, powers), DEFAULT_ZERO_CELL)
    for trial, quantity in _trials(design, crc(table, DEFAULT_ZERO_CELL), design.true_means(), "", merged):
        yield trial._replace(textbook_se=design.textbook_se(quantity.contrast(table.treatment_count)))
    if design.target_shares is not None and (whole := _has_every_stratum(table)).any():
        fit, truth = crc(table[whole], DEFAULT_ZERO_CELL, design.target_shares), design.true_means(design.target_shares)
        yield from (trial for trial, _ in _trials(design, fit, truth, " in another population"))


def _trials(
    design: RandomDesign, fit: WeightedMeans, means: Floats, label: str, merged: WeightedMeans | None = None
) -> Iterator[tuple[Trial, Quantity]]:
    """Each mean and difference. `merged` is `fit` without the strata."""
    warned = _warned(fit)
    for quantity in means_and_differences(len(means), design.scenario.reference_index):
        limits = recommended_limits(fit, quantity, DEFAULT_LEVEL)
        others = None if merged is None else recommended_limits(merged, quantity, DEFAULT_LEVEL)
        name, truth = _name(design, quantity) + label, float(quantity.of(means))
        yield Trial(name, truth, quantity.of(fit.estimate), limits, warned, others), quantity


def shifted(design: RandomDesign, studies: int, rng: Rng) -> Iterator[Trial]:
    """Stream 2's outcomes move by up to half an SD, or 15 points, as far as every rate stays between 0 and 1."""
    if design.design.targeted is not None:
        return
    weight, mean, sd = design.mixtures
    size = _own_rng(design).uniform(-1, 1)
    shift = size * np.sqrt((weight * sd**2).sum(-1).mean()) / 2
    if design.kind == "binary":
        shift = size * min(0.15, 1 - mean.max() if size > 0 else mean.min())
    in_stream2 = (np.arange(mean.shape[2]) < mean.shape[2] - 1)[:, None]
    mixtures = weight, mean + shift * in_stream2, sd
    table = design.with_outcomes(design.people(studies, rng), mixtures, rng)
    table = table[~np.isnan(estimate_shift(table, DEFAULT_LEVEL).estimate)]
    if len(table.people):
        fit, found = crc(table, DEFAULT_ZERO_CELL), estimate_shift(table, DEFAULT_LEVEL)
        yield Trial("The shift", shift, found.estimate, found.limits, _warned(fit))
        for difference in _differences(design):
            row, truth = shift_robust(table, fit, found, difference, DEFAULT_LEVEL), difference.of(design.true_means())
            yield Trial(_name(design, difference), float(truth), row.estimate, row.limits, _warned(fit))


def refusing(design: RandomDesign, studies: int, rng: Rng) -> Iterator[Trial]:
    """Up to half of each stratum and group would decline, and they differ in prognosis from those who would not."""
    own, count = _own_rng(design), len(design.scenario.treatments)
    weight, mean, sd = design.mixtures
    declining = own.uniform(0.1, 0.5) * own.uniform(0.5, 1, mean.shape[:2])
    group, arm = np.indices((count + 1, count + 1))
    kept = np.where(group < count, group, design.scenario.reference_index)
    theirs, prognosis = [array[:, group, kept] for array in (weight, mean, sd)], own.normal(0, 0.7)
    theirs[1] = expit(logit(theirs[1]) + prognosis) if design.kind == "binary" else theirs[1] + prognosis

    people = design.people(studies, rng)
    refusers = np.asfortranarray(rng.binomial(people, declining[..., None]))
    accept = design.with_outcomes(people - refusers, design.mixtures, rng)
    decline = design.with_outcomes(refusers, (theirs[0], theirs[1], theirs[2]), rng)
    observed, total, *powers = by_arm(accept).merged(by_arm(decline)).sums
    table = replace(accept, people=accept.people + decline.people, observed=observed, total=total, powers=powers)
    takers = [Takers(accept, np.where(arm < count, arm, group)), Takers(decline, group)]
    fit = crc(table, DEFAULT_ZERO_CELL)

    compliers = design.shares * (1 - declining)
    means = (compliers[..., None] * (weight * mean).sum(-1)[..., :-1]).sum((0, 1)) / compliers.sum()
    for difference in _differences(design):
        row, _ = complier(table, takers, fit, difference, DEFAULT_LEVEL)
        yield Trial(_name(design, difference), float(difference.of(means)), row.estimate, row.limits, _warned(fit))


def simultaneous(design: RandomDesign, studies: int, rng: Rng) -> Iterator[Trial]:
    """A study counts as covered if all its intervals are. Studies with like correlations share the least level."""
    differences = _differences(design)
    if len(differences) < 2:
        return
    table = design.tables(studies, rng)
    loading = loadings(crc(table, DEFAULT_ZERO_CELL), differences)
    for some in np.array_split(np.argsort(loading.mean(-1)), min(4, studies)):
        fit, level = crc(table[some], DEFAULT_ZERO_CELL), level_for_each(DEFAULT_LEVEL, loading[some[-1]])
        truths = [difference.of(design.true_means()) for difference in differences]
        errors = [
            np.array(recommended_limits(fit, each, level)) - truth
            for each, truth in zip(differences, truths, strict=True)
        ]
        limits = Limits(np.max(errors, 0)[0], np.min(errors, 0)[1])
        yield Trial("All differences", 0.0, np.full(len(some), np.nan), limits, _warned(fit))


def censored(design: RandomDesign, studies: int, rng: Rng) -> Iterator[Trial]:
    """A binary design's rates become risks by a horizon, with hazards that cross and perhaps a competing event.

    Up to half of each group is censored, each at its own rate. A study that an analysis would refuse is left out.
    """
    if design.kind != "binary":
        return
    own, (weight, rate, _), count = _own_rng(design), design.mixtures, len(design.scenario.treatments)
    times = np.append((np.arange(6) + 0.5) / 6, 1.0)
    group, arm = np.indices((count + 1, count + 1))
    shape = own.lognormal(0, 0.5, count + 1)[np.where(arm < count, arm, group)][..., None]
    elapsed = np.append(0, times).reshape(-1, 1, 1, 1, 1)
    risk = (weight * (1 - (1 - rate) ** elapsed**shape)).sum(-1)
    competing = own.uniform(0, 0.4) * (own.random() < 0.4) * (1 - risk[-1]) * elapsed[..., 0]
    share = (own.uniform(0, 0.5) * own.uniform(0.3, 1, count + 1) ** (own.random() < 0.7))[:, None]
    leaving = np.array([share / (6 - share * step) for step in range(6)])

    people = design.people(studies, rng)
    observed = np.asfortranarray(rng.binomial(people, 1 - design.design.dropout))
    observed[..., -1, -1] = 0
    counts = simulate_follow_up(observed, risk, competing, leaving, rng)
    table = Table(TIME_TO_EVENT, people.astype(float), observed.astype(float), counts[1].sum(0))
    table = replace(table, targeted=design.design.targeted is not None)
    accepted = ~CensoredTimes().refused(replace(table, views=BinnedViews(table, counts)))
    whole = accepted & _has_every_stratum(table)
    if not accepted.any():
        return

    def fit(some: NDArray[np.bool_], lost: bool, *, merged: bool = False) -> WeightedMeans:
        part, its_counts = table[some], counts[:, :, some]
        if merged:
            merge = partial(np.sum, axis=-3, keepdims=True)
            part = Table(part.kind, *map(merge, (part.people, part.observed, part.total)))
            its_counts = merge(its_counts)
        views = BinnedViews(part, its_counts, times if lost else None)
        return crc(replace(part, views=views), 1e-100 if lost else DEFAULT_ZERO_CELL)

    def means(cells: Floats, shares: Floats | None = None) -> Floats:
        return np.asarray((design.shares_in(shares)[..., None] * cells[..., :-1]).sum((0, 1)))

    time_lost = (np.diff(risk, axis=0) * (1 - times).reshape(-1, 1, 1, 1)).sum(0)
    for lost, label, cells in ((False, "", risk[-1]), (True, ", time lost", time_lost)):
        merged = fit(accepted, lost, merged=True) if design.by_strata and design.sampling_spread == 1 else None
        yield from (trial for trial, _ in _trials(design, fit(accepted, lost), means(cells), label, merged))
    if (target := design.target_shares) is not None and whole.any():
        elsewhere, truth = fit(whole, False).for_target(target), means(risk[-1], target)
        yield from (trial for trial, _ in _trials(design, elsewhere, truth, " in another population"))


METHODS: dict[str, Callable[[RandomDesign, int, Rng], Iterator[Trial]]] = {
    "recommended": recommended,
    "shift_robust": shifted,
    "complier": refusing,
    "simultaneous": simultaneous,
    "time_to_event": censored,
}


def _has_every_stratum(table: Table) -> NDArray[np.bool_]:
    """An analysis refuses to speak for a stratum in which the registry has nobody."""
    return np.asarray((table.people.sum((2, 3)) > 0).all(1))


def _own_rng(design: RandomDesign) -> Rng:
    """A generator for what must be the same in every batch of a design."""
    return np.random.default_rng([design.number, design.design.population])


def _differences(design: RandomDesign) -> list[Quantity]:
    return comparisons("difference", len(design.scenario.treatments), design.scenario.reference_index)


def _name(design: RandomDesign, quantity: Quantity) -> str:
    names = design.scenario.treatments
    return " − ".join(names[index] for index in (quantity.treatment, quantity.reference) if index is not None)


def _warned(fit: WeightedMeans) -> NDArray[np.bool_]:
    return np.asarray(fit.cells.doubtful.any(-1))
