"""What stands below the first screen of an analysis. A new section is a function and a line in `_SECTIONS`."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import streamlit as st

from crc_core import Analysis
from crc_core.reporting.analysis import tables, text
from crc_core.reporting.analysis.methods_text import methods_paragraph
from crc_ui.analysis import departures
from crc_ui.display import copyable, fold, paragraphs, sheet
from crc_ui.text import plain

_VERDICTS = {
    "passed": ":green-badge[Passed]",
    "alarm": ":orange-badge[Alarm]",
    "not_applicable": ":gray-badge[Not checked]",
}


class Section(NamedTuple):
    title: str
    show: Callable[[Analysis], object]
    applies: Callable[[Analysis], object] = lambda _: True
    folded: bool = True
    """A folded section costs nothing until it is opened."""


def show_detail(analysis: Analysis) -> None:
    sections = [section for section in _SECTIONS if section.applies(analysis)]
    for section in sections:
        if not section.folded:
            st.header(section.title, anchor=False)
            section.show(analysis)
    st.header("In detail", anchor=False)
    with st.container(gap="xsmall"):
        for section in sections:
            if section.folded:
                fold(section.title, partial(section.show, analysis))


def _remarks(analysis: Analysis) -> str:
    return "\n".join(f"- {plain(note.message)}" for note in analysis.notes if note.severity == "info")


def _has_baseline(analysis: Analysis) -> bool:
    people = analysis.study.people
    return bool(people and any(each is not None for each in (people.covariates, people.baseline, people.subgroups)))


def _show_strata(analysis: Analysis) -> None:
    sheet(tables.stratum_effects(analysis), "strata")
    sheet(tables.target_estimates(analysis), "other-population")


def _show_checks(analysis: Analysis) -> None:
    for check in analysis.checks:
        st.markdown(f"{_VERDICTS[check.verdict]} **{check.question}** {plain(check.message)}")
    departures.ask_for_record(analysis)


def _show_worth(analysis: Analysis) -> None:
    paragraphs(text.cohort_worth(analysis))
    sheet(tables.cohort_bias(analysis), "cohort-bias")
    sheet(tables.group_effects(analysis), "group-effects")
    sheet(tables.variance_sources(analysis), "variance")


def _show_methods(analysis: Analysis) -> None:
    copyable(methods_paragraph(analysis))


_SECTIONS = (
    Section("Who is in the study", lambda analysis: sheet(tables.group_by_arm(analysis), "groups"), folded=False),
    Section("Strata", _show_strata, lambda analysis: analysis.stratum_effects, folded=False),
    Section("Notes", lambda analysis: st.markdown(_remarks(analysis)), _remarks, folded=False),
    Section("All estimates", lambda analysis: sheet(tables.estimates(analysis))),
    Section(
        "How the rows were read",
        lambda analysis: sheet(tables.accounting(analysis.study), "rows"),
        lambda analysis: tables.accounting(analysis.study),
    ),
    Section("Flow diagram", departures.show_flow),
    Section("Baseline table", departures.show_baseline, _has_baseline),
    Section("Design checks", _show_checks),
    Section("If being in the trial changed the outcome", departures.show_shift),
    Section("What the cohort bought", _show_worth),
    Section("Methods text", _show_methods),
)
