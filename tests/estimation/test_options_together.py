"""Any small study, of any kind and with any options together, gives a sound result or a clear refusal."""

import json

import numpy as np
import pandas as pd
import pytest

from crc_core import InputError, analyze, read_study
from crc_core.reporting.analysis import departure_text
from crc_core.reporting.analysis.baseline_table import baseline_tables
from crc_core.reporting.analysis.flow_diagram import flow_svg
from crc_core.reporting.analysis.tipping_figure import tipping_chart
from crc_core.support.strict_json import to_json


def random_case(seed):
    rng = np.random.default_rng(seed)
    names, size, kind = list("ABC"[: rng.integers(2, 4)]), int(rng.choice([14, 40, 200])), seed % 3
    chosen = rng.choice([*names, ""], size, p=rng.dirichlet(np.ones(len(names) + 1)))
    arm = np.where(rng.random(size) < rng.choice([0.3, 1]), rng.choice(names, size), "")
    arm[: len(names)] = names
    assigned = np.where(arm == "", chosen, arm)
    event = rng.random(size) < rng.choice([0, 0.05, 0.5, 1])
    outcome = [event, rng.lognormal(size=size).round(1), event + 2 * (~event & (rng.random(size) < 0.2))][kind]
    columns = {
        "stream1": chosen,
        "stream2": arm,
        "outcome": np.where(assigned == "", np.nan, outcome),
        "received": np.where((rng.random(size) < rng.choice([0, 0.4, 1])) & (chosen != ""), chosen, assigned),
        "site": rng.choice(["n", "s"], size),
        "age": rng.normal(size=size),
    }
    reading = {"population": size, "outcome_type": ["binary", "continuous", None][kind]}
    options = {"simultaneous": rng.random() < 0.5, "targeted": rng.random() < 0.2, "zero_cell": rng.choice([0, 0.1])}
    options |= {"margin": rng.choice([None, -0.1, 0.0]), "higher_is_better": rng.random() < 0.5}
    if kind == 2:
        columns["days"] = np.where(assigned == "", np.nan, rng.integers(0, 12, size))
        reading |= {"time": "days", "event": "1", "competing": "2" if (columns["outcome"] == 2).any() else None}
        options["horizon"] = float(rng.integers(1, 6))
    if rng.random() < 0.3:
        reading["covariates"] = ["age"]
    if rng.random() < 0.4:
        reading["strata"], options["target_shares"] = "site", {"n": 0.2, "s": 0.8}
    return pd.DataFrame(columns), reading, options


def is_sound(seed):
    table, reading, options = random_case(seed)
    try:
        result = analyze(read_study(table, **reading), **options)
    except InputError:
        return False
    for row in (*result.estimates, *result.target_estimates):
        if row.lower is not None and (row.recommended or row.method in ("complier", "shift_robust")):
            assert row.lower - 1e-9 <= row.estimate <= row.upper + 1e-9, row
        if row.p_value is not None:
            assert (row.p_value < 0.05) == (row.lower > 0 or row.upper < 0), row
    for curve in result.curves:
        assert (np.diff(curve.risk) > -1e-9).all()
    json.loads(to_json(result.to_dict()))
    charts = [tipping_chart(result, point) for point in result.tipping_points if point.exposure]
    words = [result.summary(), flow_svg(result.flow), *departure_text.shift_sentences(result), json.dumps(charts)]
    words += [sheet.to_text() for sheet in baseline_tables(result, result.baseline)]
    assert not {"nan", "NaN", "None", "inf"} & set(" ".join(words).replace(",", " ").split())
    return True


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_options_work_together(first, monkeypatch):
    monkeypatch.setattr("crc_core.estimation.intervals.draws.MOST_DRAWS", 300)
    monkeypatch.setattr("crc_core.estimation.fitted.APPROXIMATE_DRAWS", 300)
    assert sum(map(is_sound, range(first, first + 20))) >= 10
