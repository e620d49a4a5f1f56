"""P-values, verdicts on a margin, and intervals that hold together."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from crc_core import InputError, analyze, read_study
from crc_core.estimation.intervals.inference import familywise_error, level_for_each
from crc_core.reporting.analysis.intervals_text import p_text
from crc_core.reporting.analysis.text import headline
from tests.studies import ROOT, note, study_of


def differences(result):
    return [row for row in result.estimates if row.recommended and row.measure == "difference"]


def test_the_p_value_of_a_plain_trial_is_the_n_minus_1_chi_squares_or_welchs():
    result = analyze(study_of(("", "A", [1] * 60 + [0] * 40), ("", "B", [1] * 45 + [0] * 55), population=200))
    pearson = stats.chi2_contingency([[60, 40], [45, 55]], False).statistic
    assert result.recommended().p_value == pytest.approx(stats.chi2.sf(pearson * 199 / 200, 1), rel=1e-3)
    a, b = [3.1, 4.5, 2.2, 8.0, 5.5, 4.1], [1.0, 1.9, 2.4, 0.3]
    ours = analyze(study_of(("", "A", a), ("", "B", b), population=10)).recommended().p_value
    assert ours == pytest.approx(stats.ttest_ind(a, b, equal_var=False).pvalue, rel=1e-3)


def test_the_critical_value_is_dunnetts():
    for count in (2, 3, 5):
        loading = np.linspace(0.4, 0.85, count)
        z = stats.norm.ppf(0.5 + level_for_each(0.95, loading) / 2)
        draws = np.random.default_rng(0).normal(size=(400_000, count + 1))
        errors = loading * draws[:, :1] + np.sqrt(1 - loading**2) * draws[:, 1:]
        assert (np.abs(errors).max(1) > z).mean() == pytest.approx(0.05, abs=0.001)
        assert z < stats.norm.ppf(1 - 0.025 / count)
    # Dunnett's table, for three comparisons and equal arms.
    assert familywise_error(2.349, np.full(3, 0.5**0.5)) == pytest.approx(0.05, abs=1e-4)


def test_a_plain_trial_gets_dunnetts_p_values():
    rng = np.random.default_rng(4)
    arms = {name: rng.normal(shift, 1, 400) for name, shift in zip("ABCD", (0.17, 0.1, 0.2, 0), strict=True)}
    arms = {name: (each - each.mean()) / each.std() + each.mean() for name, each in arms.items()}
    result = analyze(study_of(*(("", *arm) for arm in arms.items()), population=1600), simultaneous=True)
    expected = stats.dunnett(*(arms[name] for name in "ABC"), control=arms["D"], rng=rng).pvalue
    assert [row.p_value for row in differences(result)] == pytest.approx(expected, rel=0.04, abs=0.001)
    assert note(result, "simultaneous")
    assert "simultaneous 95% interval" in headline(result)[1]


def random_study(rng):
    names, size = list("ABCD"[: rng.integers(2, 5)]), 900
    chosen, arm = rng.choice([*names, ""], size), np.where(rng.random(size) < 0.3, rng.choice(names, size), "")
    taken, x = np.where(arm == "", chosen, arm), rng.normal(size=size)
    signal = 0.5 * x + (taken == "A") * rng.uniform(0, 0.6) + rng.normal(size=size)
    y = [signal > 0, signal > 1.8, signal, np.exp(0.7 * signal)][rng.integers(4)].astype(float)
    table = pd.DataFrame({"stream1": chosen, "stream2": arm, "outcome": np.where(taken == "", np.nan, y), "x": x})
    extras = [{}, {"strata": "site"}, {"covariates": ["x"]}][rng.integers(3)]
    return read_study(table.assign(site=rng.choice(["n", "s"], size)), population=size, **extras)


@pytest.mark.parametrize("seed", range(10))
def test_the_p_value_the_interval_and_the_verdict_agree(seed, monkeypatch):
    monkeypatch.setattr("crc_core.estimation.intervals.draws.MOST_DRAWS", 500)
    rng = np.random.default_rng(seed)
    study, options = random_study(rng), {"simultaneous": seed % 2 == 0, "higher_is_better": seed % 3 > 0}
    p_value = analyze(study, **options).recommended().p_value
    # Levels just either side of the p-value are where they could disagree.
    for level in np.clip([0.95, 1 - 1.001 * p_value, 1 - 0.999 * p_value], 0.5, 0.999):
        result = analyze(study, level=float(level), margin=0.0, **options)
        assert result.recommended().p_value == pytest.approx(p_value, rel=1e-3, abs=1e-9)
        for row, verdict in zip(differences(result), result.verdicts, strict=True):
            excludes = row.lower > 0 or row.upper < 0
            assert (row.p_value < 1 - level) == excludes
            assert verdict.shown == (excludes and (row.estimate > 0) == options["higher_is_better"])


def test_simultaneous_intervals_lie_between_the_plain_and_bonferronis():
    rng = np.random.default_rng(0)
    blocks = [
        (chosen, arm, rng.random(30 if arm else 300) < 0.4) for chosen in "ABCD" for arm in ("A", "B", "C", "D", "")
    ]
    study = study_of(*((chosen, arm, ys.astype(int)) for chosen, arm, ys in blocks), population=1680)
    plain, together, bonferroni = (
        analyze(study, **each) for each in ({}, {"simultaneous": True}, {"level": 1 - 0.05 / 3})
    )
    for rows in zip(*map(differences, (plain, together, bonferroni)), strict=True):
        assert rows[0].upper < rows[1].upper < rows[2].upper
        assert rows[0].p_value < rows[1].p_value
    assert together.recommended("mean") == plain.recommended("mean")


@pytest.mark.parametrize(
    ("options", "shown", "words"),
    [
        ({"margin": 0.04, "higher_is_better": True}, True, "A is shown to be better than B by more than 4 points"),
        ({"margin": 0.05, "higher_is_better": True}, False, "A is not shown to be better than B by more than 5 points"),
        ({"margin": -0.18, "higher_is_better": False}, True, "lower as good, A is shown to be non-inferior to B"),
        ({"margin": -0.17, "higher_is_better": False}, False, "A is not shown to be non-inferior"),
    ],
)
def test_the_verdict_comes_from_the_recommended_interval(options, shown, words):
    """Tunisia's runs from 4.4 to 17.1 points."""
    result = analyze(read_study(ROOT / "examples" / "tunisia-counts.csv"), **options)
    assert result.to_dict()["verdicts"] == [
        {"treatment": "A", "reference": "B", "margin": options["margin"], "shown": shown}
    ]
    assert words in " ".join(headline(result))


def test_a_margin_that_no_rates_could_have_is_refused():
    with pytest.raises(InputError, match=r"0\.05 for 5 points"):
        analyze(read_study(ROOT / "examples" / "tunisia-counts.csv"), margin=-5)


def test_a_p_value_is_never_rounded_across_its_level():
    assert [p_text(p, 0.95) for p in (0.04996, 0.0501, 0.3141, 0.0004)] == ["0.04996", "0.050", "0.31", "under 0.001"]
