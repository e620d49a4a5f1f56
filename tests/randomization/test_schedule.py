"""The table for REDCap, and its audit. If a pinned value fails, mend the code and not the value."""

import hashlib
import hmac
import json
import random
from collections import Counter

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crc_core import InputError, analyze, draw, read_study, schedule
from crc_core.cli import main
from tests.randomization.redcap import Redcap
from tests.randomization.registries import as_csv, codes, registry, rows_of

SEED = 4_817_302_965_148_273
FIELDS = {"site": ["1", "2"], "plan": ["0", "1", "2"]}
DESIGN = {"p2": 0.3, "seed": SEED, "rows": 200, "arms": {"Usual": 2, "Drug": 1}, "not_sampled": 0, "fields": FIELDS}
DICTIONARY = as_csv(
    ("Variable / Field Name", "Field Type", "Field Label", "Choices, Calculations, OR Slider Labels"),
    [
        ("plan", "radio", "Plan", "0, Neither | 1, Drug | 2, Usual"),
        ("plan_turned", "radio", "Plan", "0, Neither | 1, Usual | 2, Drug"),
        ("site", "dropdown", "Site", "1, North | 2, South"),
        ("group", "radio", "Allocation", "0, Not sampled | 1, Drug | 2, Usual"),
        ("symptoms", "checkbox", "Symptoms", "1, Cough | 2, Fever"),
    ],
)


def table(**changes):
    return schedule(**DESIGN | changes)


def ticket(seed, message):
    return hmac.new(str(seed).encode(), message.encode(), hashlib.sha256).hexdigest()


def test_a_small_table_is_what_openssl_gives():
    # printf 'table:S2R-0-1' | openssl dgst -sha256 -hmac 7, and so on: 1 below 0x4000..., 2 below 0x8000...
    assert table(p2=0.5, seed=7, rows=4, fields={"plan": [0, 1]}).table_file.decode().split() == [
        "redcap_randomization_number,redcap_randomization_group,plan",
        "S2R-0-1,0,0",
        "S2R-1-1,0,1",
        "S2R-0-2,0,0",
        "S2R-1-2,2,1",
        "S2R-0-3,0,0",
        "S2R-1-3,0,1",
        "S2R-0-4,2,0",
        "S2R-1-4,0,1",
    ]


@pytest.mark.parametrize("development", [False, True])
def test_every_row_is_the_one_that_the_manual_gives(development):
    result = table(allocation={"Usual": 1, "Drug": 2}, development=development)
    seed = int(ticket(SEED, "development:seed")[:12], 16) if development else SEED
    places = Counter()
    for row in rows_of(result.table_file):
        start = f"{'S2T' if development else 'S2R'}-{row['plan']}-{row['site']}"
        places[start] += 1
        assert row["redcap_randomization_number"] == f"{start}-{places[start]}"
        number = int(ticket(seed, f"table:{start}-{places[start]}")[:16], 16) / 16**16
        assert row["redcap_randomization_group"] == ("1" if number < 0.2 else "2" if number < 0.3 else "0")
    assert list(places.values()) == [200] * 6


def test_the_development_table_and_its_record_tell_nothing_of_the_real_one():
    real, test = table(p2=1), table(p2=1, development=True)
    groups = [[row["redcap_randomization_group"] for row in rows_of(each.table_file)] for each in (real, test)]
    assert sum(map(str.__eq__, *groups)) / 1200 == pytest.approx(0.5, abs=0.05)
    assert str(SEED) not in json.dumps(test.to_dict())
    assert schedule(extend=test, rows=210).table_file.endswith(table(p2=1, development=True, rows=210).table_file[-99:])


@given(st.integers(0, 2**53), st.integers(1, 30), st.integers(1, 30))
def test_more_rows_leave_the_first_as_they_are(seed, rows, more):
    short, long = table(seed=seed, rows=rows), table(seed=seed, rows=rows + more)
    appended = schedule(extend=short.to_dict(), rows=rows + more)
    assert short.table_file + appended.table_file.partition(b"\n")[2] == long.table_file
    assert schedule(**appended.to_dict()["settings"]).table_file == long.table_file


