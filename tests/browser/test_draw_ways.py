"""A trial that enrols over time, on the draw page."""

import csv
import io
import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from crc_core import draw, schedule
from crc_core.cli import main
from crc_core.randomization.result import record_file
from tests.browser.looks import PHONE, clipped_text, unfold_all
from tests.randomization.registries import as_csv, registry, rows_of

LIST, RECORD, TABLE = "Download the allocation list", "Download the record", "Download the production table"
RATE, SITES = "Share to randomize, %", "Sites: the ids of the data access groups"
DICTIONARY = as_csv(
    ["Variable / Field Name", "Form Name", "Field Type", "Field Label", "Choices, Calculations, OR Slider Labels"],
    [
        ["record_id", "entry", "text", "Record", ""],
        ["smoker", "entry", "yesno", "Smokes", ""],
        ["clinician_plan", "entry", "radio", "Plan", "1, Home visit | 2, Clinic | 9, Neither"],
        ["drawn_arm", "entry", "radio", "Arm", "0, Not sampled | 1, Home visit | 2, Clinic"],
    ],
)


def open_way(visitor, *answers):
    visitor.open("draw")
    for answer in ("People arrive over time", *answers):
        visitor.click(answer)


def named_download(visitor, label):
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name=label).locator("visible=true").first.click()
    return started.value.suggested_filename, Path(started.value.path()).read_bytes()


def test_a_second_month_at_a_new_rate_leaves_the_first_months_rows_alone(visitor):
    open_way(visitor, "No: begin a list")
    visitor.upload("registry.csv", registry(200))
    visitor.sees("of the 200 people")
    (list_name, first), record = named_download(visitor, LIST), named_download(visitor, RECORD)
    seed = json.loads(record[1])["seed"]
    assert first == draw(registry(200), open=True, p2=0.1, seed=seed).study_file
    assert str(seed) not in visitor.page.content()
    visitor.upload("registry.csv", registry(320))
    visitor.sees("You are beginning a second list")
    expect(visitor.page.get_by_role("button", name=LIST)).to_have_count(0)

    rows = [row | {"outcome": str(number % 2) * (number < 50)} for number, row in enumerate(rows_of(first))]
    filled_in = as_csv(list(rows[0]), [row.values() for row in rows])
    open_way(visitor, "Yes: add people to it")
    visitor.upload(list_name, filled_in, label="Latest list")
    visitor.sees("Still to upload: Its record and Registry of everyone so far")
    visitor.upload(*record, label="Its record")
    visitor.upload("registry.csv", registry(320), label="everyone so far")
    visitor.click("Change the rate or the ratio, from this batch on")
    visitor.type(RATE, 25)
    visitor.sees("this batch begins period 2")
    (second_name, second), (record_name, _) = named_download(visitor, LIST), named_download(visitor, RECORD)
    assert rows_of(second)[:200] == rows
    assert second == draw(registry(320), extend=filled_in, record=record[1], p2=0.25).study_file
    assert (list_name, second_name, record_name) == (
        "registry-allocation-batch-01.csv",
        "registry-allocation-batch-02.csv",
        "registry-allocation-batch-02.record.json",
    )
    assert str(seed) not in visitor.page.content()
    visitor.click("The paragraph for the protocol")
    visitor.sees("From batch 2, people will be sampled with probability 25%")


def test_a_table_from_a_dictionary_is_the_commands_and_can_be_extended(visitor, tmp_path, monkeypatch):
    open_way(visitor, "Through REDCap", "No: make a table")
    visitor.upload("dictionary.csv", DICTIONARY)
    visitor.type(SITES, "1668, 1669, 1670")
    visitor.type("People expected in all", 600)
    visitor.sees("400 rows for each of the 9 combinations")
    production = visitor.download(TABLE)
    visitor.go_to("Analyse a study")
    visitor.go_to("Draw the sample")
    record, development = visitor.download(RECORD), visitor.download("Download the development table")
    seed = json.loads(record)["seed"]
    assert str(seed) not in visitor.page.content()

    monkeypatch.chdir(tmp_path)
    (tmp_path / "dictionary.csv").write_bytes(DICTIONARY)
    flags = (
        f"schedule --p2 0.1 --seed {seed} --population 600 --dictionary dictionary.csv --randomization-field drawn_arm "
        "--not-sampled 0 --field clinician_plan --field redcap_data_access_group=1668,1669,1670"
    )
    for more, content in (("--out real.csv", production), ("--development --out test.csv", development)):
        command = f"{flags} {more}".split()
        assert main(command) == 0
        assert (tmp_path / command[-1]).read_bytes() == content
    assert json.loads(record)["settings"] == json.loads((tmp_path / "real.record.json").read_bytes())["settings"]

    visitor.type(RATE, 12)
    visitor.sees("Something has changed since you downloaded redcap-production.csv")

    open_way(visitor, "Through REDCap", "Yes: add rows to it")
    visitor.upload("redcap-production.record.json", record)
    visitor.type("Rows for each combination", 450)
    name, added = named_download(visitor, "Download the rows to append")
    whole = schedule(**json.loads(visitor.download(RECORD))["settings"]).table_file
    assert (name, production + added.partition(b"\n")[2]) == ("redcap-production-part-2.csv", whole)


