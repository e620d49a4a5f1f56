"""Privacy patches to Streamlit and Starlette.

They rest on those libraries' internals, so each is tried out on the running server, and `lapses` names any that fail.
tests/browser/test_privacy.py checks them from outside.
"""

import asyncio
import contextlib
import gc
import io
import logging
import socket
import sys
import threading
import time
import weakref
from types import SimpleNamespace
from typing import Any
from unittest import mock

from streamlit import config
from streamlit.runtime import Runtime, RuntimeState

UPLOADS_ON_DISK = "An upload may be written to a temporary file on the disk."
KEPT_IN_MEMORY = "An upload may stay in the server's memory after you leave."
ADDRESS_LOOKUP = "The server may ask an outside service for its own public address, though it sends no data there."
REMEDY = "Whoever runs this app should install the library versions in its constraints.txt."

_LONGEST_SECONDS_BETWEEN_SWEEPS = 10
_SECONDS_FOR_FIRST_SWEEP = 30
_CHECKING = threading.Lock()
_checked = threading.Event()
_lapses: list[str] = []


def keep_data_private() -> None:
    """Every page calls this before it draws an uploader, since any page may be the first that is asked for."""
    _patch()
    with _CHECKING:
        if not _checked.is_set() and _is_serving():
            checks = {
                UPLOADS_ON_DISK: _uploads_stay_in_memory,
                KEPT_IN_MEMORY: _start_sweeps,
                ADDRESS_LOOKUP: _asks_nobody,
            }
            for lapse, holds in checks.items():
                try:
                    if not holds():
                        _report(lapse)
                except Exception:
                    _report(lapse)
            _checked.set()


def check_once_serving() -> None:
    """For the launcher, so that the terminal shows a lapse before any visitor comes."""

    def wait_and_check() -> None:
        while not _is_serving():
            time.sleep(0.1)
        keep_data_private()

    _patch()
    threading.Thread(target=wait_and_check, daemon=True).start()


def lapses() -> tuple[str, ...]:
    """A sentence for each protection that does not work on this server."""
    return tuple(_lapses)


def _report(lapse: str) -> None:
    if lapse not in _lapses:
        _lapses.append(lapse)
        logging.getLogger(__name__).warning("A privacy protection is not working. %s %s", lapse, REMEDY)


def _is_serving() -> bool:
    """Under AppTest there is only a stand-in."""
    runtime = Runtime.instance() if Runtime.exists() else None
    return type(runtime) is Runtime and runtime.state != RuntimeState.INITIAL


def _patch() -> None:
    """Setting a name that a library no longer reads raises nothing. The checks notice that, and a failed import too."""
    with contextlib.suppress(ImportError):
        from starlette.formparsers import MultiPartParser

        # Starlette otherwise moves an upload of over 1 MB to a temporary file.
        MultiPartParser.spool_max_size = sys.maxsize
    with contextlib.suppress(ImportError):
        from streamlit import net_util

        # Streamlit otherwise asks an outside service for the machine's address when a foreign page connects.
        net_util.get_external_ip = lambda: None  # type: ignore[assignment]


def _uploads_stay_in_memory() -> bool:
    """Pass 2 MB of zeros through the parser that Streamlit uses, and see where they are put."""
    from starlette.requests import Request

    body = b'--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n%s\r\n--b--\r\n' % bytes(2**21)

    async def receive() -> dict[str, Any]:
        return {"type": "http.request", "body": body}

    async def upload() -> bool:
        scope = {"type": "http", "headers": [(b"content-type", b"multipart/form-data; boundary=b")]}
        async with Request(scope, receive).form() as form:
            spool = form["f"].file  # type: ignore[union-attr]
            # A later Starlette might spool only larger files than this one.
            return isinstance(spool._file, io.BytesIO) and spool._max_size == sys.maxsize  # type: ignore[union-attr]

    with contextlib.closing(asyncio.new_event_loop()) as loop:
        return loop.run_until_complete(upload())


def _asks_nobody() -> bool:
    """Have Streamlit judge a foreign page. Meanwhile this thread can look up no host, so nothing can be sent."""
    from streamlit import net_util
    from streamlit.web.server.server_util import is_url_from_allowed_origins

    this_thread, asked = threading.current_thread(), []

    def here(replacement: Any, original: Any) -> Any:
        return lambda *a, **k: (replacement if threading.current_thread() is this_thread else original)(*a, **k)

    def refuse(host: str, *_: Any, **__: Any) -> None:
        asked.append(host)
        raise OSError

    with (
        mock.patch.object(socket, "getaddrinfo", here(refuse, socket.getaddrinfo)),
        mock.patch.object(net_util, "get_internal_ip", here(lambda: None, net_util.get_internal_ip)),
    ):
        is_url_from_allowed_origins("http://foreign.invalid")
    return not asked


def _start_sweeps() -> bool:
    """True if they can free a session, and the first has run."""
    runtime: Any = Runtime.instance()
    sweeper = _Sweeper(runtime)
    sweeper.start()
    return _expiry_frees(type(runtime._session_mgr._session_storage)) and sweeper.swept.wait(_SECONDS_FOR_FIRST_SWEEP)


def _expiry_frees(storage_type: Any) -> bool:
    """Tried on a made-up session, in a second store of the server's kind."""
    from streamlit.runtime.app_session import AppSession

    storage, data = storage_type(ttl_seconds=0), io.BytesIO()
    storage.save(SimpleNamespace(session=SimpleNamespace(id="made-up", data=data)))
    kept = weakref.ref(data)
    del data
    storage._cache.expire()
    return kept() is None and all(hasattr(AppSession, name) for name in ("shutdown", "session_state"))


class _Sweeper:
    """Frees expired sessions and old downloads, which Streamlit would keep until the next visitor comes or leaves."""

    def __init__(self, runtime: Any) -> None:
        self.swept = threading.Event()
        self._loop = runtime._get_async_objs().eventloop
        self._list_sessions = runtime._session_mgr.list_sessions
        self._drop_expired = runtime._session_mgr._session_storage._cache.expire
        self._drop_downloads = runtime.media_file_mgr.remove_orphaned_files
        self._sessions: dict[str, Any] = {}
        self._some_ended = False

    def start(self) -> None:
        """Sessions may be touched only on the server's own thread."""
        self._loop.call_soon_threadsafe(self._repeat)

    def _repeat(self) -> None:
        try:
            grace = config.get_option("server.disconnectedSessionTTL")
            self._loop.call_later(min(max(grace / 2, 0.5), _LONGEST_SECONDS_BETWEEN_SWEEPS), self._repeat)
            self._free_ended()
        except Exception:
            _report(KEPT_IN_MEMORY)
        self.swept.set()

    def _free_ended(self) -> None:
        self._drop_downloads()
        if self._some_ended:
            # Sessions hold reference cycles.
            gc.collect()
        self._drop_expired()
        earlier, self._sessions = self._sessions, {info.session.id: info.session for info in self._list_sessions()}
        ended = earlier.keys() - self._sessions.keys()
        for name in ended:
            earlier[name].shutdown()
            # The server's main loop still refers to the last session that it served.
            earlier[name].session_state.clear()
        self._some_ended = bool(ended)
