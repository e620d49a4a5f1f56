"""Each privacy check passes with today's libraries, and notices a library that has moved on."""

import asyncio
import socket
import threading
from types import SimpleNamespace

import pytest
from starlette import formparsers
from streamlit import net_util
from streamlit.runtime import Runtime
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.memory_session_storage import MemorySessionStorage
from streamlit.web.server import server_util

from crc_ui import privacy


@pytest.fixture
def server(monkeypatch):
    """The parts of a running server that the sweeps use."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    runtime = SimpleNamespace(
        _get_async_objs=lambda: SimpleNamespace(eventloop=loop),
        _session_mgr=SimpleNamespace(list_sessions=list, _session_storage=MemorySessionStorage()),
        media_file_mgr=SimpleNamespace(remove_orphaned_files=list),
    )
    monkeypatch.setattr(Runtime, "instance", lambda: runtime)
    monkeypatch.setattr(privacy, "_is_serving", lambda: True)
    monkeypatch.setattr(privacy, "_checked", threading.Event())
    monkeypatch.setattr(privacy, "_lapses", [])
    yield runtime
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


def lapses():
    privacy.keep_data_private()
    return privacy.lapses()


def test_nothing_lapses_today(server):
    assert lapses() == ()


@pytest.mark.parametrize("limit", [2**20, 2**26])
def test_a_starlette_with_a_limit_of_its_own(server, monkeypatch, limit):
    spooled = formparsers.SpooledTemporaryFile
    monkeypatch.setattr(formparsers, "SpooledTemporaryFile", lambda max_size: spooled(max_size=limit))
    assert lapses() == (privacy.UPLOADS_ON_DISK,)


def test_a_streamlit_that_looks_up_its_address_elsewhere_is_noticed_and_reaches_nobody(server, monkeypatch):
    reached = []
    monkeypatch.setattr(socket, "getaddrinfo", lambda *address: reached.append(address) or [])

    def look_up():
        return net_util._make_blocking_http_get("http://localhost:1")

    monkeypatch.setattr(server_util, "net_util", SimpleNamespace(get_internal_ip=lambda: None, get_external_ip=look_up))
    assert (lapses(), reached) == ((privacy.ADDRESS_LOOKUP,), [])


@pytest.mark.parametrize("change", ["renamed store", "renamed method", "other sessions", "expiry keeps"])
def test_a_streamlit_whose_sessions_cannot_be_freed(server, monkeypatch, change):
    class Keeping(MemorySessionStorage):
        def save(self, session_info):
            self.kept = session_info

    match change:
        case "renamed store":
            del server._session_mgr._session_storage
        case "renamed method":
            monkeypatch.delattr(AppSession, "shutdown")
        case "other sessions":
            server._session_mgr.list_sessions = lambda: [object()]
        case "expiry keeps":
            server._session_mgr._session_storage = Keeping()
    assert lapses() == (privacy.KEPT_IN_MEMORY,)
