"""The paper's example, recomputed."""

import streamlit as st

from crc_core import Analysis, analyze
from crc_core.cell_counts import study_from_counts
from crc_core.formatting import percent
from crc_core.reporting import analysis_text, tunisia_tables
from crc_core.reporting.labels import CITATION
from crc_core.reporting.sheet import Sheet
from crc_core.teaching.tunisia import COUNTS, RELIABILITY_STUDIES, reliability_study, true_values
from crc_ui.counts_form import counts_form, reset_counts
from crc_ui.display import answer, histograms, sheet
from crc_ui.frame import TUNISIA, frame
from crc_ui.memo import remember
from crc_ui.text import plain, problems_shown, show_notes


@st.cache_resource(max_entries=1, show_spinner="Analysing")
def papers_analysis() -> Analysis:
    # Its limits are read digit by digit against the printed ones.
    return analyze(study_from_counts(COUNTS), min_draws=1_000_000)


@st.cache_resource(max_entries=1, show_spinner="Simulating the reliability study")
def reliability() -> Sheet:
    return tunisia_tables.table_s11(reliability_study())


@st.fragment
def posteriors(paper: Analysis) -> None:
    result = st.container()
    with st.expander("Edit the counts and watch the posteriors move"):
        counts = tuple(counts_form("tunisia", COUNTS, ("Positive", "Negative")))
        st.button(
            "Reset to the paper's counts", on_click=reset_counts, args=("tunisia", COUNTS), disabled=counts == COUNTS
        )
    with result, problems_shown():
        edited = counts != COUNTS
        shown = remember("tunisia", counts, lambda: analyze(study_from_counts(counts))) if edited else paper
        answer("With your counts:" * edited, *analysis_text.headline(shown), *analysis_text.probabilities(shown))
        show_notes(note for note in shown.notes if note.severity == "warning")
        histograms(shown, before=paper if edited else None)


frame(TUNISIA, "Two Covid-19 vaccines in Tunisia")
paper, truth = papers_analysis(), true_values()
st.markdown(
    "Do more people develop antibodies (become *seropositive*) after vaccine A, modelled on Sputnik V, or B, modelled "
    "on Sinopharm? In the paper's example, the people least likely to respond mostly get A, "
    "which hides its lead in the cohort."
)
st.info(
    "**These data are synthetic.** Only the totals of the randomized sample, 85 of 86 and 71 of 83, come from a real "
    "study (Ben Ahmed and others, 2022). The authors simulated the 2,000 people and the cohort, with true rates of "
    f"{percent(truth['A'], 1)} and {percent(truth['B'], 1)}. This is no evidence about the vaccines."
)
posteriors(paper)
st.caption(plain(f"The sentence gives the score interval. {analysis_text.why_this_interval(paper)}"))

st.header("Computed here, beside the published tables", anchor=False)
st.caption(plain(f"Both tables use the paper's counts. Published figures are for comparison only. Source: {CITATION}"))
sheet(tunisia_tables.table_7(paper), "table-7")
sheet(tunisia_tables.table_8(paper), "table-8")
st.markdown(
    """
**Where they differ**
- **Credible intervals.** We follow the paper's equation 7. Its 1,000 draws explain gaps of a few tenths of a point,
  but not the lower limit for A, which is printed much higher than that equation gives. The cause is unknown.
- **The cohort-only difference.** Its lower limit is negative; the paper prints 0.0.
- **Zero counts.** The printed estimate for A comes out only if each of the two zero counts is taken as 0.1. The
  paper's text does not say so, and we do the same.
"""
)

st.header("Was that one data set a fluke?", anchor=False)
st.markdown(
    f"The paper repeats the example on {RELIABILITY_STUDIES:,} synthetic populations whose randomized sample has the "
    "real study's totals. We draw our own."
)
sheet(reliability(), "table-s11")
st.markdown(
    "The estimates and standard errors agree. The credible intervals do not: equation 7 gives wider ones for A and B "
    "than are printed, and the printed width for B is too small to go with its own standard error. "
    "So for A, capture-recapture does not beat the trial's Wald interval, which is itself too narrow so close to 100%."
)
