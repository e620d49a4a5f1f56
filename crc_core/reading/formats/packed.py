"""A table inside a gzip or zip file. It is unpacked in memory, and never past the limit."""

import gzip
import io
import re
import struct
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import IO

from crc_core.errors import InputError
from crc_core.reading import limits
from crc_core.reading.findings import quoted_list
from crc_core.reading.formats.unread import HEAD_BYTES, refuse_unread, refuse_zipped_document
from crc_core.reading.formats.workbooks.zipped import ZIP_SIGNATURE, Parts, part_key

MAX_LAYERS = 2
"""A download portal may zip a file that is already compressed."""
MAX_ZIP_ENTRIES = 100_000

_GZIP_SIGNATURE = b"\x1f\x8b"
_EMPTY_ZIP_SIGNATURE = b"PK\x05\x06"
_ENTRY_SIGNATURE = b"PK\x01\x02"
_SYSTEM_FILE = re.compile(r"(?:^|/)(?:__macosx/|\.|~\$|thumbs\.db$|desktop\.ini$)")
_PAPERWORK = re.compile(r"(?:^|/)(?:read[ _-]?me|licen[cs]e)[^/]*$|\.(?:pdf|docx?|rtf|md|html?|r|do|sps|sas|py|log)$")
_DAMAGE = (OSError, EOFError, ValueError, OverflowError, NotImplementedError, zlib.error, struct.error)


def unpacked(content: bytes) -> bytes:
    """The file inside, or `content` itself if it is not packed. A workbook is a zip, but stays whole."""
    for _ in range(MAX_LAYERS + 1):
        is_gzip = content.startswith(_GZIP_SIGNATURE)
        if not is_gzip and not content.startswith((ZIP_SIGNATURE, _EMPTY_ZIP_SIGNATURE)):
            return content
        try:
            inner = _from_gzip(content) if is_gzip else _from_zip(content)
        except InputError:
            raise
        except (zipfile.BadZipFile, *_DAMAGE):
            raise InputError(
                f"The {'gzip file' if is_gzip else 'workbook or zip file'} cannot be unpacked: it may be damaged "
                "or cut short. Copy or download it again, or save it again in the program that made it."
            ) from None
        if inner is None:
            return content
        content = inner
    raise InputError("The file is packed several times over. Unpack it and give the table inside.")


def _from_gzip(content: bytes) -> bytes:
    with gzip.open(io.BytesIO(content)) as stream:
        refuse_unread(stream.read(HEAD_BYTES))
        stream.seek(0)
        return _within_limit(stream)


def _from_zip(content: bytes) -> bytes | None:
    if content.count(_ENTRY_SIGNATURE) > MAX_ZIP_ENTRIES:
        raise InputError(f"The zip file holds more than {MAX_ZIP_ENTRIES:,} files. Give the one with the table.")
    parts = Parts(content)
    with parts.archive as archive:
        entries = [entry for entry in archive.infolist() if not entry.filename.endswith(("/", "\\"))]
        if any(entry.flag_bits & 1 for entry in entries):
            raise InputError("The zip file is protected by a password. Unpack it and give the table inside.")
        if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
            raise InputError(
                "The zip file is packed by a method other than the usual Deflate. Unpack it and give the table inside."
            )
        if parts.is_workbook:
            return None
        refuse_zipped_document(parts)
        entry = _only_table(entries)
        limits.check_unpacked(entry.file_size, limits.MAX_FILE_BYTES)
        with archive.open(entry) as stream:
            return _within_limit(stream)


def _within_limit(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    """Read in pieces, as a declared size may be false."""
    inner = io.BytesIO()
    while chunk := stream.read(limits.MEGABYTE):
        limits.check_unpacked(inner.tell() + len(chunk), limits.MAX_FILE_BYTES)
        inner.write(chunk)
    return inner.getvalue()


def _only_table(entries: list[zipfile.ZipInfo]) -> zipfile.ZipInfo:
    files = [entry for entry in entries if not _SYSTEM_FILE.search(part_key(entry.filename))]
    tables = [entry for entry in files if not _PAPERWORK.search(part_key(entry.filename))] or files
    if not tables:
        raise InputError("The zip file is empty. Give the file with the table.")
    if len(tables) > 1:
        names = quoted_list([PurePosixPath(entry.filename).name for entry in tables])
        raise InputError(f"The zip file holds several files: {names}. Unpack it and give the one with the table.")
    return tables[0]
