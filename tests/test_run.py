"""What run.py may clear, what it installs and starts, and which tests are quick."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import venv

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import crc_core
from tests.conftest import SLOW
from tests.studies import ROOT


@pytest.fixture
def run(tmp_path):
    """A copy of run.py in an empty folder."""
    spec = importlib.util.spec_from_file_location("copy_of_run", shutil.copy(ROOT / "run.py", tmp_path))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def contents(folder):
    return sorted(folder.rglob("*"))


@pytest.mark.parametrize("has_python", [True, False])
def test_a_users_environment_without_pip_is_left_alone(run, has_python):
    if has_python:
        venv.create(run.ENVIRONMENT, with_pip=False)
    run.ENVIRONMENT.mkdir(exist_ok=True)
    (run.ENVIRONMENT / "work.txt").write_text("mine")
    before = contents(run.ENVIRONMENT)
    with pytest.raises(SystemExit, match=r"left as it is.*add pip"):
        run.create_environment()
    assert contents(run.ENVIRONMENT) == before


def test_a_users_environment_with_pip_is_used_and_not_marked(run):
    venv.create(run.ENVIRONMENT, with_pip=False)
    (run.PYTHON.parent / "pip").touch()
    before = contents(run.ENVIRONMENT)
    run.create_environment()
    assert contents(run.ENVIRONMENT) == before


def test_an_interrupted_attempt_is_cleared_and_repeated(run, monkeypatch):
    create = venv.create

    def interrupted(folder, **options):
        create(folder, with_pip=False)
        (folder / "half-written").touch()
        raise KeyboardInterrupt

    monkeypatch.setattr(venv, "create", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run.create_environment()
    monkeypatch.setattr(venv, "create", lambda folder, **options: create(folder, with_pip=False))
    run.create_environment()
    assert run.PYTHON.exists()
    assert not (run.ENVIRONMENT / "half-written").exists()


@pytest.fixture
def installs(run, monkeypatch):
    """The arguments of each call of pip, which is not run."""
    calls, python = [], run.python
    run.ENVIRONMENT.mkdir()
    for name in ("requirements.txt", "constraints.txt"):
        shutil.copy(ROOT / name, run.ROOT)
    monkeypatch.setattr(run, "PYTHON", sys.executable)
    monkeypatch.setattr(run, "python", lambda *words: calls.append(words) if "pip" in words else python(*words))
    return calls


def test_the_constraints_are_installed_once_and_again_when_they_change(run, installs):
    run.NEWEST_PYTHON = sys.version_info[:2]
    run.install("requirements.txt")
    run.install("requirements.txt")
    assert [words[-4:] for words in installs] == [("-r", "requirements.txt", "-c", "constraints.txt")]
    (run.ROOT / "constraints.txt").write_text("numpy==2.0.0")
    run.install("requirements.txt")
    assert len(installs) == 2


def test_a_python_newer_than_the_constraints_gets_the_ranges_and_is_told(run, installs, capsys):
    run.NEWEST_PYTHON = (3, 10)
    run.install("requirements.txt")
    assert installs[0][-2:] == ("-r", "requirements.txt")
    assert "untested" in capsys.readouterr().out


@pytest.mark.skipif(os.name == "nt", reason="Windows starts a child instead")
def test_the_app_starts_in_the_users_folder(run, monkeypatch, tmp_path):
    (tmp_path / "crc_ui").mkdir()
    (tmp_path / "crc_ui" / "launcher.py").write_text("import os; print(os.getcwd())")
    (tmp_path / "mine").mkdir()
    monkeypatch.chdir(tmp_path / "mine")
    monkeypatch.setenv("PYTHONPATH", "")
    printed = []
    monkeypatch.setattr(os, "execv", lambda _, command: printed.append(subprocess.check_output(command, text=True)))
    run.PYTHON, run.create_environment, run.install = sys.executable, list, str
    run.main([])
    assert printed == [f"{tmp_path / 'mine'}\n"]


def requirements_in(path):
    return [Requirement(line) for line in path.read_text().splitlines() if not line.startswith("#")]


def pins_for(minor):
    python = {"python_version": f"3.{minor}", "python_full_version": f"3.{minor}.0"}
    pins = [pin for pin in requirements_in(ROOT / "constraints.txt") if not pin.marker or pin.marker.evaluate(python)]
    assert len({pin.name for pin in pins}) == len(pins)
    return {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}


def test_each_requirement_has_one_pin_in_its_range_on_each_python(run):
    for minor in range(11, run.NEWEST_PYTHON[1] + 1):
        pins = pins_for(minor)
        for needed in (each for path in ROOT.glob("requirements*.txt") for each in requirements_in(path)):
            assert pins[canonicalize_name(needed.name)] in needed.specifier


def test_one_numpy_serves_every_python_that_has_builds_of_it():
    assert len({pins_for(minor)["numpy"] for minor in range(11, 15)}) == 1


def test_ci_tries_the_newest_python_that_run_py_serves(run):
    assert "NEWEST_PYTHON={}.{}\n".format(*run.NEWEST_PYTHON) in (ROOT / ".ci" / "run").read_text()


def test_the_citation_is_of_this_version():
    assert re.findall("^version: (.*)", (ROOT / "CITATION.cff").read_text(), re.MULTILINE) == [crc_core.__version__]


def test_every_slow_folder_and_module_exists():
    assert [name for name in SLOW if not (ROOT / "tests" / name).exists()] == []


@pytest.mark.parametrize(("words", "has_slow"), [([], True), (["quick"], False)])
def test_quick_leaves_out_the_slow_tests(run, words, has_slow):
    quick, slow = "tests/test_run.py", "tests/support/test_atomic_write.py"
    command = [sys.executable, "-m", "pytest", *run.pytest_options([*words, "--collect-only", "-q", quick, slow])]
    listed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert (quick in listed, slow in listed) == (True, has_slow)
