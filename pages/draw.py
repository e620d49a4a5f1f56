"""Draw the sample: from a registry to the allocation list and its record."""

import streamlit as st

from crc_core.reporting.draw.views import headline
from crc_ui.display import answer
from crc_ui.drawing.controls import Controls
from crc_ui.drawing.display import offer_downloads, remembered_draw, show_counts, show_next_steps
from crc_ui.drawing.example import example_registry
from crc_ui.drawing.plan_start import compare_with_plan, followed_plan, matched_scenario
from crc_ui.drawing.registry_step import FILE, opened_file, settled_registry
from crc_ui.drawing.seed import advise_on_seed
from crc_ui.frame import DRAW, frame
from crc_ui.text import show_notes, stop_on_bad_input
from crc_ui.upload import remembered_upload

frame(DRAW)
st.markdown("Upload your registry, and get the list of who is randomized to which treatment (Stream 2).")

upload = remembered_upload(
    "Registry file",
    FILE,
    help="CSV, Excel, Parquet, SPSS, Stata or SAS. One row for each person in the population, with an id and, if "
    "known, the provider's choice of treatment.",
)
with stop_on_bad_input():
    plan = followed_plan()
    file = opened_file(upload or example_registry(plan))
    controls = Controls(file, plan, upload)
    registry = settled_registry(file, controls.strata)
    scenario = matched_scenario(plan, registry) if plan else None
    result = remembered_draw(registry, controls.settings(registry, scenario))

if upload is None:
    st.info("This is an example, drawn from a made-up registry. Upload your own above.")
answer(headline(result))
if plan and scenario:
    compare_with_plan(plan, scenario, result)
show_notes(note for note in result.notes if note.severity == "warning")
show_counts(result)
offer_downloads(result)
if upload:
    advise_on_seed(upload, result.seed)
show_notes(note for note in result.notes if note.severity != "warning")
show_next_steps(result)
