import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def among_the_saved_files(tmp_path, monkeypatch):
    """A copy, so that no test can change them."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("release-1"), tmp_path / "saved"))
