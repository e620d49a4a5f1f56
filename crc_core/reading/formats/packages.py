"""Files of the statistical packages SPSS, Stata and SAS."""

import codecs
import io
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from crc_core.errors import InputError
from crc_core.reading import limits
from crc_core.reading.formats.package_dates import with_dates
from crc_core.reading.formats.stored_cells import as_typed, grid_of_values
from crc_core.reading.grid import Grid

_SIGNATURES = {
    "sav": rb"\$FL[23]",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "por": rb"(?s).{40,160}ASCII SPSS PORT FILE",
}
_UNICODE_STATA = re.compile(rb"<stata_dta><header><release>(?!117)")
_ZIPPED_SPSS = b"$FL3"
_TRANSPORT_ROWS = re.compile(rb"HEADER RECORD\*{7}OBS")
_TRANSPORT_LINE = 80


def package_format(content: bytes) -> str | None:
    return next((name for name, start in _SIGNATURES.items() if re.match(start, content[:200])), None)


def read_package_file(content: bytes, file_format: str, encoding: str | None) -> Grid:
    """Values that the file declares missing become blanks, and labelled values their labels."""
    read = _reader(content, file_format, encoding)
    _check_size(content, file_format, read)
    columns, metadata = read()
    labels = [metadata.variable_value_labels.get(name, {}) for name in columns]
    for name, labelled in zip(columns, labels, strict=True):
        if metadata.readstat_variable_types[name] == "float":
            columns[name] = as_typed(np.array(columns[name], np.float32)).tolist()
        columns[name] = with_dates(columns[name], file_format, metadata.original_variable_types[name] or "", labelled)
    return grid_of_values(list(columns), list(columns.values()), value_labels=labels)


def _reader(content: bytes, file_format: str, encoding: str | None) -> Callable[..., Any]:
    """`encoding` applies only where the file's text cannot be read as the Unicode that it claims to be."""
    import pyreadstat

    def attempt(**options: Any) -> Any:
        """None if the text is not in the encoding that was tried."""
        read_file = getattr(pyreadstat, f"read_{file_format}")
        try:
            # pyreadstat's own conversion gives up on the whole file at one impossible date.
            return read_file(io.BytesIO(content), output_format="dict", disable_datetime_conversion=True, **options)
        except (UnicodeError, pyreadstat.ReadstatError) as error:
            if isinstance(error, UnicodeError) or re.search("encoding|character set", str(error)):
                return None
            raise

    tries: list[dict[str, str]] = [{}]
    if encoding and file_format != "por":
        head = attempt(metadataonly=True)
        is_unicode = _UNICODE_STATA.match(content) or (head and head[1].file_encoding == "UTF-8")
        tries = [*(tries if is_unicode else ()), {"encoding": _iconv_name(encoding)}]

    def read(**options: Any) -> Any:
        for chosen in tries:
            if result := attempt(**options, **chosen):
                return result
        raise InputError(
            f"The file's text is not valid {encoding or 'in the encoding that the file declares'}. "
            "Give its encoding with --encoding, such as cp1252 or cp1251, or export it as CSV UTF-8."
        )

    return read


def _iconv_name(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except LookupError:
        return encoding
    return {"mac-roman": "macintosh"}.get(name, name.replace("iso8859", "iso-8859").replace("euc_", "euc-"))


def _check_size(content: bytes, file_format: str, read: Callable[..., Any]) -> None:
    _, metadata = read(metadataonly=True)
    rows, row_bytes = metadata.number_rows, sum(metadata.variable_storage_width.values())
    limits.check_shape(0, metadata.number_columns)
    if file_format == "xport" and row_bytes and (start := _TRANSPORT_ROWS.search(content)):
        # Leave out the line that opens the rows, and the last, which is padded.
        rows = max(len(content) - start.start() - 2 * _TRANSPORT_LINE, 0) // row_bytes
    elif not rows and metadata.number_columns:
        # The file does not say, so its rows are counted in one column.
        enough = min(limits.MAX_ROWS, limits.MAX_STORED_CELLS // metadata.number_columns) + 1
        rows = read(usecols=metadata.column_names[:1], row_limit=enough)[1].number_rows
    limits.check_shape(rows or 0, metadata.number_columns, stored=True)
    if content.startswith(_ZIPPED_SPSS):
        # Blank padding is packed eight bytes to one before it is zipped, so this is the least it can unpack to.
        limits.check_unpacked((rows or 0) * row_bytes // 8, limits.MAX_UNPACKED_BYTES)
