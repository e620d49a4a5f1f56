"""An analysis in sentences."""

import math
from collections.abc import Iterator, Sequence

from crc_core.estimation.results import Estimate, MarginVerdict, Results, SecondaryResult
from crc_core.model import Study
from crc_core.reporting.analysis import departure_text, survival_views
from crc_core.reporting.analysis.intervals_text import interval_text, limits_text, ratio_text
from crc_core.reporting.common.direction_text import above_margin
from crc_core.reporting.common.labels import contrast_name
from crc_core.reporting.common.outcome_words import words_of
from crc_core.support.formatting import exact_percent, head_count, listed, probability

_TOO_RARE = ("no_events", "only_events", "mostly_zero_cell")


def secondary_label(outcome: SecondaryResult) -> str:
    return (outcome.analysis and outcome.analysis.study.outcome_label) or outcome.name


def analysed_secondary(analysis: Results) -> list[tuple[str, Results]]:
    return [(secondary_label(each), each.analysis) for each in analysis.secondary if each.analysis]


def outcome_words(study: Study, name: str | None = None) -> str:
    """Name the outcome in the file's own words, since nothing else says whether an event is a cure or a death."""
    name = name or study.outcome_label or study.outcome_name
    column = [name] * (name.casefold() != "outcome")
    event = [study.event] if study.event and study.event.casefold() not in ("yes", "y", "true", "checked") else []
    return " = ".join(column + event)


def outcome_phrase(study: Study) -> str:
    name = outcome_words(study)
    return f"{words_of(study.kind).mean} of {f'“{name}”' if name else 'the outcome'}"


def headline(analysis: Results, *, with_aim: bool = False) -> list[str]:
    """The result: one sentence for the means, and one for each difference and verdict; then any refusal.

    `with_aim` is for a page, which asks for the aim and repeats it.
    """
    rows = [row for row in analysis.estimates if row.recommended]
    everyone = f"Across all {head_count(analysis.study.population)}"
    sentences = _result(analysis, rows, everyone + _strata_and_covariates(analysis))
    sentences += _aim_and_verdicts(analysis) if with_aim else verdicts(analysis)
    sentences += survival_views.restricted_means(analysis)
    if analysis.uptake:
        sentences += [departure_text.uptake(analysis), *departure_text.compliers(analysis)]
    return sentences


def target_population(analysis: Results) -> list[str]:
    rows = analysis.target_estimates
    assumption = "This assumes that, stratum by stratum, its people respond as the registry's do."
    adjusted = "adjusted " * bool(adjusted_for(analysis))
    return [" ".join([*_result(analysis, rows, "In the other population", adjusted), assumption])] if rows else []


def adjusted_for(analysis: Results) -> list[str]:
    """The covariates, unless no treatment's mean could be adjusted for them."""
    study = analysis.study
    unadjusted = {name for each in analysis.found("not_adjusted") for name in each.facts["treatments"]}
    return [] if unadjusted == set(study.treatments) else study.covariate_names


def _strata_and_covariates(analysis: Results) -> str:
    """Such as ", stratified by “site” (4 strata) and adjusted for “age”", or else ""."""
    study, parts = analysis.study, []
    if len(study.named_strata) > 1:
        column = study.source.options.get("strata") if study.source else None
        parts.append(f"stratified{f' by “{column}”' if column else ''} ({len(study.named_strata)} strata)")
    if study.period_count > 1:
        parts.append(f"weighted for the sampling rates of {study.period_count} periods")
    if covariates := adjusted_for(analysis):
        parts.append(f"adjusted for {listed([f'“{name}”' for name in covariates])}")
    return f", {listed(parts)}" if parts else ""


