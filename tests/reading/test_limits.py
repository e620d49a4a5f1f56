"""Input past a limit is refused by name, by a process that could not have held it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.reading.oversized import OVERSIZED, capped_command

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap on memory")


def refusal_under_the_cap(command, path, *flags):
    # Each thread of a numerical library reserves memory that it never uses.
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(
        capped_command(command, path, *flags), cwd=Path(__file__).parents[2], env=one_thread, capture_output=True
    )
    path.unlink()
    assert run.returncode == 2
    return run.stderr.decode()


@pytest.mark.parametrize("kind", OVERSIZED)
def test_the_limit_is_named_under_a_cap_on_memory(tmp_path, kind):
    write, expected = OVERSIZED[kind]
    (tmp_path / "study").write_bytes(write())
    assert expected in refusal_under_the_cap("analyze", tmp_path / "study")


def test_a_file_past_the_size_limit_is_not_loaded(tmp_path):
    with (tmp_path / "study").open("wb") as stream:
        stream.truncate(2_000_000_000)
    assert "larger than the limit of 500 MB" in refusal_under_the_cap("analyze", tmp_path / "study")


def test_the_draw_has_the_same_limits(tmp_path):
    write, expected = OVERSIZED["ods: repeated rows"]
    (tmp_path / "registry").write_bytes(write())
    flags = ("--p2", "0.3", "--seed", "4", "--out", tmp_path / "list.csv")
    assert expected in refusal_under_the_cap("draw", tmp_path / "registry", *flags)
