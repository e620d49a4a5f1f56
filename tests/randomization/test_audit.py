"""A study checked against the record of its draw. The lists and records here were written by release 0.1.0."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from crc_core import InputError, analyze, draw, read_study
from crc_core.cli import main
from crc_core.randomization.audit import audit
from tests.studies import ROOT, note

SAVED = ROOT / "tests" / "saved" / "release-1"
LISTS = json.loads((SAVED / "commands.json").read_text(encoding="utf-8"))["lists"]


def filled(name):
    return pd.read_csv(SAVED / f"{name}.filled.csv", dtype=str, keep_default_na=False)


@pytest.mark.parametrize("name", LISTS)
def test_a_released_list_passes_person_by_person(name):
    strata = json.loads((SAVED / f"{name}.record.json").read_bytes())["analysis_options"]["strata"]
    check = audit(read_study(SAVED / f"{name}.filled.csv", strata=strata), SAVED / f"{name}.record.json")
    assert (check.verdict, check.facts["moves"]) == ("passed", (0, 0, 0))


@pytest.mark.parametrize(("name", "strata"), [("simple", None), ("targeted", None), ("rates", "site")])
def test_one_person_in_anothers_place_is_found(name, strata):
    table = filled(name)
    alike = table[(table.stream1 == "A") & (table.site == "North")]
    drawn, spare = alike.index[alike.stream2 == "B"][0], alike.index[alike.stream2 == ""][0]
    table.loc[[drawn, spare], "stream2"] = ["", "B"]
    check = audit(read_study(table.sample(frac=1, random_state=0), strata=strata), SAVED / f"{name}.record.json")
    assert (check.verdict, check.facts["moves"]) == ("alarm", (1, 0, 1))
    assert check.facts["drawn"] == check.facts["found"]


def test_refusers_moved_back_to_the_cohort_raise_an_alarm():
    """The design of tests/cases/refusers_blanked.csv: 100 an arm, and 25 of those offered A blanked."""
    registry = pd.DataFrame({"id": [f"P{number}" for number in range(5000)], "stream1": "B"})
    drawn = draw(registry, size=200, treatments=["A", "B"], seed=1)
    blanked = analyze(read_study(ROOT / "tests" / "cases" / "refusers_blanked.csv", population=5000), record=drawn)
    assert "75 on A (100 drawn) and 100 on B (100 drawn)" in note(blanked, "check_draw_record").message

    table = pd.read_csv(io.BytesIO(drawn.study_file)).assign(outcome=np.arange(5000) % 2)
    table.loc[table.index[table.stream2 == "A"][:25], "stream2"] = None
    message = note(analyze(read_study(table, population=5000), record=drawn.to_dict()), "check_draw_record").message
    assert "25 have left Stream 2 and 0 are on another arm; 0 others have joined" in message


def test_without_ids_it_says_what_it_could_not_see():
    result = analyze(read_study(filled("simple").drop(columns="id")), record=SAVED / "simple.record.json")
    assert result.checks[0].verdict == "not_applicable"
    assert "one person put in another's place would be missed" in result.checks[0].message


def test_the_command_checks_the_record_and_keeps_its_seed_secret(capsys, tmp_path):
    record, report = SAVED / "rates.record.json", tmp_path / "report.html"
    assert (
        main(["analyze", str(SAVED / "rates.filled.csv"), "--record", str(record), "--json", "--report", str(report)])
        == 0
    )
    printed, seed = capsys.readouterr().out, str(json.loads(record.read_bytes())["seed"])
    assert json.loads(printed)["checks"][0]["code"] == "draw_record"
    assert "--record=rates.record.json" in report.read_text(encoding="utf-8")
    assert seed not in printed + report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[:-40], "is damaged"),
        (lambda text: "[1]", "is damaged"),
        (lambda text: text.replace('"count": ', '"count": -'), "is damaged"),
        (lambda text: text.replace("sha256-v1", "sha256-v2"), "Upgrade"),
        (lambda text: text.replace('"A"', '"Z"'), "a draw among Z and B"),
    ],
)
def test_a_record_that_cannot_be_used_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        audit(read_study(SAVED / "simple.filled.csv"), change((SAVED / "simple.record.json").read_text()).encode())


CASES = ROOT / "tests" / "cases" / "values"
RECORD = CASES / "20-record-zeros.record.json"
REWRITINGS = [lambda ids: ids.str.lstrip("0"), lambda ids: ids.str.lstrip("0") + ".0"]


def case(name):
    return pd.read_csv(CASES / f"20-record-zeros.{name}.csv", dtype=str, keep_default_na=False)


def record_check(table, record=RECORD, **options):
    result = analyze(read_study(table, **options), record=record)
    return result.checks[0], any(each.code == "check_draw_record" for each in result.notes)


def test_people_who_changed_arms_are_found_although_their_ids_lost_zeros():
    changed = (case("ids-intact").stream2 != case("clean").stream2).sum()
    check = audit(read_study(CASES / "20-record-zeros.csv"), RECORD)
    assert (check.verdict, check.facts["moves"], changed) == ("alarm", (0, 12, 0), 12)


@pytest.mark.parametrize("rewritten", REWRITINGS)
def test_a_sound_list_passes_with_ids_that_can_be_restored(rewritten):
    check = audit(read_study(case("clean").assign(id=lambda table: rewritten(table.id))), RECORD)
    assert (check.verdict, check.facts["moves"]) == ("passed", (0, 0, 0))


def test_other_ids_are_warned_of_and_the_remedy_finds_the_moves():
    check, warned = record_check(case("ids-intact").assign(id=lambda table: "X" + table.id))
    assert (check.verdict, warned) == ("alarm", True)
    assert "Only counts could be compared" in check.message
    assert "Restore the ids" in check.message
    assert "12 are on another arm" in record_check(case("ids-intact"))[0].message


@pytest.mark.parametrize("rewritten", [lambda ids: ids, *REWRITINGS])
@pytest.mark.parametrize(("name", "verdict"), [("clean", "not_applicable"), ("ids-intact", "alarm")])
def test_part_of_a_list_can_fail_but_not_pass(name, verdict, rewritten):
    whole = case(name)
    part = whole[(whole.stream1 != "") | (whole.stream2 != "")].assign(id=lambda table: rewritten(table.id))
    assert len(part) < len(whole)
    check, warned = record_check(part, population=len(whole))
    assert (check.verdict, warned) == (verdict, verdict == "alarm")
    assert "only some of the list's rows" in check.message


def test_a_draw_within_strata_is_not_checked_until_they_are_named():
    registry = pd.DataFrame({"id": range(300), "stream1": ["A", "B"] * 150, "site": ["N", "S", "S"] * 100})
    drawn = draw(registry, size=90, strata="site", seed=1)
    table = pd.read_csv(io.BytesIO(drawn.study_file)).assign(outcome=np.arange(300) // 2 % 2)
    check, _ = record_check(table, drawn, population=300)
    assert check.verdict == "not_applicable"
    assert "name their column as the strata" in check.message
    assert record_check(table, drawn, population=300, strata="site")[0].verdict == "passed"
