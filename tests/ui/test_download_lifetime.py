"""Streamlit's own store of downloads, taken through the calls that runs and ended visits make."""

from types import SimpleNamespace

import pytest
from streamlit.runtime import media_file_manager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from crc_ui import download_lifetime
from crc_ui.download_lifetime import SECONDS_TO_FETCH


class Server:
    def __init__(self):
        self.seconds = 0
        self.storage = MemoryMediaFileStorage("/media")
        self.files = media_file_manager.MediaFileManager(self.storage)

    def draw_button(self):
        return self.files.add_deferred(lambda: b"id,arm", "text/csv", "first place", "list.csv")

    def click(self, button):
        return self.files.execute_deferred(button).rpartition("/")[2]

    def clean_up(self, *, after=0):
        self.seconds += after
        self.files.remove_orphaned_files()

    def fetch(self, name):
        return self.storage.get_file(name).content


@pytest.fixture
def server(monkeypatch):
    download_lifetime.protect_downloads()
    server = Server()
    monkeypatch.setattr(download_lifetime, "time", SimpleNamespace(monotonic=lambda: server.seconds))
    monkeypatch.setattr(media_file_manager, "_get_session_id", lambda: "analyst")
    return server


def test_a_file_outlasts_any_number_of_clean_ups_and_then_goes(server):
    file = server.click(server.draw_button())
    for _ in range(SECONDS_TO_FETCH):
        server.clean_up(after=1)
    assert server.fetch(file) == b"id,arm"
    server.clean_up(after=1)
    with pytest.raises(MediaFileStorageError):
        server.fetch(file)


def test_a_second_click_for_the_same_file_has_its_own_time(server):
    button = server.draw_button()
    server.click(button)
    server.clean_up(after=SECONDS_TO_FETCH)
    file = server.click(button)
    server.clean_up(after=1)
    server.clean_up(after=1)
    assert server.fetch(file) == b"id,arm"


def test_a_button_works_while_its_page_runs_again(server):
    button = server.draw_button()
    server.files.clear_session_refs()
    server.clean_up(after=60)
    assert server.fetch(server.click(button)) == b"id,arm"


@pytest.mark.parametrize(
    "end", [Server.draw_button, lambda server: server.files.clear_session_refs("analyst")], ids=["redrawn", "left"]
)
def test_a_button_that_is_gone_is_freed(server, end):
    button = server.draw_button()
    end(server)
    server.clean_up()
    with pytest.raises(MediaFileStorageError):
        server.click(button)
