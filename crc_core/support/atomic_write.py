"""Write files atomically, since half an allocation list would read as a whole one of a smaller population."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_STANDARD_OUTPUTS = (1, 2)


def is_stream(path: Path) -> bool:
    """A pipe, a device or this program's own output: it can be written to, but holds no file to replace."""
    return path.is_char_device() or path.is_fifo() or _own_output(path) is not None


def holds_something(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


def write_whole(path: Path, content: bytes) -> None:
    """Write or replace one file. A link is followed, and a replaced file's permissions carry over."""
    if is_stream(path):
        descriptor = _own_output(path)
        # Opening /dev/stdout afresh would empty a file that the output is being appended to.
        with path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as stream:
            stream.write(content)
        return
    target = Path(os.path.realpath(path))
    with _draft(target, content) as draft:
        draft.replace(target)


def create_together(files: Mapping[Path, bytes]) -> None:
    """Write all these files or none, replacing nothing but an empty file. They appear in the order given."""
    contents = [(Path(os.path.realpath(path)), content) for path, content in files.items()]
    with ExitStack() as cleanup, ExitStack() as undo:
        drafts = [(cleanup.enter_context(_draft(target, content)), target) for target, content in contents]
        for draft, target in drafts:
            _take_free_name(draft, target)
            undo.callback(target.unlink)
        undo.pop_all()


def _own_output(path: Path) -> int | None:
    for descriptor in _STANDARD_OUTPUTS:
        with suppress(OSError):
            status = path.stat()
            # Windows numbers every pipe and device 0.
            if status.st_ino and os.path.samestat(status, os.fstat(descriptor)):
                return descriptor
    return None


@contextmanager
def _draft(target: Path, content: bytes) -> Iterator[Path]:
    earlier = _replaceable(target)
    draft = target.with_name(f".anchor-crc-{secrets.token_hex(8)}.tmp")
    mode = 0o666 if earlier is None else 0o600
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(content)
            file.flush()
            # A network drive or a quota may report a full disk only now.
            os.fsync(file.fileno())
        if earlier is not None:
            _copy_access(earlier, draft)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def _replaceable(target: Path) -> os.stat_result | None:
    """The status of the file that is there, if any. A rename alone would ignore its write protection."""
    try:
        status = target.stat()
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(status.st_mode):
        raise OSError(errno.EINVAL, "It is not a file")
    if not (status.st_mode & 0o222 and os.access(target, os.W_OK)):
        raise PermissionError(errno.EACCES, "The file is read-only")
    return status


def _copy_access(earlier: os.stat_result, draft: Path) -> None:
    """Copy the file's access rights, as far as the user's own rights and the file system allow."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, earlier.st_gid), (earlier.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(earlier.st_mode))


def _take_free_name(draft: Path, target: Path) -> None:
    try:
        # Unlike a rename, this fails if another program has just taken the name.
        os.link(draft, target)
    except OSError:
        if holds_something(target):
            raise FileExistsError(errno.EEXIST, "Another file has taken its name") from None
        draft.replace(target)
