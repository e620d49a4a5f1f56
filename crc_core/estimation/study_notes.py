"""The notes of an analysis: each says what happened and what to do about it."""

from collections.abc import Iterator, Sequence

import numpy as np

from crc_core.estimation.adjusted import Adjusted
from crc_core.estimation.breakdown import missing_outcomes
from crc_core.estimation.quantities import Method
from crc_core.estimation.results import Check, Estimate, Gain, MissingRange
from crc_core.estimation.settings import SMALLEST_VALIDATED_ARM, Settings
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.formatting import Scale, group_name, head_count, listed, percent
from crc_core.notes import Note
from crc_core.study import Study

LITTLE_GAIN = 1.1


def size_notes(study: Study, fit: WeightedMeans) -> Iterator[Note]:
    arms = study.table.observed.sum((0, 1))[:-1]
    small = [
        f"{name} ({size:.0f})"
        for name, size in zip(study.treatments, arms, strict=True)
        if size < SMALLEST_VALIDATED_ARM
    ]
    if small:
        yield Note(
            "small_arm",
            f"Few randomized people have an outcome on {listed(small)}. The intervals were validated with at least "
            f"{SMALLEST_VALIDATED_ARM} in each arm, so treat these as rough.",
            "warning",
        )
    if not fit.binary and not (fit.outcome_variance > 1e-24 * fit.estimate**2).all():
        yield Note(
            "no_variation",
            "The outcome does not vary on at least one treatment, so it has no interval. "
            "Check that the right column is the outcome.",
            "warning",
        )


def missing_notes(study: Study, ranges: Sequence[MissingRange], scale: Scale) -> Iterator[Note]:
    missing, everyone = missing_outcomes(study.table).sum(0), study.table.people.sum(0)
    if not missing.any():
        return
    tallies = [
        (f"{description} {name}", absent, total)
        for description, absences, totals in (
            ("randomized to", missing.sum(0), everyone.sum(0)),
            ("not sampled and on", missing[:, -1], everyone[:, -1]),
        )
        for name, absent, total in zip(study.treatments, absences, totals, strict=False)
        if total
    ]
    message = (
        f"The outcome is missing for {head_count(missing.sum())}: "
        + "; ".join(f"{absent:,.0f} of {total:,.0f} {who}" for who, absent, total in tallies)
        + ". They count toward their group's share and are left out of its mean. That assumes they did as well as "
        "the others of their group on the same treatment."
    )
    for case in ranges:
        message += (
            f" In the worst and best cases for them, the unadjusted {case.treatment} − {case.reference} would be "
            f"{scale.bare(case.lowest)} to {scale.difference(case.highest)}."
        )
    many = any(absent > 0.1 * total for _, absent, total in tallies)
    yield Note("missing_outcomes", message, "warning" if many else "info")


def method_notes(
    study: Study, methods: Sequence[Method], estimates: Sequence[Estimate], settings: Settings
) -> Iterator[Note]:
    others = "Chapman and psi" if study.table.binary else None
    if settings.targeted:
        withheld = f"The randomized-only, {others} estimates are" if others else "The randomized-only estimate is"
        yield Note(
            "withheld",
            f"{withheld} withheld: a targeted Stream 2 does not represent the population on its own.",
        )
    elif others and "psi" not in methods:
        yield Note("withheld", f"The {others} estimates are withheld: they need one sampling rate for all strata.")
    elif others and "chapman" not in methods:
        yield Note("withheld", "The Chapman estimate is withheld: it would count missing outcomes as non-responses.")

    above = [
        row.treatment
        for row in estimates
        if row.method == "chapman" and row.measure == "mean" and (row.estimate or 0) > 1
    ]
    if above:
        yield Note(
            "chapman_above_one",
            f"The Chapman estimate for {listed(above)} is over 100%. It is imprecise when the streams overlap little, "
            "and is shown for comparison only.",
        )
    blank = [row for row in estimates if row.estimate is not None and row.lower is None and not row.recommended]
    if blank:
        yield Note(
            "no_width",
            "Some intervals are withheld, since their formula finds no variation here and would give them no width.",
        )
    unchosen = [name for name, size in zip(study.treatments, study.table.people.sum((0, 2)), strict=False) if size == 0]
    if unchosen:
        yield Note(
            "stream2_only",
            f"No provider chose {listed(unchosen)}, so the cohort alone gives no estimate for it.",
        )
    if len(study.treatments) > 2:
        yield Note(
            "multiplicity",
            f"Each treatment is compared with {settings.reference}. The intervals are not adjusted for multiplicity: "
            "for that, raise the level.",
        )
    if settings.target_shares is not None:
        yield Note(
            "target_population",
            "The result for the other population adds an assumption that the design cannot secure: within each "
            "stratum, its people would respond as those of this registry do.",
        )


def adjustment_notes(study: Study, fit: Adjusted) -> Iterator[Note]:
    assert study.people is not None
    assert study.people.covariates is not None
    yield Note(
        "adjusted",
        f"The result is adjusted for {listed(list(study.people.covariates.columns))}. Only baseline variables are "
        "allowed: anything measured after the draw or the start of treatment can bias it.",
    )
    groups = [f"“{group_name(study.treatments, int(group))}”" for group in np.flatnonzero(fit.sample_only)]
    if groups:
        yield Note(
            "covariates_unknown",
            f"In {listed(groups)}, covariates are not recorded alike inside and outside Stream 2, so only those of "
            "Stream 2 members are used. The result stays valid; recording them for everyone would narrow it.",
        )
    unmodelled = [name for name, done in zip(study.treatments, fit.modelled, strict=True) if not done]
    if unmodelled:
        yield Note(
            "not_adjusted",
            f"The mean of {listed(unmodelled)} is not adjusted: there are too few outcomes or events to fit a model, "
            "or no covariate varies.",
        )


def gain_notes(study: Study, gains: Sequence[Gain]) -> Iterator[Note]:
    randomized = study.table.observed[..., :-1].sum()
    sizes = [gain.trial_alone_sample_size for gain in gains if gain.trial_alone_sample_size]
    if sizes and max(sizes) < LITTLE_GAIN * randomized:
        cohort = study.table.people[:, :-1].sum() / study.population
        yield Note(
            "little_gain",
            f"The cohort, {percent(cohort)} of the population, adds little precision here: a trial alone of the same "
            "size would do about as well. Baseline covariates or a larger Stream 2 would narrow the interval.",
        )


def check_notes(checks: Sequence[Check]) -> Iterator[Note]:
    for check in checks:
        if check.verdict == "alarm":
            yield Note(f"check_{check.code}", f"{check.question} {check.message}", "warning")


def rough_draws_note(count: int) -> Note:
    return Note(
        "monte_carlo_error",
        f"With so many cells or so high a level, draws were capped at {count:,}, and the last digit of a credible or "
        "bootstrap limit may move with the seed. The recommended interval does not use draws.",
    )
