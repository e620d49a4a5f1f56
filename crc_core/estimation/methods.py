"""Every method that a design supports, with its intervals. Analyses and simulations both come through here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from crc_core.estimation.estimators.chapman import Chapman
from crc_core.estimation.estimators.crc import WeightedMeans, crc, family_of
from crc_core.estimation.estimators.psi import psi
from crc_core.estimation.estimators.streams import stream1, stream2
from crc_core.estimation.intervals.percentile import DrawnMeans, percentile_limits
from crc_core.estimation.intervals.posterior import posterior_tables, with_prior
from crc_core.estimation.intervals.posterior_moments import moment_limits, posterior_cumulants
from crc_core.estimation.intervals.wald import critical_z, wald_limits
from crc_core.model import Floats, Table
from crc_core.model.quantities import RATIOS, Interval, Limits, Method, Quantity

Fit = WeightedMeans | Chapman
Fits = Mapping[Method, Fit]
WITH_POSTERIOR: tuple[Method, ...] = ("psi", "crc")
PAPER_DRAWS = 1000
_CELLS_DRAWN_AT_ONCE = 36_000


@dataclass(frozen=True, eq=False)
class Series:
    """One row of results. Its arrays have the table's batch shape, and NaN where it is undefined."""

    method: Method
    interval: Interval
    quantity: Quantity
    estimate: Floats
    se: Floats
    limits: Limits
    p_value: float | None = None


class Drawing(NamedTuple):
    """How to compute the paper's intervals in simulations: by 1,000 draws in every study, or only where needed."""

    in_every_study: bool
    rng: np.random.Generator


def valid_methods(comparators: Sequence[Method], *, targeted: bool, stratified: bool, missing: bool) -> list[Method]:
    simple_random = not (targeted or stratified)
    valid: dict[Method, bool] = {
        "stream1": True,
        "stream2": not targeted,
        # Chapman counts responders, so it would take a missing outcome for a non-response.
        "chapman": "chapman" in comparators and simple_random and not missing,
        "psi": "psi" in comparators and simple_random,
        "crc": True,
    }
    return [method for method, is_valid in valid.items() if is_valid]


def fit_weighted(method: Method, table: Table, zero_cell: float = 0.0) -> WeightedMeans:
    if method in ("stream1", "stream2"):
        return stream1(table) if method == "stream1" else stream2(table)
    return psi(table, zero_cell) if method == "psi" else crc(table, zero_cell)


def fit_methods(methods: Sequence[Method], table: Table, zero_cell: float) -> dict[Method, Fit]:
    return {
        method: Chapman(table) if method == "chapman" else fit_weighted(method, table, zero_cell) for method in methods
    }


def drawn_means(methods: Sequence[Method], tables: Table) -> DrawnMeans:
    """The estimators applied to posterior draws."""
    return {method: fit_weighted(method, tables).estimate for method in methods}


def resampled_means(methods: Sequence[Method], resamples: Table, study: Table) -> DrawnMeans:
    fits = {method: fit_weighted(method, resamples) for method in methods}
    return {
        method: replace(fit, pooled=fit.pooled.tuned_as(fit_weighted(method, study).pooled)).estimate
        for method, fit in fits.items()
    }


def recommended_limits(fit: WeightedMeans, quantity: Quantity, level: float) -> Limits:
    (lower, upper), estimate = family_of(fit.kind).limits(fit, quantity, level), quantity.of(fit.estimate)
    # The zero-count rule, or an adjustment, can put the estimate just past a limit. A NaN limit stays NaN.
    return Limits(np.where(estimate < lower, estimate, lower), np.where(estimate > upper, estimate, upper))


def recommended_series(fits: Fits, quantities: Sequence[Quantity], level: float) -> Iterator[Series]:
    """The score or t interval of each method that has one."""
    for method, fit in fits.items():
        if isinstance(fit, WeightedMeans) and method != "psi":
            for quantity in quantities:
                yield _series(method, fit.kind.interval, quantity, fit, recommended_limits(fit, quantity, level))


def paper_formula_series(fits: Fits, quantities: Sequence[Quantity], level: float) -> Iterator[Series]:
    """The paper's closed-form intervals for a binary outcome, not clipped to the natural range."""
    for method, fit in fits.items():
        for quantity in quantities:
            estimate, se = quantity.of(fit.estimate), _se(fit, quantity)
            if isinstance(fit, Chapman) and quantity.measure == "mean":
                limits = Limits(*(limit[..., quantity.treatment] for limit in fit.logit_limits(critical_z(level))))
                yield Series(method, "logit", quantity, estimate, se, limits)
            else:
                yield Series(method, "wald", quantity, estimate, se, wald_limits(estimate, se, level))


def drawn_series(fits: Fits, means: DrawnMeans, quantities: Sequence[Quantity], level: float) -> Iterator[Series]:
    """Percentile intervals from posterior draws or resamples."""
    for method, draws in means.items():
        fit = fits[method]
        assert isinstance(fit, WeightedMeans)
        for quantity in quantities:
            values = quantity.of(draws)
            se, limits = family_of(fit.kind).drawn_se(values, _se(fit, quantity)), percentile_limits(values, level)
            yield Series(method, fit.kind.drawn_interval, quantity, quantity.of(fit.estimate), se, limits)


def credible_series(
    table: Table, fits: Fits, quantities: Sequence[Quantity], level: float, drawing: Drawing
) -> Iterator[Series]:
    """For many studies: from the posterior's moments, or by draws where its shape is too extreme for that."""
    posterior = with_prior(table)
    for method in (method for method in WITH_POSTERIOR if method in fits):
        moments = posterior_cumulants(posterior, fit_weighted(method, posterior), quantities)
        limits, failures = zip(*(moment_limits(cumulants, level) for cumulants in moments), strict=True)
        studies = np.flatnonzero(np.any(failures, axis=0) | drawing.in_every_study)
        step = max(1, _CELLS_DRAWN_AT_ONCE // (PAPER_DRAWS * table.people[0].size))
        for some in (studies[start : start + step] for start in range(0, len(studies), step)):
            means = fit_weighted(method, posterior_tables(table[some], PAPER_DRAWS, drawing.rng)).estimate
            for quantity, (lower, upper) in zip(quantities, limits, strict=True):
                lower[some], upper[some] = percentile_limits(quantity.of(means), level)
        for quantity, found in zip(quantities, limits, strict=True):
            yield _series(method, "credible", quantity, fits[method], found)


def _series(method: Method, interval: Interval, quantity: Quantity, fit: Fit, limits: Limits) -> Series:
    return Series(method, interval, quantity, quantity.of(fit.estimate), _se(fit, quantity), limits)


def _se(fit: Fit, quantity: Quantity) -> Floats:
    if quantity.measure in RATIOS:
        return np.full(fit.estimate.shape[:-1], np.nan)
    return np.sqrt(fit.variance(quantity.contrast(fit.estimate.shape[-1])))
