"""The command, its report, and what counts as a failure."""

import json
import math
import os
import platform
import shutil
import subprocess
import sys
from datetime import date

import numpy as np
import pytest

from crc_core import __version__
from crc_core.cli import main
from crc_core.reporting.documents.word import is_word_report
from crc_core.verification import against_r, paper, result, verify
from crc_core.verification.checks import Check, Figure, data_file, rows_of
from tests.studies import ROOT
from validation.r.studies import designs

WITHOUT_SOCKETS = """
import os, sys
sys.addaudithook(lambda event, _: event.startswith("socket.") and os._exit(99))
"""


@pytest.fixture
def quick(monkeypatch):
    """Only the paper's counts, and any checks that the test adds."""
    checks = [paper.CHECKS[0]]
    monkeypatch.setattr(result, "CHECKS", checks)
    return checks


@pytest.fixture
def installed(tmp_path):
    """The package alone, away from the checkout, and a function that runs the command there with no sockets."""
    shutil.copytree(ROOT / "crc_core", tmp_path / "site" / "crc_core")
    (tmp_path / "elsewhere").mkdir()

    def run(*arguments, script="from crc_core.cli import main; sys.exit(main())"):
        return subprocess.run(
            [sys.executable, "-c", WITHOUT_SOCKETS + script, *arguments],
            cwd=tmp_path / "elsewhere",
            env={**os.environ, "PYTHONPATH": str(tmp_path / "site"), "PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )

    return run


@pytest.mark.slow
def test_it_passes_in_another_folder_and_opens_no_socket(installed, tmp_path):
    assert installed(script="import socket; socket.socket()").returncode == 99
    run = installed("verify", "--json", "--report", "report.html")
    assert (run.returncode, run.stderr) == (0, ""), run.stdout
    found = json.loads(run.stdout)
    assert [check["name"] for check in found["checks"] if check["passed"]] == [check.name for check in result.CHECKS]
    assert set(found["r_packages"]) == {"survey", "survival", "rpact", "gsDesign"}
    assert [path.name for path in (tmp_path / "elsewhere").iterdir()] == ["report.html"]


@pytest.mark.slow
def test_an_edited_formula_and_a_lost_file_each_fail_their_own_checks(installed, tmp_path):
    package = tmp_path / "site" / "crc_core"
    curve = package / "outcomes" / "survival" / "aalen_johansen.py"
    curve.write_bytes(curve.read_bytes().replace(b"self.events + self.competing", b"self.events"))
    (package / "verification" / "data" / "draws.json").unlink()
    run = installed("verify")
    assert (run.returncode, run.stderr) == (1, "")
    failed = [line[8:].split(",")[0] for line in run.stdout.splitlines() if line.startswith("FAILED  ")]
    assert failed == ["Competing events", *(check.name for check in result.draws.CHECKS)]
    assert "FileNotFoundError" in run.stdout


@pytest.mark.parametrize(
    ("expected", "found", "tolerance", "passed"),
    [
        (1.0, 1.25, 0.25, True),
        (1.0, 0.7, 0.25, False),
        (1.0, None, 0.25, False),
        (1.0, math.nan, 0.25, False),
        (1.0, math.inf, 0.25, False),
        (math.nan, 1.0, 0.25, False),
        (3, 3.0, 0, True),
        (3, 3.0000001, 0, False),
        ("AB", "AB", 0, True),
        ("AB", "BA", 0, False),
    ],
)
def test_a_figure_passes_only_within_its_tolerance(expected, found, tolerance, passed, quick):
    quick.append(Check("Added", "a hand calculation", lambda: [Figure("x", "hand", expected, found, tolerance)]))
    verification = verify()
    assert bool(verification) is verification.to_dict()["passed"] is passed
    assert ("FAILED" not in verification.summary()) is passed


def test_a_failure_gives_the_check_the_source_and_the_values(quick, capsys):
    quick.append(Check("Added", "a hand calculation", lambda: [Figure("mean", "hand", 0.5, 0.75, 0.01)] * 7))
    assert main(["verify"]) == 1
    printed = capsys.readouterr().out
    assert printed.startswith("FAILED: 1 of 2 checks (Added).")
    assert "FAILED  Added, against a hand calculation (7 figures)" in printed
    assert printed.count("mean: expected 0.500 (hand), found 0.750, tolerance 0.01") == 5
    assert "And 2 more." in printed


def test_a_crash_fails_one_check_and_the_next_still_runs(quick, capsys, tmp_path):
    def crashing():
        yield Figure("first", "hand", 1, 1)
        raise ZeroDivisionError("<b>no</b>")

    quick.insert(0, Check("Crashing", "nothing", crashing))
    assert main(["verify", "--json", "--report", str(tmp_path / "report.html")]) == 1
    crashed, following = json.loads(capsys.readouterr().out)["checks"]
    assert (crashed["passed"], crashed["error"], following["passed"]) == (False, "ZeroDivisionError: <b>no</b>", True)
    assert "ZeroDivisionError: &lt;b&gt;no" in (tmp_path / "report.html").read_text("utf-8")


def test_a_check_of_nothing_fails():
    assert not Check("Empty", "nothing", list).run().passed


def test_the_report_is_dated_and_names_what_was_run(quick, tmp_path):
    before = date.today()
    assert main(["verify", "--report", str(tmp_path / "report.html")]) == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert str(before) in page or str(date.today()) in page
    for text in (f"Anchor CRC {__version__}", platform.platform(), f"numpy {np.__version__}", "rpact 4", ">327<"):
        assert text in page
    assert main(["verify", "--report", str(tmp_path / "report.docx")]) == 0
    assert is_word_report(tmp_path / "report.docx")


def test_a_report_replaces_no_other_file_and_the_verdict_is_still_printed(quick, tmp_path, capsys):
    (tmp_path / "notes.html").write_text("mine")
    assert main(["verify", "--report", str(tmp_path / "notes.html")]) == 2
    printed = capsys.readouterr()
    assert printed.out.startswith("Passed")
    assert "is not a report" in printed.err
    assert (tmp_path / "notes.html").read_text() == "mine"


def test_every_reference_value_is_checked_and_every_cause_explained():
    rows = rows_of(data_file("r_values.csv"))
    checked = {check.figures.args for check in against_r.CHECKS}
    assert {(row["outcome"], row["measure"] == "size") for row in rows} == checked
    assert {row["cause"] for row in rows} == {"", *against_r.CAUSES}
    assert {row["study"] for row in rows if row["measure"] == "size"} == {design["design"] for design in designs()}


def test_a_simulated_figure_has_the_same_room_beside_r_itself():
    """The tolerance with the cause applied is what any random stream needs, so R's own must not be narrower."""
    rows = [row for row in rows_of(data_file("r_values.csv")) if row["measure"] == "size" and row["cause"]]
    assert rows
    for row in rows:
        needed = abs(float(row["r"]) - float(row["matched"])) + float(row["matched_tolerance"])
        assert needed <= float(row["r_tolerance"]), row
