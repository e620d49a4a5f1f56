"""A plan on the page. Only the tab that is open is worked out."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import streamlit as st

from crc_core import InputError, Plan
from crc_core.api.planning import plan_for
from crc_core.errors import require
from crc_core.planning.curve import curve_around
from crc_core.planning.replicates import table_cells
from crc_core.planning.saved_plan import SavedPlan
from crc_core.planning.sensitivity import what_ifs
from crc_core.reporting.documents.reproduce import SCENARIO_FILE
from crc_core.reporting.plan import figures as plan_figures
from crc_core.reporting.plan import tables as plan_tables
from crc_core.reporting.plan import text as plan_text
from crc_core.reporting.plan.protocol_text import protocol_paragraph
from crc_core.support.formatting import listed
from crc_ui.display import answer, chart, copyable, sheet
from crc_ui.downloads import download
from crc_ui.frame import DRAW
from crc_ui.handoff import hand_over_plan
from crc_ui.memo import remember
from crc_ui.planning.address import LONGEST_LINK, address_of, keep_for_address, write_address
from crc_ui.planning.outcome import example_of
from crc_ui.planning.start import DEFAULT_PLAN, started_from_study
from crc_ui.planning.sweep import show_sweep
from crc_ui.text import plain, show_notes

_MOST_CELLS = 2_500
_DEFAULT_LINK = DEFAULT_PLAN.to_link()


def planned(inputs: SavedPlan) -> Plan:
    require(
        (
            table_cells(inputs.scenario) <= _MOST_CELLS,
            "This scenario has too many strata and treatments to plan on the page. "
            "Merge some strata, or plan it with the anchor-crc plan command.",
        )
    )
    with st.spinner("Simulating studies"):
        return remember("plan", inputs.to_json(), lambda: plan_for(inputs.scenario, inputs.goal), keep=8)


def show_plan(plan: Plan, inputs: SavedPlan, examples: Collection[str]) -> None:
    """`examples` are the labels of the fields that still hold the example's values."""
    # Containers keep the chart in its place among the elements, so the browser redraws it and does not build it anew.
    with st.container():
        answer(*plan_text.answer(plan), apart=True)
        show_notes(note for note in plan.notes if note.severity == "warning")
    _show_actions(plan, inputs)
    views = {
        "Power and width": lambda: _show_curve(plan),
        "For the protocol": lambda: _show_paragraph(plan, examples),
        "Whom to randomize": lambda: _show_sample(plan, inputs),
        "If guesses are off": lambda: _show_what_ifs(plan),
        "Other methods": lambda: show_sweep(plan),
    }
    for tab, show in zip(st.tabs(list(views), key="plan.tab", on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                show()
    show_notes(note for note in plan.notes if note.severity != "warning")


def keep_over_a_reload(inputs: SavedPlan) -> None:
    link, why_not = inputs.to_link(), None
    if inputs.guesses is None and started_from_study():
        # An address goes into the browser's history, and into the log of any proxy.
        why_not = "holds a study's figures"
    elif len(link) > LONGEST_LINK:
        why_not = "is too large"
    keep_for_address(None if why_not or link == _DEFAULT_LINK else link)
    write_address()
    if why_not:
        st.caption(f"This plan {why_not}, so the address does not keep it. Save the scenario before you reload.")


def _show_actions(plan: Plan, inputs: SavedPlan) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Draw this sample", type="primary"):
            hand_over_plan(plan)
            st.switch_page(DRAW.script)
        is_example = inputs.guesses and inputs.guesses.means == example_of(plan.scenario.kind).means
        titled = replace(plan, title="Sample size, with the example's outcomes") if is_example else plan
        download("Download the report", titled.report, "plan.html", look="tertiary")
        with st.popover(":small[Save or share]", type="tertiary"):
            download("Download the report for Word", titled.word_report, "plan.docx")
            download("Save the scenario", inputs.to_json, SCENARIO_FILE)
            st.caption("This link holds the inputs of this page, and opens wherever this address can be reached.")
            st.code(address_of(inputs.to_link()), language=None, wrap_lines=True)


def _show_paragraph(plan: Plan, examples: Collection[str]) -> None:
    if examples:
        st.info(plain(f"Before you copy this, check what is still at the example's value: {listed(list(examples))}."))
    copyable(protocol_paragraph(plan), "Copy the paragraph")


def _show_curve(plan: Plan) -> None:
    with st.spinner("Simulating other sizes"):
        curve = remember("curve", plan, lambda: curve_around(plan), keep=8)
    description = (
        "Power and interval width against the number of people randomized, in this design and in an ordinary trial"
    )
    chart(plan_figures.power_and_width(curve, plan), "power-and-width", description)
    st.caption(plain(f"{plan_text.confirmation(plan)} {plan_text.curve_caption(curve, plan)}"))


def _show_sample(plan: Plan, inputs: SavedPlan) -> None:
    sheet(plan_tables.allocation(plan), "allocation")
    sheet(plan_tables.stratum_sampling(plan), "strata")
    # Targeted sampling cannot be stratified, and cannot spend every budget.
    with suppress(InputError):
        schemes = [planned(replace(inputs, goal=replace(plan.goal, targeted=targeted))) for targeted in (False, True)]
        sheet(plan_tables.sampling_schemes(schemes), "sampling")


def _show_what_ifs(plan: Plan) -> None:
    with st.spinner("Planning again for each case"):
        cases = remember("what_ifs", plan, lambda: list(what_ifs(plan)))
    sheet(plan_tables.sensitivity(plan, cases), "sensitivity")
