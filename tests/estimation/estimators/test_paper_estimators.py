"""The paper's estimators, against a separate implementation's Tunisia values and the paper's formulas."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crc_core import analyze
from crc_core.estimation.estimators.chapman import Captures
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.estimators.psi import psi
from crc_core.reading.cell_counts import study_from_counts
from tests.studies import TUNISIA, changed, note, quantities, row, study_of

positive_counts = st.lists(st.integers(1, 400), min_size=17, max_size=17)


@pytest.fixture(scope="module")
def tunisia():
    return analyze(study_from_counts(TUNISIA))


@pytest.mark.parametrize(
    ("method", "interval", "estimates", "ses"),
    [
        ("crc", "wald", (0.97994, 0.88541, 0.09453), (0.00588, 0.02918, 0.02976)),
        ("psi", "wald", (0.98113, 0.88522, 0.09591), (0.00468, 0.02934)),
        ("chapman", "logit", (1.01404, 1.00723, 0.00681), (0.24424, 0.18969)),
        ("stream1", "wald", (293 / 327, 508 / 571, 293 / 327 - 508 / 571), (0.01688, 0.01311)),
        ("stream2", "wald", (85 / 86, 71 / 83, 85 / 86 - 71 / 83), (0.01156, 0.03860, 0.04030)),
    ],
)
def test_tunisia_values(tunisia, method, interval, estimates, ses):
    rows = quantities(tunisia, method, interval)
    assert [r.estimate for r in rows] == pytest.approx(estimates, abs=6e-6)
    assert [r.se for r in rows[: len(ses)]] == pytest.approx(ses, abs=6e-6)


def test_tunisia_without_the_zero_rule():
    rows = quantities(analyze(study_from_counts(TUNISIA), zero_cell=0), "crc", "wald")
    assert [r.estimate for r in rows] == pytest.approx((0.98217, 0.88541, 0.09676), abs=6e-6)
    assert [r.se for r in rows] == pytest.approx((0.00302, 0.02918, 0.02933), abs=6e-6)


def test_tunisia_credible_limits_match_two_million_draws():
    tunisia = analyze(study_from_counts(TUNISIA), min_draws=1_000_000)
    limits = [limit for r in quantities(tunisia, "crc", "credible") for limit in (r.lower, r.upper)]
    assert limits == pytest.approx((0.941, 0.984, 0.812, 0.926, 0.038, 0.161), abs=0.0007)


def test_wald_limits_are_clipped_and_notes_say_what_happened(tunisia):
    assert row(tunisia, "stream2", "mean", "wald").upper == 1
    assert row(tunisia, "stream1", interval="wald").lower == pytest.approx(-0.036, abs=6e-4)
    assert row(tunisia, "chapman", "mean").upper == 1
    assert [each.code for each in tunisia.notes] == ["zero_cell", "chapman_above_one"]


def test_sadinle_worked_example():
    assert Captures(100, 900, 900).total_limits(1.959964) == pytest.approx((8392.08, 11926.84), abs=0.01)


@given(positive_counts)
def test_crc_is_the_delta_method_over_the_papers_eight_parameters(counts):
    n = [None, *counts]
    cohort, chose_a = sum(n[1:13]), sum(n[1:5]) + n[11] + n[12]
    fractions = [
        (cohort, sum(counts)),
        (chose_a, cohort),
        (n[1] + n[3], sum(n[1:5])),
        (n[5], n[5] + n[6]),
        (n[13], n[13] + n[14]),
        (n[7] + n[9], sum(n[7:11])),
        (n[11], n[11] + n[12]),
        (n[15], n[15] + n[16]),
    ]
    theta = np.array([top / bottom for top, bottom in fractions])
    variances = theta * (1 - theta) / [bottom for _, bottom in fractions]

    def means(phi, phi_a, a_a, b_a, none_a, b_b, a_b, none_b):
        equation_3 = a_a * phi_a * phi + b_a * (1 - phi_a) * phi + none_a * (1 - phi)
        return np.array([equation_3, b_b * (1 - phi_a) * phi + a_b * phi_a * phi + none_b * (1 - phi)])

    gradient = np.array([means(*theta + step) - means(*theta) for step in np.eye(8)])
    fit = crc(study_from_counts(counts).table, 0.1)
    assert fit.estimate == pytest.approx(means(*theta))
    for contrast in np.array([[1.0, 0], [0, 1], [1, -1]]):
        assert fit.variance(contrast) == pytest.approx((gradient @ contrast) ** 2 @ variances)


@given(positive_counts)
def test_psi_is_equation_5(counts):
    n = [None, *counts]
    effective = sum(counts) - (n[7] + n[8] + n[11] + n[12] + n[15] + n[16])
    sampled = (n[5] + n[6] + n[13] + n[14]) / (effective - sum(n[1:5]))
    expected = (n[1] + n[3] + (n[5] + n[13]) / sampled) / effective
    assert psi(study_from_counts(counts).table).estimate[0] == pytest.approx(expected)


def test_an_empty_cell_gives_a_half_and_a_warning_with_the_groups_share():
    result = analyze(study_from_counts(changed(n13=0, n17=1009)))
    expected = 343 / 2000 * 293 / 327 + 604 / 2000 * 33 / 33.1 + 1053 / 2000 * 0.5
    assert result.recommended("mean").estimate == pytest.approx(expected)
    assert note(result, "empty_cell").severity == "warning"
    assert "“Outside the cohort”, which is 52.6%" in note(result, "empty_cell").message
    assert result.recommended("mean").upper - result.recommended("mean").lower > 1053 / 2000


def test_an_empty_cell_without_the_zero_rule_is_undefined():
    result = analyze(study_from_counts(changed(n13=0)), zero_cell=0)
    assert (result.recommended().estimate, result.recommended().lower) == (None, None)
    assert result.recommended("mean", "B").se > 0
    assert "undefined" in note(result, "empty_cell").message


def test_a_group_without_people_has_no_weight_and_no_note():
    result = analyze(study_from_counts(changed(n6=2, n13=0, n15=0, n16=0, n17=0)))
    assert result.recommended("mean").estimate == pytest.approx((343 * 293 / 327 + 606 * 33 / 35) / 949)
    assert note(result, "empty_cell") is None


def test_standardization_by_hand():
    study = study_of(
        ("A", "", [1, 2, 3]), ("A", "A", [6]), ("A", "B", [10, 12]), ("B", "", [20, 22]), ("B", "A", [5, 7]),
        ("", "A", [8]), ("", "B", [30]), population=20,
    )  # fmt: skip
    result = analyze(study)
    assert result.recommended("mean", "A").estimate == pytest.approx(0.3 * 3 + 0.2 * 6 + 0.5 * 8)
    assert result.recommended("mean", "B").estimate == pytest.approx(0.3 * 11 + 0.2 * 21 + 0.5 * 30)
    assert row(result, "stream1").estimate == pytest.approx(3 - 21)
    assert row(result, "stream2").estimate == pytest.approx(26 / 4 - 52 / 3)


def test_an_empty_continuous_cell_takes_the_mean_of_its_arm():
    study = study_of(("A", "", [1, 3]), ("A", "B", [10, 12]), ("", "A", [4, 8]), ("A", "A", [2]), population=10)
    result = analyze(study)
    assert result.recommended("mean", "B").estimate == pytest.approx(11)
    assert "stands in" in note(result, "empty_cell").message
    assert row(result, "stream1", "mean", treatment="B").estimate is None
    assert row(result, "stream1", "mean", "t", "A").se > 0
