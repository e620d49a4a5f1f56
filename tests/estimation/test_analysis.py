"""`analyze` as a whole: its options, missing outcomes, the breakdown, and bad input."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crc_core import InputError, analyze, read_study
from crc_core.estimation.diagnostics.breakdown import cohort_bias
from crc_core.estimation.estimators.crc import crc
from crc_core.model.quantities import Quantity
from crc_core.planning.design import Design
from crc_core.planning.simulator import simulate_study
from crc_core.reading.cell_counts import study_from_counts
from crc_core.reporting.analysis import figures as analysis_figures
from crc_core.reporting.analysis import tables as analysis_tables
from crc_core.reporting.analysis import text as analysis_text
from crc_core.scenarios.presets import PAPER, PAPER_CONTINUOUS
from crc_core.support.strict_json import to_json
from tests.studies import TUNISIA, changed, frame, note, row, study_of

WITH_MISSING = (
    ("A", "", [1] * 30 + [0] * 10 + [None] * 10),
    ("A", "B", [1] * 4 + [0] * 4 + [None] * 2),
    ("B", "", [1] * 10 + [0] * 20),
    ("B", "A", [1] * 3 + [0] * 6 + [None]),
)


def test_a_missing_outcome_counts_toward_the_share_and_not_the_mean():
    result = analyze(study_of(*WITH_MISSING, population=100))
    assert result.recommended("mean", "A").estimate == pytest.approx(0.6 * 30 / 40 + 0.4 * 3 / 9)
    assert row(result, "psi", "mean").estimate == pytest.approx(50 / 90 * 30 / 40 + 40 / 90 * 3 / 9)
    assert "chapman" not in {r.method for r in result.estimates}
    message = note(result, "missing_outcomes").message
    assert "1 of 10 randomized to A; 2 of 10 randomized to B; 10 of 50 not sampled and on A" in message


def test_best_and_worst_cases_by_hand():
    (case,) = analyze(study_of(*WITH_MISSING, population=100)).missing_ranges
    assert case.lowest == pytest.approx((0.6 * 30 / 50 + 0.4 * 3 / 10) - (0.6 * 6 / 10 + 0.4 / 3))
    assert case.highest == pytest.approx((0.6 * 40 / 50 + 0.4 * 4 / 10) - (0.6 * 4 / 10 + 0.4 / 3))


def test_the_reference_turns_every_comparison_round():
    study = study_from_counts(TUNISIA)
    usual, turned = analyze(study), analyze(study, reference=" a ")
    assert (turned.recommended().treatment, turned.recommended().reference) == ("B", "A")
    assert turned.recommended().upper == pytest.approx(-usual.recommended().lower)
    assert usual.recommended("risk_ratio").estimate == pytest.approx(0.97994 / 0.88541, rel=1e-4)
    assert usual.recommended("odds_ratio").estimate == pytest.approx(0.97994 / 0.02006 * 0.11459 / 0.88541, rel=1e-3)
    assert turned.recommended("odds_ratio").upper == pytest.approx(1 / usual.recommended("odds_ratio").lower, rel=1e-3)


def test_targeted_withholds_what_is_not_valid():
    result = analyze(study_from_counts(changed(n1=0, n2=0, n7=0, n8=0)), targeted=True)
    assert {r.method for r in result.estimates} == {"stream1", "crc"}
    assert [check.verdict for check in result.checks] == ["not_applicable"] * 3


def test_a_targeted_design_needs_no_arm_for_a_treatment_that_everyone_chose():
    study = study_of(("A", "", [1, 0, 1, 1]), ("A", "B", [1, 0]), population=6)
    assert analyze(study, targeted=True).recommended().estimate == pytest.approx(0.25)
    with pytest.raises(InputError, match="randomized to A, so that arm is empty"):
        analyze(study)


def test_what_the_cohort_bought_by_hand():
    result = analyze(study_from_counts(TUNISIA))
    outside = result.group_effects[2]
    assert (outside.people, outside.estimate) == (1053, pytest.approx(40 / 40.1 - 39 / 44))
    assert result.cohort_bias[2].estimate == pytest.approx(293 / 327 - 508 / 571 - 0.09453, abs=1e-5)
    shares = result.gains[0].variance_shares
    assert sum(shares.values()) == pytest.approx(1)
    by_hand = (1053 / 2000) ** 2 * 39 * 5 / 44**3 / 0.02976**2
    assert next(iter(shares.items())) == ("Outside the cohort, received B", pytest.approx(by_hand, abs=0.04))


@pytest.mark.parametrize("scenario", [PAPER, PAPER_CONTINUOUS])
def test_the_equivalent_trial_is_as_precise(scenario):
    result = analyze(simulate_study(scenario, Design(100_000, 8000), np.random.default_rng(1)))
    expected = 8000 * (row(result, "stream2").se / result.recommended().se) ** 2
    assert result.gains[0].trial_alone_sample_size == pytest.approx(expected, rel=0.03)
    assert note(result, "little_gain") is None


def test_a_tiny_cohort_is_said_to_add_little():
    assert note(analyze(study_from_counts([2, 2, 9, 9, 2, 2, 2, 2, 9, 9, 2, 2, 90, 80, 70, 100, 3000])), "little_gain")


def test_the_interval_for_the_cohorts_bias_covers():
    rng, covered = np.random.default_rng(2), []
    truth = (0.084 * 0.5 + 0.432 * 0.8) / 0.516 - (0.196 * 0.3 + 0.108 * 0.7) / 0.304 - 0.14
    for _ in range(600):
        study = simulate_study(PAPER, Design(1000, 150), rng)
        bias = cohort_bias(study, crc(study.table, 0.1), Quantity("difference", 0, 1), 0.95)
        covered.append(bias.lower <= truth <= bias.upper)
    assert 0.925 < np.mean(covered) < 0.975


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "such as 0.95"),
        ({"level": float("nan")}, "level"),
        ({"zero_cell": -1}, "zero counts"),
        ({"reference": "C"}, "A and B"),
        ({"margin": 5}, "0.05 for 5 points"),
        ({"seed": -1}, "seed"),
        ({"target_shares": {"All": 1}}, "need strata"),
    ],
)
def test_bad_options_name_the_remedy(options, message):
    with pytest.raises(InputError, match=message):
        analyze(study_from_counts(TUNISIA), **options)


def assert_sound(study, **options):
    """Either the product's own error, or a result that every view can show."""
    try:
        result = analyze(study(), **options)
    except InputError:
        return
    json.loads(to_json(result.to_dict()))
    keys = [(r.measure, r.treatment) for r in result.estimates if r.recommended]
    assert sorted(keys) == sorted({(r.measure, r.treatment) for r in result.estimates})
    for r in result.estimates:
        assert r.lower is None or r.lower <= r.upper
    views = (
        analysis_text.headline,
        analysis_text.other_measures,
        analysis_text.probabilities,
        analysis_text.cohort_worth,
    )
    sheets = (
        analysis_tables.estimates,
        analysis_tables.group_effects,
        analysis_tables.stratum_effects,
        analysis_tables.cohort_bias,
    )
    words = [
        *(sentence for view in views for sentence in view(result)),
        *(each.message for each in (*result.notes, *result.checks)),
        *(sheet(result).to_text() for sheet in sheets),
    ]
    assert not {"nan", "None", "inf"} & set(" ".join(words).replace("%", " ").split())
    figures = [
        analysis_figures.forest(result, result.recommended()),
        analysis_figures.histogram(result, result.histograms[-1]),
    ]
    json.dumps(figures, allow_nan=False)


