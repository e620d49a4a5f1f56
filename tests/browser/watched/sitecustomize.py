"""Loaded into a server under test, and its children: logs each file opened for writing, and lists what is in memory."""

import gc
import os
import sys
import threading
import time
from pathlib import Path

FOLDER = Path(os.environ["ANCHOR_CRC_WATCH"])
WRITES = (FOLDER / "writes").open("a", buffering=1)


def log_writes(event, arguments):
    if event == "open":
        path, _, flags = arguments
        if flags & (os.O_WRONLY | os.O_RDWR) and not isinstance(path, int) and path != os.devnull:
            print(path, file=WRITES)


def answer_questions():
    question = FOLDER / f"question-{os.getpid()}"
    while True:
        time.sleep(0.1)
        if question.exists():
            print(*{type(thing).__name__ for thing in gc.get_objects()}, file=ANSWERS)
            question.unlink()


def later_starlette():
    """It has renamed the attribute that is patched."""
    from starlette import formparsers

    spooled = formparsers.SpooledTemporaryFile
    formparsers.SpooledTemporaryFile = lambda max_size: spooled(max_size=2**20)


if os.environ.get("ANCHOR_CRC_LATER_STARLETTE"):
    later_starlette()
ANSWERS = (FOLDER / "kinds").open("a", buffering=1)
sys.addaudithook(log_writes)
threading.Thread(target=answer_questions, daemon=True).start()
