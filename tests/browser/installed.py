"""Tests of an installed copy. `.ci/run` names this file, and gives the folder of the commands with --installed."""

import subprocess
from pathlib import Path

import pytest

from tests.browser.driver import ROOT, Visitor, running_app

COUNTS = ROOT / "examples" / "tunisia-counts.csv"


@pytest.fixture
def commands(request):
    return Path(request.config.getoption("--installed"))


def test_it_verifies_itself(commands, tmp_path):
    verify = [commands / "anchor-crc", "verify", "--report", "verified.docx"]
    done = subprocess.run(verify, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert (tmp_path / "verified.docx").exists()


def test_the_command_writes_a_report(commands, tmp_path):
    analyze = [commands / "anchor-crc", "analyze", COUNTS, "--report", "report.html"]
    assert b"9.5 points" in subprocess.run(analyze, cwd=tmp_path, capture_output=True, check=True).stdout
    assert "9.5 points" in (tmp_path / "report.html").read_text("utf-8")


def test_the_app_analyses_an_upload_and_shows_its_manual(browser, commands, tmp_path):
    with running_app([commands / "anchor-crc-app"], cwd=tmp_path) as server:
        visitor = Visitor(browser, server.url)
        visitor.open("analysis")
        visitor.sees("Across all 1,000 people")
        visitor.upload(COUNTS.name, COUNTS.read_bytes())
        visitor.sees("9.5 points")
        assert "A privacy protection is not working" not in visitor.page.content()
        visitor.open("manual?topic=hosting")
        visitor.sees("Where uploads go")
    assert visitor.outside_requests == []
