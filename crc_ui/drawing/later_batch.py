"""Add the people who have arrived to an open list."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from crc_core import InputError, Plan
from crc_core.randomization import arrivals
from crc_core.randomization.open_list import OpenList
from crc_core.randomization.record import TableRecord, read_record
from crc_core.randomization.registry import Registry
from crc_core.reading.spelling import name_key
from crc_core.reporting.draw.concealment import rates_text
from crc_core.reporting.draw.views import headline
from crc_core.support.formatting import head_count, listed
from crc_ui.display import answer, paragraphs
from crc_ui.drawing import earlier_lists, widgets
from crc_ui.drawing.display import remembered_draw, show_list
from crc_ui.drawing.example import TWO_BATCHES, example_list, example_registry
from crc_ui.drawing.plan_gaps import leave_plan_aside
from crc_ui.drawing.registry_step import opened_file, settled_registry, with_earlier_columns
from crc_ui.drawing.seed import warn_if_guessable
from crc_ui.drawing.way import REDCAP
from crc_ui.drawing.widgets import RATE, as_shown, kept, percent_box, wait_for
from crc_ui.memo import remember
from crc_ui.text import plain
from crc_ui.upload import Upload

_FILES = {
    "Latest list": "The allocation list of the last batch, with whatever has been typed into it since.",
    "Its record": "The .record.json file that was downloaded with that list. It supplies the seed and the settings.",
    "Registry of everyone so far": "The earlier people and the new ones, with the same columns as before.",
}


def later_batch(plan: Plan | None) -> None:
    leave_plan_aside(plan, "a list")
    uploads = _uploads()
    listed_file, record, source = uploads or (*example_list(), example_registry(None, TWO_BATCHES))
    both = f"{listed_file.digest}.{record.digest}"
    with st.spinner("Reading the list"):
        earlier = remember("draw.earlier", both, lambda: _open_list(listed_file, record))
    file = opened_file(source)
    if uploads:
        file = with_earlier_columns(source, file, earlier.record.options)
    registry = settled_registry(replace(file, scope=f"{file.scope}.{record.digest}"), read=earlier.read_registry)
    if not uploads:
        st.info("This is an example: the second batch of a made-up registry. Upload your own three files above.")
    paragraphs([_so_far(earlier)])
    settings = earlier.settings(_changes(earlier, registry, record.digest))
    result = remembered_draw(registry, settings, partial(arrivals.extend, earlier), both)

    answer(headline(result))
    if not result.batches[-1].people and len(result.periods) == len(earlier.record.periods):
        wait_for("Keep the list and the record that you have, or upload a later registry.")

    def advise() -> None:
        st.caption(
            "Download both, and use them from now on. The earlier rows are as they were, with all their entries."
        )
        warn_if_guessable(result.seed)

    show_list(result, earlier_lists.noted(result) if uploads else None, advise)


def _uploads() -> list[Upload]:
    """All three files, or none. Ends the page while only some are there."""
    found: dict[str, Upload | None] = {}
    for (label, explanation), place in zip(_FILES.items(), widgets.places(len(_FILES)), strict=True):
        with place:
            found[label] = widgets.file_box(label, f"later_batch.{len(found)}", explanation)
    uploads = [upload for upload in found.values() if upload]
    if 0 < len(uploads) < len(_FILES):
        wait_for(f"Still to upload: {listed([f'**{label}**' for label, upload in found.items() if not upload])}.")
    return uploads


def _open_list(listed_file: Upload, record: Upload) -> OpenList:
    if isinstance(read_record(record.file.content), TableRecord):
        raise InputError(f"The record is that of a REDCap table. To add rows to it, choose “{REDCAP}” above.")
    return OpenList.read(listed_file.file, record.file.content)


def _so_far(earlier: OpenList) -> str:
    record = earlier.record
    rates = rates_text(record.periods[-1], record.treatments, targeted=record.sampling == "targeted")
    return (
        f"The list has {head_count(record.population)}, and ends with batch {len(record.batches)}, drawn on "
        f"{record.batches[-1].date}. That batch was sampled {rates}."
    )


def _changes(earlier: OpenList, registry: Registry, scope: str) -> dict[str, Any]:
    """A rate that is left as shown stays exactly as it was, so that rounding cannot begin a period."""
    record, last = earlier.record, earlier.record.periods[-1]
    strata = list(registry.strata.names) if record.sampling == "stratified" else []
    lacks_a_rate = any(last.rate(name) is None for name in strata)
    if not lacks_a_rate and not st.checkbox(
        "Change the rate or the ratio, from this batch on",
        help="The people already on the list keep their arms. Never choose a rate by looking at outcomes, or at who "
        "is in the batch.",
        **kept("change", scope),
    ):
        return {}

    with st.container(border=True):
        with widgets.places(1)[0]:
            typed = percent_box(RATE, last.p2, "Each new person's chance of being randomized.", **kept("p2", scope))
        p2 = _unless_as_shown(typed, last.p2) if typed is not None else last.p2
        rates = _stratum_rates(earlier, strata, p2, scope) if strata else {}
        changes: dict[str, Any] = {"p2": p2, "stratum_rates": rates}
        if record.sampling != "targeted":
            changes["allocation"] = widgets.ratio_boxes(record.treatments, last.allocation, scope)
    if p2 is None and (lacking := [name for name in strata if name_key(name) not in map(name_key, rates)]):
        wait_for(plain(f"There is no rate for {listed(lacking)}. Give one above."))
    widgets.require_rates(p2, *rates.values())
    return changes


def _stratum_rates(earlier: OpenList, present: list[str], p2: float | None, scope: str) -> dict[str, float]:
    before = earlier.record.periods[-1].stratum_rates or {}
    own = {name_key(name): rate for name, rate in before.items()}
    strata = [*present, *(name for name in before if name_key(name) not in map(name_key, present))]
    boxes = widgets.places(len(strata))
    later = widgets.later_strata(strata, (), scope)
    rates = {}
    for name, place in zip([*strata, *later], [*boxes, *widgets.places(len(later))], strict=True):
        start = own.get(name_key(name))
        with place:
            explanation, widget = "The share of this stratum to randomize.", kept("rate", scope, name)
            typed = percent_box(f"Rate in {plain(name)}, %", start, explanation, placeholder="As above", **widget)
        if typed is not None:
            rates[name] = _unless_as_shown(typed, start)
        elif start is not None and p2 is not None:
            rates[name] = p2
    return rates


def _unless_as_shown(typed: float, before: float | None) -> float:
    return before if before is not None and typed == as_shown(before) else typed
