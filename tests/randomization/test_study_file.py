"""The allocation list and the record."""

import hashlib
import json

import pandas as pd
import pytest

from crc_core import analyze, read_study
from crc_core.randomization import draw
from crc_core.randomization.result import record_file
from crc_core.reporting.draw.views import analysis_command, count_tables, headline
from tests.randomization.registries import as_csv, codes, drawn, registry, rows_of, tally, with_outcomes

NAMES = [">65", "5*2 mg", "<b>x</b>", "![](x)", "=1+1", "Спутник"]


def test_the_list_keeps_the_registry_and_marks_who_switches():
    result = draw(registry(), p2=0.3, seed=1)
    rows = rows_of(result.study_file)
    assert list(rows[0]) == ["id", "stream1", "stream2", "outcome", "switch", "site"]
    assert [{name: row[name] for name in ("id", "stream1", "site")} for row in rows] == rows_of(registry())
    assert {row["outcome"] for row in rows} == {""}
    switched = [row for row in rows if row["stream1"] + row["stream2"] in ("AB", "BA")]
    assert [row for row in rows if row["switch"] != "no"] == switched
    assert headline(result) == (
        "60 of the 200 people (30.0%) are randomized: 30 to A and 30 to B. "
        f"Of all these, {len(switched)} must switch from their provider's choice."
    )


def test_the_record_counts_the_list_and_names_nobody():
    result = draw(registry(), p2=0.3, strata="site", seed=1)
    record = json.loads(record_file(result))
    counts = {(row["stratum"], row["group"] or "", row["treatment"] or ""): row["count"] for row in record["counts"]}
    assert counts == tally(result, "site", "stream1", "stream2")
    assert (record["format"], record["algorithm"], record["seed"]) == (1, "hmac-sha256-v1", 1)
    assert record["registry"]["sha256"] == hashlib.sha256(registry()).hexdigest()
    assert record["study_file_sha256"] == hashlib.sha256(result.study_file).hexdigest()
    assert record["ids_sha256"] == hashlib.sha256(b"".join(b"P%03d\n" % n for n in range(1, 201))).hexdigest()
    assert "P0" not in record_file(result).decode() + repr(result)


def test_the_tables_by_hand():
    by_stratum, by_group = count_tables(draw(registry(300), p2=0.2, strata="site", seed=1))
    assert by_stratum.rows == [
        ["North", "100", "10", "10", "20.0%"],
        ["South", "200", "20", "20", "20.0%"],
        ["Everyone", "300", "30", "30", "20.0%"],
    ]
    assert [row[1] for row in by_group.rows] == ["120", "120", "60", "300"]


def test_awkward_names_are_no_formulas_and_read_back():
    ids = ["007", "7", "=2+2", "-5", "@x", *(f"P{n}" for n in range(415))]
    rows = [[each, [*NAMES, ""][n % 7], NAMES[n % 6], f"{n},5", "'=3"] for n, each in enumerate(ids)]
    result = draw(as_csv(["id", "stream1", "=site", "dose", "note"], rows, ";"), p2=0.5, strata="=site", seed=1)
    listed = rows_of(result.study_file)
    assert not [text for row in listed for text in (*row, *row.values()) if text.startswith(("=", "@", "+"))]
    assert [row["id"] for row in listed[:5]] == ["007", "7", "'=2+2", "-5", "'@x"]
    assert listed[0]["note"] == "'=3"

    study = read_study(with_outcomes(result.study_file), strata="=site", covariates=["dose"])
    assert set(study.treatments) == set(study.strata) == set(NAMES)
    assert study.people.covariates["dose"].tolist() == [n + 0.5 for n in range(420)]
    assert study.table.people.sum((0, 1))[:-1].tolist() == [35] * 6


@pytest.mark.parametrize(
    ("design", "flags"),
    [({}, ""), ({"strata": "site"}, " --strata=site"), ({"targeted": True}, " --targeted")],
)
def test_the_list_is_analysed_as_the_draw_says(design, flags):
    result = draw(registry(600), p2=0.2, seed=1, **design)
    options = dict(result.analysis_options)
    targeted = options.pop("targeted")
    analysis = analyze(read_study(with_outcomes(result.study_file), **options), targeted=targeted).to_dict()
    assert analysis["population"] == 600
    assert ("stream2" in {row["method"] for row in analysis["estimates"]}) != targeted
    assert analysis_command(result, "my list.csv") == f'anchor-crc analyze "my list.csv" --population=600{flags}'


def test_a_bare_list_of_ids_is_drawn_and_read_back_whole():
    ids = [["AB 12"], *([str(n)] for n in range(99))]
    result = draw(as_csv(["id"], ids), p2=0.1, seed=1)
    assert tally(result, "stream2", "switch") == {("A", "unknown"): 5, ("B", "unknown"): 5, ("", "no"): 90}
    assert result.switches is None
    assert "choices_unknown" in codes(result)
    assert read_study(with_outcomes(result.study_file)).population == 100


def test_columns_under_other_names_are_kept_beside_the_lists_own():
    rows = [[n, f"M{n}", ["drug", "DRUG ", "Placebo", "NA"][n % 4], "on", "", "high"] for n in range(80)]
    content = as_csv(["id", "MRN", "Treatment", "Switch", "stream2", "result"], rows)
    result = draw(content, p2=0.5, seed=1, id="mrn", treatments=["Placebo", "Drug"])
    first = rows_of(result.study_file)[0]
    assert list(first)[5:] == ["registry_id", "MRN", "Treatment", "registry_Switch", "result"]
    assert (first["id"], first["registry_id"], first["stream1"], first["Treatment"]) == (
        "M0",
        "0",
        "Drug",
        "drug",
    )
    assert {"column_renamed", "columns_guessed", "outcomes_in_registry"} <= codes(result)
    assert read_study(with_outcomes(result.study_file)).treatments == ("Drug", "Placebo")


def test_a_relabelled_choice_is_kept_as_it_was():
    result = draw(registry(choices=("A", "B", "unknown")), p2=0.5, seed=1, not_in_stream=["unknown"])
    assert tally(result, "stream1", "registry_stream1")["", "unknown"] == 67


def test_the_papers_indicator_says_who_is_in_the_cohort():
    rows = [[n, *[(1, 0), (1, 1), (0, 0)][n % 3]] for n in range(90)]
    result = draw(as_csv(["id", "S1", "T1"], rows), p2=0.5, seed=1, treatments=["0", "1"])
    assert tally(result, "stream1") == {("0",): 30, ("1",): 30, ("",): 30}


def test_a_treatment_may_be_offered_in_stream_2_only():
    result = draw(registry(), size=60, seed=1, treatments="A,B,New")
    assert result.arm_sizes == {"A": 20, "B": 20, "New": 20}
    assert read_study(with_outcomes(result.study_file)).treatments == ("A", "B", "New")


def test_a_data_frame_gives_the_draw_of_its_file():
    frame = pd.DataFrame(rows_of(registry()))
    assert drawn(draw(frame, p2=0.2, seed=4)) == drawn(draw(registry(), p2=0.2, seed=4))


def test_thin_draws_are_warned_of():
    assert {"empty_cell", "small_arm"} <= codes(draw(registry(), size=2, seed=1))
    assert codes(draw(registry(), p2=0.5, seed=1)) == set()
