"""`analyze`: from a study to its estimates, checks and notes."""

import math
from collections.abc import Mapping
from itertools import chain, compress

from crc_core.controls import reference_notes
from crc_core.defaults import (
    DEFAULT_LEVEL,
    DEFAULT_SEED,
    DEFAULT_ZERO_CELL,
)
from crc_core.errors import require
from crc_core.estimation import breakdown, cell_notes, study_notes
from crc_core.estimation.adjusted import Adjusted, adjusted
from crc_core.estimation.checks import design_checks
from crc_core.estimation.crc import crc
from crc_core.estimation.draws import approximate_draws, chances, draw_means, histogram
from crc_core.estimation.methods import (
    drawn_series,
    fit_methods,
    paper_formula_series,
    recommended_series,
    valid_methods,
)
from crc_core.estimation.quantities import RATIOS, Method, comparisons, means_and_differences
from crc_core.estimation.reliability import mostly_zero_count_rule
from crc_core.estimation.results import Analysis
from crc_core.estimation.samples import sole_outcomes
from crc_core.estimation.settings import Settings, named, settings_rules, target_array
from crc_core.estimation.tidy import tidy_estimates
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.formatting import Scale
from crc_core.study import Study

_NAME_THE_REFERENCE = "Name the reference (--reference) to turn them round, or to confirm it."


def analyze(
    study: Study,
    *,
    reference: str | None = None,
    level: float = DEFAULT_LEVEL,
    zero_cell: float = DEFAULT_ZERO_CELL,
    targeted: bool = False,
    higher_is_better: bool = True,
    margin: float | None = None,
    target_shares: Mapping[str, float] | None = None,
    min_draws: int | None = None,
    seed: int = DEFAULT_SEED,
) -> Analysis:
    """Estimate each treatment's mean in the whole population, and compare it with the reference.

    The study is analysed by strata, or adjusted for covariates, if `read_study` was given them. `margin` is a
    benefit over the reference in the outcome's units (a fraction, for rates); a negative one tests
    non-inferiority. `target_shares` gives the strata's shares in another population. Draws go on until
    their error is under the last digit shown; `min_draws` asks for more.
    """
    targeted = targeted or study.targeted
    settings = Settings(
        reference=named(reference or study.treatments[-1], study.treatments, "reference", "treatments"),
        level=level,
        zero_cell=zero_cell,
        targeted=targeted,
        higher_is_better=higher_is_better,
        margin=margin,
        target_shares=None if target_shares is None else dict(target_shares),
        min_draws=min_draws,
        seed=seed,
    )
    require(*settings_rules(study, settings))
    shares = target_array(study, settings.target_shares)
    table, count, baseline = study.table, len(study.treatments), study.treatments.index(settings.reference)
    linear = means_and_differences(count, baseline)
    differences = linear[count:]
    ratios = [quantity for measure in RATIOS for quantity in comparisons(measure, count, baseline) if table.binary]

    methods = valid_methods(
        binary=table.binary,
        targeted=targeted,
        stratified=len(study.strata) > 1,
        missing_outcomes=bool(breakdown.missing_outcomes(table).any()),
    )
    fits = fit_methods(methods, table, zero_cell)
    rows = list(paper_formula_series(fits, linear, level)) if table.binary else []
    plain = crc(table, zero_cell)
    headline: Method = "crc"
    best: WeightedMeans = plain
    if study.people is not None and study.people.covariates is not None:
        headline, best = "adjusted", adjusted(study.people, table, zero_cell, seed)
    fits[headline] = best

    scale = Scale.for_precision(math.sqrt(plain.variance(differences[0].contrast(count))), binary=table.binary)
    draws = draw_means(study, methods, settings, scale.last_digit)
    rows += drawn_series(fits, draws.means, linear, level, binary=table.binary)
    rows += drawn_series(fits, {"crc": draws.means["crc"]}, ratios, level, binary=True)
    rows += recommended_series(fits, linear + ratios, level)
    estimates = tidy_estimates(study, rows, headline)
    best_draws = approximate_draws(best, seed) if isinstance(best, Adjusted) else draws.means["crc"]
    target_rows = (
        () if shares is None else recommended_series({headline: best.for_target(shares)}, linear + ratios, level)
    )

    too_rare = table.binary & (mostly_zero_count_rule(plain) | (sole_outcomes(table) >= 0))
    checks = design_checks(study, scale, targeted=targeted)
    gains = tuple(breakdown.gain(study, best, difference, level, targeted=targeted) for difference in differences)
    missing_ranges = tuple(breakdown.missing_ranges(study, differences, zero_cell))
    notes = chain(
        study.notes,
        study_notes.check_notes(checks),
        () if reference else reference_notes(study.treatments, settings.reference, _NAME_THE_REFERENCE),
        cell_notes.sole_outcome_notes(study),
        cell_notes.empty_cell_notes(study, plain, zero_cell),
        cell_notes.zero_count_notes(study, plain, zero_cell),
        cell_notes.borrowing_notes(plain, None if shares is None else plain.for_target(shares)),
        cell_notes.reliability_notes(study, [best] if shares is None else [best, best.for_target(shares)]),
        study_notes.size_notes(study, plain),
        study_notes.missing_notes(study, missing_ranges, scale),
        study_notes.method_notes(study, methods, estimates, settings),
        study_notes.adjustment_notes(study, best) if isinstance(best, Adjusted) else (),
        study_notes.gain_notes(study, gains),
        () if draws.precise else (study_notes.rough_draws_note(draws.count),),
    )
    return Analysis(
        study=study,
        settings=settings,
        scale=scale,
        estimates=estimates,
        notes=tuple(sorted(notes, key=lambda note: note.severity != "warning")),
        checks=checks,
        chances=tuple(chances(best_draws, study, settings)),
        draws=draws.count,
        histograms=tuple(histogram(draws.means["crc"], quantity, study.treatments) for quantity in linear),
        gains=gains,
        cohort_bias=tuple(breakdown.cohort_bias(study, plain, quantity, level) for quantity in linear),
        group_effects=tuple(chain(*(breakdown.group_effects(study, plain, q, level) for q in differences))),
        stratum_effects=tuple(chain(*(breakdown.stratum_effects(study, plain, q, level) for q in differences))),
        target_estimates=tidy_estimates(study, target_rows, headline),
        missing_ranges=missing_ranges,
        too_rare=tuple(compress(study.treatments, too_rare)),
    )
