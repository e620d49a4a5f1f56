"""Make a list once, and show it. A table shares the downloads and the words on concealment."""

import re
from collections.abc import Callable, Hashable
from pathlib import Path

import streamlit as st

from crc_core import InputError
from crc_core.randomization import Draw
from crc_core.randomization.drawing import draw_from
from crc_core.randomization.redcap.table import Schedule
from crc_core.randomization.registry import Registry
from crc_core.randomization.result import record_file
from crc_core.randomization.saving import record_path
from crc_core.randomization.settings import Settings
from crc_core.reporting.draw import views
from crc_core.reporting.draw.concealment import protocol_paragraph, who_may_hold
from crc_core.support.formatting import exact_percent, head_count
from crc_ui.display import copyable, paragraphs, sheet
from crc_ui.downloads import download
from crc_ui.drawing.earlier_lists import History
from crc_ui.drawing.way import EXTEND_LIST
from crc_ui.frame import ANALYSIS
from crc_ui.memo import remember
from crc_ui.text import plain, show_notes, without_flags
from crc_ui.upload.dialogue import widget_key


def remembered_draw(
    registry: Registry, settings: Settings, make: Callable[[Registry, Settings], Draw] = draw_from, earlier: str = ""
) -> Draw:
    """Only this visitor's last draw is kept: each may hold a large list. `earlier` identifies the list to extend."""
    file = registry.grid.file
    inputs = widget_key("", file.name, file.sha256, registry.options, settings.to_dict(), earlier)
    with st.spinner(f"Drawing from {len(registry):,} people", show_time=True):
        try:
            return remember("draw", inputs, lambda: make(registry, settings))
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


def show_list(result: Draw, history: History | None, advise: Callable[[], object]) -> None:
    """All that follows the answer. The example has no `history`, and no advice under its downloads."""
    first = [note for note in result.notes if note.severity == "warning" or note.code == "new_period"]
    show_notes(first)
    for table in views.count_tables(result):
        sheet(table)
    _offer_list(result, history)
    if history:
        advise()
    show_notes(note for note in result.notes if note not in first)
    show_concealment(result, is_example=history is None)
    st.header("After the draw", anchor=False)
    if result.is_open:
        st.markdown(f"{plain(without_flags(views.next_batch(result)))} On this page, choose **{EXTEND_LIST}**.")
    paragraphs([without_flags(views.next_steps(result))])
    st.page_link(ANALYSIS.script, label=f"{ANALYSIS.label} →")
    with st.expander("On the command line"):
        st.code(views.analysis_command(result, _list_name(result)), language=None, wrap_lines=True)


def show_concealment(result: Draw | Schedule, *, is_example: bool) -> None:
    """Where allocations are yet to come, who may hold them is said outside the fold."""
    is_closed = isinstance(result, Draw) and not result.is_open
    if not is_closed:
        st.markdown(f"**Who may hold what.** {plain(who_may_hold(result))}")
    with st.expander(f"{'Who may hold the seed, and the' if is_closed else 'The'} paragraph for the protocol"):
        if is_closed:
            paragraphs([who_may_hold(result)])
        st.caption(
            "This paragraph describes the example."
            if is_example
            else "This paragraph covers CONSORT's items 17 to 19. Change it where your trial's conduct differs."
        )
        copyable(protocol_paragraph(result), "Copy the paragraph")


class Pair:
    """A list or a table with its record. Each is useless with another version of the other."""

    def __init__(self, file_name: str, version: Hashable) -> None:
        self.file_name, self.record_name, self._version = file_name, record_path(Path(file_name)).name, version
        self._downloaded: dict[str, Hashable] = st.session_state.setdefault("draw.downloaded", {})

    def taken(self, name: str, content: bytes) -> bytes:
        self._downloaded[name] = self._version
        return content

    def warn_if_outdated(self) -> None:
        for name in (self.file_name, self.record_name):
            if self._downloaded.get(name, self._version) != self._version:
                st.warning(
                    f"Something has changed since you downloaded {plain(name)}, so it does not go with the files "
                    "offered here. If it is not in use yet, download both again. If it is, change back."
                )
                return


def _offer_list(result: Draw, history: History | None) -> None:
    trace = history.shown[-1] if history else None
    pair = Pair(_list_name(result), widget_key("", result.settings, result.registry.sha256))

    def the_list() -> bytes:
        if history:
            history.downloaded = trace
        return pair.taken(pair.file_name, result.study_file)

    with st.container(horizontal=True):
        download(
            "Download the allocation list",
            the_list,
            pair.file_name,
            look="primary",
            help="Every row of the registry, with the randomized treatment and who switches.",
        )
        download(
            "Download the record",
            lambda: pair.taken(pair.record_name, record_file(result)),
            pair.record_name,
            help="The seed, the settings and the registry's digest. It names nobody, but keep it secret.",
        )
    if history and result.is_open:
        pair.warn_if_outdated()


def _list_name(result: Draw) -> str:
    batch = f"-batch-{len(result.batches):02}" if result.is_open else ""
    return f"{Path(result.registry.name).stem}-allocation{batch}.csv"
