"""A plan on the page."""

from dataclasses import replace

import streamlit as st

from crc_core import Plan
from crc_core.api.planning import plan_for
from crc_core.errors import require
from crc_core.planning.replicates import table_cells
from crc_core.planning.saved_plan import SavedPlan
from crc_core.planning.sensitivity import what_ifs
from crc_core.reporting import plan_tables, plan_text
from crc_core.reporting.reproduce import SCENARIO_FILE
from crc_ui.display import answer, sheet
from crc_ui.downloads import download
from crc_ui.frame import DRAW
from crc_ui.handoff import hand_over_plan
from crc_ui.memo import remember
from crc_ui.planning.start import LINK_PARAMETER
from crc_ui.text import plain, show_notes

_MOST_CELLS = 2_500


def planned(inputs: SavedPlan) -> Plan:
    require(
        (
            table_cells(inputs.scenario) <= _MOST_CELLS,
            "This scenario has too many strata and treatments to plan on the page. "
            "Merge some strata, or plan it with the anchor-crc plan command.",
        )
    )
    with st.spinner("Finding the smallest sample"):
        return remember("plan", inputs.to_json(), lambda: plan_for(inputs.scenario, inputs.goal), keep=8)


def show_answer(plan: Plan) -> None:
    answer(plan_text.headline(plan))
    st.caption(plain(plan_text.confirmation(plan)))
    show_notes(plan.notes)


def show_actions(plan: Plan, inputs: SavedPlan) -> None:
    with st.container(horizontal=True):
        if st.button("Draw this sample", type="primary", help="Go on to pick these people from your registry."):
            hand_over_plan(plan)
            st.switch_page(DRAW.script)
        download("Download the report", lambda: plan.report(), "plan.html")
        download("Save the scenario", inputs.to_json, SCENARIO_FILE)
        with st.popover("Share as a link"):
            st.caption("The link holds the inputs of this page, and opens wherever this address can be reached.")
            st.code(f"{st.context.url or ''}?{LINK_PARAMETER}={inputs.to_link()}", language=None, wrap_lines=True)


def show_detail(plan: Plan, inputs: SavedPlan) -> None:
    st.header("In detail", anchor=False)
    whom, guesses, protocol = st.tabs(
        ("Whom to randomize", "If the guesses are off", "For the protocol"), key="plan.tab", on_change="rerun"
    )
    protocol.code(plan_text.protocol_paragraph(plan), language=None, wrap_lines=True)
    if whom.open:
        with whom:
            sheet(plan_tables.allocation(plan), "allocation")
            sheet(plan_tables.stratum_sampling(plan), "strata")
            if not plan.scenario.stratified:
                schemes = (
                    planned(replace(inputs, goal=replace(plan.goal, targeted=targeted))) for targeted in (False, True)
                )
                sheet(plan_tables.sampling_schemes(schemes), "sampling")
    if guesses.open:
        with guesses:
            with st.spinner("Planning again for each case"):
                cases = remember("what_ifs", plan, lambda: list(what_ifs(plan)))
            sheet(plan_tables.sensitivity(plan, cases), "sensitivity")
