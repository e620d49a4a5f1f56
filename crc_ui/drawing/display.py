"""Make the draw once, and show it."""

import re
from pathlib import Path

import streamlit as st

from crc_core import InputError
from crc_core.randomization import Draw
from crc_core.randomization.drawing import draw_from
from crc_core.randomization.registry import Registry
from crc_core.randomization.result import record_file
from crc_core.randomization.saving import record_path
from crc_core.randomization.settings import Settings
from crc_core.reporting.draw.views import analysis_command, count_tables, next_steps
from crc_core.support.formatting import exact_percent, head_count
from crc_ui.display import sheet
from crc_ui.downloads import download
from crc_ui.frame import ANALYSIS
from crc_ui.memo import remember
from crc_ui.text import plain
from crc_ui.upload.dialogue import widget_key


def remembered_draw(registry: Registry, settings: Settings) -> Draw:
    """Only this visitor's last draw is kept: each may hold a large list."""
    file = registry.grid.file
    inputs = widget_key("", file.name, file.sha256, registry.options, settings.to_dict())
    with st.spinner(f"Drawing from {len(registry):,} people", show_time=True):
        try:
            return remember("draw", inputs, lambda: draw_from(registry, settings))
        except InputError as error:
            if settings.size is not None:
                raise
            raise InputError(*(_as_a_rate(problem, len(registry)) for problem in error.problems)) from None


def _as_a_rate(problem: str, population: int) -> str:
    """Restate advice given in people as a rate, since the page's field takes a percentage."""

    def with_rate(advice: re.Match[str]) -> str:
        people = int(advice["people"].replace(",", ""))
        return f"Give a rate of {advice['side']} {exact_percent(people / population)} ({head_count(people)})"

    problem = re.sub(r"Draw (?P<side>at least|at most) (?P<people>\d+(?:,\d+)*)(?: people)?", with_rate, problem)
    return problem.replace("Draw more people", "Give a higher rate (%)")


def show_counts(result: Draw) -> None:
    for table in count_tables(result):
        sheet(table)


def show_next_steps(result: Draw) -> None:
    st.header("After the draw", anchor=False)
    st.markdown(plain(next_steps(result)))
    st.page_link(ANALYSIS.script, label=f"{ANALYSIS.label} →")
    with st.expander("On the command line"):
        st.code(analysis_command(result, _list_name(result)), language=None, wrap_lines=True)


def offer_downloads(result: Draw) -> None:
    with st.container(horizontal=True):
        download(
            "Download the allocation list",
            lambda: result.study_file,
            _list_name(result),
            look="primary",
            help="Every row of the registry, with the randomized treatment and who switches.",
        )
        download(
            "Download the record",
            lambda: record_file(result),
            record_path(Path(_list_name(result))).name,
            help="The seed, the settings and the registry's digest. It names nobody. Keep it as secret as the list.",
        )


def _list_name(result: Draw) -> str:
    return f"{Path(result.registry.name).stem}-allocation.csv"
