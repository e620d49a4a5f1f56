import re
from dataclasses import replace

import numpy as np
import pytest
from plotly.graph_objects import Figure

from crc_core import analyze
from crc_core.reading.cell_counts import study_from_counts
from crc_core.reporting.analysis import figures as analysis_figures
from crc_core.reporting.teaching import lesson_views, tunisia_tables, tunisia_text
from crc_core.scenarios.presets import TUNISIA
from crc_core.teaching.lesson import lesson
from crc_core.teaching.tunisia import COUNTS, PUBLISHED_TABLE_S11, reliability_study, repeated_studies, true_values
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
    assert {row[1] for row in table.rows if row[4] == "Differs"} == {
        "Capture-recapture, credible",
        "Cohort only (biased), Wald",
    }
    line = tunisia_tables.agreement(paper, PUBLISHED_TABLE_S11)
    assert "4 of the 4 published counts, 10 of the 10 estimates and 6 of their 10 intervals" in line
    first, *rest = PUBLISHED_TABLE_S11
    line = tunisia_tables.agreement(edited, [replace(first, mean=0.95, mean_width=0.044), *rest])
    assert "3 of the 4 published counts" in line
    assert "within 3.8 points of the published ones, but the intervals' widths differ by up to 1.0 points" in line


def test_the_example_was_no_fluke_in_studies_drawn_person_by_person():
    rng, truth, rates = np.random.default_rng(5), true_values()["A − B"], TUNISIA.group_means
    # Of the two kinds of insurance: 5% and 95% of people, of whom 99% and 45% are in the cohort.
    chose_a, chose_b = 0.05 * 0.99 * 0.9 + 0.95 * 0.45 * 0.3, 0.05 * 0.99 * 0.1 + 0.95 * 0.45 * 0.7
    shares = (chose_a, chose_b, 1 - chose_a - chose_b)
    by_hand = []
    for _ in range(2000):
        group, arm = rng.choice(3, 2000, p=shares), np.repeat([0, 1, 2], [86, 83, 1831])
        given = np.where(arm < 2, arm, group)
        positive = rng.random(2000) < rates[group, np.minimum(given, 1)]
        gaps = [np.subtract(*(positive[(group == g) & (given == t)].mean() for t in (0, 1))) for g in range(3)]
        by_hand.append(np.bincount(group) @ gaps / 2000)
    repeated = repeated_studies()
    cohort, trial, combined = repeated.values()
    spread = (0.05, 0.5, 0.95)
    assert np.quantile(combined.estimate, spread) == pytest.approx(np.quantile(by_hand, spread), abs=0.006)
    assert combined.estimate.mean() == pytest.approx(truth, abs=0.003)
    assert combined.estimate.std() < trial.estimate.std()
    assert cohort.estimate.mean() < truth / 2
    verdict, luck = tunisia_text.fluke_text(analyze(study_from_counts(COUNTS)), repeated, truth)
    holds, cohort_holds, narrower = map(int, re.findall(r"(\d+)%", verdict))
    assert 94 <= holds <= 97
    assert cohort_holds < 20 < 90 < narrower
    limits = [float(each) for each in re.findall(r"\d+\.\d", luck)]
    assert limits == pytest.approx(100 * np.quantile(by_hand, (0.05, 0.95)), abs=0.7)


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
    for curve in Figure(lesson_views.sampling_distributions(shown)).data[:3]:
        assert np.trapezoid(curve.y, curve.x) == pytest.approx(100, abs=0.5)


@pytest.mark.parametrize("step", range(len(lesson_views.STEPS)))
def test_the_legend_has_every_mark_that_a_step_draws_and_no_other(step):
    traces = Figure(lesson_views.dots(lesson(0.5, 0.2), step)).data
    people, keys = [trace.marker for trace in traces[:3] if trace.x], [trace.marker for trace in traces[3:]]
    assert {each.color for each in people} == {key.color for key in keys} & {each.marker.color for each in traces[:3]}
    assert {size for each in people for size in each.size} | {8} == {key.size for key in keys}
    shapes = {part for each in people for symbol in each.symbol for part in symbol.split("-")}
    assert shapes == {part for key in keys for part in (key.symbol or "circle").split("-")}


def test_the_guides_answers_are_what_the_pages_show():
    guide = " ".join((ROOT / "docs/teaching.md").read_text("utf-8").split())
    for selection, p2 in ((0, 0.2), (1, 0.2)):
        assert f"{100 * lesson(selection, p2).repeated['stream1'].mean():.0f} points" in guide
    edited = analyze(study_from_counts(changed(n13=36, n14=4)))
    assert edited.scale.mean(edited.recommended("mean").estimate) in guide
