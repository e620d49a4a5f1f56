"""The headline's name for the outcome, and the figures beside it."""

import numpy as np
import pytest
from plotly.graph_objects import Figure

from crc_core import analyze, read_study
from crc_core.reading.cell_counts import study_from_counts
from crc_core.reporting.analysis.figures import forest, forest_rows, histogram
from crc_core.reporting.analysis.text import headline
from tests.studies import ROOT, TUNISIA, frame, row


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


def test_the_dark_part_of_a_histogram_is_its_interval():
    result = analyze(study_from_counts(TUNISIA), level=0.8)
    whole, dark = Figure(histogram(result, result.histograms[-1])).data
    credible = row(result, interval="credible")
    assert (min(dark.x), max(dark.x)) == pytest.approx((100 * credible.lower, 100 * credible.upper))
    assert np.trapezoid(dark.y, dark.x) / np.trapezoid(whole.y, whole.x) == pytest.approx(0.8, abs=0.005)
