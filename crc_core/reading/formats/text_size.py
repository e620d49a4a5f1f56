"""Hold a large text file to the limits before it is decoded or copied, which would multiply its memory."""

from crc_core.errors import InputError
from crc_core.reading import limits


def long_line(row: int) -> InputError:
    return InputError(
        f"Row {row} is longer than the limit of {limits.MAX_LINE_BYTES // limits.MEGABYTE} MB. "
        "Put each person on a line of their own."
    )


def count_lines(content: bytes, unicode_form: str | None) -> int:
    """Also checks that no line is too long."""
    ends = (_encoded(end, content, unicode_form) for end in "\n\r")
    count, end = next(((count, end) for end in ends if (count := content.count(end))), (0, b"\n"))
    start, reach = 0, limits.MAX_LINE_BYTES * len(end)
    while start + reach < len(content):
        last = content.rfind(end, start, start + reach)
        if last < 0:
            raise long_line(content.count(end, 0, start) + 1)
        start = last + len(end)
    return count


def _encoded(character: str, content: bytes, unicode_form: str | None) -> bytes:
    if unicode_form in ("utf-16", "utf-32"):
        return character.encode(f"{unicode_form}-{'le' if content[0] == 0xFF else 'be'}")
    return character.encode(unicode_form or "ascii")
