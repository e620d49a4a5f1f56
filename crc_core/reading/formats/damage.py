"""Tell a file that cannot be decoded from a fault in this program."""

from collections.abc import Iterator
from contextlib import contextmanager

from crc_core.errors import InputError

# Wrong bytes do not cause these. A mistake in the code does, or a library that has changed.
_NOT_DAMAGE = (ImportError, AttributeError, NameError, TypeError, AssertionError, MemoryError)


@contextmanager
def decoding(kind: str) -> Iterator[None]:
    """Marks the steps that take a file apart. An error anywhere else is not the file's fault."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, *_NOT_DAMAGE):
        raise
    except BaseException:  # calamine's panics are not Exceptions.
        raise InputError(
            f"The {kind} cannot be read: it may be damaged, or protected by a password. "
            "Open it in the program that made it, and save it again or export it as CSV."
        ) from None
