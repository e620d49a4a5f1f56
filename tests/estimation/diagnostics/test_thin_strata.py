"""A column of many values named as strata warns, unless the draw was made within it."""

import io

import numpy as np
import pandas as pd
import pytest

from crc_core import analyze, draw, read_study
from crc_core.cli import main
from crc_core.estimation.estimators.crc import crc
from tests.studies import note

SIZE = 2400


def study_file(sampled, strata=None, seed=1):
    rng = np.random.default_rng(seed)
    registry = pd.DataFrame(
        {
            "id": np.arange(SIZE),
            "stream1": rng.choice(["A", "B"], SIZE),
            "age": rng.permutation(np.r_[25:94, rng.normal(62, 12, SIZE - 69).clip(25, 93).astype(int)]),
            "site": [f"site {number}" for number in rng.choice(60, SIZE, p=rng.dirichlet(np.full(60, 3)))],
        }
    )
    drawn = draw(registry, seed=seed, size=sampled, strata=strata)
    return pd.read_csv(io.BytesIO(drawn.study_file)).assign(outcome=rng.integers(2, size=SIZE))


def lacking_an_arm(rows, column):
    return int((rows.groupby(column).stream2.nunique() < 2).sum())


def test_ages_named_as_strata_warn_beside_the_headline(tmp_path, capsys):
    rows = study_file(300)
    warning = note(analyze(read_study(rows, population=SIZE, strata="age")), "thin_strata")
    assert warning.severity == "warning"
    assert f"In {lacking_an_arm(rows, 'age')} of the 69 strata" in warning.message

    rows.to_csv(tmp_path / "study.csv", index=False)
    assert main(["analyze", str(tmp_path / "study.csv"), "--strata", "age", "--population", str(SIZE)]) == 0
    before_the_tables, _ = " ".join(capsys.readouterr().out.split()).split("Capture-recapture", 1)
    assert "stratified by “age” (69 strata)" in before_the_tables
    assert warning.message in before_the_tables


@pytest.mark.parametrize("seed", range(3))
def test_small_sites_warn_only_if_the_draw_ignored_them(seed):
    for strata in ("site", None):
        rows = study_file(120, strata, seed)
        assert lacking_an_arm(rows, "site") > 12
        assert bool(note(analyze(read_study(rows, population=SIZE, strata="site")), "thin_strata")) == (strata is None)


@pytest.mark.parametrize(("share", "warns"), [(0.3, True), (0.05, False)])
def test_a_large_stratum_with_nobody_on_a_treatment_warns(share, warns):
    rows = [(site, arm, n % 2) for site in "xyz" for arm in "AB" for n in range(20) if (site, arm) != ("z", "B")]
    rows += [(site, "", None) for site in "xyz" for _ in range(60)]
    people = pd.DataFrame(rows, columns=["site", "stream2", "outcome"]).assign(stream1="")
    shares = {"x": 0.5, "y": 0.5 - share, "z": share}
    result = analyze(read_study(people, strata="site"), target_shares=shares)
    plain = crc(result.study.table, 0.1, np.array(list(shares.values())))
    assert plain.cells.doubtful.tolist() == [False, warns]
    assert "interval_may_be_short" in {note.code for note in result.notes}, "z is also over a tenth of the registry"
