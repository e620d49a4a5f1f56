import json
from pathlib import Path

import pytest

from crc_core.cli import main
from crc_core.randomization import draw
from tests.randomization.registries import registry

LIST, RECORD = Path("list.csv"), Path("list.record.json")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("registry.csv").write_bytes(registry())


def run(flags="--p2 0.2 --seed 1", out="list.csv"):
    return main(["draw", "registry.csv", "--out", out, *flags.split()])


def test_it_writes_the_list_and_the_record(capsys):
    assert run() == 0
    assert LIST.read_bytes() == draw(registry(), p2=0.2, seed=1).study_file
    printed = capsys.readouterr().out
    assert printed.startswith("40 of the 200 people (20.0%) are randomized: 20 to A and 20 to B.")
    assert "anchor-crc analyze list.csv" in printed
    assert run("--p2 0.2 --seed 1 --json") == 0
    assert json.loads(capsys.readouterr().out) == json.loads(RECORD.read_text())


def test_the_design_flags_reach_the_draw(capsys):
    parts = "--treatments A,B,C=1 --allocation A=2 --allocation B=1 --allocation C=1=1"
    assert run(f"--seed 1 --p2 0.15 --strata site --stratum-rate North=0.303 {parts} --json") == 0
    assert json.loads(capsys.readouterr().out)["arm_sizes"] == {"A": 20, "B": 10, "C=1": 10}
    assert run("--seed 1 --size 50 --targeted --scenario tunisia", "other.csv") == 0
    expected = draw(registry(), seed=1, size=50, targeted=True, scenario="tunisia")
    assert Path("other.csv").read_bytes() == expected.study_file


def test_another_draw_replaces_nothing(capsys):
    run()
    before = LIST.read_bytes(), RECORD.read_bytes()
    assert run("--p2 0.2 --seed 2") == 2
    assert "differs from this draw" in capsys.readouterr().err
    assert (LIST.read_bytes(), RECORD.read_bytes()) == before

    LIST.unlink()
    assert run("--p2 0.2 --seed 2") == 2
    assert not LIST.exists()
    assert run() == 0
    assert (LIST.read_bytes(), RECORD.read_bytes()) == before


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ("./registry.csv", "overwrite the registry"),
        ("link.csv", "overwrite the registry"),
        ("nowhere/list.csv", "cannot be written"),
        (".", "not a file"),
        ("list.xlsx", "ending in .csv"),
    ],
)
def test_places_that_are_refused(out, message, capsys):
    Path("link.csv").hardlink_to("registry.csv")
    assert run(out=out) == 2
    assert message in capsys.readouterr().err
    assert Path("registry.csv").read_bytes() == registry()
    assert {path.name for path in Path().iterdir()} == {"registry.csv", "link.csv"}
