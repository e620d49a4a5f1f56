"""Read binary formats in a child process, so that native code crashing on a damaged file cannot stop the server.

The data travels through pipes, and never touches the disk.
"""

import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from crc_core.errors import InputError
from crc_core.reading.findings import QuestionsError
from crc_core.reading.grid import Grid
from crc_core.reading.limits import MEGABYTE

SECONDS_TO_START = 60
SECONDS_PER_MEGABYTE = 20
MEMORY_LIMIT = 8000 * MEGABYTE

# The child skips the package's __init__, whose imports for statistics would double the time it takes to start.
_CHILD = f"""
import sys
sys.path[:] = sys.argv[1:]
from importlib.util import find_spec, module_from_spec
for package in ("crc_core", "crc_core.reading"):
    sys.modules[package] = module_from_spec(find_spec(package))
from {__name__} import serve
serve()
"""
_STARTED = b"\0anchor-crc reader\0"
"""The child writes this once it is ready for the file. Anything before it is stray output, and the reply follows it."""


def read_apart(kind: str, reader: Callable[..., Grid], content: bytes, *arguments: Any) -> Grid:
    """Call `reader(content, *arguments)` in a child process."""
    try:
        output, status = _run_child(pickle.dumps((kind, reader, len(content), arguments)), content)
    except OSError as error:
        raise InputError(_our_fault(kind, f"its reader could not be started: {error.strerror}")) from None
    start = output.find(_STARTED)
    if start < 0:
        # The child has not seen the file, so its last words hold no data.
        said = output.decode(errors="replace").strip().rpartition("\n")[2][:200]
        raise InputError(_our_fault(kind, f"its reader did not start: {said or _ending(status)}"))
    try:
        result = pickle.loads(memoryview(output)[start + len(_STARTED) :])
    except (EOFError, pickle.UnpicklingError):
        raise InputError(_no_reply(kind, status)) from None
    if isinstance(result, Grid):
        return result
    raise QuestionsError(*result)


def _our_fault(kind: str, cause: str) -> str:
    return (
        f"Anchor CRC failed to read the {kind} ({cause}). That points to a fault in Anchor CRC or its installation, "
        "not in the file. To go on, export the file as CSV. Please report this message."
    )


def _no_reply(kind: str, status: int | None) -> str:
    if status is None:
        return (
            f"The {kind} takes too long to read: it is very large once unpacked, or damaged, or this computer is "
            "very busy. Export it as CSV."
        )
    return (
        f"The reader stopped part-way through the {kind} ({_ending(status)}). The computer may be short of memory, "
        "the file may be damaged, or the reader may be at fault. Export the file as CSV."
    )


def _ending(status: int | None) -> str:
    return "no answer in time" if status is None else f"signal {-status}" if status < 0 else f"exit status {status}"


def _run_child(request: bytes, content: bytes) -> tuple[bytes, int | None]:
    """Send the request and then the raw content, which pickling would copy. The status is None if time ran out."""
    command = [sys.executable, "-c", _CHILD, *map(str, sys.path)]
    seconds = SECONDS_TO_START + SECONDS_PER_MEGABYTE * len(content) / MEGABYTE
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
        try:
            assert child.stdin is not None
            child.stdin.write(request)
            return child.communicate(content, timeout=seconds)[0], child.returncode
        except subprocess.TimeoutExpired:
            child.kill()
            return child.communicate()[0], None
        except BaseException:
            child.kill()
            raise


def serve() -> None:
    """The child's side: reply with the grid, or with the problems found."""
    _limit_resources()
    kind, reader, size, arguments = pickle.load(sys.stdin.buffer)
    # From here on, whatever a library prints could hold data, and could run into the reply.
    reply, nowhere = os.fdopen(os.dup(1), "wb"), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    with reply:
        reply.write(_STARTED)
        reply.flush()
        try:
            result = reader(sys.stdin.buffer.read(size), *arguments)
        except Exception as error:
            result = _problems(kind, error)
        pickle.dump(result, reply)


def _problems(kind: str, error: Exception) -> tuple[Any, ...]:
    match error:
        case QuestionsError():
            return (*error.faults, *error.questions)
        case InputError():
            return error.problems
        case MemoryError():
            return ("There is not enough memory to read the file, unless it is damaged. Export it as CSV.",)
        case ModuleNotFoundError():
            return (f"Reading this kind of file needs the package {error.name}. Install it, or use CSV.",)
    # The error's own message may quote a cell, so only its kind and its place in our code are given.
    frames = traceback.extract_tb(error.__traceback__)
    place = [frame for frame in frames if "crc_core" in Path(frame.filename).parts][-1]
    return (_our_fault(kind, f"{type(error).__name__} in {Path(place.filename).name}, line {place.lineno}"),)


def _limit_resources() -> None:
    """Disable core dumps, which would hold patient data, and cap memory."""
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_LIMIT, MEMORY_LIMIT))
