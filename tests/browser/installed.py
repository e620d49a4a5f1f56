"""Tests of an installed wheel. `.ci/run` names this file, and gives the folder of the commands with --installed."""

import subprocess
from pathlib import Path

from tests.browser.driver import ROOT, Visitor, running_app


def test_both_commands_work_outside_the_checkout(browser, request, tmp_path):
    commands = Path(request.config.getoption("--installed"))
    analyze = [commands / "anchor-crc", "analyze", ROOT / "examples/tunisia-counts.csv", "--report", "report.html"]
    assert b"9.5 points" in subprocess.run(analyze, cwd=tmp_path, capture_output=True, check=True).stdout
    assert "9.5 points" in (tmp_path / "report.html").read_text("utf-8")
    with running_app([commands / "anchor-crc-app"], cwd=tmp_path) as server:
        visitor = Visitor(browser, server.url)
        visitor.open("analysis")
        visitor.sees("Across all 1,000 people")
    assert visitor.outside_requests == []
