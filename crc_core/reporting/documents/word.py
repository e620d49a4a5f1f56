"""A report as a Word file, and how to recognize one. Only writing imports python-docx."""

import hashlib
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path

from crc_core.estimation.diagnostics.description import Characteristic, Flow
from crc_core.estimation.results import Results
from crc_core.model import Note
from crc_core.reporting.analysis.check_text import Check
from crc_core.reporting.documents.blocks import Document
from crc_core.reporting.documents.contents import analysis_document

_MOST_BYTES = 50_000_000


def analysis_docx(
    analysis: Results, notes: Sequence[Note], checks: Sequence[Check], flow: Flow, baseline: Sequence[Characteristic]
) -> bytes:
    return as_docx(analysis_document(analysis, notes, checks, flow, baseline))


def as_docx(document: Document) -> bytes:
    from crc_core.reporting.documents.word_layout import docx_bytes

    return docx_bytes(document, _seal)


def is_word_report(path: Path) -> bool:
    """True only of a report as it was written. One that has been edited may be someone's manuscript."""
    try:
        with (
            zipfile.ZipFile(path) as archive,
            archive.open("word/document.xml") as body,
            archive.open("docProps/core.xml") as properties,
        ):
            return _seal(body.read(_MOST_BYTES)).encode() in properties.read(_MOST_BYTES)
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError):
        return False


def _seal(body: bytes) -> str:
    return f"anchor-crc-report:{hashlib.sha256(body).hexdigest()}"
