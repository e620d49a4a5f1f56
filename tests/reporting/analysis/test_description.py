"""The flow diagram and the baseline table."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from crc_core import analyze, read_study
from crc_core.estimation.diagnostics.description import baseline, flow
from crc_core.reporting.analysis.baseline_table import baseline_tables
from crc_core.reporting.analysis.flow_diagram import flow_svg
from tests.studies import AWKWARD_NAMES, ROOT, awkward_study


def random_people(seed):
    rng = np.random.default_rng(seed)
    names, size = list("ABCD"[: 2 + seed % 3]), 400
    chosen, arm = rng.choice([*names, ""], size), np.where(rng.random(size) < 0.4, rng.choice(names, size), "")
    assigned = np.where(arm == "", chosen, arm)
    columns = {
        "stream1": chosen,
        "stream2": arm,
        "outcome": np.where((assigned == "") | (rng.random(size) < 0.1), np.nan, rng.random(size) < 0.5),
        "received": np.where((rng.random(size) < 0.2) & (chosen != ""), chosen, assigned),
        "age": np.where(rng.random(size) < 0.1, np.nan, rng.normal(60 + 5 * (chosen == "A"), 10)),
        "sex": rng.choice(["F", "M"], size),
    }
    return pd.DataFrame(columns), assigned


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("seed", range(12))
def test_the_diagrams_counts_add_up(seed):
    table, assigned = random_people(seed)
    found = flow(read_study(table, population=400 + 7 * seed))
    assert sum(found.groups) == found.population == 400 + 7 * seed
    assert sum(branch.randomized + branch.not_drawn for branch in found.branches) + found.untreated == found.population
    for branch in found.branches:
        own, drawn = table[assigned == branch.treatment], table[table.stream2 == branch.treatment]
        assert (branch.analysed, branch.missing) == (own.outcome.count(), own.outcome.isna().sum())
        assert branch.declined == (own.received != branch.treatment).sum()
        assert branch.switched == (~drawn.stream1.isin(["", branch.treatment])).sum()
        assert (branch.randomized, branch.started) == (len(drawn), (drawn.stream1 == "").sum())

    def total(*starts):
        return sum(int(text.rpartition(": ")[2]) for text in texts(flow_svg(found)) if text.startswith(starts))

    assert total("Registry") == total("Provider chose", "Outside") == total("Assigned", "In neither")
    assert total("Drawn at random") == total("Randomized") == total("To ")
    assert {f"To {name}: {size}" for name, size in table.stream2.value_counts().items() if name} <= set(
        texts(flow_svg(found))
    )
    assert total("Assigned") == total("Outcome missing", "Analysed")


def test_tunisias_flow_is_its_counts():
    shown = texts(flow_svg(flow(read_study(ROOT / "examples" / "tunisia-counts.csv"))))
    assert {"Registry: 2,000", "Drawn at random: 169", "In neither stream: 969", "Assigned A: 400"} <= set(shown)
    assert not any("Declined" in text for text in shown)


def test_names_stay_text_in_the_diagram():
    shown = texts(flow_svg(flow(read_study(awkward_study(), outcome="<b>![](y)</b>"))))
    assert all(any(text.startswith(f"Assigned {name}:") for text in shown) for name in AWKWARD_NAMES)


def test_the_baseline_table_agrees_with_pandas():
    table, _ = random_people(0)
    study = read_study(table, population=400, covariates=["age", "sex"])
    rows = {(row.name, row.level): row for row in baseline(study, "B")}
    assert list(rows) == [("age", None), ("age", "(not recorded)"), ("sex", "F"), ("sex", "M")]
    for stream, column in enumerate(("stream1", "stream2")):
        age, women = table.groupby(column).age, (table.sex == "F").groupby(table[column]).mean()[["A", "B"]]
        gap = (age.mean()["A"] - age.mean()["B"]) / np.sqrt(age.var()[["A", "B"]].mean())
        assert rows["age", None].standardized_difference[stream, 0] == pytest.approx(gap)
        gap = (women["A"] - women["B"]) / np.sqrt((women * (1 - women)).mean())
        assert rows["sex", "F"].standardized_difference[stream, 0] == pytest.approx(gap)
    result = analyze(study)
    by_choice, by_arm = baseline_tables(result, result.baseline)
    assert f"{table.age[table.stream1 == 'A'].mean():.1f} (" in by_choice.to_text()
    assert by_arm.title in result.report()


def test_there_is_no_baseline_table_without_a_column_to_describe():
    result = analyze(read_study(random_people(0)[0], population=400))
    assert "At baseline" not in result.report()
