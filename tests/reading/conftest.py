import pyreadstat
import pytest

from crc_core.estimation.intervals import draws, percentile
from crc_core.reading.formats import files


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    """These tests analyse a study only to see what was read. Their small studies would take two million draws."""
    monkeypatch.setattr(draws, "MOST_DRAWS", percentile.PILOT_DRAWS)


@pytest.fixture
def same_process(monkeypatch):
    """Skip the start-up of a child process, for tests of what is read and not of how."""
    monkeypatch.setattr(files, "read_apart", lambda kind, reader, *arguments: reader(*arguments))


@pytest.fixture
def saved(tmp_path):
    def save(writer, frame, **options):
        getattr(pyreadstat, writer)(frame, str(tmp_path / "study"), **options)
        return (tmp_path / "study").read_bytes()

    return save
