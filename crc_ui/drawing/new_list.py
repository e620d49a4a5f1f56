"""A list from a registry alone: a closed draw, or the first batch of an open one."""

import streamlit as st

from crc_core import Plan
from crc_core.reporting.draw.views import headline
from crc_ui.display import answer
from crc_ui.drawing import earlier_lists
from crc_ui.drawing.controls import Controls
from crc_ui.drawing.display import remembered_draw, show_list
from crc_ui.drawing.example import FIRST_BATCH, example_registry
from crc_ui.drawing.plan_gaps import compare_list_with_plan
from crc_ui.drawing.plan_start import matched_scenario
from crc_ui.drawing.registry_step import opened_file, settled_registry, with_columns
from crc_ui.drawing.seed import advise_on_seed, warn_if_guessable
from crc_ui.drawing.widgets import file_box
from crc_ui.upload import Upload

_EXAMPLE = "This is an example, drawn from a made-up registry. Upload your own above."
_FORMATS = "CSV, Excel, Parquet, SPSS, Stata or SAS."
_COLUMNS = "with an id and, if known, the provider's choice of treatment."


def closed_draw(plan: Plan | None) -> None:
    st.markdown("Upload your registry, and get the list of who is randomized to which treatment.")
    upload = file_box("Registry file", "registry", f"{_FORMATS} One row for each person in the population, {_COLUMNS}")
    _draw(plan, upload, _EXAMPLE, is_open=False)


def first_batch(plan: Plan | None) -> None:
    upload = file_box("Registry of the first batch", "first_batch", f"{_FORMATS} One row for each person, {_COLUMNS}")
    _draw(plan, upload, _EXAMPLE, is_open=True)


def example_batch(plan: Plan | None) -> None:
    mark = "This is an example, from a made-up registry. To draw your own, say above whether you have a list already."
    _draw(plan, None, mark, is_open=True)


def _draw(plan: Plan | None, upload: Upload | None, example_mark: str, *, is_open: bool) -> None:
    source = upload or example_registry(plan, FIRST_BATCH if is_open else None)
    file = with_columns(source, opened_file(source))
    controls = Controls(file, plan, upload, is_open)
    registry = settled_registry(file, controls.strata)
    scenario = matched_scenario(plan, registry) if plan else None
    result = remembered_draw(registry, controls.settings(registry, scenario))

    history = earlier_lists.noted(result) if upload else None
    if history is None:
        st.info(example_mark)
    elif is_open:
        earlier_lists.hold_back_a_second_list(history)
    else:
        earlier_lists.warn_of_grown_copy(history)
    answer(headline(result))
    if plan and scenario:
        compare_list_with_plan(plan, scenario, result)

    def advise() -> None:
        if not is_open:
            advise_on_seed(source, result.seed)
            return
        st.caption("Download both. Only the record keeps the secret seed, and without it no more people can be added.")
        warn_if_guessable(result.seed)

    show_list(result, history, advise)
