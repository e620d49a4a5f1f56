"""Read binary formats in a child process, so that native code crashing on a damaged file cannot stop the server.

The data travels through pipes, and never touches the disk.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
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


def read_apart(kind: str, reader: Callable[..., Grid], content: bytes, *arguments: Any) -> Grid:
    """Call `reader(content, *arguments)` in a child process."""
    try:
        reply = _run_child(pickle.dumps((reader, len(content), arguments)), content)
    except subprocess.TimeoutExpired:
        raise InputError(
            f"The {kind} takes too long to read: it is very large once unpacked, or damaged. Export it as CSV."
        ) from None
    except (subprocess.SubprocessError, BrokenPipeError):
        raise InputError(
            f"The {kind} cannot be read: it may be damaged, or protected by a password. "
            "Open it in the program that made it, and save it again or export it as CSV."
        ) from None
    result = pickle.loads(reply)
    if isinstance(result, Grid):
        return result
    raise QuestionsError(*result)


def _run_child(request: bytes, content: bytes) -> bytes:
    """Send the request and then the raw content, which pickling would copy. Return the reply."""
    command = [sys.executable, "-c", _CHILD, *map(str, sys.path)]
    seconds = SECONDS_TO_START + SECONDS_PER_MEGABYTE * len(content) / MEGABYTE
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        try:
            assert child.stdin is not None
            # The child reads all of this before it does anything, so writing cannot wait for ever.
            child.stdin.writelines((request, content))
            reply, _ = child.communicate(timeout=seconds)
        except BaseException:
            child.kill()
            raise
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return reply


def serve() -> None:
    """The child's side: reply with the grid, or with the problems found."""
    _limit_resources()
    # Whatever a library prints must not run into the reply.
    reply = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    reader, size, arguments = pickle.load(sys.stdin.buffer)
    try:
        result = reader(sys.stdin.buffer.read(size), *arguments)
    except QuestionsError as error:
        result = (*error.faults, *error.questions)
    except InputError as error:
        result = error.problems
    except MemoryError:
        result = ("There is not enough memory to read the file, unless it is damaged. Export it as CSV.",)
    except ImportError as error:
        result = (f"Reading this kind of file needs the package {error.name}. Install it, or use CSV.",)
    with reply:
        pickle.dump(result, reply)


def _limit_resources() -> None:
    """Disable core dumps, which would hold patient data, and cap memory."""
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_LIMIT, MEMORY_LIMIT))
