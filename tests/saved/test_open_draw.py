"""Lists, tables and records of the first version of the open draw. They must be drawn alike, and open, for ever."""

import json
import shutil
from pathlib import Path

import pytest

from crc_core import read_study
from crc_core.cli import main
from crc_core.randomization.audit import audit
from tests.randomization.registries import as_csv, rows_of, with_outcomes

SAVED = Path(__file__).parent / "open-draw-1"
COMMANDS = json.loads((SAVED / "commands.json").read_bytes())


def lasting(record):
    batches = [{**batch, "date": None} for batch in record["batches"]]
    return {**record, "batches": batches, "version": None, "libraries": None, "notes": None}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_gives_the_saved_file_from_the_saved_earlier_one(name, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAVED, tmp_path / "saved"))
    assert main([*COMMANDS[name].split(), "--out", "again.csv"]) == 0
    assert Path("again.csv").read_bytes() == Path(name).read_bytes()
    now, then = (json.loads(Path(file).with_suffix(".record.json").read_bytes()) for file in ("again.csv", name))
    assert lasting(then).items() <= lasting(now).items()


@pytest.mark.parametrize("name", [name for name, command in COMMANDS.items() if command.startswith("draw")])
def test_a_saved_list_passes_against_its_record(name):
    study = read_study(with_outcomes((SAVED / name).read_bytes()))
    assert audit(study, (SAVED / name).with_suffix(".record.json")).verdict == "passed"


def test_everyone_of_a_saved_table_passes_against_its_last_record():
    rows = [row for name in ("table-1.csv", "table-2.csv") for row in rows_of((SAVED / name).read_bytes())]
    people = [(*row.values(), number % 2) for number, row in enumerate(rows)]
    export = as_csv(("number", "stream2", "stream1", "site", "outcome"), people)
    study = read_study(export, not_in_stream=["0"], ignore_outside_outcomes=True)
    assert audit(study, SAVED / "table-2.record.json").verdict == "passed"
