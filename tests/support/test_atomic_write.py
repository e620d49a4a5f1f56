"""No command replaces what it should not, or leaves half a file."""

import errno
import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from crc_core.cli import main
from crc_core.support.atomic_write import create_together, write_whole
from tests.randomization.registries import registry
from tests.studies import ROOT

ANALYZE = ["analyze", str(ROOT / "examples/tunisia-counts.csv"), "--report"]
DRAW = ["draw", "registry.csv", "--p2", "0.2", "--seed", "1", "--out"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links, modes and limits")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("registry.csv").write_bytes(registry(2000))


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def command(*arguments, **options):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, "-m", "crc_core", *arguments], env=environment, check=False, **options)


def room_for(size):
    """The system then refuses a write part of the way through, as on a full disk."""
    import resource

    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("name", ["list.csv", "list.record.json", "thesis.html", "saved-page.html"])
def test_a_report_replaces_no_other_file(name, capsys):
    assert main([*DRAW, "list.csv"]) == 0
    Path("thesis.html").write_text("<!doctype html><title>On Anchor CRC</title>")
    Path("saved-page.html").write_text("<!doctype html><title>Draw the sample · Anchor CRC</title>", "utf-8")
    before = files()
    assert main([*ANALYZE, name]) == 2
    assert "is not a report" in capsys.readouterr().err
    assert files() == before


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_a_report_replaces_one_of_the_release_and_its_own_kind(line_end):
    report = Path("report.html")
    report.write_bytes((ROOT / "tests/saved/release-1/report-start.html").read_bytes().replace(b"\n", line_end))
    for level in ("80", "90"):
        assert main([*ANALYZE, "report.html", "--level", f"0.{level}"]) == 0
        assert f"{level}% interval" in report.read_text("utf-8")
    assert set(files()) == {"registry.csv", "report.html"}


def test_a_report_fills_an_empty_file_but_no_folder(capsys):
    Path("empty").touch()
    assert (main([*ANALYZE, "empty"]), main([*ANALYZE, "."])) == (0, 2)
    assert "not a file" in capsys.readouterr().err


@posix_only
def test_a_full_disk_leaves_the_earlier_report():
    shutil.copy(ROOT / "tests/saved/release-1/report-start.html", "report.html")
    before = files()
    done = command(*ANALYZE, "report.html", preexec_fn=room_for(100_000))
    assert (done.returncode, files()) == (2, before)
    assert b"cannot be written" in done.stderr


@posix_only
def test_a_disk_with_room_for_the_record_alone_gets_neither_file():
    done = command(*DRAW, "list.csv", preexec_fn=room_for(10_000))
    assert (done.returncode, set(files())) == (2, {"registry.csv"})
    assert main([*DRAW, "list.csv"]) == 0
    assert len(files()["list.record.json"]) < 10_000 < len(files()["list.csv"])


@posix_only
def test_output_that_does_not_fit_is_reported():
    with Path("out.txt").open("wb") as out:
        done = command(*ANALYZE[:2], stdout=out, preexec_fn=room_for(100))
    assert done.returncode == 1
    assert done.stderr.startswith(b"anchor-crc: The output is incomplete")
    assert done.stderr.count(b"\n") == 1


@posix_only
def test_a_report_can_go_to_a_pipe_or_be_appended_to_the_output():
    piped = command(*ANALYZE, "/dev/stdout").stdout
    assert piped.startswith(b"<!doctype html>")
    assert b"Across all 2,000 people" in piped.rpartition(b"</html>")[2]
    Path("log").write_bytes(b"earlier\n")
    with Path("log").open("ab") as log:
        command(*ANALYZE, "/dev/stdout", stdout=log)
    assert Path("log").read_bytes() == b"earlier\n" + piped


def test_a_list_cannot_share_a_file_with_the_output():
    with Path("list.csv").open("wb") as out:
        assert command(*DRAW, "list.csv", stdout=out).returncode == 2
    assert files() == {"registry.csv": registry(2000), "list.csv": b""}


@posix_only
def test_links_and_permissions_outlast_a_replacement():
    link, target = Path("link"), Path("target")
    link.symlink_to(target)
    write_whole(link, b"first")
    assert target.stat().st_mode == Path("registry.csv").stat().st_mode
    target.chmod(0o640)
    write_whole(link, b"second")
    assert (link.is_symlink(), target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (True, b"second", 0o640)
    target.chmod(0o440)
    with pytest.raises(PermissionError):
        write_whole(link, b"third")
    assert target.read_bytes() == b"second"


@pytest.mark.parametrize("has_hard_links", [True, False])
def test_a_pair_is_withdrawn_if_another_draw_took_a_name_meanwhile(has_hard_links, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    if not has_hard_links:
        monkeypatch.setattr(os, "link", unsupported)
    before = files()
    with pytest.raises(FileExistsError):
        create_together({Path("record"): b"1", Path("registry.csv"): b"2"})
    assert files() == before
    create_together({Path("record"): b"1", Path("list"): b"2"})
    assert files() == before | {"record": b"1", "list": b"2"}
