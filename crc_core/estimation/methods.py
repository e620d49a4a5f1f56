"""Every method that a design supports, with its intervals. Analyses and simulations both come through here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from crc_core.estimation.chapman import Chapman
from crc_core.estimation.crc import crc
from crc_core.estimation.intervals.design_based import recommended_interval, recommended_limits
from crc_core.estimation.intervals.percentile import DrawnMeans, percentile_limits
from crc_core.estimation.intervals.wald import critical_z, wald_limits
from crc_core.estimation.psi import psi
from crc_core.estimation.quantities import RATIOS, Interval, Limits, Method, Quantity
from crc_core.estimation.streams import stream1, stream2
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.table import Floats, Table

Fit = WeightedMeans | Chapman
Fits = Mapping[Method, Fit]
WITH_POSTERIOR: tuple[Method, ...] = ("psi", "crc")


@dataclass(frozen=True, eq=False)
class Series:
    """One row of results. Its arrays have the table's batch shape, and NaN where it is undefined."""

    method: Method
    interval: Interval
    quantity: Quantity
    estimate: Floats
    se: Floats
    limits: Limits


def valid_methods(*, binary: bool, targeted: bool, stratified: bool, missing_outcomes: bool) -> list[Method]:
    simple_random = not (targeted or stratified)
    valid: dict[Method, bool] = {
        "stream1": True,
        "stream2": not targeted,
        # Chapman counts responders, so it would take a missing outcome for a non-response.
        "chapman": binary and simple_random and not missing_outcomes,
        "psi": binary and simple_random,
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
    """The estimators applied to posterior draws or resamples."""
    return {method: fit_weighted(method, tables).estimate for method in methods}


def series(method: Method, interval: Interval, quantity: Quantity, fit: Fit, limits: Limits) -> Series:
    return Series(method, interval, quantity, quantity.of(fit.estimate), _se(fit, quantity), limits)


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


def recommended_series(fits: Fits, quantities: Sequence[Quantity], level: float) -> Iterator[Series]:
    """The score or t interval of each method that has one."""
    for method, fit in fits.items():
        if isinstance(fit, WeightedMeans) and method != "psi":
            for quantity in quantities:
                limits = recommended_limits(fit, quantity, level)
                yield series(method, recommended_interval(binary=fit.binary), quantity, fit, limits)


def drawn_series(
    fits: Fits, means: DrawnMeans, quantities: Sequence[Quantity], level: float, *, binary: bool
) -> Iterator[Series]:
    """Credible intervals from posterior draws, or percentile intervals and SEs from one study's resamples."""
    for method, draws in means.items():
        for quantity in quantities:
            values = quantity.of(draws)
            limits = percentile_limits(values, level)
            if binary:
                yield series(method, "credible", quantity, fits[method], limits)
            else:
                defined = values[~np.isnan(values)]
                se = np.array(defined.std(ddof=1) if len(defined) > 1 else np.nan)
                yield Series(method, "bootstrap", quantity, quantity.of(fits[method].estimate), se, limits)


def _se(fit: Fit, quantity: Quantity) -> Floats:
    if quantity.measure in RATIOS:
        return np.full(fit.estimate.shape[:-1], np.nan)
    return np.sqrt(fit.variance(quantity.contrast(fit.estimate.shape[-1])))
