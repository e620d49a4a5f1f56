"""Uploads stay off the disk and leave the memory, on a real server that is watched from inside."""

import io
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest
from starlette.formparsers import MultiPartParser
from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from crc_ui.download_lifetime import SECONDS_TO_FETCH
from crc_ui.privacy import keep_data_private
from tests.browser.driver import ROOT, Visitor, running_app
from tests.randomization.registries import as_csv

LAUNCHER = (sys.executable, "-m", "crc_ui.launcher")
STREAMLIT_RUN = (sys.executable, "-m", "streamlit", "run", "streamlit_app.py")
PATIENT_DATA = {"UploadedFileRec", "UploadedFile", "MemoryFile", "Upload", "Grid", "Analysis", "Draw"}
WARNING = "A privacy protection is not working"
LARGE = as_csv(["id", "notes"], [[f"P{number}", "x" * 1000] for number in range(3000)])


@contextmanager
def watched(command, folder, **environment):
    environment |= {
        "PYTHONPATH": str(Path(__file__).with_name("watched")),
        "PYTHONDONTWRITEBYTECODE": "1",
        "ANCHOR_CRC_WATCH": str(folder),
    }
    with running_app(command, environment=environment) as server:
        yield server


def kinds_in_memory(server, folder):
    question = folder / f"question-{server.pid}"
    question.touch()
    deadline = time.monotonic() + 60
    while question.exists():
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return set((folder / "kinds").read_text().splitlines()[-1].split())


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in ["id", *(f"P{number}" for number in range(100))]:
        book.active.append([row])
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("command", [LAUNCHER, STREAMLIT_RUN], ids=["launcher", "streamlit run"])
def test_no_file_is_written_when_a_deep_link_is_the_first_request(browser, command, tmp_path):
    with watched(command, tmp_path) as server:
        visitor = Visitor(browser, server.url)
        visitor.open("draw")
        assert WARNING not in visitor.page.content()
        at_start = (tmp_path / "writes").read_text()
        visitor.upload("clinic.csv", LARGE)
        visitor.sees("300 of the 3,000 people")
        assert len(visitor.download("Download the allocation list")) > 2**20
        visitor.upload("clinic.xlsx", workbook())
        visitor.sees("10 of the 100 people")
        visitor.page.context.close()
    assert (tmp_path / "writes").read_text() == at_start


def test_an_ended_visit_leaves_the_memory_of_an_idle_server(browser, tmp_path):
    with watched((*STREAMLIT_RUN, "--server.disconnectedSessionTTL", "1"), tmp_path) as server:
        visitor = Visitor(browser, server.url)
        visitor.open("analysis")
        visitor.upload("study.csv", (ROOT / "examples/continuous.csv").read_bytes())
        visitor.sees("Across all 1,000 people")
        visitor.go_to("Draw the sample")
        visitor.sees("made-up registry")
        visitor.upload("clinic.csv", LARGE)
        visitor.sees("300 of the 3,000 people")
        visitor.download("Download the allocation list")
        assert kinds_in_memory(server, tmp_path) >= PATIENT_DATA
        visitor.page.context.close()

        deadline = time.monotonic() + SECONDS_TO_FETCH + 20
        while (left := kinds_in_memory(server, tmp_path) & PATIENT_DATA) and time.monotonic() < deadline:
            time.sleep(0.5)
        assert left == set()


@pytest.mark.parametrize("command", [LAUNCHER, STREAMLIT_RUN], ids=["launcher", "streamlit run"])
def test_both_upload_pages_and_the_terminal_warn_when_uploads_go_to_disk(browser, command, tmp_path, capfd):
    with watched(command, tmp_path, ANCHOR_CRC_LATER_STARLETTE="1") as server:
        visitor = Visitor(browser, server.url)
        for page in ("draw", "analysis"):
            visitor.open(page)
            visitor.sees(f"{WARNING} on this server. An upload may be written to a temporary file on the disk. Whoever")
        visitor.page.context.close()
    assert capfd.readouterr().err.count(WARNING) == 1


def test_a_foreign_page_does_not_make_the_server_look_up_its_address(monkeypatch):
    lookups = []
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: "127.0.0.1")
    monkeypatch.setattr(net_util, "get_external_ip", lambda: lookups.append("public address"))
    monkeypatch.setattr(MultiPartParser, "spool_max_size", MultiPartParser.spool_max_size)
    assert not is_url_from_allowed_origins("http://other.invalid")
    assert len(lookups) == 1
    keep_data_private()
    assert not is_url_from_allowed_origins("http://other.invalid")
    assert len(lookups) == 1
