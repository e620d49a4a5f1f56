"""A result says what computed it, and its command can be typed on Windows."""

import html
import io
import platform
import subprocess
import sys

import docx
import numpy as np
import pandas as pd
import pytest
import scipy

from crc_core import analyze, plan, read_study, simulate
from crc_core.scenarios.presets import PAPER_CONTINUOUS
from tests.reporting.documents.test_report import block
from tests.studies import ROOT
from tests.support.test_shell import through_cmd, windows_arguments

VERSIONS = {
    "python": platform.python_version(),
    "numpy": np.__version__,
    "scipy": scipy.__version__,
    "pandas": pd.__version__,
}


def analysis(**options):
    return analyze(read_study(ROOT / "examples" / "tunisia-counts.csv"), **options)


def simulation():
    return simulate(PAPER_CONTINUOUS, population=500, p2=0.2, replicates=100)


def sizing():
    return plan(PAPER_CONTINUOUS, population=2000, width=3)


@pytest.mark.parametrize("result", [analysis, sizing, simulation])
def test_json_has_the_libraries_versions(result):
    assert result().to_dict()["libraries"] == VERSIONS


@pytest.mark.parametrize("make", [analysis, sizing])
def test_both_reports_have_the_libraries_versions(make):
    result = make()
    expected = "Python {python}, NumPy {numpy}, SciPy {scipy}, pandas {pandas}".format(**VERSIONS)
    assert expected in html.unescape(result.report())
    assert any(expected in each.text for each in docx.Document(io.BytesIO(result.word_report())).paragraphs)


def test_pandas_is_not_imported_for_its_version():
    code = "import sys, crc_core.support.strict_json as s; print(s.libraries()['pandas'], 'pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split() == [
        pd.__version__,
        "False",
    ]


@pytest.mark.parametrize(("title", "name"), [("Crohn's trial, part 2", "command"), ('The "$5" trial', "command-cmd")])
def test_the_command_works_in_command_prompt(title, name):
    report = analysis(title=title).report()
    assert f"--title={title}" in windows_arguments(through_cmd(block(report, name)))
    assert ("PowerShell:" in report) == (name != "command")
