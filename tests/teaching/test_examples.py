import numpy as np
import pytest
from plotly.graph_objects import Figure

from crc_core import analyze
from crc_core.reading.cell_counts import study_from_counts
from crc_core.reporting.analysis import figures as analysis_figures
from crc_core.reporting.teaching import lesson_views, tunisia_tables, tunisia_text
from crc_core.teaching.lesson import lesson
from crc_core.teaching.tunisia import COUNTS, reliability_study, true_values
from tests.studies import ROOT, changed


def test_the_reliability_study_matches_a_separate_implementation():
    rows = reliability_study()
    combined = [row for row in rows if row.method == "crc"]
    assert [row.mean for row in combined] == pytest.approx((0.981, 0.863, 0.118), abs=0.002)
    assert [row.mean_se for row in combined] == pytest.approx((0.0086, 0.0325, 0.0338), abs=0.0004)
    assert [row.mean_width for row in combined] == pytest.approx((0.050, 0.125, 0.137), abs=0.002)
    assert [row.mean_width for row in rows if row.method == "stream2"] == pytest.approx(
        (0.034, 0.151, 0.158), abs=0.0005
    )


def test_the_tunisia_tables_are_computed_and_differ_only_where_the_page_says():
    paper, edited = (analyze(study_from_counts(counts)) for counts in (COUNTS, changed(n3=200)))
    assert all(row[2] == row[3] for row in tunisia_tables.table_7(paper).rows)
    assert tunisia_tables.table_7(edited).rows[0][2:4] == ("212 of 246 (86.2%)", "293 of 327 (89.6%)")
    table = tunisia_tables.table_8(paper)
    assert {table.rows[index][1] for index in table.emphasised} == {
        "Capture-recapture, credible",
        "Cohort only (biased), Wald",
    }
    assert len(Figure(analysis_figures.histogram(edited, edited.histograms[0], paper.histograms[0])).data) == 3


def test_the_tunisia_lesson_is_true_of_the_papers_counts():
    paper, truth = analyze(study_from_counts(COUNTS)), true_values()["A − B"]
    cohort, trial, combined = analysis_figures.forest_rows(paper, paper.recommended())
    assert cohort.lower < 0 < cohort.upper < truth
    assert 0 < trial.lower < truth < trial.upper
    assert abs(combined.estimate - truth) < 0.005
    # From the limits shown: 1 - (17.1 - 4.4) / (22.6 - 5.9).
    assert "(95% interval 4.4 to 17.1), close to the truth and 24% narrower" in tunisia_text.lesson_text(paper, truth)
    lines = Figure(analysis_figures.forest(paper, paper.recommended(), truth=truth)).layout.shapes
    assert [line.x0 for line in lines] == pytest.approx([0, 97.8 - 88.5])


@pytest.mark.parametrize("selection", [-1, 0, 0.5])
def test_only_the_cohort_drifts_and_capture_recapture_is_narrower(selection):
    cohort, trial, combined = lesson(selection, 0.2).repeated.values()
    assert (trial.mean(), combined.mean()) == pytest.approx((0.1, 0.1), abs=0.004)
    assert cohort.mean() == pytest.approx(0.1 + 0.46 * selection, abs=0.02)
    assert combined.std() < 0.85 * trial.std()


def test_every_step_draws_every_person_and_the_build_up_adds_up():
    shown = lesson(0.5, 0.2)
    for step in range(len(lesson_views.STEPS)):
        traces = Figure(lesson_views.dots(shown, step)).data[:3]
        assert sum(len(trace.x) for trace in traces) == 600
        diamonds = sum(symbol.startswith("diamond") for trace in traces for symbol in trace.marker.symbol)
        assert diamonds == (shown.switched if step >= 3 else 0)
    *groups, total = lesson_views.build_up(shown).rows
    by_hand = sum(float(row[1][:-1]) * float(row[2].split("(")[1][:-2]) for row in groups) / 100
    assert float(total[2][:-1]) == pytest.approx(by_hand, abs=0.1)
    for curve in Figure(lesson_views.sampling_distributions(shown)).data:
        assert np.trapezoid(curve.y, curve.x) == pytest.approx(100, abs=0.5)


def test_the_guides_answers_are_what_the_pages_show():
    guide = " ".join((ROOT / "docs/teaching.md").read_text("utf-8").split())
    for selection, p2 in ((0, 0.2), (1, 0.2)):
        assert f"{100 * lesson(selection, p2).repeated['stream1'].mean():.0f} points" in guide
    edited = analyze(study_from_counts(changed(n13=36, n14=4)))
    assert edited.scale.mean(edited.recommended("mean").estimate) in guide
