"""Where the study comes from: a file, typed counts or an example."""

from pathlib import Path

import streamlit as st

from crc_core import Study, read_study
from crc_core.reading import ReadOptions
from crc_core.reading.cell_counts import counts_csv
from crc_core.teaching import tunisia
from crc_ui.counts_form import COUNTS_FILE, counts_form, reset_counts, study_of
from crc_ui.downloads import download
from crc_ui.launcher import app_script
from crc_ui.upload import uploaded_study
from crc_ui.upload.direction import DirectionQuestion, direction_question
from crc_ui.upload.remembered import remembered
from crc_ui.upload.step import FILE

_UPLOAD, _TYPE = "Upload a file", "Type the counts"
_TYPED = "analysis.counts"
_EXAMPLES = {"Binary outcome": "binary.csv", "Continuous outcome": "continuous.csv", "Time to an event": "survival.csv"}
_READ_WITH: dict[str, ReadOptions] = {"survival.csv": {"time": "months", "outcome": "status", "event": "died"}}
EXAMPLE_HORIZON = 24
_HIGHER_IS_BETTER = {"binary.csv": True, "continuous.csv": True, "survival.csv": False}
_LAYOUTS = (
    "Upload CSV, Excel, Parquet, SPSS, Stata or SAS. One row for each person, with the cohort treatment, the "
    "randomized treatment and the outcome; or a table of frequencies; or the 17 cell counts."
)
# The answer must stay on the first screen, so the uploader is as low as a button, and the form opens over the page.
_STYLE = """<style>
.st-key-compact-uploader [data-testid=stFileUploaderDropzone] {padding: 0; min-height: 0; background: none}
.st-key-compact-uploader :is([data-testid=stFileUploaderDropzoneInstructions], .stFileChipName + div) {display: none}
.st-key-compact-uploader section > div:has(.stFileChip) > div {display: flex; flex-flow: row; align-items: center}
.st-key-compact-uploader .stFileChip {padding-block: 0.15rem; align-items: center}
.st-key-compact-uploader section:not(:has(.stFileChip)) {flex-flow: row nowrap; align-items: center; gap: 0.6rem}
.st-key-compact-uploader section:not(:has(.stFileChip))::after {content: "or drop a file"; font-size: 0.875rem}
.st-key-source {margin-block: -0.5rem}
.st-key-example :is(.stRadio, [role=radiogroup], button) {min-height: 0}
[data-testid=stPopoverBody]:has(.st-key-upload-form) {width: 62rem; max-width: calc(100vw - 2rem) !important}
/* Progress floats, to be seen from anywhere. In the flow it would shift the page, which closes an open list. */
.st-key-first-screen .stElementContainer:has(.stSpinner), .st-key-progress:has(.stProgress) {
    position: fixed; bottom: 1rem; right: 1rem; width: 20rem; z-index: 99; padding: 0.5rem 1rem;
    border-radius: 0.5rem; background: Canvas; box-shadow: 0 0 0.5rem #8888
}
/* Streamlit fades a compact expander's title below the contrast that small text needs. */
.stExpander summary {opacity: 1 !important}
</style>"""


def chosen_study() -> Study | None:
    """None while the upload step waits for an answer."""
    st.html(_STYLE)
    with st.container(gap="xsmall", key="source"):
        bar = st.container(horizontal=True, vertical_alignment="center")
        source = bar.segmented_control(
            "Source of the study",
            (_UPLOAD, _TYPE),
            default=_UPLOAD,
            required=True,
            label_visibility="collapsed",
            key="analysis.source",
            persist_state="session",
        )
        if source == _TYPE:
            return _typed_study()
        study = uploaded_study(bar)
        return study if remembered(FILE) else _example()


def direction_of(study: Study) -> DirectionQuestion:
    """An example comes with its answer. An uploaded file does not, whatever its name."""
    return direction_question(study, _HIGHER_IS_BETTER.get(study.source.file.name) if study.source else None)


def _typed_study() -> Study:
    st.caption("For two treatments and a yes-or-no outcome. The form starts with the counts of the Tunisia example.")
    counts = counts_form(_TYPED, tunisia.COUNTS)
    with st.container(horizontal=True):
        st.button("Set all to 0", on_click=reset_counts, args=(_TYPED, [0] * len(counts)))
        download("Download the counts", lambda: counts_csv(counts), COUNTS_FILE)
    return study_of(counts)


def _example() -> Study:
    with st.container(horizontal=True, vertical_alignment="center", key="example"):
        st.markdown(":small[No file yet, so **this is an example** with simulated people:]", width="content")
        choice = st.radio(
            "Example",
            list(_EXAMPLES),
            horizontal=True,
            label_visibility="collapsed",
            key="analysis.example",
            persist_state="session",
        )
        path = app_script().parent / "examples" / _EXAMPLES[choice]
        download("Download it as a template", path.read_bytes, path.name, look="tertiary", help=_LAYOUTS)
    return _read_example(str(path))


@st.cache_resource(max_entries=len(_EXAMPLES), show_spinner=False)
def _read_example(path: str) -> Study:
    return read_study(path, **_READ_WITH.get(Path(path).name, {}))
