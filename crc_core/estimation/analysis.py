"""`analyze`: from a study to its estimates, checks and notes."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from crc_core.defaults import (
    DEFAULT_LEVEL,
    DEFAULT_SEED,
    DEFAULT_ZERO_CELL,
    level_rule,
    seed_rule,
    zero_cell_rule,
)
from crc_core.errors import InputError, require
from crc_core.estimation import breakdown, study_notes
from crc_core.estimation.adjusted import Adjusted, adjusted
from crc_core.estimation.checks import design_checks
from crc_core.estimation.crc import crc
from crc_core.estimation.draws import MOST_DRAWS, approximate_draws, chances, draw_means, histogram
from crc_core.estimation.intervals.design_based import recommended_interval
from crc_core.estimation.methods import (
    Series,
    drawn_series,
    fit_methods,
    paper_formula_series,
    recommended_series,
    valid_methods,
)
from crc_core.estimation.quantities import RATIOS, Method, comparisons, means_and_differences
from crc_core.estimation.results import Analysis, Estimate, Settings, defined
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.formatting import Scale, listed
from crc_core.notes import Note
from crc_core.study import Study
from crc_core.table import Floats

_NATURAL_RANGE = {"mean": (0.0, 1.0), "difference": (-1.0, 1.0)}
_METHOD_ORDER = ("stream1", "stream2", "chapman", "psi", "crc", "adjusted")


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
        _named(reference, study.treatments, "reference", "treatments")
        if reference is not None
        else study.treatments[-1],
        level,
        zero_cell,
        targeted,
        higher_is_better,
        margin,
        None if target_shares is None else dict(target_shares),
        min_draws,
        seed,
    )
    require(*_rules(study, settings))
    shares = _target_array(study, settings.target_shares)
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
    estimates = _estimates(study, rows, headline)
    best_draws = approximate_draws(best, seed) if isinstance(best, Adjusted) else draws.means["crc"]

    target_rows: Iterable[Series] = ()
    if shares is not None:
        target = best.for_target(shares) if isinstance(best, Adjusted) else replace(best, target_shares=shares)
        target_rows = recommended_series({headline: target}, linear + ratios, level)

    checks = design_checks(study, scale, targeted=targeted)
    gains = tuple(breakdown.gain(study, best, difference, targeted=targeted) for difference in differences)
    missing_ranges = tuple(breakdown.missing_ranges(study, differences, zero_cell))
    notes = chain(
        study.notes,
        study_notes.check_notes(checks),
        study_notes.cell_notes(study, plain, zero_cell),
        study_notes.size_notes(study, plain),
        study_notes.missing_notes(study, missing_ranges, scale),
        study_notes.method_notes(study, methods, estimates, settings),
        study_notes.adjustment_notes(study, best) if isinstance(best, Adjusted) else (),
        study_notes.gain_notes(study, gains),
        () if draws.precise else (_rough_draws(draws.count),),
    )
    return Analysis(
        study=study,
        settings=settings,
        scale=scale,
        estimates=estimates,
        notes=tuple(sorted(notes, key=lambda note: note.severity != "warning")),
        checks=checks,
        chances=tuple(chances(best_draws, study.treatments, settings)),
        draws=draws.count,
        histograms=tuple(histogram(draws.means["crc"], quantity, study.treatments) for quantity in linear),
        gains=gains,
        cohort_bias=tuple(breakdown.cohort_bias(study, plain, quantity, level) for quantity in linear),
        group_effects=tuple(chain(*(breakdown.group_effects(study, plain, q, level) for q in differences))),
        stratum_effects=tuple(chain(*(breakdown.stratum_effects(study, plain, q, level) for q in differences))),
        target_estimates=_estimates(study, target_rows, headline),
        missing_ranges=missing_ranges,
    )


def _estimates(study: Study, rows: Iterable[Series], headline: Method) -> tuple[Estimate, ...]:
    binary = study.table.binary

    def estimate(row: Series) -> Estimate:
        quantity = row.quantity
        lower, upper = row.limits
        if binary and quantity.measure in _NATURAL_RANGE:
            lower, upper = np.clip([lower, upper], *_NATURAL_RANGE[quantity.measure])
        value = defined(row.estimate)
        se, low, high = (None if value is None else defined(figure) for figure in (row.se, lower, upper))
        return Estimate(
            row.method,
            quantity.measure,
            study.treatments[quantity.treatment],
            None if quantity.reference is None else study.treatments[quantity.reference],
            row.interval,
            value,
            se,
            low,
            high,
            recommended=row.method == headline and row.interval == recommended_interval(binary=binary),
        )

    measures = ("mean", "difference", *RATIOS)
    ordered = sorted(
        rows,
        key=lambda row: (
            measures.index(row.quantity.measure),
            row.quantity.treatment,
            _METHOD_ORDER.index(row.method),
        ),
    )
    return tuple(map(estimate, ordered))


def _rough_draws(count: int) -> Note:
    return Note(
        "monte_carlo_error",
        f"With so many cells or so high a level, draws were capped at {count:,}, and the last digit of a credible or "
        "bootstrap limit may move with the seed. The recommended interval does not use draws.",
    )


def _rules(study: Study, settings: Settings) -> Iterator[tuple[bool, str]]:
    yield from (level_rule(settings.level), zero_cell_rule(settings.zero_cell), seed_rule(settings.seed))
    draws = settings.min_draws or 0
    yield 0 <= draws <= MOST_DRAWS, f"{draws:,} draws were asked for. Give a number up to {MOST_DRAWS:,}."
    margin = settings.margin or 0.0
    if study.table.binary:
        yield (
            abs(margin) < 1,
            f"The margin is {margin:g}. Give a difference in rates as a fraction: 0.05 for 5 points.",
        )
    else:
        yield math.isfinite(margin), f"The margin is {margin:g}. Give a number in the outcome's units."
    randomized, observed = (counts.sum((0, 1)) for counts in (study.table.people, study.table.observed))
    everyone_chose = study.table.people.sum((0, 2)) == study.population
    for index, name in enumerate(study.treatments):
        # A targeted design randomizes nobody to a treatment that all providers chose.
        if settings.targeted and everyone_chose[index] and study.table.observed[:, index, -1].any():
            continue
        yield (
            observed[index] > 0,
            f"Nobody randomized to {name} has an outcome. Fill in the outcomes of that arm."
            if randomized[index]
            else f"Nobody in Stream 2 was randomized to {name}, so that arm is empty. Every treatment needs randomized "
            "people: check the Stream 2 entries, and the spelling of the treatment.",
        )


def _named(name: str, names: tuple[str, ...], role: str, kind: str) -> str:
    """Names match as they do in a file, whatever their case and padding."""
    for known in sorted(names, key=lambda known: known != name):
        if known.casefold().split() == name.casefold().split():
            return known
    raise InputError(f"The {role} “{name}” is not in the study. Choose among its {kind}: {listed(names)}.")


def _target_array(study: Study, shares: Mapping[str, float] | None) -> Floats | None:
    if shares is None:
        return None
    require((len(study.strata) > 1, "Another population's shares need strata. Name the strata column (--strata)."))
    known = {_named(name, study.strata, "stratum", "strata"): share for name, share in shares.items()}
    lacking = [name for name in study.strata if name not in known]
    total = sum(known.values())
    require(
        (
            not lacking,
            f"The other population has no share for {', '.join(lacking)}. Give one for every stratum, 0 if none.",
        ),
        (
            all(share >= 0 for share in known.values()),
            "A share of the other population is negative. Give 0 or more.",
        ),
        (
            abs(total - 1) <= 0.0011,
            f"The other population's shares sum to {total:g} ({100 * total:g}%). Make them sum to 1 (100%).",
        ),
    )
    return np.array([known[name] for name in study.strata]) / total