def test_a_table_from_typed_codes(visitor):
    open_way(visitor, "Through REDCap", "No: make a table")
    visitor.sees("once you fill in Treatments and People expected in all")
    for name in ("5*2*3 mg", "Usual"):
        box = visitor.page.get_by_role("combobox", name="Treatments")
        box.fill(name)
        box.press("Enter")
        visitor.sees(f"Code for {name}")
    visitor.type("Field of the provider's choice", "doctor")
    visitor.type("Rows for each combination", 20)
    rows = list(csv.DictReader(io.StringIO(visitor.download(TABLE).decode())))
    assert [row["doctor"] for row in rows] == ["0", "1", "2"] * 20
    assert json.loads(visitor.download(RECORD))["settings"]["arms"] == {"5*2*3 mg": "1", "Usual": "2"}


def test_a_grown_copy_is_compared_with_the_list_that_was_downloaded(visitor):
    visitor.open("draw")
    visitor.upload("january.csv", registry(440))
    visitor.sees("44 of the 440 people")
    before = rows_of(visitor.download(LIST))
    visitor.type(RATE, 50)
    visitor.upload("february.csv", registry(600))
    visitor.sees("grown copy of “january.csv”")
    after = rows_of(visitor.download(LIST))
    moved = sum(old["stream2"] not in ("", new["stream2"]) for old, new in zip(before, after, strict=False))
    visitor.sees(f"changes the arm of {moved} of the 44 people randomized then")


def test_the_sidebar_offers_the_plan_and_a_refused_plan_stays_refused(visitor):
    visitor.open("planning")
    visitor.type("People in the registry", 3000)
    visitor.go_to("Draw the sample")
    visitor.sees("of the 3,000 people")
    visitor.page.get_by_text("Start from your plan").click()
    visitor.sees("200 of the 2,000 people")
    visitor.go_to("Plan a study")
    visitor.type("People in the registry", 4000)
    visitor.go_to("Draw the sample")
    visitor.sees("from 4,000 people")
    visitor.sees("200 of the 2,000 people")
    visitor.go_to("Plan a study")
    visitor.click("Draw this sample")
    visitor.sees("of the 4,000 people")


@pytest.mark.parametrize("answers", [("Yes: add people to it",), ("Through REDCap",)])
def test_a_phone_cuts_nothing_off(new_visitor, answers):
    visitor = new_visitor(**PHONE)
    open_way(visitor, *answers)
    visitor.sees("This is an example")
    unfold_all(visitor)
    assert clipped_text(visitor) == []


def test_the_analysis_checks_an_export_against_a_tables_record(visitor):
    table = schedule(p2=0.4, seed=5, rows=150, arms={"A": "A", "B": "B"}, not_sampled=0, fields={"plan": ["A", "B"]})
    rows = [
        [f"P{place}", choice, arm.strip("0"), int(place % 5 < 2), number]
        for place, (number, arm, choice) in enumerate(row.values() for row in rows_of(table.table_file))
    ]
    moved = next(place for place, row in enumerate(rows) if row[2] == "A")
    rows[moved][2] = "B"
    visitor.open("analysis")
    visitor.upload("export.csv", as_csv(["id", "stream1", "stream2", "outcome", "number"], rows))
    visitor.type("Population size (N)", 300)
    visitor.click("Good")
    visitor.click("Design checks")
    visitor.upload("redcap-production.record.json", record_file(table), label="record of its draw")
    visitor.sees(f"row {moved + 2}")
