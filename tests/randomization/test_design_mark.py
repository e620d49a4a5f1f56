import io

import pandas as pd
import pytest

from crc_core import InputError, analyze, draw, read_study
from tests.randomization.registries import registry

RATES = {"strata": "site", "stratum_rates": {"North": 0.5, "South": 0.1}}


def with_outcomes(**settings):
    rows = pd.read_csv(io.BytesIO(draw(registry(600), seed=1, **settings).study_file), dtype=str)
    treated = rows.stream1.notna() | rows.stream2.notna()
    return rows.assign(outcome=(rows.site == "North").astype(int).where(treated))


def test_a_list_drawn_at_different_rates_is_analysed_by_its_strata_unasked():
    rows = with_outcomes(**RATES)
    result = analyze(read_study(rows), zero_cell=0)
    # The strata's levels are shrunk by at least one person, so the outcome is not fitted exactly.
    assert result.recommended("mean").estimate == pytest.approx((rows.site == "North").mean(), abs=1e-4)
    assert "drawn_stratified" in [note.code for note in result.notes]
    unmarked = analyze(read_study(rows.drop(columns="stream2_design")), zero_cell=0)
    assert unmarked.recommended("mean").estimate > result.recommended("mean").estimate + 0.1


def test_a_targeted_list_is_analysed_as_targeted_unasked():
    result = analyze(read_study(with_outcomes(p2=0.1, targeted=True)))
    assert {row.method for row in result.estimates} == {"stream1", "crc"}


def test_losing_the_strata_column_is_an_error_and_choosing_another_a_warning():
    rows = with_outcomes(**RATES)
    with pytest.raises(InputError, match="no such column"):
        read_study(rows.drop(columns="site"))
    other = read_study(rows.assign(half=["x"] * 300 + ["y"] * 300), strata="half")
    assert [note.severity for note in other.notes if note.code == "other_strata"] == ["warning"]


def test_a_simple_list_has_no_mark():
    assert "stream2_design" not in with_outcomes(p2=0.1)
