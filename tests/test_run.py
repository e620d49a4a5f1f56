"""run.py clears only a virtual environment that it made, and its quick tests leave out only the slow ones."""

import importlib.util
import shutil
import subprocess
import sys
import venv

import pytest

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


def test_every_slow_folder_and_module_exists():
    assert [name for name in SLOW if not (ROOT / "tests" / name).exists()] == []


@pytest.mark.parametrize(("words", "has_slow"), [([], True), (["quick"], False)])
def test_quick_leaves_out_the_slow_tests(run, words, has_slow):
    quick, slow = "tests/test_run.py", "tests/support/test_atomic_write.py"
    command = [sys.executable, "-m", "pytest", *run.pytest_options([*words, "--collect-only", "-q", quick, slow])]
    listed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert (quick in listed, slow in listed) == (True, has_slow)
