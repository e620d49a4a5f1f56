"""The commands, as the contract describes them."""

import json
import subprocess
import sys

import pytest

import crc_core
from crc_core.cli import main
from tests.studies import ROOT

COUNTS, BINARY = str(ROOT / "examples/tunisia-counts.csv"), str(ROOT / "examples/binary.csv")
ROW = {"method", "measure", "treatment", "reference", "interval"}


def refuse(constant):
    raise AssertionError(f"{constant} is not strict JSON")


@pytest.fixture
def run(capsys):
    def command(*arguments):
        assert main(arguments) == 0
        text = capsys.readouterr().out
        return json.loads(text, parse_constant=refuse) if "--json" in arguments else " ".join(text.split())

    return command


def test_analyze(run):
    result = run("analyze", COUNTS, "--json")
    assert (result["format"], result["population"], result["outcome"], result["treatments"]) == (
        1,
        2000,
        "binary",
        ["A", "B"],
    )
    assert all(
        set(row) == ROW | {"estimate", "se", "lower", "upper", "recommended", "p_value"} for row in result["estimates"]
    )
    recommended = {
        (row["measure"], row["treatment"], row["reference"]): row for row in result["estimates"] if row["recommended"]
    }
    assert len(recommended) == 5
    assert recommended["difference", "A", "B"]["estimate"] == pytest.approx(0.09453, abs=1e-5)
    assert recommended["mean", "B", None]["interval"] == "score"
    assert {"code", "message"} <= set(result["notes"][0])
    assert result == run("analyze", COUNTS, "--json") != run("analyze", COUNTS, "--json", "--seed", "1")


def test_analyze_for_people_with_options(run):
    text = run(
        "analyze",
        COUNTS,
        "--reference",
        "A",
        "--level",
        "0.9",
        "--zero-cell",
        "0",
        "--lower-is-better",
        "--margin",
        "0.05",
    )
    assert "B minus A, is −9.7 points (90% interval" in text
    assert "B is better than A by more than 5 points, taking a lower outcome as good" in text


def test_an_unbounded_ratio_is_null(run, tmp_path):
    path = tmp_path / "study.csv"
    path.write_text("stream1,stream2,outcome\n" + ",A,1\n,A,0\n,B,0\n" * 20)
    rows = run("analyze", str(path), "--population", "500", "--json")["estimates"]
    ratio = next(row for row in rows if row["recommended"] and row["measure"] == "risk_ratio")
    assert ratio["upper"] is None
    assert ratio["lower"] > 1


def test_simulate(run):
    result = run(
        "simulate",
        str(ROOT / "examples/scenario.json"),
        "--population",
        "1000",
        "--p2",
        "0.1",
        "0.2",
        "--replicates",
        "100",
        "--json",
    )
    figures = {"mean", "sd", "mean_se", "mean_width", "coverage", "power", "undefined"}
    assert result["format"] == 1
    assert set(result["results"][0]) >= ROW | {"population", "p2", "truth"} | figures | {
        f"{name}_mcse" for name in figures
    }
    assert {row["p2"] for row in result["results"]} == {0.1, 0.2}
    assert all((row["power"] is None) == (row["measure"] == "mean") for row in result["results"])
    assert "Capture-recapture bootstrap" in run(
        "simulate", "paper-continuous", "--population", "300", "--p2", "0.2", "--replicates", "10"
    )


def test_plan(run):
    result = run("plan", "paper", "--population", "5000", "--width", "0.2", "--dropout", "0.1", "--targeted", "--json")
    assert set(result) >= {"p2", "sample_size", "expected_switches", "trial_alone_sample_size", "power", "mean_width"}
    assert result["format"] == 1
    assert result["mean_width"] <= 0.2
    assert {row["group"] for row in result["allocation"]} == {"A", "B", None}
    assert sum(row["count"] for row in result["allocation"]) == result["sample_size"]
    assert "No sampling rate gives 99% power" in run("plan", "paper", "--population", "100", "--power", "0.99")


@pytest.mark.parametrize(
    ("content", "arguments", "words"),
    [
        ("id,stream1,outcome\n1,A,1\n2,B,0\n", (), "--stream2"),
        ("stream1,stream2,outcome\nA,B,1\nB,A,0\n", (), "--population"),
        ("stream1,stream2,outcome\nA,B,1\nB,A,0\nA,,1\n", ("--population", "2"), "population"),
        ("stream1,stream2,outcome\nA,A,1\nB,A,0\nB,,1\n", ("--population", "9"), "arm is empty"),
        ("cell,count\n" + "".join(f"n{cell},{5 - 6 * (cell == 3)}\n" for cell in range(1, 18)), (), "n3"),
        ("stream1,stream2,outcome\nA,B,1\nB,A,0\n", ("--population", "9", "--report", "study.csv"), "overwrite"),
        ("stream1,stream2,outcome\nA,B,1\nB,A,0\n", ("--population", "9", "--report", "no/such.html"), "another place"),
    ],
)
def test_bad_input_exits_with_2_and_loses_nothing(tmp_path, monkeypatch, capsys, content, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.csv").write_text(content)
    assert main(["analyze", "study.csv", *arguments]) == 2
    printed = capsys.readouterr()
    assert (printed.out, (tmp_path / "study.csv").read_text()) == ("", content)
    assert words in printed.err


def test_the_module_runs_on_a_legacy_console_without_the_dashboard():
    code = (
        "import runpy, sys; sys.stdout.reconfigure(encoding='ascii')\n"
        "try: runpy.run_module('crc_core', run_name='__main__')\n"
        "finally: print(sorted({'streamlit', 'crc_ui', 'scipy.stats'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "analyze", BINARY], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert done.stdout.startswith("Across all 1,000 people")
    assert done.stdout.endswith("[]\n")


def test_the_public_api():
    verbs, readers = {"analyze", "simulate", "plan", "draw", "schedule", "verify"}, {"read_study", "read_scenario"}
    types = {"Study", "Scenario", "Analysis", "Simulation", "Plan", "Draw", "Schedule", "Verification", "InputError"}
    assert set(crc_core.__all__) == verbs | readers | types | {"Estimate", "Note"}
    assert all(callable(getattr(crc_core, name)) for name in crc_core.__all__)
