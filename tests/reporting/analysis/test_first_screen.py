"""The headline's name for the outcome, and the figures beside it."""

import numpy as np
import pytest
from plotly.graph_objects import Figure

from crc_core import analyze, read_study
from crc_core.reading.cell_counts import study_from_counts
from crc_core.reporting.analysis import tables
from crc_core.reporting.analysis.figures import forest, forest_rows, histograms
from crc_core.reporting.analysis.text import headline
from tests.studies import ROOT, TUNISIA, changed, frame


@pytest.mark.parametrize(
    ("column", "values", "event", "phrase"),
    [
        ("outcome", (1, 0), None, "the rate of the outcome is"),
        ("Outcome", ("Yes", "No"), None, "the rate of the outcome is"),
        ("outcome", ("Died", "Survived"), "Died", "the rate of “Died” is"),
        ("Died", (1, 0), None, "the rate of “Died” is"),
        ("Died", ("Yes", "No"), None, "the rate of “Died” is"),
        ("Died", ("Yes", "No"), "No", "the rate of “Died = No” is"),
        ("Died", (1, 0), "0", "the rate of “Died = 0” is"),
        ("PCR", ("Positive", "Negative"), None, "the rate of “PCR = Positive” is"),
        ("Weight", (61.5, 70.25, 82.0, 55.5), None, "the mean of “Weight” is"),
    ],
)
def test_the_headline_names_the_outcome_as_the_file_does(column, values, event, phrase):
    people = frame(("", "A", values * 10), ("", "B", values * 10)).rename(columns={"outcome": column})
    study = read_study(people, outcome=column, population=200, **({"event": event} if event else {}))
    assert phrase in headline(analyze(study))[0]


def test_the_forest_plot_ends_with_the_result_to_report():
    result = analyze(read_study(ROOT / "tests/cases/cov_clean.csv", covariates=["age"]))
    rows = forest_rows(result, result.recommended())
    assert [each.method for each in rows] == ["stream1", "stream2", "adjusted"]
    assert "crc" in [each.method for each in forest_rows(result, result.recommended(), every_method=True)]
    line = Figure(forest(result, result.recommended())).data[-2]
    assert line.x == pytest.approx([result.scale.factor * limit for limit in (rows[-1].lower, rows[-1].upper)])


def area(trace):
    return np.trapezoid(np.subtract(trace.y, trace.y[0]), trace.x)


def test_the_solid_part_of_each_histogram_is_its_interval():
    result = analyze(study_from_counts(TUNISIA), level=0.8)
    traces = Figure(histograms(result, result.histograms)).data
    credible = [each for each in result.estimates if (each.method, each.interval) == ("crc", "credible")][:3]
    for whole, solid, limits, panel in zip(traces[::2], traces[1::2], credible, ("x", "x", "x2"), strict=True):
        assert (min(solid.x), max(solid.x)) == pytest.approx((100 * limits.lower, 100 * limits.upper))
        assert area(solid) / area(whole) == pytest.approx(0.8, abs=0.005)
        assert whole.xaxis == solid.xaxis == panel
    assert max(traces[2].y) < min(traces[0].y)


def test_an_earlier_histogram_is_outlined_with_the_same_area():
    before, after = (analyze(study_from_counts(counts)) for counts in (TUNISIA, changed(n14=10)))
    whole, _, outline = Figure(histograms(after, after.histograms[:1], before.histograms)).data
    assert (min(outline.x), max(outline.x)) == pytest.approx(100 * before.histograms[0].edges[[0, -1]])
    assert area(outline) == pytest.approx(area(whole), rel=0.005)


# A − B is 9.5 points, with an interval of 4.4 to 17.1.
@pytest.mark.parametrize(
    ("options", "aim", "verdict"),
    [
        ({"higher_is_better": True}, "a difference", "higher as good, A is shown to be better than B."),
        ({"higher_is_better": False}, "a difference", "lower as good, A is shown to be worse than B."),
        ({"higher_is_better": False, "reference": "A"}, "a difference", "lower as good, B is shown to be better than"),
        ({"higher_is_better": False, "margin": -0.18}, "non-inferiority", "lower as good, A is shown to be non-inf"),
        ({"higher_is_better": False, "margin": -0.16}, "non-inferiority", "A is not shown to be non-inferior"),
        ({"higher_is_better": True, "margin": 0.05}, "superiority", "not shown to be better than B by more than 5"),
    ],
)
def test_a_pages_answer_repeats_the_aim_and_the_direction(options, aim, verdict):
    last = headline(analyze(study_from_counts(TUNISIA), **options), with_aim=True)[-1]
    assert last.startswith(f"The aim is to show {aim}. Taking")
    assert verdict in last


def test_an_interval_that_spans_zero_favours_neither():
    result = analyze(study_from_counts(changed(n14=10)), higher_is_better=True)
    assert result.recommended().lower < 0 < result.recommended().upper
    assert headline(result, with_aim=True)[-1].endswith("A is not shown to be better or worse than B.")


@pytest.mark.parametrize("margin", [None, -0.05])
def test_no_aim_is_judged_without_a_direction(margin):
    result = analyze(study_from_counts(TUNISIA), margin=margin)
    assert headline(result, with_aim=True) == headline(result)


def test_only_a_result_to_report_is_highlighted():
    result = analyze(study_from_counts(TUNISIA))
    rows = tables.estimates(result).to_html().split("<tr")
    assert [each for each in rows if "highlighted" in each] == [each for each in rows if "(recommended)" in each] != []
    assert "highlighted" not in tables.group_by_arm(result).to_html()
