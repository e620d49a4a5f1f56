"""The example notebook runs, cell by cell, without Jupyter."""

import ast
import json

from tests.studies import ROOT

CELLS = [
    cell for cell in json.loads((ROOT / "examples/notebook.ipynb").read_bytes())["cells"] if cell["cell_type"] == "code"
]


def test_it_stores_no_output():
    assert {(len(cell["outputs"]), cell["execution_count"]) for cell in CELLS} == {(0, None)}


def test_it_runs_anywhere_and_its_story_holds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, shown = {}, []
    for cell in CELLS:
        *statements, last = ast.parse("".join(cell["source"])).body
        exec(ast.unparse(ast.Module(statements, [])), names)
        if isinstance(last, ast.Expr):
            shown.append(eval(ast.unparse(last), names))
        else:
            exec(ast.unparse(last), names)
    pages = [value._repr_html_() for value in shown if hasattr(value, "to_frame")]
    assert len(pages) == 4
    assert not any("Warning" in page for page in pages)
    assert list(tmp_path.iterdir()) == []

    true_difference = 0.68 - 0.54
    difference = names["analysis"].recommended()
    assert difference.lower < true_difference < difference.upper
    cohort = names["analysis"].to_frame().query("method == 'stream1' and measure == 'difference'")
    assert cohort.lower.min() > true_difference
