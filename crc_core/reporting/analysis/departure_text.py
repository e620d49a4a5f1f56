"""Refusal, and the effect of being in the trial, in sentences."""

from collections.abc import Iterator

from crc_core.estimation.results import Estimate, Results, TippingPoint
from crc_core.reporting.analysis.intervals_text import interval_text
from crc_core.reporting.common.labels import contrast_name
from crc_core.support.formatting import listed, percent


def uptake(analysis: Results) -> str:
    shares = [
        f"{percent(row.took / row.offered, 0 if row.took in (0, row.offered) or row.took < 0.99 * row.offered else 1)} "
        f"of those offered {row.treatment}"
        for row in analysis.uptake
        if row.offered
    ]
    return f"In Stream 2, {listed(shares)} took it." if shares else "Some in the cohort took another treatment."


def compliers(analysis: Results) -> Iterator[str]:
    for row in _rows(analysis, "complier"):
        subject = f"Among those who take what they are offered, {row.treatment} minus {row.reference}"
        plain = ", without covariates," if analysis.study.covariate_names else ""
        yield f"{subject}{plain} is {analysis.scale.difference(row.estimate)} ({interval_text(analysis, row)})."
    if _rows(analysis, "complier"):
        yield (
            "That assumes that an offer acts only through the treatment taken, that nobody does the opposite of "
            "every offer, and that those whose provider chose neither would decline either treatment alike."
        )


def fallbacks(analysis: Results) -> list[str]:
    """What to report if being in Stream 2 changed the outcome."""
    names = {"shift_robust": "corrected for one shift common to all", "stream2": "in the randomized sample alone"}
    sentences = []
    for tipping in analysis.tipping_points:
        rows = {
            row.method: row
            for row in analysis.estimates
            if row.measure == "difference" and row.treatment == tipping.treatment
        }
        figures = [
            f"{analysis.scale.difference(row.estimate)} ({interval_text(analysis, row)}) {names[method]}"
            for method in names
            for row in rows.values()
            if row.method == method
        ]
        if figures:
            plain = "Without covariates, " * bool(analysis.study.covariate_names)
            sentences.append(
                f"{plain}{contrast_name(tipping.treatment, tipping.reference)} is {', and '.join(figures)}."
            )
    return sentences


def shift(analysis: Results) -> str:
    if analysis.shift is None:
        why = (
            "A targeted sample puts nobody in Stream 2 on their provider's choice"
            if analysis.settings.targeted
            else "No outcomes that vary were seen on the same choice both inside and outside Stream 2"
        )
        return (
            f"{why}, so a shift from being in the trial cannot be estimated. The tipping point is all that can be "
            "offered."
        )
    return (
        f"Being in Stream 2 is estimated to shift the outcome by {analysis.scale.difference(analysis.shift.estimate)} "
        f"({interval_text(analysis, analysis.shift)}), going by those on their provider's choice inside and outside it."
    )


def tipping_point(analysis: Results, point: TippingPoint) -> str:
    name, row = contrast_name(point.treatment, point.reference), analysis.recommended("difference", point.treatment)
    if point.shift is None:
        why = "cancels out of" if point.exposure == 0 else "moves"
        return f"No shift could change the conclusion: a shift {why} {name}{' too little' * (point.exposure != 0)}."
    verdicts = [verdict.shown for verdict in analysis.verdicts if verdict.treatment == point.treatment]
    if verdicts:
        change = f"{name} would {'no longer ' * verdicts[0]}clear the margin"
    else:
        change = (
            f"the interval for {name} would {'include' if (row.lower or 0) * (row.upper or 0) > 0 else 'exclude'} zero"
        )
    return (
        f"The conclusion would change if being in Stream 2 {'raised' if point.shift > 0 else 'lowered'} the outcome by "
        f"{analysis.scale.difference(abs(point.shift))} or more: {change}."
    )


def shift_sentences(analysis: Results) -> list[str]:
    return [shift(analysis), *(tipping_point(analysis, point) for point in analysis.tipping_points)]


def _rows(analysis: Results, method: str) -> list[Estimate]:
    return [row for row in analysis.estimates if row.method == method]
