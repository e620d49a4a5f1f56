"""An allocation table for REDCap: an example, a new one, or more rows for one in use. No allocation is shown."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from crc_core import InputError, Plan, schedule
from crc_core.model import MAX_POPULATION
from crc_core.randomization.record import TableRecord, read_record
from crc_core.randomization.redcap.design import MAX_ROWS, SITE_FIELD, suggested_rows
from crc_core.randomization.redcap.table import Schedule
from crc_core.randomization.result import record_file
from crc_core.reading import NamedBytes
from crc_core.reading.findings import quoted
from crc_core.reporting.draw import table_views
from crc_core.support.defaults import DEFAULT_SEED
from crc_core.support.formatting import head_count, listed
from crc_ui.display import answer, paragraphs, sheet
from crc_ui.downloads import download
from crc_ui.drawing import widgets
from crc_ui.drawing.display import Pair, show_concealment
from crc_ui.drawing.plan_gaps import compare_table_with_plan, leave_plan_aside, plan_for_a_table
from crc_ui.drawing.plan_start import plan_key, planned_rate
from crc_ui.drawing.seed import concealed_seed, warn_if_guessable
from crc_ui.drawing.table_form import SITES_HELP, Project, ask_project, codes_box
from crc_ui.drawing.way import BATCHES
from crc_ui.drawing.widgets import DEFAULT_RATE, RATE, kept, wait_for
from crc_ui.memo import remember
from crc_ui.text import plain, show_notes, without_flags
from crc_ui.upload.dialogue import widget_key

_POPULATION, _ROWS = "People expected in all", "Rows for each combination"
_EXAMPLE: Mapping[str, Any] = {
    "seed": DEFAULT_SEED,
    "p2": DEFAULT_RATE,
    "rows": 500,
    "arms": {"A": 1, "B": 2},
    "not_sampled": 0,
    "fields": {"clinician_plan": [0, 1, 2], SITE_FIELD: [1668, 1669]},
}


def example_table(plan: Plan | None) -> None:
    """It has no downloads, so that a table from a public seed cannot reach a project."""
    keywords = dict(_EXAMPLE)
    if plan := plan_for_a_table(plan):
        arms = {name: code for code, name in enumerate(plan.scenario.treatments, 1)}
        fields = {**_EXAMPLE["fields"], "clinician_plan": [0, *arms.values()]}
        keywords |= {"p2": planned_rate(plan, is_open=True), "arms": arms, "fields": fields}
        keywords["allocation"] = plan.scenario.allocation and dict(plan.scenario.allocation)
    st.info("This is an example, for a made-up project. To make your own, say above whether you have a table already.")
    _show_example(_table(keywords))


def new_table(plan: Plan | None) -> None:
    plan = plan_for_a_table(plan)
    project = ask_project(plan)
    rate_place, *size_places = widgets.places(3)
    with rate_place:
        explanation = "Each person's chance of being randomized (p2). It cannot change once the table is in use."
        start = planned_rate(plan, is_open=True)
        p2 = widgets.percent_box(RATE, start, explanation, **kept("table.p2", plan_key(plan)))
    rows = _rows(size_places, project.fields, project.stream1, plan.goal.population if plan else None, plan_key(plan))
    planned_parts = plan.scenario.allocation if plan else None
    with st.expander("Allocation ratio", expanded=bool(planned_parts)):
        allocation = widgets.ratio_boxes(list(project.arms), planned_parts, "table", plan_key(plan))
        if not project.arms:
            st.caption("It can be set once the treatments are known.")
    seed = concealed_seed("table")

    if lacking := [*project.lacking, *[RATE] * (p2 is None), *[_POPULATION] * (rows is None)]:
        wait_for(f"The table will appear once you fill in {listed([f'**{plain(label)}**' for label in lacking])}.")
    widgets.require_rates(p2)
    keywords = {**project.keywords(), "seed": seed, "p2": p2, "rows": rows, "allocation": allocation}
    result = _table(keywords, dictionary=project.dictionary.file if project.dictionary else None)

    answer(table_views.headline(result))
    if plan:
        compare_table_with_plan(plan, result.design)
    show_notes(result.notes)
    _note_if_all_are_in_the_cohort(project)
    sheet(table_views.codes_table(result))
    _offer(result, "redcap-production.csv", "Download the production table", {**keywords, "development": True})
    st.caption(
        "Download the table and its record together. Only the record keeps the secret seed: after a reload, this "
        "page makes a different table."
    )
    warn_if_guessable(seed)
    _show_conduct(result, is_example=False)


def longer_table(plan: Plan | None) -> None:
    leave_plan_aside(plan, "a table")
    explanation = "The .record.json file that came with the table, or with the rows that were last added to it."
    upload = widgets.file_box("The table's latest record", "table_record", explanation)
    if upload is None:
        st.info("This is an example: a made-up table grows from 500 rows to 800. Upload your own record above.")
        _show_example(_table({"rows": 800}, extend=record_file(schedule(**_EXAMPLE))))
        return
    record = read_record(upload.file.content)
    if not isinstance(record, TableRecord):
        raise InputError(f"The record is that of an allocation list. To add people to it, choose “{BATCHES}” above.")

    design, scope = record.design, upload.digest
    purpose = "development" if design.development else "production"
    codes = "".join(f" Its codes of {quoted(name)} are {listed(each)}." for name, each in design.fields.items())
    paragraphs([f"The {purpose} table has {design.rows:,} rows for each combination.{codes}"])
    fields = {}
    for (name, earlier), place in zip(design.fields.items(), widgets.places(len(design.fields)), strict=True):
        label = "Ids of new sites" if name == SITE_FIELD else f"New codes of {plain(name)}"
        with place:
            explanation = SITES_HELP if name == SITE_FIELD else "Only those that the table lacks."
            added = codes_box(label, explanation, placeholder="None", **kept("new_codes", scope, name))
        fields[name] = list(dict.fromkeys([*earlier, *added]))
    rows = _rows(widgets.places(2), fields, design.stream1, None, scope, least=design.rows) or design.rows
    if rows == design.rows and all(len(fields[name]) == len(each) for name, each in design.fields.items()):
        wait_for(f"Give more than {design.rows:,} in **{_ROWS}**, or a new site or code.")
    result = _table({"rows": rows, "fields": fields}, extend=upload.file.content)

    answer(table_views.headline(result))
    show_notes(result.notes)
    _offer(result, f"redcap-{purpose}-part-{len(result.batches)}.csv", "Download the rows to append")
    if not design.development:
        warn_if_guessable(design.seed)
    _show_conduct(result, is_example=False)


def _rows(
    boxes: Sequence[Any],
    fields: Mapping[str, Sequence[str]],
    stream1: str | None,
    planned: int | None,
    scope: str,
    least: int = 1,
) -> int | None:
    population = boxes[0].number_input(
        _POPULATION,
        min_value=1,
        max_value=MAX_POPULATION,
        value=planned,
        step=100,
        help="Everyone who will enter the registry, sampled or not. It gives the suggested number of rows.",
        **kept("population", scope),
    )
    suggested = population and max(least, suggested_rows(population, fields, stream1))
    typed = boxes[1].number_input(
        _ROWS,
        min_value=least,
        max_value=MAX_ROWS,
        value=None,
        step=100,
        placeholder=f"{suggested:,}, as suggested" if suggested else None,
        help="Each person uses one row of their combination of site, provider's choice and any other field. This is "
        "the number in the whole table.",
        **kept("rows", scope),
    )
    if suggested:
        everyone = head_count(population)
        case = (
            f"one site enrols twice its even share of the {everyone}, all with the same provider's choice"
            if suggested < population
            else f"all {everyone} fall in one combination"
        )
        st.caption(
            f"{suggested:,} rows are suggested: enough even if {case}. Once a combination's rows are used up, nobody "
            "more can be randomized there. Spare rows do no harm."
        )
    rows: int | None = typed or suggested
    return rows


def _table(keywords: Mapping[str, Any], dictionary: NamedBytes | None = None, extend: bytes | None = None) -> Schedule:
    inputs = widget_key("", keywords), dictionary and dictionary.content, extend
    with st.spinner("Making the table", show_time=True):
        return remember("table", inputs, lambda: schedule(**keywords, dictionary=dictionary, extend=extend))


def _note_if_all_are_in_the_cohort(project: Project) -> None:
    if project.stream1 and set(project.fields[project.stream1]) <= set(project.arms.values()):
        st.info(
            plain(
                f"Field {quoted(project.stream1)} has no code for “outside the cohort”. That is right only if every "
                "person's provider chooses one of these treatments. Otherwise add one, so that everyone can be sampled."
            )
        )


def _offer(result: Schedule, file_name: str, label: str, development: Mapping[str, Any] | None = None) -> None:
    pair = Pair(file_name, widget_key("", vars(result.design), result.batches[-1]["table_sha256"]))
    with st.container(horizontal=True):
        download(label, lambda: pair.taken(pair.file_name, result.table_file), pair.file_name, look="primary")
        download(
            "Download the record",
            lambda: pair.taken(pair.record_name, record_file(result)),
            pair.record_name,
            help="The seed and the settings. You need it to add rows, and to check the study's export.",
        )
        if development:
            download(
                "Download the development table",
                lambda: schedule(**development).table_file,
                "redcap-development.csv",
                help="For testing the project. Anyone may see it: it tells nothing of the production table.",
            )
    pair.warn_if_outdated()


def _show_example(result: Schedule) -> None:
    answer(table_views.headline(result))
    sheet(table_views.codes_table(result))
    _show_conduct(result, is_example=True)


def _show_conduct(result: Schedule, *, is_example: bool) -> None:
    show_concealment(result, is_example=is_example)
    st.header("Next, in REDCap", anchor=False)
    paragraphs(map(without_flags, table_views.next_steps(result)))
