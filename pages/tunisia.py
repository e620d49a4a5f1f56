"""The paper's example, recomputed."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from crc_core import Analysis, Study, analyze
from crc_core.reading.cell_counts import study_from_counts
from crc_core.reporting.analysis import text as analysis_text
from crc_core.reporting.analysis.figures import forest
from crc_core.reporting.common.labels import CITATION
from crc_core.reporting.common.sheet import Sheet
from crc_core.reporting.teaching import tunisia_tables
from crc_core.reporting.teaching.tunisia_text import lesson_text, which_interval
from crc_core.teaching.tunisia import COUNTS, RELIABILITY_STUDIES, reliability_study, true_values
from crc_ui.counts_form import counts_form, reset_counts
from crc_ui.display import answer, chart, histograms, send_now, sheet
from crc_ui.frame import TUNISIA, frame
from crc_ui.memo import remember
from crc_ui.text import plain, problems_shown, show_notes

OUTCOMES = ("Positive", "Negative")


def study_of(counts: Sequence[int]) -> Study:
    return replace(study_from_counts(counts), event=OUTCOMES[0])


@st.cache_resource(max_entries=1, show_spinner="Analysing")
def papers_analysis() -> Analysis:
    # Its limits are read digit by digit against the printed ones.
    return analyze(study_of(COUNTS), higher_is_better=True, min_draws=1_000_000)


@st.cache_resource(max_entries=1, show_spinner="Simulating the reliability study")
def reliability() -> Sheet:
    return tunisia_tables.table_s11(reliability_study())


def show_result(shown: Analysis, paper: Analysis) -> None:
    """The truth is that of the paper's population, so edited counts are shown without it."""
    edited, truth = shown is not paper, true_values()["A − B"]
    words, picture = st.columns((2, 3), gap="medium")
    with words:
        if edited:
            answer("With your counts:", *analysis_text.headline(shown))
        else:
            answer(lesson_text(paper, truth))
        st.caption(
            "**These data are synthetic**, and no evidence about the vaccines. Only the randomized sample's totals, "
            "85 of 86 and 71 of 83, come from a real study (Ben Ahmed and others, 2022)."
        )
    with picture:
        drawn = forest(shown, shown.recommended(), truth=None if edited else truth)
        chart(drawn, "forest", "A's lead according to the cohort, the randomized sample, and both together")
    st.header("How sure is it?", anchor=False)
    histograms(shown, before=paper if edited else None)
    outline = ["The grey outlines are for the paper's counts."] * edited
    st.markdown(which_interval(shown) + "  \n" + plain(" ".join([*analysis_text.probabilities(shown), *outline])))


@st.fragment
def example(paper: Analysis) -> None:
    result = st.container()
    with st.expander("Edit the counts and watch the posteriors move"):
        counts = tuple(counts_form("tunisia", COUNTS, OUTCOMES))
        st.button(
            "Reset to the paper's counts", on_click=reset_counts, args=("tunisia", COUNTS), disabled=counts == COUNTS
        )
    with result, problems_shown():
        shown = paper
        if counts != COUNTS:
            shown = remember("tunisia", counts, lambda: analyze(study_of(counts), higher_is_better=True))
        show_result(shown, paper)
        show_notes(note for note in shown.notes if note.severity == "warning")
    send_now()


frame(TUNISIA, "Two Covid-19 vaccines in Tunisia")
st.markdown(
    "Do more people develop antibodies (become *seropositive*) after vaccine A, modelled on Sputnik V, or B, modelled "
    "on Sinopharm? In this example, providers mostly give A to the people least likely to respond."
)
paper = papers_analysis()
example(paper)

st.header("Computed here, beside the published tables", anchor=False)
st.caption(plain(f"Both tables use the paper's counts. Published figures are for comparison only. Source: {CITATION}"))
sheet(tunisia_tables.table_7(paper), "table-7")
sheet(tunisia_tables.table_8(paper), "table-8")
st.expander("Where they differ, and why we recommend another interval").markdown(
    f"""
- **Credible intervals.** We follow the paper's equation 7. Its 1,000 draws explain gaps of a few tenths of a point,
  but not the lower limit for A, which is printed much higher than that equation gives. The cause is unknown.
- **The cohort-only difference.** Its lower limit is negative; the paper prints 0.0.
- **Zero counts.** The printed estimate for A comes out only if each of the two zero counts is taken as 0.1. The
  paper's text does not say so, and we do the same.
- **The recommended interval** is not in the paper. {analysis_text.why_this_interval(paper)}
"""
)

st.header("Was that one data set a fluke?", anchor=False)
st.markdown(
    f"The paper repeats the example on {RELIABILITY_STUDIES:,} synthetic populations whose randomized sample has the "
    "real study's totals. We draw our own."
)
sheet(reliability(), "table-s11")
st.expander("Where they differ").markdown(
    "The estimates and standard errors agree. The credible intervals do not: equation 7 gives wider ones for A and B "
    "than are printed, and the printed width for B is too small to go with its own standard error. "
    "So for A, capture-recapture does not beat the trial's Wald interval, which is itself too narrow so close to 100%."
)
