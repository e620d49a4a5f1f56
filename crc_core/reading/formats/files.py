"""Open a file, tell its format from its content, and make its grid."""

import hashlib
import os
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

from crc_core.errors import InputError
from crc_core.model import InputFile
from crc_core.reading import limits
from crc_core.reading.findings import QuestionsError
from crc_core.reading.formats.isolation import read_apart
from crc_core.reading.formats.packages import package_format, read_package_file
from crc_core.reading.formats.packed import unpacked
from crc_core.reading.formats.parquet import is_parquet, read_parquet
from crc_core.reading.formats.stored_cells import read_frame
from crc_core.reading.formats.text.delimited import read_delimited
from crc_core.reading.formats.unread import refuse_unread
from crc_core.reading.formats.workbooks.sheets import SIGNATURES, read_workbook
from crc_core.reading.grid import Grid

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class NamedBytes:
    """A file held in memory, such as an upload."""

    name: str
    content: bytes = field(repr=False)


File: TypeAlias = Union[str, os.PathLike[str], bytes, NamedBytes, "pd.DataFrame"]


def read_grid(file: File, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """A file's table, as text. Raises `InputError`, or `QuestionsError` to ask for the sheet or encoding."""
    return _read(file, sheet, encoding, "sheet")


def read_trial_grid(file: File, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """As `read_grid`, with messages that say which of two files they are about."""
    try:
        return _read(file, sheet, encoding, "trial_sheet")
    except InputError as error:
        questions = error.questions if isinstance(error, QuestionsError) else ()
        faults = error.faults if isinstance(error, QuestionsError) else error.problems
        raise QuestionsError(
            *(f"Trial file: {fault}" for fault in faults),
            *(replace(question, text=f"Trial file: {question.text}") for question in questions),
        ) from None


def _read(file: File, sheet: str | None, encoding: str | None, sheet_option: str) -> Grid:
    if isinstance(file, str | os.PathLike):
        file = _load(Path(file))
    elif isinstance(file, bytes):
        file = NamedBytes("study.csv", file)
    elif not isinstance(file, NamedBytes):
        if "pandas" in sys.modules and isinstance(file, sys.modules["pandas"].DataFrame):
            return read_frame(file)
        raise TypeError(f"A file is a path, bytes, NamedBytes or a DataFrame, not {type(file).__name__}")

    limits.check_size(len(file.content))
    content = unpacked(file.content)
    refuse_unread(content)
    if content.startswith(SIGNATURES):
        grid = read_apart("workbook", read_workbook, content, sheet, sheet_option)
    elif is_parquet(content):
        grid = read_apart("Parquet file", read_parquet, content)
    elif file_format := package_format(content):
        grid = read_apart("SPSS, Stata or SAS file", read_package_file, content, file_format, encoding)
    else:
        grid = read_delimited(content, encoding)
    return replace(grid, file=InputFile(file.name, hashlib.sha256(file.content).hexdigest()))


def _load(path: Path) -> NamedBytes:
    try:
        size = path.stat().st_size
        limits.check_size(size)
        with path.open("rb") as stream:
            # A pipe has no size, so its length is checked by reading one byte past the limit.
            return NamedBytes(path.name, stream.read(size or limits.MAX_FILE_BYTES + 1))
    except OSError as error:
        raise InputError(f"“{path}” cannot be opened: {error.strerror}. Check the file's name and folder.") from None
