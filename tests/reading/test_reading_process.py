"""Only a file that cannot be decoded is called damaged. Faults are planted in the child through sitecustomize."""

import datetime
import sys

import pyarrow as pa
import pytest

from crc_core.reading import read_grid, read_study
from crc_core.reading.formats import isolation
from tests.reading import writers
from tests.reading.samples import HEADER, ROWS, assert_clean, refusal, workbook

BOOK = workbook({"S": [HEADER, *ROWS]})
COLUMNS = {name: pa.array(cells) for name, cells in zip(HEADER, zip(*ROWS, strict=True), strict=True)}
IN_CALAMINE = """
import os, python_calamine
class Workbook:
    def from_filelike(file):
        {}
python_calamine.CalamineWorkbook = Workbook
"""


@pytest.fixture
def plant(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    return (tmp_path / "sitecustomize.py").write_text


@pytest.mark.parametrize(
    "code",
    [
        "print('Welcome to the cluster', flush=True)",
        "import sys; print('x' * 300_000, flush=True); print('y', file=sys.stderr)",
        "import atexit, os; atexit.register(os._exit, 3); atexit.register(print, 'Goodbye')",
    ],
    ids=["a greeting", "more than a pipe holds", "a failure after the reply"],
)
def test_stray_output_does_no_harm(plant, code):
    plant(code)
    padded = writers.parquet(
        COLUMNS | {"notes": pa.array([f"{row}" * 30_000 for row in range(len(ROWS))])}, compression="none"
    )
    assert_clean(read_study(padded))


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import sys; sys.modules['numpy'] = None", "did not start: ModuleNotFoundError"),
        ("import os; os._exit(7)", "did not start: exit status 7"),
        (IN_CALAMINE.format("raise TypeError('Jane Doe')"), "TypeError in sheets.py, line "),
        (IN_CALAMINE.format("raise ImportError('Jane Doe')"), "ImportError in sheets.py, line "),
    ],
    ids=["a broken library", "no start", "a changed library", "a library that does not load"],
)
def test_our_fault_is_called_ours_and_quotes_no_data(plant, code, cause):
    plant(code)
    message = refusal(BOOK)
    assert cause in message
    assert "not in the file" in message
    assert not any(word in message for word in ("damaged", "password", "Jane"))


def test_an_error_after_the_file_is_decoded_is_ours(plant):
    plant("import numpy; numpy.select = lambda *arguments: [][0]")
    assert "IndexError in parquet.py" in refusal(writers.parquet({"a": pa.array([0.5]), "b": pa.array([1])}))


def test_a_python_that_has_gone(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    assert "could not be started" in refusal(BOOK)


def test_a_reader_that_never_starts(plant, monkeypatch):
    plant("import time; time.sleep(60)")
    monkeypatch.setattr(isolation, "SECONDS_TO_START", 0)
    assert "did not start: no answer in time" in refusal(BOOK)


def test_a_library_that_ends_its_process_does_not_end_this_one(plant):
    plant(IN_CALAMINE.format("os._exit(9)"))
    assert "stopped part-way through the workbook (exit status 9)" in refusal(BOOK)


@pytest.mark.usefixtures("same_process")
@pytest.mark.parametrize(
    "content",
    [
        writers.parquet(COLUMNS)[:-30],
        writers.parquet({"a": pa.array(["abcd"])}, compression="none").replace(b"abcd", b"ab\xffd"),
        writers.zipped(writers.parts_of(BOOK) | {"xl/workbook.xml": b"<workbook"}),
        b"$FL2" + bytes(300),
    ],
    ids=["Parquet cut short", "Parquet with invalid text", "workbook", "SPSS"],
)
def test_a_damaged_file_is_still_called_damaged(content):
    assert "may be damaged" in refusal(content)


@pytest.mark.usefixtures("same_process")
@pytest.mark.parametrize("unit", ["ms", "ns"])
@pytest.mark.parametrize(
    ("zone", "shown"),
    [
        ("+09:00", "2024-07-01 05:30:00"),
        ("-03:30", "2024-06-30 17:00:00"),
        ("UTC", "2024-06-30 20:30:00"),
        ("Europe/London", "2024-06-30 21:30:00"),
        ("Mars/Olympus", "unknown time zone"),
    ],
)
def test_a_column_in_any_time_zone_is_read_and_need_not_be_used(zone, shown, unit):
    moments = pa.array([datetime.datetime(2024, 6, 30, 20, 30)] * (len(ROWS) - 1) + [None], pa.timestamp(unit))
    content = writers.parquet(COLUMNS | {"exported": moments.view(pa.timestamp(unit, zone))})
    assert_clean(read_study(content))
    assert list(read_grid(content).text_columns(len(ROWS))["exported"][-2:]) == [shown, ""]
