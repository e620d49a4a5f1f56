"""What users saved with a release opens whole. write_release.py made the files, which must never be changed."""

import json
from pathlib import Path

import pytest

import crc_core
from crc_core.planning.saved_plan import SavedPlan
from tests.saved.releases import COMMANDS, files_ending, for_each, is_plain, known_part, result_of, saved

LISTS = {release: commands["lists"] for release, commands in COMMANDS.items()}
each_list = for_each(LISTS.get)


@each_list
def test_the_same_command_draws_the_same_list_and_record(release, name):
    record = result_of(f"{LISTS[release][name]['draw']} --out again.csv")
    assert Path("again.csv").read_bytes() == Path(f"{name}.csv").read_bytes()
    then = saved(f"{name}.record.json")
    del then["version"], then["notes"]
    assert known_part(record, then) == then


@each_list
def test_a_record_draws_its_list_again(release, name):
    record = saved(f"{name}.record.json")
    assert (
        crc_core.draw(record["registry"]["name"], **record["settings"]).study_file == Path(f"{name}.csv").read_bytes()
    )


@each_list
def test_drawing_over_a_list_and_its_record_leaves_them_alone(release, name):
    pair = Path(f"{name}.csv"), Path(f"{name}.record.json")
    before = [path.read_bytes() for path in pair]
    result_of(f"{LISTS[release][name]['draw']} --out {name}.csv")
    assert [path.read_bytes() for path in pair] == before


@each_list
def test_a_filled_in_list_is_analysed_as_it_was_drawn(release, name):
    command, means = LISTS[release][name]["analyze"], LISTS[release][name]["means"]
    record, result = saved(f"{name}.record.json"), result_of(command)
    assert (result["population"], result["treatments"]) == (record["population"], record["treatments"])
    rows = [row for row in result["estimates"] if row["recommended"] and row["measure"] == "mean"]
    assert {row["treatment"]: row["estimate"] for row in rows} == {
        row["treatment"]: pytest.approx(means[row["treatment"]], abs=1e-12 if is_plain(command) else row["se"])
        for row in rows
    }
    assert [row["treatment"] for row in rows] == list(means)


@pytest.mark.parametrize("name", ["rates", "targeted", "targeted-scenario"])
def test_a_list_still_tells_the_analysis_its_design(release, name):
    assert (
        result_of(f"analyze {name}.filled.csv")["estimates"] == result_of(LISTS[release][name]["analyze"])["estimates"]
    )


@for_each(files_ending(".link.txt"))
def test_a_saved_plan_and_its_link_open_whole(release, name):
    file = Path(f"{name}.json")
    link = file.with_suffix(".link.txt").read_text().strip().removeprefix("/planning?plan=")
    for opened in (SavedPlan.from_json(file.read_bytes()), SavedPlan.from_link(link)):
        assert known_part(json.loads(opened.to_json()), saved(file)) == saved(file)
        assert opened.scenario == crc_core.read_scenario(file)


def test_a_scenario_opens_whole(release):
    scenario = result_of("plan scenario.json --population 2000 --width 3")["scenario"]
    assert known_part(scenario, saved("scenario.json")) == saved("scenario.json")