def test_a_new_site_gets_all_its_rows_and_the_others_none():
    added = schedule(extend=table(), fields={"site": [3]})
    whole = rows_of(table(fields=FIELDS | {"site": [3, 2, 1]}).table_file)
    assert rows_of(added.table_file) == [row for row in whole if row["site"] == "3"]
    assert added.rows_written == 600


def test_nothing_that_is_printed_depends_on_the_allocations():
    assert table().summary() + repr(table()) == table(seed=SEED + 1).summary() + repr(table(seed=SEED + 1))


def test_codes_come_from_a_dictionary():
    named = {"arms": None, "fields": {"site": [], "plan": []}, "dictionary": DICTIONARY, "randomization_field": "group"}
    assert (table(**named).table_file, table(**named).notes) == (table().table_file, ())


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"fields": {"site": [1, 2]}}, "choice_not_a_field"),
        ({"fields": {"plan": ["a", "b"]}}, "codes_differ"),
        ({"fields": {"plan_turned": []}, "dictionary": DICTIONARY}, "codes_differ"),
        ({"fields": {"plan": [1, 2]}, "dictionary": DICTIONARY}, "choice_without_rows"),
    ],
)
def test_a_setup_that_would_bias_the_trial_is_warned_of(changes, warning):
    assert codes(table(**changes)) == {warning}


@pytest.mark.parametrize(("sites", "rows"), [(1, 5000), (2, 5000), (6, 1700)])
def test_the_suggested_rows_serve_a_site_of_twice_its_share(sites, rows):
    assert table(rows=None, population=5000, fields={**FIELDS, "site": range(sites)}).design.rows == rows


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"not_sampled": 1}, "A code is used twice"),
        ({"not_sampled": None}, "not sampled"),
        ({"arms": {"Drug": 1}}, "from 2 to 12 arms"),
        ({"arms": {"Drug": "=1+1", "Usual": 2}}, "raw codes"),
        ({"fields": {"Clinician plan": [1]}}, "variable name"),
        ({"fields": {"plan": ["usual care"]}}, "not their labels"),
        ({"fields": {"plan": []}}, "codes of field “plan” are not given"),
        ({"fields": {"redcap_data_access_group": ["north"]}}, "numeric id"),
        ({"fields": {f"f{n}": [1] for n in range(15)}}, "at most 14"),
        ({"fields": {"a": ["x", "x-y"], "b": ["y-z", "z"]}}, "hyphens"),
        ({"fields": {"symptoms": []}, "dictionary": DICTIONARY}, "no multiple-choice field “symptoms”"),
        ({"fields": {"plan": [7]}, "dictionary": DICTIONARY}, "no code “7”"),
        ({"stream1": "other"}, "not a stratification field"),
        ({"rows": 0}, "number of rows is 0"),
        ({"rows": 10**6}, "fewer rows"),
        ({"population": 100}, "Give only one"),
        ({"p2": 10}, "such as 0.1"),
        ({"seed": None}, "no seed"),
        ({"allocation": {"Drug": 2}}, "Name each of them once"),
    ],
)
def test_a_table_that_redcap_could_not_use_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        table(**changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"rows": 200}, "200 rows for each combination already"),
        ({"rows": 100, "fields": {"site": [3]}}, "200 rows for each combination already"),
        ({"rows": 300, "p2": 0.5}, "sampling rate of a table cannot change"),
        ({"rows": 300, "seed": 1}, "seed of a table cannot change"),
        ({"rows": 300, "development": True}, "cannot change"),
        ({"rows": 300, "fields": {"sex": [1, 2]}}, "cannot gain one"),
    ],
)
def test_an_extension_only_adds_rows(changes, cause):
    with pytest.raises(InputError, match=cause):
        schedule(extend=table(), **changes)


