"""From a study to its estimates, checks and findings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from crc_core.errors import require
from crc_core.estimation.diagnostics import breakdown, cautions, departures
from crc_core.estimation.diagnostics.checks import design_checks
from crc_core.estimation.estimators.adjusted import Adjusted, adjusted
from crc_core.estimation.estimators.crc import WeightedMeans, crc
from crc_core.estimation.intervals import inference
from crc_core.estimation.intervals.draws import APPROXIMATE_DRAWS, chances, draw_means, histogram
from crc_core.estimation.methods import (
    Series,
    drawn_series,
    fit_methods,
    recommended_limits,
    recommended_series,
    valid_methods,
)
from crc_core.estimation.results import Estimate, Results
from crc_core.estimation.settings import Settings, named, settings_rules, target_array
from crc_core.estimation.tidy import tidy_estimates
from crc_core.model.findings import finding
from crc_core.model.quantities import Method, Quantity, comparisons, means_and_differences
from crc_core.model.reference_arm import reference_findings
from crc_core.model.study import Study
from crc_core.model.table import Floats, Table
from crc_core.support.defaults import DEFAULT_LEVEL


def results_of(study: Study, given: Settings) -> Results:
    reference = named(given.reference or study.treatments[-1], study.treatments, "reference", "treatments")
    target_shares = None if given.target_shares is None else dict(given.target_shares)
    settings = replace(
        given, reference=reference, targeted=given.targeted or study.targeted, target_shares=target_shares
    )
    require(*settings_rules(study, settings))
    study = replace(study, table=replace(study.table, targeted=settings.targeted))
    study, by_person, own_findings, further_estimates, curves = study.kind.prepared(study, settings)
    shares, level, zero_cell = target_array(study, target_shares), settings.level, settings.zero_cell
    table, kind, count, baseline = study.table, study.kind, len(study.treatments), study.treatments.index(reference)
    linear = means_and_differences(count, baseline)
    differences = linear[count:]
    ratios = [quantity for measure in kind.ratios for quantity in comparisons(measure, count, baseline)]

    methods = valid_methods(
        kind.comparators,
        targeted=settings.targeted,
        stratified=len(study.strata) > 1,
        missing=table.missing.any().item(),
    )
    fits = fit_methods(methods, table, zero_cell)
    rows = list(kind.formula_series(fits, linear, level))
    plain = crc(table, zero_cell)
    with_covariates = _adjusted(study, table, by_person, zero_cell)
    headline: Method = "adjusted" if with_covariates else "crc"
    best: WeightedMeans = with_covariates or plain
    fits[headline] = best

    # With few events the SE is far too small to say how many digits mean anything.
    width = float(np.ptp(recommended_limits(plain, differences[0], DEFAULT_LEVEL)))
    scale = kind.scale(max(math.sqrt(plain.variance(differences[0].contrast(count))), width / 7))
    draws = draw_means(study, methods, linear, settings, scale.last_digit)
    rows += drawn_series(fits, draws.means, linear, level)
    rows += drawn_series(fits, {"crc": draws.means["crc"]}, ratios, level)
    rows += recommended_series({method: fit for method, fit in fits.items() if fit is not best}, linear + ratios, level)
    rows += _headline_series(headline, best, linear + ratios, settings)
    refusal = departures.refusal_in(study, plain, differences, level)
    shift, robust_rows = departures.shift_in(study, plain, differences, settings)
    estimates = tidy_estimates(study, [*rows, *robust_rows, *refusal.rows], headline)

    def estimates_of(measured: tuple[Table, Floats | None], other_zero_cell: float) -> tuple[Estimate, ...]:
        other, other_by_person = measured
        others = fit_methods([method for method in methods if method != headline], other, other_zero_cell)
        fit = _adjusted(study, other, other_by_person, other_zero_cell) or crc(other, other_zero_cell)
        own = _headline_series(headline, fit, linear, settings)
        return tidy_estimates(replace(study, table=other), [*recommended_series(others, linear, level), *own], headline)

    estimates += tuple(further_estimates(estimates_of))
    best_draws = draws.means["crc"]
    if with_covariates:
        best_draws = kind.approximate_draws(best, APPROXIMATE_DRAWS, np.random.default_rng(settings.seed))
    target_rows = (
        () if shares is None else _headline_series(headline, best.for_target(shares), linear + ratios, settings)
    )

    gains = tuple(breakdown.gain(study, best, difference, settings) for difference in differences)
    missing_ranges = tuple(breakdown.missing_ranges(study, differences, zero_cell))
    findings = chain(
        () if given.reference else reference_findings(study.treatments, reference, of="analysis"),
        kind.findings(study, plain),
        own_findings,
        refusal.findings,
        [finding("margin_and_refusal", warning=True)] * bool(refusal.uptake and (settings.margin or 0) < 0),
        cautions.on_cells(study, plain, best, shares),
        cautions.on_missing_outcomes(study, missing_ranges, scale),
        cautions.on_methods(study, methods, estimates, settings),
        cautions.on_adjustment(study, with_covariates) if with_covariates else (),
        cautions.on_gains(study, gains),
        () if draws.precise else [finding("monte_carlo_error", count=draws.count)],
    )
    return Results(
        study=study,
        settings=settings,
        scale=scale,
        estimates=estimates,
        findings=tuple(findings),
        design_checks=design_checks(study, shift, targeted=settings.targeted),
        chances=tuple(chances(best_draws, study, differences, settings)),
        draws=draws.count,
        histograms=tuple(histogram(draws.means["crc"], quantity, study.treatments) for quantity in linear),
        gains=gains,
        cohort_bias=tuple(breakdown.cohort_bias(study, plain, quantity, level) for quantity in linear),
        group_effects=tuple(chain(*(breakdown.group_effects(study, plain, q, level) for q in differences))),
        stratum_effects=tuple(chain(*(breakdown.stratum_effects(study, q, settings) for q in differences))),
        target_estimates=tidy_estimates(study, target_rows, headline),
        missing_ranges=missing_ranges,
        curves=curves,
        uptake=tuple(refusal.uptake),
        shift=shift,
        tipping_points=tuple(departures.tipping_points(study, plain, differences, estimates, settings)),
        verdicts=tuple(inference.verdicts(estimates, settings)),
    )


def _adjusted(study: Study, table: Table, by_person: Floats | None, zero_cell: float) -> Adjusted | None:
    if study.people is None or study.people.covariates is None or by_person is None:
        return None
    return adjusted(replace(study.people, outcome=by_person), table, zero_cell)


def _headline_series(
    method: Method, fit: WeightedMeans, quantities: Sequence[Quantity], settings: Settings
) -> Iterator[Series]:
    """Simultaneous ratios are widened as their differences are, so that the two still agree. Means are not."""
    differences = [quantity for quantity in quantities if quantity.measure == "difference"]
    loadings = inference.loadings(fit, differences) if settings.simultaneous else np.zeros(1)
    level_for_each = inference.level_for_each(settings.level, loadings)
    for quantity in quantities:
        [row] = recommended_series(
            {method: fit}, [quantity], settings.level if quantity.reference is None else level_for_each
        )
        yield (
            replace(row, p_value=inference.p_value(fit, quantity, settings.level, loadings))
            if quantity in differences
            else row
        )
