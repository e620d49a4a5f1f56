"""Every outcome of a trial in one table, and what must be said of the secondary ones."""

from collections.abc import Iterator, Mapping

import numpy as np

from crc_core.estimation.results import Estimate, Results, SecondaryResult
from crc_core.model import Note, Study
from crc_core.reporting.analysis import text
from crc_core.reporting.analysis.intervals_text import limits_text, p_text, ratio_text
from crc_core.reporting.analysis.notes import analysis_notes
from crc_core.reporting.analysis.survival_views import horizon_text
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import decimals_for, exact_percent, listed, number


def outcomes_table(results: Results) -> Sheet:
    """A heading for each outcome, and under it a row for each treatment. A column that nothing fills is left out."""
    outcomes: list[tuple[str, Results | None, Mapping[str, float]]] = [
        (outcome_name(results.study) + " (primary)" * bool(results.secondary), results, {}),
        *((_secondary_name(each), each.analysis, each.holm_p_values) for each in results.secondary),
    ]
    analysed = [(name, analysis) for name, analysis, _ in outcomes if analysis]
    summaries = dict.fromkeys("mean (SD); n" if _is_mean(each.study) else "events/n" for _, each in analysed)
    interval = f"({exact_percent(results.settings.level)} interval)"
    header = (
        "Outcome and treatment",
        f"Observed {' or '.join(summaries)}",
        "Missing",
        "Estimate",
        f"Difference {interval}",
        f"Risk ratio {interval}",
        "p-value",
        "Holm's p-value",
    )
    rows: list[tuple[str, ...]] = []
    headings = set()
    for name, analysis, holm in outcomes:
        headings.add(len(rows))
        rows.append((name + _qualifiers(analysis), *[""] * (len(header) - 1)))
        rows += _treatment_rows(analysis, holm) if analysis else ()
    filled = [column for column in range(len(header)) if any(row[column] for row in rows)]
    return Sheet(
        "All outcomes, by treatment" if results.secondary else "The outcome, by treatment",
        [header[column] for column in filled],
        [[row[column] for column in filled] for row in rows],
        headings=frozenset(headings),
        footnotes=tuple(_footnotes(results, analysed)),
    )


def outcome_warnings(results: Results) -> list[Note]:
    """The secondary outcomes' problems and warnings. One that the primary outcome has, word for word, is left out."""
    failures = [
        Note("outcome_not_analysed", f"{each.name} could not be analysed. {' '.join(each.problems)}", "warning")
        for each in results.secondary
        if each.analysis is None
    ]
    return failures + [note for note in outcome_notes(results) if note.severity == "warning"]


def outcome_notes(results: Results) -> list[Note]:
    """The notes that only secondary outcomes have. Each is given once, after the names of those that have it."""
    primary = set(analysis_notes(results)) if results.secondary else set()
    owners: dict[Note, list[str]] = {}
    for name, analysis in text.analysed_secondary(results):
        for note in analysis_notes(analysis):
            if note not in primary:
                owners.setdefault(note, []).append(name)
    return [Note(note.code, f"{listed(names)}: {note.message}", note.severity) for note, names in owners.items()]


def outcome_name(study: Study) -> str:
    return text.outcome_words(study) or "The outcome"


def _secondary_name(outcome: SecondaryResult) -> str:
    label = text.secondary_label(outcome)
    return (outcome.analysis and text.outcome_words(outcome.analysis.study, label)) or label


def _qualifiers(analysis: Results | None) -> str:
    if analysis is None:
        return ": not analysed"
    horizon = f", by {horizon_text(analysis)}" if analysis.settings.horizon else ""
    covariates = text.adjusted_for(analysis)
    return horizon + (f", adjusted for {listed(covariates)}" if covariates else "")


def _is_mean(study: Study) -> bool:
    return study.outcome == "continuous"


def _treatment_rows(analysis: Results, holm: Mapping[str, float]) -> Iterator[tuple[str, ...]]:
    scale, settings, treatments = analysis.scale, analysis.settings, analysis.study.treatments
    reported = {(row.measure, row.treatment): row for row in analysis.estimates if row.recommended}
    for name in sorted(treatments, key=lambda name: name == settings.reference):
        comparison = ("reference", "", "", "")
        if difference := reported.get(("difference", name)):
            comparison = (
                f"{scale.difference(difference.estimate)} ({limits_text(difference, scale)})",
                _ratio(analysis, reported.get(("risk_ratio", name))),
                p_text(difference.p_value, settings.level),
                p_text(holm.get(name), settings.level),
            )
        observed = _observed(analysis.study, treatments.index(name))
        yield (name, *observed, scale.mean(reported["mean", name].estimate), *comparison)


def _ratio(analysis: Results, row: Estimate | None) -> str:
    if row is None or row.lower is None:
        return ""
    estimate = "too rare" if text.too_rare_for_a_ratio(analysis, row) else ratio_text(row)
    return f"{estimate} ({limits_text(row, analysis.scale)})"


def _observed(study: Study, treatment: int) -> tuple[str, str]:
    """The outcomes of everyone assigned the treatment, in either stream, and how many are missing."""
    table = study.table
    assigned, known, total = (
        part[:, :, treatment].sum() + part[:, treatment, -1].sum()
        for part in (table.people, table.observed, table.total)
    )
    summary = f"{total:,.0f}/{known:,.0f}"
    if _is_mean(study) and study.people:
        values = study.people.outcome[study.people.assigned(len(study.treatments)) == treatment]
        sd = float(np.nanstd(values, ddof=1)) if known > 1 else np.nan
        decimals = max(decimals_for(float(np.nanstd(study.people.outcome)) / 5), 0)
        summary = f"{number(total / known, decimals)} ({number(sd, decimals)}); {known:,.0f}"
    return summary, f"{assigned - known:,.0f}"


def _footnotes(results: Results, analysed: list[tuple[str, Results]]) -> Iterator[str]:
    yield (
        "The observed figures pool both streams, so providers' choices bias a comparison of them. The estimates "
        "weight each group by its share of the population, which removes that bias. Differences and ratios are "
        f"against {results.settings.reference}."
    )
    if results.uptake:
        yield "People count under the treatment that they were offered, whether or not they took it."
    if any(analysis.settings.horizon for _, analysis in analysed):
        yield "For a time to event, the events are those by the horizon, and the estimate allows for censoring."
    if results.found("simultaneous"):
        yield "Within an outcome, the comparisons' intervals and p-values are simultaneous (Dunnett's method)."
    if results.secondary:
        yield (
            "Holm's p-values allow for the number of secondary comparisons. The intervals do not."
            if results.settings.holm
            else "The intervals and p-values do not allow for the number of outcomes."
        )
    for name, analysis in analysed:
        yield from (f"{name}: {verdict}" for verdict in text.verdicts(analysis))
    yield from (
        f"{each.name} was not analysed. {' '.join(each.problems)}" for each in results.secondary if not each.analysis
    )
