"""The rules of docs/architecture.md."""

import inspect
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


def test_imports_run_one_way():
    script = "import sys; from importlinter.cli import lint_imports; sys.exit(lint_imports(no_cache=True))"
    run = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr


def test_each_declared_option_is_a_keyword_with_its_meaning():
    for function, declaration in ((analyze, Settings), (plan, Goal), (simulate, RunSettings)):
        for name, default, described in options_of(declaration):
            assert inspect.signature(function).parameters[name].default == default
            assert described.meaning in " ".join(function.__doc__.split())


def test_a_flag_that_is_not_given_leaves_the_default():
    line = "analyze study.csv --lower-is-better --level 0.9 --target-share a=0.25 --target-share b=0.75"
    given = given_options(build_parser().parse_args(line.split()), Settings)
    assert given == {"higher_is_better": False, "level": 0.9, "target_shares": {"a": 0.25, "b": 0.75}}
