"""Files of the statistical packages SPSS, Stata and SAS."""

import codecs
import datetime
import io
import math
import re
from collections.abc import Callable, Container
from typing import Any

import numpy as np

from crc_core.errors import InputError
from crc_core.reading import limits
from crc_core.reading.formats.damage import decoding
from crc_core.reading.formats.stored_cells import as_typed, date_text, grid_of_values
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

_DAY = 86_400
_SPSS_START, _START = datetime.datetime(1582, 10, 14), datetime.datetime(1960, 1, 1)

# For each package: a pattern of display formats, what they show, and the seconds in one stored unit.
_SPSS = (
    (r"(?:[AEJS]?DATE|QYR|MOYR|WKYR)[\d.]*", "date", 1),
    (r"(?:DATETIME|YMDHMS)[\d.]*", "moment", 1),
    (r"D?TIME[\d.]*", "time", 1),
)
_STATA = (
    (r"%-?t?d.*", "date", _DAY),
    (r"%-?tcHH:MM(?::SS)?", "time", 0.001),
    (r"%-?tc.*", "moment", 0.001),
)
_SAS = (
    (
        r"(?:DATE|(?:DDMMYY|MMDDYY|YYMMDD|YYMM|MMYY)[BCDNPS]?|(?:[BE]|IS)8601DA|WEEKDAT[EX]|WORDDAT[EX]|MONYY|YYMON"
        r"|JULIAN|NLDATE|EURDFDE)[\d.]*",
        "date",
        _DAY,
    ),
    (r"(?:DATETIME|DATEAMPM|MDYAMPM|DTDATE|NLDATM|(?:[BE]|IS)8601D[NTZ])[\d.]*", "moment", 1),
    (r"(?:TIME|TIMEAMPM|TOD|HHMM|(?:[BE]|IS)8601TM)[\d.]*", "time", 1),
)
_PACKAGES = {"sav": _SPSS, "por": _SPSS, "dta": _STATA, "sas7bdat": _SAS, "xport": _SAS}


def package_format(content: bytes) -> str | None:
    return next((name for name, start in _SIGNATURES.items() if re.match(start, content[:200])), None)


def read_package_file(content: bytes, file_format: str, encoding: str | None) -> Grid:
    """Values that the file declares missing become blanks, and labelled values their labels."""
    with decoding("SPSS, Stata or SAS file"):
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


def with_dates(values: list[Any], file_format: str, display: str, labelled: Container[Any]) -> list[Any]:
    """A column's values, as ISO text if it is shown as dates or times. Labelled codes stay as they are."""
    formats = _PACKAGES[file_format]
    found = next((entry for entry in formats if re.fullmatch(entry[0], display, re.IGNORECASE)), None)
    if found is None:
        return values
    _, shown, unit = found
    start = _SPSS_START if formats is _SPSS else _START

    def text(value: Any) -> Any:
        if not isinstance(value, int | float) or math.isnan(value) or value in labelled:
            return value
        seconds = value * unit
        if shown == "time":
            return _time_text(seconds)
        return date_text(start, seconds // _DAY * _DAY if shown == "date" and math.isfinite(seconds) else seconds)

    texts = {value: text(value) for value in set(values)}
    return [texts[value] for value in values]


def _time_text(seconds: float) -> str:
    """The time of day. A longer or negative span keeps its hours: 36:00:00 is not noon."""
    if 0 <= seconds < _DAY:
        return str((_START + datetime.timedelta(seconds=seconds)).time())
    minutes, rest = divmod(abs(seconds), 60)
    return f"{'-' * (seconds < 0)}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:02.0f}"
