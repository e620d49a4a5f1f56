"""Patches that stop one visitor's actions from cancelling another's download.

Streamlit deletes all unclaimed downloads whenever anyone's run or visit ends, and has no setting for that.
"""

import contextlib
import functools
import time
from typing import Any

SECONDS_TO_FETCH = 20


@functools.cache
def protect_downloads() -> None:
    """Where a later Streamlit lacks these names, its own rules apply: at worst a download needs a second click."""
    with contextlib.suppress(ImportError, AttributeError):
        from streamlit.runtime import media_file_manager

        _keep_files_until_fetched(media_file_manager)
        _keep_buttons_during_runs(media_file_manager.MediaFileManager)


def _keep_files_until_fetched(module: Any) -> None:
    """A file built on a click is unclaimed from the start, and two clean-ups can pass before it is fetched."""

    class TimedMetadata(module.MediaFileMetadata):
        def __init__(self, *arguments: Any, **keywords: Any) -> None:
            super().__init__(*arguments, **keywords)
            self._built_at = time.monotonic()

        @property
        def is_marked_for_delete(self) -> bool:
            return time.monotonic() - self._built_at > SECONDS_TO_FETCH

    module.MediaFileMetadata = TimedMetadata


def _keep_buttons_during_runs(manager: Any) -> None:
    """A run starts by giving up its claim on buttons that are still on the screen. Only an ended visit is named."""
    give_up_claims = manager.clear_session_refs

    def only_when_ended(self: Any, session_id: str | None = None) -> None:
        if session_id is not None:
            give_up_claims(self, session_id)

    manager.clear_session_refs = only_when_ended
