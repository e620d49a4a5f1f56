import shutil

import pytest

from tests.saved.releases import FOLDER, RELEASES


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(autouse=True)
def among_the_saved_files(request, tmp_path, monkeypatch):
    """A copy of the release's files, so that no test can change them."""
    if "release" in request.fixturenames:
        monkeypatch.chdir(shutil.copytree(FOLDER / request.getfixturevalue("release"), tmp_path / "saved"))
