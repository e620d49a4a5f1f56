"""Analyse each outcome and the subgroups apart, so that a change to one costs the others nothing, and show them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from crc_core import Analysis, Study, analyze
from crc_core.api.analysis import analyze_secondary, with_secondary
from crc_core.estimation.results import SecondaryResult
from crc_core.estimation.settings import Settings
from crc_core.estimation.subgroups import subgroup_results
from crc_core.model.quantities import comparisons
from crc_core.reading.options import ENTRY_SETTINGS
from crc_core.reporting.analysis.outcomes_table import outcome_warnings, outcomes_table
from crc_core.reporting.analysis.subgroup_views import subgroup_caption, subgroup_forest, subgroup_table
from crc_ui.analysis.further.form import Further
from crc_ui.display import chart, sheet
from crc_ui.memo import forget_results, remember
from crc_ui.text import plain, show_notes

_FLAGGED_ADVICE = re.compile(r"(?<=[.?] )(?:(?![.?] ).)*--secondary=.*")
"""From the sentence that first names the flag. The page has each outcome's controls instead."""


def primary_analysis(further: Further, options: Mapping[str, Any]) -> Analysis:
    plain = remember("analysis", (further.plain, repr(options)), partial(analyze, further.plain, **options))
    if further.primary is further.plain:
        forget_results("subgroups")
        return plain
    return remember("subgroups", (plain, further.primary), partial(_with_subgroups, plain, further.primary))


def _with_subgroups(analysis: Analysis, study: Study) -> Analysis:
    names, settings = study.treatments, analysis.settings
    differences = comparisons("difference", len(names), names.index(settings.reference or ""))
    as_read = replace(study, table=replace(study.table, targeted=settings.targeted))
    subgroups, interactions = subgroup_results(as_read, differences, settings)
    return replace(_about(analysis, study), subgroups=subgroups, interactions=interactions)


def _about(analysis: Analysis, study: Study) -> Analysis:
    """The analysis keeps its own table, which counts only the events by a horizon."""
    return replace(analysis, study=replace(study, table=analysis.study.table))


def whole_analysis(primary: Analysis, further: Further) -> Analysis:
    keywords = primary.settings.keywords()
    shared = repr({name: value for name, value in keywords.items() if name not in ENTRY_SETTINGS})
    outcomes, results, progress = further.whole.secondary, [], st.container(key="progress").empty()

    def compute(place: int) -> SecondaryResult:
        words = f"Analysing {outcomes[place].name}: outcome {place + 1} of {len(outcomes)}"
        progress.progress(place / len(outcomes), plain(words))
        return analyze_secondary(outcomes[place], primary.settings)

    for place, (key, outcome) in enumerate(zip(further.keys, outcomes, strict=True)):
        # The study is copied when it is attached, but its people are not.
        read = outcome.study and (outcome.study.people, outcome.study.notes)
        inputs = (outcome.name, read, outcome.problems, repr(outcome.settings), shared)
        results.append(remember(f"{key}.result", inputs, partial(compute, place)))
    progress.empty()
    return with_secondary(
        replace(_about(primary, further.whole), settings=Settings.of(keywords | further.settings)), results
    )


def show_further(analysis: Analysis) -> None:
    if analysis.secondary:
        st.header("Outcomes", anchor=False)
        sheet(outcomes_table(analysis), "outcomes")
        show_notes(replace(note, message=_FLAGGED_ADVICE.sub("", note.message)) for note in outcome_warnings(analysis))
    if analysis.subgroups:
        st.header("Subgroups", anchor=False)
        chart(subgroup_forest(analysis), "subgroups", "The effect in each subgroup, with its interval")
        sheet(subgroup_table(analysis), "subgroups")
        st.caption(plain(subgroup_caption(analysis)))
