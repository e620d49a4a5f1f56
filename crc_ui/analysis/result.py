"""The first screen of an analysis: the answer beside its pictures."""

from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from crc_core import Analysis
from crc_core.planning.guesses import scenario_from_study
from crc_core.reporting.analysis import survival_views, text
from crc_core.reporting.analysis.figures import every_method_caption, forest, histogram_caption
from crc_core.reporting.common.labels import quantity_name
from crc_core.reporting.common.sheet import records_csv
from crc_core.support.strict_json import to_json
from crc_ui.analysis.further.form import TITLE
from crc_ui.analysis.source import direction_of
from crc_ui.display import answer, chart, histograms, paragraphs
from crc_ui.downloads import download
from crc_ui.frame import PLANNING
from crc_ui.handoff import hand_over_study
from crc_ui.text import plain, problems_shown, show_notes

_LETTERS_ON_BUTTONS = 28


class Places(NamedTuple):
    """The parts of the first screen, which are not filled in the order in which they stand."""

    options: DeltaGenerator
    answer: DeltaGenerator
    aim: DeltaGenerator
    warnings: DeltaGenerator
    report: DeltaGenerator
    words: DeltaGenerator
    pictures: DeltaGenerator
    data: DeltaGenerator


def first_screen() -> Places:
    """Side by side, so that no number of warnings pushes the pictures out of sight."""
    with st.container(key="first-screen"):
        options = st.container()
        words, pictures = st.columns((5, 7), gap="medium")
        with words:
            sentences, aim, warnings, report = (st.container(gap="xsmall") for _ in range(4))
        return Places(options, sentences, aim, warnings, report, words, pictures, st.container())


def show_result(analysis: Analysis, places: Places) -> None:
    with places.answer:
        answer(*text.headline(analysis, with_aim=True), apart=True)
    with places.warnings:
        direction_of(analysis.study).draw()
        show_notes(note for note in analysis.notes if note.severity == "warning")
    with places.pictures, st.container(gap="xsmall"):
        if analysis.curves:
            chart(
                survival_views.curves(analysis), "curves", "Each treatment's risk over time, with the numbers at risk"
            )
            st.caption(plain(f"{survival_views.curves_caption(analysis)} Below is the risk by the horizon."))
        _show_forest(analysis)
        histograms(analysis)
        st.caption(plain(histogram_caption(analysis)))
    with places.words:
        paragraphs([*text.target_population(analysis), *text.other_measures(analysis), *text.probabilities(analysis)])


def offer_downloads(analysis: Analysis, places: Places, *, is_complete: bool) -> None:
    with places.report:
        with st.container(horizontal=True, gap="xxsmall"):
            download("Download the report", analysis.report, "report.html", look="primary")
            download("for Word", analysis.word_report, "report.docx")
        if not (is_complete and all(each.analysis for each in analysis.secondary)):
            st.warning(f"The report is not complete yet. See **{TITLE}** below.")
    with places.data:
        _offer_the_rest(analysis)


def _show_forest(analysis: Analysis) -> None:
    recommended = [row for row in analysis.estimates if row.recommended]
    quantities = [row for measure in ("difference", "mean") for row in recommended if row.measure == measure]
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        chosen = _choice([quantity_name(row) for row in quantities])
        every_method = st.toggle("Show every method", key="analysis.every_method", persist_state="session")
    drawn = forest(analysis, quantities[chosen], every_method=every_method)
    chart(drawn, "forest", "Each method's estimate and interval")
    if every_method:
        st.caption(plain(every_method_caption(analysis)))


def _choice(names: list[str]) -> int:
    """Buttons where they fit on a phone, and otherwise a list."""
    label, indices, key = "Quantity to plot", range(len(names)), f"analysis.quantity.{len(names)}"
    if len("".join(names)) > _LETTERS_ON_BUTTONS:
        return st.selectbox(label, indices, 0, names.__getitem__, key=f"{key}.list", label_visibility="collapsed")
    return st.segmented_control(
        label,
        indices,
        default=0,
        required=True,
        format_func=lambda index: plain(names[index]),
        label_visibility="collapsed",
        key=key,
    )


def _offer_the_rest(analysis: Analysis) -> None:
    with st.container(horizontal=True):
        download("Estimates (CSV)", lambda: records_csv([vars(row) for row in analysis.estimates]), "estimates.csv")
        download("Everything (JSON)", lambda: to_json(analysis.to_dict()), "analysis.json")
        # The planner would not learn how many were censored, and so would plan too small a study.
        if not (analysis.study.people and analysis.study.people.follow_up):
            _offer_planning(analysis)


def _offer_planning(analysis: Analysis) -> None:
    if st.button("Plan a new study from this one", help="Open the planner with this study's groups and outcomes."):
        with problems_shown():
            hand_over_study(scenario_from_study(analysis.study), analysis.study.population)
            st.switch_page(PLANNING.script)
