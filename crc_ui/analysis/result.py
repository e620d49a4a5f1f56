"""An analysis on the page: the answer, then the pictures, then the detail."""

from collections.abc import Callable

import streamlit as st

from crc_core import Analysis
from crc_core.planning.guesses import scenario_from_study
from crc_core.reporting import analysis_figures as figures
from crc_core.reporting import analysis_tables as tables
from crc_core.reporting import analysis_text as text
from crc_core.reporting.labels import quantity_name
from crc_core.reporting.sheet import records_csv
from crc_core.strict_json import to_json
from crc_ui.display import answer, chart, histograms, paragraphs, sheet
from crc_ui.downloads import download
from crc_ui.frame import PLANNING
from crc_ui.handoff import hand_over_study
from crc_ui.text import plain, problems_shown, show_notes

_VERDICTS = {
    "passed": ":green-badge[Passed]",
    "alarm": ":orange-badge[Alarm]",
    "not_applicable": ":gray-badge[Not checked]",
}


def show_answer(analysis: Analysis) -> None:
    answer(*text.headline(analysis))
    show_notes(note for note in analysis.notes if note.severity == "warning")
    paragraphs([*text.target_population(analysis), *text.other_measures(analysis)])
    with st.container(horizontal=True):
        download("Download the report", lambda: analysis.report(), "report.html")
        download("Estimates (CSV)", lambda: records_csv([vars(row) for row in analysis.estimates]), "estimates.csv")
        download("Everything (JSON)", lambda: to_json(analysis.to_dict()), "analysis.json")
        _offer_planning(analysis)


def show_pictures(analysis: Analysis) -> None:
    recommended = [row for row in analysis.estimates if row.recommended]
    quantities = [row for measure in ("difference", "mean") for row in recommended if row.measure == measure]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.header("The methods side by side", anchor=False)
        chosen = st.segmented_control(
            "Quantity to plot",
            range(len(quantities)),
            default=0,
            required=True,
            format_func=lambda index: plain(quantity_name(quantities[index])),
            label_visibility="collapsed",
            key=f"analysis.quantity.{len(quantities)}",
        )
    chart(figures.forest(analysis, quantities[chosen]), "forest", "Each method's estimate and interval")
    st.caption(plain(figures.forest_caption(analysis)))

    st.header("How sure is it?", anchor=False)
    paragraphs(text.probabilities(analysis))
    histograms(analysis)


def show_detail(analysis: Analysis) -> None:
    st.header("Who is in the study", anchor=False)
    sheet(tables.group_by_arm(analysis), "groups")
    with st.expander("How the rows were read"):
        sheet(tables.accounting(analysis.study), "rows")
    if analysis.stratum_effects:
        st.header("Strata", anchor=False)
        sheet(tables.stratum_effects(analysis), "strata")
        sheet(tables.target_estimates(analysis), "other-population")
    remarks = [note for note in analysis.notes if note.severity == "info"]
    if remarks:
        st.header("Notes", anchor=False)
        st.markdown("\n".join(f"- {plain(note.message)}" for note in remarks))

    st.header("In detail", anchor=False)
    # Only the open tab is drawn, which keeps the charts above quick.
    for tab, show in zip(st.tabs(list(_TABS), key="analysis.tab", on_change="rerun"), _TABS.values(), strict=True):
        if tab.open:
            with tab:
                show(analysis)


def _show_checks(analysis: Analysis) -> None:
    for check in analysis.checks:
        st.markdown(f"{_VERDICTS[check.verdict]} **{check.question}** {plain(check.message)}")


def _show_worth(analysis: Analysis) -> None:
    paragraphs(text.cohort_worth(analysis))
    sheet(tables.cohort_bias(analysis), "cohort-bias")
    sheet(tables.group_effects(analysis), "group-effects")
    sheet(tables.variance_sources(analysis), "variance")


_TABS: dict[str, Callable[[Analysis], object]] = {
    "All estimates": lambda analysis: sheet(tables.estimates(analysis)),
    "Design checks": _show_checks,
    "What the cohort bought": _show_worth,
    "Methods text": lambda analysis: st.code(text.methods_paragraph(analysis), language=None, wrap_lines=True),
}


def _offer_planning(analysis: Analysis) -> None:
    if st.button("Plan a new study from this one", help="Open the planner with this study's groups and outcomes."):
        with problems_shown():
            hand_over_study(scenario_from_study(analysis.study), analysis.study.population)
            st.switch_page(PLANNING.script)
