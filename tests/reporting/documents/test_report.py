import base64
import csv
import hashlib
import html
import io
import json
import re
import shlex
from dataclasses import replace

import pytest
from plotly.graph_objects import Figure

from crc_core import analyze, plan, read_study
from crc_core.cli import main
from crc_core.reporting.analysis import text as analysis_text
from crc_core.reporting.plan.protocol_text import protocol_paragraph
from crc_core.scenarios.presets import PAPER_CONTINUOUS
from tests.studies import AWKWARD_NAMES, ROOT, awkward_study


def block(report, name):
    return html.unescape(re.search(f'<pre id="{name}">(.*?)</pre>', report, re.DOTALL)[1])


def attachments(report):
    found = re.findall(r'download="([^"]+)" href="data:[^,]+,([^"]*)"', report)
    return {name: base64.b64decode(content) for name, content in found}


def findings(result):
    """The recipe names the columns that were guessed, so only the note on that guess may differ."""
    return result | {"source": None, "notes": [note for note in result["notes"] if note["code"] != "columns_guessed"]}


def assert_reproduces(report, result, capsys):
    variables = {}
    exec(block(report, "python"), variables)
    capsys.readouterr()
    assert main([*shlex.split(block(report, "command"))[1:], "--json"]) == 0
    for again in (variables["result"].to_dict(), json.loads(capsys.readouterr().out)):
        assert findings(again) == findings(result.to_dict())
    for figure in re.findall(r'<script type="application/json">(.*?)</script>', report):
        assert Figure(json.loads(figure)).data


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("example", ["tunisia-counts.csv", "continuous.csv"])
def test_the_snippet_and_the_command_give_the_reports_numbers(example, tmp_path, capsys):
    content = (ROOT / "examples" / example).read_bytes()
    (tmp_path / example).write_bytes(content)
    result = analyze(read_study(example), level=0.9, margin=-0.05, higher_is_better=False, seed=3, reference="A")
    report = result.report()
    assert_reproduces(report, result, capsys)
    assert " ".join(analysis_text.headline(result)) in html.unescape(report)
    assert hashlib.sha256(content).hexdigest() in report
    assert "P0001" not in report


def test_a_study_in_two_files_with_answers_is_reproduced(tmp_path, capsys):
    (tmp_path / "-my cohort.csv").write_text(
        "id,drug,status,age\n"
        + "".join(f"{n},{'AB'[n % 2]},{('dead', 'alive', 'alive', '-9', 'dead')[n % 5]},{n % 37}\n" for n in range(300))
    )
    (tmp_path / "trial.csv").write_text("id,arm\n" + "".join(f"{n},{'AB'[n % 3 == 0]}\n" for n in range(80)))
    options = {"stream1": "drug", "outcome": "status", "event": "alive", "missing": ["-9"], "covariates": ["age"]}
    result = analyze(read_study("-my cohort.csv", trial="trial.csv", population=300, **options), targeted=True)
    assert_reproduces(result.report(), result, capsys)


def test_awkward_names_stay_text_everywhere(tmp_path, capsys):
    (tmp_path / "it's.csv").write_bytes(awkward_study())
    study = read_study("it's.csv", outcome="<b>![](y)</b>", strata="site")
    result = analyze(study, reference="=1+1", target_shares={"=2+2": 0.25, "<i>*y*</i>": 0.75})
    report = result.report()
    assert_reproduces(report, result, capsys)
    assert set(study.treatments) == set(AWKWARD_NAMES)
    assert "<b>x</b>" not in report
    assert "person-1" not in report
    assert all(html.escape(name) in report for name in AWKWARD_NAMES)
    cells = [
        cell
        for content in attachments(report).values()
        for row in csv.reader(io.StringIO(content.decode("utf-8-sig")))
        for cell in row
    ]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]


def test_a_plans_report_is_reproduced(tmp_path, capsys):
    result = plan(
        replace(PAPER_CONTINUOUS, allocation={"A": 2, "B": 1}), population=3000, width=1.5, dropout=0.1, r_squared=0.2
    )
    report = result.report()
    (tmp_path / "scenario.json").write_bytes(attachments(report)["scenario.json"])
    assert_reproduces(report, result, capsys)
    assert protocol_paragraph(result) in html.unescape(report)