def _result(analysis: Results, rows: Sequence[Estimate], opening: str, adjusted: str = "") -> list[str]:
    scale, (on, offering) = analysis.scale, ("if offered", "offering ") if analysis.uptake else ("on", "")
    means = [f"{scale.mean(row.estimate)} {on} {row.treatment}" for row in rows if row.measure == "mean"]
    horizon = f" by {survival_views.horizon_text(analysis)}" if analysis.settings.horizon else ""
    quantity = outcome_phrase(analysis.study) + horizon
    sentences = [f"{opening}, the {adjusted}{quantity} is estimated at {listed(means)}."]
    if any(len(each.facts["treatments"]) == len(means) for each in analysis.found("no_events", "only_events")):
        ranges = [
            f"{scale.bare(row.lower)} to {scale.mean(row.upper)} {on} {row.treatment}"
            for row in rows
            if row.measure == "mean"
        ]
        sentences = [
            f"{'Everyone' if rows[0].estimate else 'Nobody'} had the event. {opening}, the "
            f"{exact_percent(analysis.settings.level)} interval for the {quantity} is "
            f"{listed(ranges)}."
        ]
    for row in rows:
        if row.measure != "difference":
            continue
        subject = (
            f"The difference, {offering}{row.treatment} minus {offering}{row.reference}, is "
            f"{scale.difference(row.estimate)}"
        )
        if row.lower is None or row.upper is None:
            sentences.append(f"{subject}: see the warning.")
            continue
        verdict = "the data do not settle which is higher"
        if row.lower > 0 or row.upper < 0:
            direction = "higher" if row.lower > 0 else "lower"
            verdict = f"the {words_of(analysis.study.kind).mean} is {direction} {on} {row.treatment}"
        sentences.append(f"{subject} ({interval_text(analysis, row)}), so {verdict}.")
    return sentences


def verdicts(analysis: Results) -> list[str]:
    return [_verdict(analysis, row) for row in analysis.verdicts]


def _aim_and_verdicts(analysis: Results) -> list[str]:
    """No aim can be judged until the direction is stated."""
    settings = analysis.settings
    if not settings.direction_stated:
        return verdicts(analysis)
    if settings.margin is None:
        aim, judged = "a difference", _better_or_worse(analysis)
    else:
        aim, judged = "non-inferiority" if settings.margin < 0 else "superiority", verdicts(analysis)
    return [" ".join([f"The aim is to show {aim}.", *judged[:1]]), *judged[1:]] if judged else []


def _better_or_worse(analysis: Results) -> list[str]:
    settings, clauses = analysis.settings, []
    for row in analysis.estimates:
        if row.recommended and row.measure == "difference" and row.lower is not None and row.upper is not None:
            worst, best = sorted(settings.direction * limit for limit in (row.lower, row.upper))
            claim = "better" if worst > 0 else "worse" if best < 0 else None
            shown = f"shown to be {claim}" if claim else "not shown to be better or worse"
            clauses.append(f"{row.treatment} is {shown} than {row.reference}")
    good = "higher" if settings.higher_is_better else "lower"
    return [f"Taking {good} as good, {listed(clauses)}."] if clauses else []


def _verdict(analysis: Results, row: MarginVerdict) -> str:
    size, good = analysis.scale.typed(abs(row.margin)), "higher" if analysis.settings.higher_is_better else "lower"
    shown = "shown" if row.shown else "not shown"
    if not analysis.settings.direction_stated:
        return f"{row.treatment} minus {row.reference} is {shown} to be {above_margin(row.margin, size)}."
    claim = f"better than {row.reference}{f' by more than {size}' * (row.margin > 0)}"
    if row.margin < 0:
        claim = f"non-inferior to {row.reference} (less than {size} worse)"
    return f"Taking {good} as good, {row.treatment} is {shown} to be {claim}."


def why_this_interval(analysis: Results) -> str:
    return words_of(analysis.study.kind).why_this_interval


def too_rare_for_a_ratio(analysis: Results, row: Estimate) -> bool:
    too_rare = {name for each in analysis.found(*_TOO_RARE) for name in each.facts["treatments"]}
    return not too_rare.isdisjoint({row.treatment, row.reference})


def other_measures(analysis: Results) -> Iterator[str]:
    """The ratios of a binary outcome and, once its direction is stated, the number needed to treat."""
    for risk in analysis.estimates:
        if risk.recommended and risk.measure == "risk_ratio":
            difference, odds = (analysis.recommended(each, risk.treatment) for each in ("difference", "odds_ratio"))
            if difference.estimate is None or risk.lower is None:
                continue
            subject = f"{difference.treatment} against {difference.reference}"
            needed = ""
            if analysis.settings.direction_stated:
                needed = " " + number_needed_to_treat(
                    difference, higher_is_better=analysis.settings.higher_is_better, offered=bool(analysis.uptake)
                )
            if not too_rare_for_a_ratio(analysis, risk):
                yield (
                    f"{subject}: risk ratio {ratio_text(risk)} ({interval_text(analysis, risk)}), "
                    f"odds ratio {ratio_text(odds)} ({limits_text(odds, analysis.scale)}).{needed}"
                )
                continue
            settled = (difference.lower or 0) * (difference.upper or 0) > 0
            yield (
                f"{subject}: one outcome is too rare to estimate a ratio, but the risk ratio has a "
                f"{exact_percent(analysis.settings.level)} interval of {limits_text(risk, analysis.scale)}, and the "
                f"odds ratio of {limits_text(odds, analysis.scale)}.{needed * settled}"
            )


