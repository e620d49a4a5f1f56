"""From a study to its estimates, checks and findings."""

from dataclasses import replace

from crc_core.errors import require
from crc_core.estimation.diagnostics import breakdown, cautions, departures
from crc_core.estimation.diagnostics.checks import design_checks
from crc_core.estimation.estimators.crc import family_of
from crc_core.estimation.fitted import Fitted
from crc_core.estimation.intervals import inference
from crc_core.estimation.intervals.draws import chances, draw_means, histogram
from crc_core.estimation.results import Results
from crc_core.estimation.settings import Settings, named, settings_rules
from crc_core.estimation.subgroups import subgroup_results
from crc_core.model import Study, finding
from crc_core.model.direction import direction_findings
from crc_core.model.reference_arm import reference_findings


def results_of(study: Study, given: Settings, *, effort: float = 1.0) -> Results:
    """`effort` scales the work that may go into the paper's draws. No recommended interval uses them."""
    study, settings = _resolved(study, given)
    prepared = family_of(study.kind).prepared(study, settings)
    fitted = Fitted.to(study, prepared.outcome, settings)
    subgroups, interactions = subgroup_results(study, fitted.differences, settings)
    study, plain, differences, level = fitted.study, fitted.plain, fitted.differences, settings.level

    draws = draw_means(study, fitted.methods, fitted.linear, settings, fitted.scale.last_digit, effort)
    refusal = departures.refusal_in(study, plain, differences, settings)
    shift, robust_rows = departures.shift_in(study, plain, differences, settings)
    estimates = fitted.tidy([*fitted.paper_rows(draws), *fitted.rows(fitted.quantities), *robust_rows, *refusal.rows])
    for measured, express in prepared.derived:
        other = Fitted.to(study, measured, settings)
        estimates += tuple(map(express, other.tidy(other.rows(other.linear))))

    gains = tuple(breakdown.gain(study, fitted.best, difference, settings) for difference in differences)
    missing_ranges = tuple(breakdown.missing_ranges(study, differences, settings.zero_cell))
    findings = [
        *direction_findings(settings.margin, stated=settings.direction_stated),
        *(() if given.reference else reference_findings(study.treatments, settings.reference or "", of="analysis")),
        *family_of(study.kind).findings(study, plain),
        *prepared.findings,
        *refusal.findings,
        *cautions.on_cells(study, plain, fitted.best, fitted.target_shares),
        *cautions.on_missing_outcomes(study, missing_ranges, fitted.scale),
        *cautions.on_methods(study, fitted.methods, estimates, settings),
        *(cautions.on_adjustment(study, fitted.with_covariates) if fitted.with_covariates else ()),
        *cautions.on_gains(study, gains),
        *(() if draws.precise else [finding("monte_carlo_error", count=draws.count)]),
    ]
    return Results(
        study=study,
        settings=settings,
        scale=fitted.scale,
        estimates=estimates,
        findings=tuple(findings),
        design_checks=design_checks(study, shift, targeted=settings.targeted),
        chances=tuple(chances(fitted.best_draws(draws), study, differences, settings)),
        draws=draws.count,
        histograms=tuple(histogram(draws.means["crc"], quantity, study.treatments) for quantity in fitted.linear),
        gains=gains,
        cohort_bias=tuple(breakdown.cohort_bias(study, plain, quantity, level) for quantity in fitted.linear),
        group_effects=tuple(row for each in differences for row in breakdown.group_effects(study, plain, each, level)),
        stratum_effects=tuple(row for each in differences for row in breakdown.stratum_effects(study, each, settings)),
        subgroups=subgroups,
        interactions=interactions,
        target_estimates=fitted.tidy(fitted.target_rows()),
        missing_ranges=missing_ranges,
        curves=prepared.curves,
        uptake=tuple(refusal.uptake),
        shift=shift,
        tipping_points=tuple(departures.tipping_points(study, plain, differences, estimates, settings)),
        verdicts=tuple(inference.verdicts(estimates, settings)),
    )


def _resolved(study: Study, given: Settings) -> tuple[Study, Settings]:
    """Fill in the default reference, and make the study and the settings agree on targeted sampling."""
    reference = named(given.reference or study.treatments[-1], study.treatments, "reference", "treatments")
    target_shares = None if given.target_shares is None else dict(given.target_shares)
    targeted = given.targeted or study.targeted
    settings = replace(given, reference=reference, targeted=targeted, target_shares=target_shares)
    require(*settings_rules(study, settings))
    return replace(study, table=replace(study.table, targeted=targeted)), settings
