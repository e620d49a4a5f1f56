"""The rules of docs/architecture.md."""

import ast
import re
import subprocess
import sys

from crc_core import analyze, plan, simulate
from crc_core.cli import build_parser
from crc_core.cli.common import given_options
from crc_core.estimation.settings import Settings
from crc_core.planning.goal import Goal
from crc_core.planning.simulation import RunSettings
from crc_core.support.options import options_of
from tests.studies import ROOT

ASKS_THE_KIND = re.compile(
    r"\b(binary|continuous|time_to_event|resamples_people|Measurements)\b"
    r"|\bsds? is|, tuple\)|kind\.(span|ratios)|words\.",
    re.IGNORECASE,
)


def test_imports_run_one_way():
    script = "import sys; from importlinter.cli import lint_imports; sys.exit(lint_imports(no_cache=True))"
    run = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr


def conditions(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.If | ast.IfExp | ast.While):
            yield node.test
        elif isinstance(node, ast.comprehension):
            yield from node.ifs


def test_few_conditions_outside_outcomes_ask_the_kind():
    paths = [path for folder in ("crc_core", "crc_ui", "pages") for path in (ROOT / folder).rglob("*.py")]
    asking = [
        f"{path.name}:{condition.lineno}"
        for path in paths
        if path.parent != ROOT / "crc_core" / "outcomes"
        for condition in conditions(path)
        if ASKS_THE_KIND.search(ast.unparse(condition))
    ]
    assert 0 < len(asking) <= 25, asking


def test_each_declared_option_is_a_keyword_with_its_meaning():
    for function, declaration in ((analyze, Settings), (plan, Goal), (simulate, RunSettings)):
        for name, default, described in options_of(declaration):
            assert function.__signature__.parameters[name].default == default
            assert described.meaning in " ".join(function.__doc__.split())


def test_a_flag_that_is_not_given_leaves_the_default():
    line = "analyze study.csv --lower-is-better --level 0.9 --target-share a=0.25 --target-share b=0.75"
    given = given_options(build_parser().parse_args(line.split()), Settings)
    assert given == {"higher_is_better": False, "level": 0.9, "target_shares": {"a": 0.25, "b": 0.75}}