def number_needed_to_treat(difference: Estimate, *, higher_is_better: bool, offered: bool = False) -> str:
    """An interval that spans no effect is two rays that meet at infinity, not the range between its limits."""
    sign = 1 if higher_is_better else -1
    benefit = sign * (difference.estimate or 0.0)
    worst, best = sorted(sign * (limit or 0.0) for limit in (difference.lower, difference.upper))

    def needed(effect: float) -> str:
        return f"{math.ceil(1 / abs(effect) - 1e-9):,}" if abs(effect) > 1e-12 else "∞"

    opening = f"Taking a {'higher' if higher_is_better else 'lower'} rate as good, "
    if abs(benefit) <= 1e-12:
        opening += "the estimate is no effect, so the number needed to treat is infinite"
    else:
        opening += (
            f"the number needed to {'treat' if benefit > 0 else 'harm'} is {needed(benefit)}: one more person does "
            f"{'well' if benefit > 0 else 'badly'} for every {needed(benefit)} "
            f"{'offered' if offered else 'given'} {difference.treatment} in place of {difference.reference}"
        )
    if worst > 0 or best < 0:
        strong, weak = (best, worst) if worst > 0 else (worst, best)
        return f"{opening} (interval {needed(strong)} to {needed(weak)})."
    return (
        f"{opening}. The interval runs from one helped in every {needed(best)}, through no effect, "
        f"to one harmed in every {needed(worst)}."
    )


def probabilities(analysis: Results) -> Iterator[str]:
    settings = analysis.settings
    if analysis.recommended().estimate is None:
        return
    if analysis.recommended().method == "adjusted":
        kind = "approximate probability, after adjustment,"
    else:
        kind = words_of(analysis.study.kind).probability
    good = f"taking a {'higher' if settings.higher_is_better else 'lower'} outcome as good"
    for chance in analysis.chances:
        if chance.difference_positive is not None:
            name = contrast_name(chance.treatment, settings.reference)
            yield f"The {kind} that {name} is positive is {probability(chance.difference_positive)}."
        if chance.passes_margin is not None and settings.margin is not None:
            size = analysis.scale.typed(abs(settings.margin))
            passes = probability(chance.passes_margin)
            if not settings.direction_stated:
                name = contrast_name(chance.treatment, settings.reference)
                yield f"The probability that {name} is {above_margin(settings.margin, size)} is {passes}."
                continue
            claim = (
                f"is better than {settings.reference} by more than {size}"
                if settings.margin >= 0
                else f"is not worse than {settings.reference} by {size} or more"
            )
            yield f"The probability that {chance.treatment} {claim}, {good}, is {passes}."
    best = {chance.treatment: chance.best for chance in analysis.chances if chance.best is not None}
    if best and len(analysis.chances) > 2:
        each = listed([f"{probability(chance)} for {name}" for name, chance in best.items()])
        rank = f"having the highest {words_of(analysis.study.kind).mean}"
        if settings.direction_stated:
            rank = f"being the best treatment, {good},"
        yield f"The probability of {rank} is {each}."


def cohort_worth(analysis: Results) -> Iterator[str]:
    randomized = analysis.study.table.observed[..., :-1].sum()
    adjusted = " without covariates" if analysis.recommended().method == "adjusted" else ""
    for gain in analysis.gains:
        if gain.trial_alone_sample_size:
            yield (
                f"For {contrast_name(gain.treatment, gain.reference)}, a trial alone{adjusted} would need about "
                f"{head_count(gain.trial_alone_sample_size)} with outcomes for an interval this narrow. This study has "
                f"{randomized:,.0f} in Stream 2."
            )
    for bias in analysis.cohort_bias:
        if bias.reference is not None and bias.lower is not None:
            yield (
                f"The cohort-only estimate of {contrast_name(bias.treatment, bias.reference)} is off by "
                f"{analysis.scale.difference(bias.estimate)} ({interval_text(analysis, bias)}): that is its "
                "estimated bias."
            )
