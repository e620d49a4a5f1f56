"""The paper's example, recomputed."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from crc_core import Analysis, Study, analyze
from crc_core.reading.cell_counts import study_from_counts
from crc_core.reporting.analysis import text as analysis_text
from crc_core.reporting.analysis.figures import forest, forest_rows
from crc_core.reporting.common.labels import CITATION
from crc_core.reporting.teaching import tunisia_tables
from crc_core.reporting.teaching.repeats_figure import repeats_figure
from crc_core.reporting.teaching.tunisia_text import fluke_text, lesson_text, which_interval
from crc_core.teaching.tunisia import (
    COUNTS,
    RELIABILITY_STUDIES,
    Reliability,
    Repeated,
    reliability_study,
    repeated_studies,
    true_values,
)
from crc_ui.counts_form import counts_form, reset_counts
from crc_ui.display import answer, chart, fold, histograms, send_now, sheet
from crc_ui.frame import TUNISIA, frame
from crc_ui.memo import remember
from crc_ui.text import plain, problems_shown, show_notes

OUTCOMES = ("Positive", "Negative")
TABLE_8_NOTES = """
- **Credible intervals.** We follow the paper's equation 7. Its 1,000 draws explain gaps of a few tenths of a point,
  but not the lower limit for A, which is printed much higher than that equation gives. The cause is unknown.
- **The cohort-only difference.** Its lower limit is negative; the paper prints 0.0.
- **Zero counts.** The printed estimate for A comes out only if each of the two zero counts is taken as 0.1. The
  paper's text does not say so, and we do the same.
- **The recommended interval** is not in the paper."""
TABLE_S11_NOTES = f"""
- **The studies.** The paper repeats the example {RELIABILITY_STUDIES:,} times, keeping only studies whose randomized
  sample has the real one's totals. We draw our own. That sample happened to overstate A's lead, so these averages lie
  above the truth, unlike those in the figure above.
- **The estimates and standard errors** agree.
- **The credible intervals** do not. Equation 7 gives wider ones for A and B than are printed, and the printed width
  for B is too small to go with its own standard error. So for A, capture-recapture does not beat the trial's Wald
  interval, which is itself too narrow so close to 100%.
"""


def study_of(counts: Sequence[int]) -> Study:
    return replace(study_from_counts(counts), event=OUTCOMES[0])


@st.cache_resource(max_entries=1, show_spinner="Analysing")
def papers_analysis() -> Analysis:
    # Its limits are read digit by digit against the printed ones.
    return analyze(study_of(COUNTS), higher_is_better=True, min_draws=1_000_000)


@st.cache_resource(max_entries=1, show_spinner="Simulating the reliability study")
def reliability() -> list[Reliability]:
    return reliability_study()


@st.cache_resource(max_entries=1, show_spinner="Repeating the study")
def repeats() -> Repeated:
    return repeated_studies()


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
    outline = ["The grey outlines are for the original counts."] * edited
    st.markdown(which_interval(shown) + "  \n" + plain(" ".join([*analysis_text.probabilities(shown), *outline])))


@st.fragment
def example(paper: Analysis) -> None:
    result = st.container()
    with st.expander("Edit the counts and watch the result move"):
        counts = tuple(counts_form("tunisia", COUNTS, OUTCOMES))
        st.button("Reset the counts", on_click=reset_counts, args=("tunisia", COUNTS), disabled=counts == COUNTS)
    with result, problems_shown():
        shown = paper
        if counts != COUNTS:
            shown = remember("tunisia", counts, lambda: analyze(study_of(counts), higher_is_better=True))
        show_result(shown, paper)
        show_notes(note for note in shown.notes if note.severity == "warning")
    send_now()


def show_repeats(paper: Analysis) -> None:
    st.header("Was it a fluke?", anchor=False)
    repeated, truth = repeats(), true_values()["A − B"]
    words, picture = st.columns((2, 3), gap="medium")
    with words:
        answer(*fluke_text(paper, repeated, truth), apart=True)
    with picture:
        estimates = {method: row.estimate for method, row in repeated.items()}
        original = {row.method: row.estimate or 0.0 for row in forest_rows(paper, paper.recommended())}
        drawn = repeats_figure(estimates, truth, (-8, 25), original)
        chart(drawn, "repeats", "Where each method's estimate falls in new studies, around the truth")


def show_published(paper: Analysis) -> None:
    st.caption(
        plain(f"The tables use the original counts. Published figures are for comparison only. Source: {CITATION}")
    )
    sheet(tunisia_tables.table_7(paper), "table-7")
    sheet(tunisia_tables.table_8(paper), "table-8")
    st.markdown(f"{TABLE_8_NOTES} {analysis_text.why_this_interval(paper)}")
    sheet(tunisia_tables.table_s11(reliability()), "table-s11")
    st.markdown(TABLE_S11_NOTES)


frame(TUNISIA, "Two Covid-19 vaccines in Tunisia")
st.markdown(
    "Do more people develop antibodies (become *seropositive*) after vaccine A, modelled on Sputnik V, or B, modelled "
    "on Sinopharm? In this example, providers mostly give A to the people least likely to respond."
)
paper = papers_analysis()
example(paper)
show_repeats(paper)

st.header("Does it match the published results?", anchor=False)
st.markdown(tunisia_tables.agreement(paper, reliability()))
fold("The published tables, beside ours", lambda: show_published(paper))
