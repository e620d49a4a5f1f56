"""Survey Excel's binary workbooks, .xls and .xlsb. Each is a run of records: a kind, a length and a body."""

from collections.abc import Collection, Iterator, Sequence
from struct import iter_unpack, unpack_from

from crc_core.errors import InputError
from crc_core.reading.formats.workbooks.survey import FAILED_FORMULA, Survey, check_together, percentage_styles
from crc_core.reading.formats.workbooks.zipped import Parts

PASSWORD = "The workbook is protected by a password. Open it, and save a copy without one."

# The kinds of record, from Microsoft's [MS-XLS] and [MS-XLSB].
_XLS_START, _XLS_PASSWORD, _XLS_SHEET, _XLS_FORMAT, _XLS_STYLE, _XLS_NUMBER_RUN = 0x809, 0x2F, 0x85, 0x41E, 0xE0, 0xBD
_XLS_END, _XLS_FORMULA, _XLS_TRUTH_OR_ERROR = 0x0A, 0x06, 0x205
_XLS_CELLS = (0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E)
_XLS_VERSION_8 = 0x600
_XLSB_ROW, _XLSB_FORMAT, _XLSB_STYLE, _XLSB_SHEET, _XLSB_CELL_STYLES = 0, 44, 47, 156, 617
_XLSB_CELLS, _XLSB_ERRORS = range(2, 12), (3, 11)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

COMPOUND_SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_SECTOR_BYTES = 64
_ENTRY = "<64sH50xII4x"


def survey_xls(content: bytes) -> list[Survey]:
    """A survey of each sheet, in the workbook's order."""
    streams = compound_streams(content, ("workbook", "book", "encryptedpackage"))
    if "encryptedpackage" in streams:
        raise InputError(PASSWORD)
    stream = streams.get("workbook") or streams.get("book")
    if not stream:
        raise InputError(
            "The file is an Office document, such as a Word file, but not a workbook. "
            "Copy its table into a spreadsheet, and save that as .xlsx or CSV."
        )
    starts, formats, codes, version = [], [], {}, _XLS_VERSION_8
    for kind, body in _xls_records(stream, 0):
        if kind == _XLS_PASSWORD:
            raise InputError(PASSWORD)
        if kind == _XLS_START:
            (version,) = unpack_from("<H", body)
        elif kind == _XLS_SHEET:
            starts.append(unpack_from("<I", body)[0])
        elif kind == _XLS_STYLE:
            formats.append(unpack_from("<2xH", body)[0])
        elif kind == _XLS_FORMAT:
            wide = version == _XLS_VERSION_8 and body[4] & 1
            code = body[5 if version == _XLS_VERSION_8 else 3 :]
            codes[unpack_from("<H", body)[0]] = code.decode("utf-16-le" if wide else "latin-1", "replace")
    percentages = percentage_styles(formats, codes)
    surveys = [_survey_xls_sheet(stream, start, percentages) for start in starts]
    check_together(surveys)
    return surveys


def _survey_xls_sheet(stream: bytes, start: int, percentages: set[int]) -> Survey:
    survey = Survey("")
    for kind, body in _xls_records(stream, start):
        if kind in _XLS_CELLS or kind == _XLS_NUMBER_RUN:
            row, first = unpack_from("<HH", body)
            count = (len(body) - 6) // 6 if kind == _XLS_NUMBER_RUN else 1
            survey.reach(row + 1, first + count)
            if kind == _XLS_TRUTH_OR_ERROR and body[7]:
                survey.without_value.append((row, first, _ERRORS.get(body[6], FAILED_FORMULA)))
            elif kind == _XLS_FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                survey.without_value.append((row, first, _ERRORS.get(body[8], FAILED_FORMULA)))
            for step in range(count):
                if unpack_from("<H", body, 4 + 6 * step)[0] in percentages:
                    survey.percentages.append((row, first + step, 1, 1))
    return survey


def _xls_records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    while position + 4 <= len(stream):
        kind, length = unpack_from("<HH", stream, position)
        if kind == _XLS_END:
            return
        position += 4 + length
        yield kind, stream[position - length : position]


