"""Privacy patches to Streamlit and Starlette, checked on a real server by tests/browser/test_privacy.py."""

import gc
import logging
import sys
import threading
from typing import Any

from starlette.formparsers import MultiPartParser
from streamlit import config, net_util
from streamlit.runtime import Runtime

_LONGEST_SECONDS_BETWEEN_SWEEPS = 10
_FIRST_CALL = threading.Lock()


def keep_data_private() -> None:
    """Every page calls this before it draws an uploader, since any page may be the first that is asked for."""
    # Starlette otherwise moves an upload of over 1 MB to a temporary file.
    MultiPartParser.spool_max_size = sys.maxsize
    # Streamlit otherwise asks an outside service for the machine's address when a foreign page connects.
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    # There is no server yet in the launcher, and only a stand-in under AppTest.
    if Runtime.exists() and type(Runtime.instance()) is Runtime and _FIRST_CALL.acquire(blocking=False):
        try:
            _Sweeper(Runtime.instance()).start()
        except AttributeError:
            logging.getLogger(__name__).warning("With this Streamlit, ended visits may stay in memory for longer.")


class _Sweeper:
    """Frees expired sessions, which Streamlit would keep until the next visitor leaves."""

    def __init__(self, runtime: Any) -> None:
        self._loop = runtime._get_async_objs().eventloop
        self._list_sessions = runtime._session_mgr.list_sessions
        self._drop_expired = runtime._session_mgr._session_storage._cache.expire
        self._drop_downloads = runtime.media_file_mgr.remove_orphaned_files
        self._sessions: dict[str, Any] = {}
        self._some_ended = False

    def start(self) -> None:
        """Sessions may be touched only on the server's own thread."""
        self._loop.call_soon_threadsafe(self._sweep)

    def _sweep(self) -> None:
        grace = config.get_option("server.disconnectedSessionTTL")
        self._loop.call_later(min(max(grace / 2, 0.5), _LONGEST_SECONDS_BETWEEN_SWEEPS), self._sweep)
        if self._some_ended:
            # Streamlit frees a downloaded file only on the second request, and sessions hold reference cycles.
            self._drop_downloads()
            gc.collect()
        self._drop_expired()
        earlier, self._sessions = self._sessions, {info.session.id: info.session for info in self._list_sessions()}
        ended = earlier.keys() - self._sessions.keys()
        for name in ended:
            earlier[name].shutdown()
            # The server's main loop still refers to the last session that it served.
            earlier[name].session_state.clear()
        self._some_ended = bool(ended)
