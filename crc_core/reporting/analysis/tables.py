"""An analysis in tables."""

from collections.abc import Sequence

from crc_core.estimation.results import Effect, Estimate, Results
from crc_core.model import Study
from crc_core.reporting.analysis.intervals_text import estimate_text, limits_text, p_text
from crc_core.reporting.common.labels import INTERVALS, METHODS, contrast_name, quantity_name
from crc_core.reporting.common.outcome_words import words_of
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import exact_percent, group_name, percent


def estimates(analysis: Results, rows: Sequence[Estimate] | None = None, title: str = "All estimates") -> Sheet:
    """Estimates involve no random draws, so here they get the digits needed to check them elsewhere."""
    scale, rows = analysis.scale, analysis.estimates if rows is None else rows
    extra = 1 if scale.mean_unit else 2
    return Sheet(
        title,
        ("Quantity", "Method", "Interval", "Estimate", "SE", _limits_header(analysis), "p-value"),
        [
            (
                quantity_name(row),
                METHODS[row.method],
                INTERVALS[row.interval]
                + (" (recommended)" if row.recommended else "")
                + (", simultaneous" if row.recommended and row.reference and analysis.found("simultaneous") else ""),
                estimate_text(row, analysis.scale_of(row), extra),
                "" if row.se is None else analysis.scale_of(row).bare(row.se, 0 if row.interval == "bootstrap" else 1),
                limits_text(row, analysis.scale_of(row)),
                p_text(row.p_value, analysis.settings.level),
            )
            for row in rows
        ],
        text_columns=3,
        emphasised=frozenset(index for index, row in enumerate(rows) if row.recommended),
        highlighted=True,
    )


def target_estimates(analysis: Results) -> Sheet:
    return estimates(analysis, analysis.target_estimates, "Reweighted to the other population")


def accounting(study: Study) -> Sheet:
    lines = study.source.accounting if study.source else ()
    return Sheet("How the rows were read", ("What", "Count"), [(what, f"{count:,}") for what, count in lines])


def group_by_arm(analysis: Results) -> Sheet:
    study = analysis.study
    everyone, observed, total = (part.sum(0) for part in (study.table.people, study.table.observed, study.table.total))

    def cell(group: int, arm: int) -> str:
        text, known = f"{everyone[group, arm]:,.0f}", observed[group, arm]
        if known == 0:
            return text
        summary = words_of(study.kind).cell_figure.format(
            total=total[group, arm], mean=analysis.scale.mean(total[group, arm] / known)
        )
        return f"{text} ({summary}{f' of {known:,.0f}' if known < everyone[group, arm] else ''})"

    side = range(len(everyone))
    rows = [
        (
            group_name(study.treatments, group),
            *(cell(group, arm) for arm in side),
            f"{everyone[group].sum():,.0f}",
            percent(everyone[group].sum() / study.population, 1),
        )
        for group in side
    ]
    totals = ("Everyone", *(f"{size:,.0f}" for size in everyone.sum(0)), f"{study.population:,}", "100.0%")
    return Sheet(
        f"People by group and arm, with {words_of(study.kind).cell_summary} in brackets",
        ("Group", *(f"Randomized to {name}" for name in study.treatments), "Not sampled", "Total", "Share"),
        [*rows, totals],
        emphasised=frozenset({len(rows)}),
    )


def group_effects(analysis: Results) -> Sheet:
    return _effects(analysis, "The effect within each group", "Group", analysis.group_effects)


def stratum_effects(analysis: Results) -> Sheet:
    return _effects(analysis, "The effect within each stratum", "Stratum", analysis.stratum_effects)


def cohort_bias(analysis: Results) -> Sheet:
    return _effects(analysis, "Bias of the cohort-only estimate", "Method", analysis.cohort_bias)


def variance_sources(analysis: Results) -> Sheet:
    rows = [
        (contrast_name(gain.treatment, gain.reference), source, percent(share))
        for gain in analysis.gains
        for source, share in gain.variance_shares.items()
    ]
    title = "Where the variance comes from: more people help most in the first cells"
    return Sheet(title, ("Comparison", "Source", "Share"), rows, text_columns=2)


def _effects(analysis: Results, title: str, subject: str, effects: Sequence[Effect]) -> Sheet:
    scale = analysis.scale
    rows = [
        (
            effect.label,
            contrast_name(effect.treatment, effect.reference),
            f"{effect.people:,}",
            *(
                ("no data", "")
                if effect.estimate is None
                else (scale.difference(effect.estimate), limits_text(effect, scale))
            ),
        )
        for effect in effects
    ]
    if analysis.recommended().method == "adjusted":
        title += ", without covariates"
    return Sheet(title, (subject, "Quantity", "People", "Estimate", _limits_header(analysis)), rows, text_columns=2)


def _limits_header(analysis: Results) -> str:
    return f"{exact_percent(analysis.settings.level)} limits"