def survey_xlsb(parts: Parts, name: str) -> Survey:
    formats: list[int] = []
    codes = {}
    for kind, body in _xlsb_records(parts, "xl/styles.bin"):
        if kind == _XLSB_FORMAT:
            codes[unpack_from("<H", body)[0]] = _xlsb_text(body, 2)
        elif kind == _XLSB_CELL_STYLES:
            # The styles before this are the named ones, which cells do not refer to.
            formats = []
        elif kind == _XLSB_STYLE:
            formats.append(unpack_from("<2xH", body)[0])
    percentages = percentage_styles(formats, codes)

    survey, row = Survey(name), 0
    for kind, body in _xlsb_records(parts, _xlsb_sheet_part(parts, name)):
        if kind == _XLSB_ROW:
            (row,) = unpack_from("<I", body)
        elif kind in _XLSB_CELLS:
            column, style = unpack_from("<II", body)
            if row >= survey.rows or column >= survey.columns:
                survey.reach(row + 1, column + 1)
                survey.check()
            if kind in _XLSB_ERRORS:
                survey.without_value.append((row, column, _ERRORS.get(body[8], FAILED_FORMULA)))
            if style & 0xFFFFFF in percentages:
                survey.percentages.append((row, column, 1, 1))
    return survey


def _xlsb_sheet_part(parts: Parts, name: str) -> str:
    for kind, body in _xlsb_records(parts, "xl/workbook.bin"):
        if kind == _XLSB_SHEET and body[8:12] != b"\xff" * 4:
            link = _xlsb_text(body, 8)
            if _xlsb_text(body, 12 + 2 * len(link)) == name:
                return parts.links("workbook.bin")[link]
    raise LookupError("The sheet has no part")


def _xlsb_text(body: bytes, position: int) -> str:
    (length,) = unpack_from("<I", body, position)
    return body[position + 4 : position + 4 + 2 * length].decode("utf-16-le", "replace")


def _xlsb_records(parts: Parts, name: str) -> Iterator[tuple[int, bytes]]:
    stream, position = parts.read(name), 0

    def number() -> int:
        """Read a variable-length integer, seven bits per byte."""
        nonlocal position
        value = 0
        for shift in (0, 7, 14, 21):
            byte, position = stream[position], position + 1
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        return value

    while position + 1 < len(stream):
        kind, length = number(), number()
        position += length
        yield kind, stream[position - length : position]


def compound_streams(content: bytes, names: Collection[str]) -> dict[str, bytes]:
    """Those of the named streams that the file has. Names are in lower case."""
    sector_bytes = 1 << unpack_from("<H", content, 30)[0]
    directory, _, smallest_large, small_table, _, more_tables = unpack_from("<6I", content, 48)
    sectors = memoryview(content)[sector_bytes:]

    def sector(number: int) -> memoryview:
        return sectors[number * sector_bytes :][:sector_bytes]

    table_sectors = _numbers(content[76:512])
    for _ in range(len(content) // sector_bytes):
        if more_tables > _LAST_SECTOR or not sector(more_tables):
            break
        *more, more_tables = _numbers(sector(more_tables))
        table_sectors += more
    table = _numbers(b"".join(sector(number) for number in dict.fromkeys(table_sectors) if number <= _LAST_SECTOR))

    def large(start: int) -> bytes:
        return _chain(sectors, sector_bytes, table, start)

    listing = large(directory)
    entries = list(iter_unpack(_ENTRY, listing[: len(listing) // 128 * 128]))
    streams: dict[str, bytes] = {}
    for written_name, name_bytes, start, size in entries[1:]:
        name = written_name[: max(name_bytes - 2, 0)].decode("utf-16-le", "replace").lower()
        if name in names and name not in streams:
            if size >= smallest_large:
                streams[name] = large(start)[:size]
            else:
                small_sectors = memoryview(large(entries[0][2]))
                streams[name] = _chain(small_sectors, _SMALL_SECTOR_BYTES, _numbers(large(small_table)), start)[:size]
    return streams


def _chain(sectors: memoryview, sector_bytes: int, following: Sequence[int], number: int) -> bytes:
    visited: dict[int, memoryview] = {}
    while number < len(following) and number not in visited:
        visited[number] = sectors[number * sector_bytes :][:sector_bytes]
        number = following[number]
    return b"".join(visited.values())


def _numbers(content: bytes | memoryview) -> list[int]:
    return list(unpack_from(f"<{len(content) // 4}I", content))