def test_a_spread_that_cannot_be_estimated_gives_no_interval():
    result = analyze(study_of(("", "A", [2.5]), ("", "B", [1.0, 4.0]), population=10))
    assert (result.recommended().estimate, result.recommended().lower) == (0, None)
    assert result.recommended("mean", "B").lower < 1


def test_adjusting_one_person_an_arm_gives_no_probabilities_and_no_crash():
    blocks = [("A", "A", "x", [2.5, 3.5, 1]), ("A", "B", "x", [2]), ("", "", "x", [None])]
    result = analyze(read_study(frame(*blocks, columns=("stream1", "stream2", "site")), covariates=["site"]))
    assert (result.chances, result.recommended().lower) == ((), None)
    assert note(result, "small_arm").severity == "warning"


@settings(max_examples=25)
@given(st.lists(st.sampled_from([0, 0, 1, 30, 10**7]), min_size=17, max_size=17), st.sampled_from([0, 0.1]))
def test_any_counts_give_a_sound_result(counts, zero_cell):
    assert_sound(lambda: study_from_counts(counts), zero_cell=zero_cell)


@settings(max_examples=50)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["A", "B", ""]), st.sampled_from(["A", "B", ""]), st.sampled_from("xy"), st.integers(0, 3)
        ),
        min_size=4,
        max_size=25,
    ),
    st.sampled_from([(0, 1, 1, None), (2.5, 2.5, 2.5, 2.5), (-1e9, 3.5, 1e-6, None), (1e-7, 2e-7, 4e-7, 9e-7)]),
    st.sampled_from([{}, {"strata": "site"}, {"covariates": ["site"]}, {"strata": "site", "covariates": ["age"]}]),
)
def test_any_small_file_gives_a_sound_result(people, values, options):
    blocks = [
        (first, second, site, 40 + pick, [values[pick] if first or second else None])
        for first, second, site, pick in people
    ]
    rows = frame(*blocks, ("", "", "x", 50, [None]), columns=("stream1", "stream2", "site", "age"))
    kind = "binary" if values[0] == 0 else "continuous"
    assert_sound(lambda: read_study(rows, outcome_type=kind, keep=["A", "B"], **options), level=0.8)
