"""What users saved with the release opens whole. write_release.py made the files, which must never be changed."""

import json
import shlex
from pathlib import Path

import pytest

import crc_core
from crc_core.planning.saved_plan import SavedPlan
from tests.saved.interface import json_fields, printed_by

COMMANDS = json.loads((Path(__file__).parent / "release-1/commands.json").read_bytes())
LISTS = COMMANDS["lists"]


def saved(name):
    return json.loads(Path(name).read_bytes())


def result_of(command):
    return json.loads(printed_by(*shlex.split(command), "--json"))


def known_part(now, then):
    """`now` without the fields that have been added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: known_part(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [known_part(*pair) for pair in zip(now, then, strict=True)]
    return pytest.approx(now, rel=1e-12) if isinstance(now, float) else now


@pytest.mark.parametrize("name", LISTS)
def test_the_same_command_draws_the_same_list_and_record(name):
    record = result_of(f"{LISTS[name]['draw']} --out again.csv")
    assert Path("again.csv").read_bytes() == Path(f"{name}.csv").read_bytes()
    then = saved(f"{name}.record.json")
    del then["version"], then["notes"]
    assert known_part(record, then) == then


@pytest.mark.parametrize("name", LISTS)
def test_a_record_draws_its_list_again(name):
    record = saved(f"{name}.record.json")
    assert (
        crc_core.draw(record["registry"]["name"], **record["settings"]).study_file == Path(f"{name}.csv").read_bytes()
    )


@pytest.mark.parametrize("name", LISTS)
def test_drawing_over_a_list_and_its_record_leaves_them_alone(name):
    pair = Path(f"{name}.csv"), Path(f"{name}.record.json")
    before = [path.read_bytes() for path in pair]
    result_of(f"{LISTS[name]['draw']} --out {name}.csv")
    assert [path.read_bytes() for path in pair] == before


@pytest.mark.parametrize("name", LISTS)
def test_a_filled_in_list_is_analysed_as_it_was_drawn(name):
    record, result = saved(f"{name}.record.json"), result_of(LISTS[name]["analyze"])
    assert (result["population"], result["treatments"]) == (record["population"], record["treatments"])
    rows = [row for row in result["estimates"] if row["recommended"] and row["measure"] == "mean"]
    assert {row["treatment"]: row["estimate"] for row in rows} == pytest.approx(LISTS[name]["means"])


@pytest.mark.parametrize("name", ["rates", "targeted", "targeted-scenario"])
def test_a_list_still_tells_the_analysis_its_design(name):
    assert result_of(f"analyze {name}.filled.csv")["estimates"] == result_of(LISTS[name]["analyze"])["estimates"]


@pytest.mark.parametrize("name", ["guesses", "strata"])
def test_a_saved_plan_and_its_link_open_whole(name):
    file = Path(f"saved-{name}.json")
    link = file.with_suffix(".link.txt").read_text().strip().removeprefix("/planning?plan=")
    for opened in (SavedPlan.from_json(file.read_bytes()), SavedPlan.from_link(link)):
        assert known_part(json.loads(opened.to_json()), saved(file)) == saved(file)
        assert opened.scenario == crc_core.read_scenario(file)


def test_a_scenario_opens_whole():
    scenario = result_of("plan scenario.json --population 2000 --width 3")["scenario"]
    assert known_part(scenario, saved("scenario.json")) == saved("scenario.json")


@pytest.mark.parametrize("name", COMMANDS["results"])
def test_a_result_keeps_its_fields_and_its_default_inputs(name):
    then, now = saved(f"{name}.result.json"), result_of(COMMANDS["results"][name])
    assert json_fields(then) - json_fields(now) == set()
    inputs = "format population outcome treatments reference level seed zero_cell targeted replicates goal scenario"
    # A plan's replicates are an output.
    given = {key: then[key] for key in inputs.split() if key in then and (name, key) != ("plan", "replicates")}
    assert known_part(now, given) == given


def test_a_reports_recipes_run_and_agree():
    script = {}
    exec(COMMANDS["recipes"]["python"], script)
    by_command = result_of(COMMANDS["recipes"]["command"].removeprefix("anchor-crc "))
    assert script["result"].to_dict()["estimates"] == by_command["estimates"]
    assert by_command["estimates"] == result_of(COMMANDS["results"]["analysis"])["estimates"]
