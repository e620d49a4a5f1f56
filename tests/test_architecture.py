"""The rules of docs/architecture.md."""

import ast
import inspect
import subprocess
import sys
from importlib.metadata import packages_distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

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


def imported_by(*places):
    """The distributions whose modules are imported there, even inside a function."""
    files = [file for place in places for file in ([ROOT / place] if "." in place else (ROOT / place).rglob("*.py"))]
    modules = set()
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_bytes()))):
        if isinstance(node, ast.Import):
            modules |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            modules.add(node.module.partition(".")[0])
    modules -= {*sys.stdlib_module_names, "crc_core", "crc_ui", *places}
    providers = packages_distributions()
    # A script may import the file beside it.
    modules -= {file.stem for file in files} - providers.keys()
    return {canonicalize_name(providers.get(module, [module])[0]) for module in modules}


def declared_in(name):
    return {canonicalize_name(Requirement(line).name) for line in (ROOT / name).read_text().splitlines()}


def test_the_app_declares_exactly_what_it_imports():
    assert imported_by("crc_core", "crc_ui", "pages", "streamlit_app.py") == declared_in("requirements.txt")


def test_the_tests_and_scripts_declare_what_they_import():
    declared = declared_in("requirements.txt") | declared_in("requirements-test.txt")
    assert imported_by("tests", "validation", "benchmarks") - declared == set()


def test_each_declared_option_is_a_keyword_with_its_meaning():
    for function, declaration in ((analyze, Settings), (plan, Goal), (simulate, RunSettings)):
        for name, default, described in options_of(declaration):
            assert inspect.signature(function).parameters[name].default == default
            assert described.meaning in " ".join(function.__doc__.split())


def test_a_flag_that_is_not_given_leaves_the_default():
    line = "analyze study.csv --lower-is-better --level 0.9 --target-share a=0.25 --target-share b=0.75"
    given = given_options(build_parser().parse_args(line.split()), Settings)
    assert given == {"higher_is_better": False, "level": 0.9, "target_shares": {"a": 0.25, "b": 0.75}}