def test_each_command_refuses_the_others_record():
    with pytest.raises(InputError, match="not of a REDCap table"):
        schedule(extend=draw(registry(), open=True, p2=0.1, seed=1), rows=9)
    with pytest.raises(InputError, match="that of a REDCap table"):
        draw(registry(), extend=registry(), record=table())


def test_the_command_writes_a_table_and_its_record_and_overwrites_neither(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = f"schedule --p2 0.3 --seed {SEED} --arm Usual=2 --arm Drug=1 --not-sampled 0 --field site=1,2".split()
    flags += ["--field", "plan=0,1,2", "--out", "table.csv"]
    assert [main([*flags, "--rows", rows]) for rows in ("200", "200", "300")] == [0, 0, 2]
    assert (tmp_path / "table.csv").read_bytes() == table().table_file
    assert main(["schedule", "--extend", "table.csv", "--rows", "300", "--out", "more.csv"]) == 0
    assert [batch["rows"] for batch in json.loads((tmp_path / "more.record.json").read_bytes())["batches"]] == [
        200,
        300,
    ]


def export(source=None):
    rng, redcap, rows = random.Random(3), Redcap((source or table()).table_file), []
    for person in range(600):
        fields = {"site": rng.choice("12"), "plan": rng.choice("01122")}
        number, group = redcap.randomize(**fields)
        outcome = rng.choice("01") if (fields["plan"], group) != ("0", "0") else ""
        rows.append({"record_id": f"R{person}", **fields, "group": group, "ticket": number, "outcome": outcome})
    return pd.DataFrame(rows)


def check(frame, **options):
    options = {"stream1": "plan", "stream2": "group", "not_in_stream": ["0"], **options}
    return analyze(read_study(frame, **options), record=table()).checks[0]


def at(frame, row, **cells):
    frame.loc[row - 2, list(cells)] = list(cells.values())
    return frame


def test_a_sound_export_passes_with_codes_or_labels_in_any_order():
    assert check(export().sample(frac=1, random_state=1)).verdict == "passed"
    labels = {"0": "None", "1": "Drug", "2": "Usual"}
    assert check(export().replace({"plan": labels, "group": labels}), not_in_stream=["None"]).verdict == "passed"
    assert check(export(), dictionary=DICTIONARY).verdict == "passed"


TREATED = int(export().query("plan == '1' and group == '0'").index[0]) + 2


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda frame: at(frame, TREATED, group="2"), f"1 others have joined it (row {TREATED})"),
        (lambda frame: at(frame, TREATED, plan="2"), f"provider's choice of 1 person (row {TREATED})"),
        (lambda frame: at(frame, TREATED, ticket=""), f"no randomization number for 1 person (row {TREATED})"),
        (lambda frame: at(frame, TREATED, ticket=frame.ticket[599]), "shared by 2 people"),
        (lambda frame: frame.drop(index=TREATED - 2), "used by 1 person whom the file lacks"),
        (lambda frame: export(table(development=True)), "development table"),
    ],
)
def test_the_audit_finds_each_departure(change, finding):
    found = check(change(export()))
    assert (found.verdict, finding in found.message) == ("alarm", True), found.message


@pytest.mark.parametrize(("strata", "verdict"), [("site", "alarm"), (None, "not_applicable")])
def test_without_numbers_it_says_that_it_checked_only_counts(strata, verdict):
    frame = export().drop(columns="ticket")
    sound, moved = check(frame, strata=strata), check(at(frame, TREATED, group="2"), strata=strata)
    assert (sound.verdict, moved.verdict) == ("not_applicable", verdict)
    assert all("Only counts could be compared" in each.message for each in (sound, moved))


def test_counts_far_from_the_tables_chances_are_an_alarm():
    assert check(export(table(p2=0.5)).drop(columns="ticket")).verdict == "alarm"


def test_not_sampled_is_never_analysed_as_a_treatment():
    with pytest.raises(InputError, match="--not-in-stream"):
        check(export().replace({"outcome": {"": "0"}}), not_in_stream=None, keep=["0"], population=600)
