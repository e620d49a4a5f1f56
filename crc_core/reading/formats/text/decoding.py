"""Bring a text file to UTF-8."""

import codecs
import re

from crc_core.errors import InputError
from crc_core.model import Note
from crc_core.reading.findings import Answer, Question, QuestionsError

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Western European, Mac",
}
NOT_A_TABLE = "The file is not a table that can be read. Save it as CSV, Excel, Parquet, SPSS, Stata or SAS."

_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman")
_NOT_TEXT = f"{NOT_A_TABLE} If it is meant to be text, it is damaged: it holds zero bytes."
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FOREIGN_CELL = re.compile(rb"[A-Za-z ]{0,20}[\x80-\xff][^,;\t\r\n\"]{0,80}")
_SAMPLED_CELLS = 300


def to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, tuple[Note, ...]]:
    """Convert to UTF-8. Unicode files ignore `encoding`, so one setting can serve a cohort and a trial file."""
    notes: tuple[Note, ...] = ()
    if form := unicode_form(content):
        content = _recoded(content, form, "It may be damaged: save it again as CSV UTF-8.")
    elif b"\0" in content:
        raise InputError(_NOT_TEXT)
    elif not _decodes(content, "utf-8"):
        if not encoding:
            encoding = _guess_code_page(content)
            message = (
                f"The file is not Unicode, and was read as {CODE_PAGES[encoding]} text ({encoding}). "
                "If names look garbled, give its encoding or save it as CSV UTF-8."
            )
            notes = (Note("encoding_guessed", message),)
        content = _recoded(content, encoding, "Give another encoding, or save the file as CSV UTF-8.")
    # Old DOS programs end a file with Ctrl-Z.
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
    if b"\0" in content:
        raise InputError(_NOT_TEXT)
    return content, notes


def unicode_form(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    # Unmarked UTF-16 shows in the zero bytes of its digits and separators.
    head = content[:4000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 10, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        return content.isascii() or bool(content.decode(encoding))
    except UnicodeError:
        return False


def _recoded(content: bytes, encoding: str, remedy: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except LookupError:
        raise InputError(f"“{encoding}” is not an encoding. Give one such as cp1252 or cp1251.") from None
    except ValueError:
        raise InputError(f"The file is not valid {encoding} text. {remedy}") from None


def _guess_code_page(content: bytes) -> str:
    """A wrong guess garbles names but keeps them apart, so it changes no treatment's estimate."""
    foreign_lines = dict.fromkeys(line for line in content.splitlines() if not line.isascii())
    cells: dict[bytes, None] = {}
    for line in foreign_lines:
        cells.update(dict.fromkeys(_FOREIGN_CELL.findall(line)))
        if len(cells) > _SAMPLED_CELLS:
            break
    sample = b" ".join(cells)
    possible = [name for name in CODE_PAGES if _decodes(content, name)]
    # Latin text has isolated non-ASCII bytes; other alphabets have runs of them.
    is_latin = not re.search(rb"[\x80-\xff]{3}|[\x81-\x9f][\x40-\xff][\x81-\x9f]", sample)
    if is_latin and any(_decodes(line, "utf-8") for line in foreign_lines):
        raise InputError(
            "Some rows of the file are in UTF-8 and others are not, so one name could be read as two. "
            "Open it in a spreadsheet, retype the garbled names, and save it as CSV UTF-8."
        )
    if is_latin and "cp1252" in possible:
        return "cp1252"

    from charset_normalizer import from_bytes

    likely = [name for name in possible if (name in _LATIN) == is_latin] or possible
    readings = [match for match in from_bytes(sample, cp_isolation=likely) if match.encoding in likely]
    if readings:
        # A few words often fit several alphabets equally well; the list's order then decides.
        return min(readings, key=lambda match: (match.chaos, -match.coherence, likely.index(match.encoding))).encoding
    example = max(cells, key=len)
    answers = (
        Answer(f"{example.decode(name, 'replace').strip()} ({CODE_PAGES[name]})", {"encoding": name})
        for name in possible
    )
    text = "The file is not Unicode, and its alphabet is unclear. How is it encoded?"
    remedy = f"Give --encoding, one of {', '.join(possible)}, or save the file as CSV UTF-8."
    raise QuestionsError(Question("encoding", text, remedy, tuple(answers)))
