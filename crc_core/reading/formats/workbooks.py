"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from crc_core.errors import InputError, require
from crc_core.reading import limits
from crc_core.reading.column_names import header_score
from crc_core.reading.formats.layout import EMPTY_FILE, HEAD_ROWS, header_index
from crc_core.reading.formats.stored_cells import cell_text, grid_of_values
from crc_core.reading.grid import Grid
from crc_core.reading.questions import Answer, Question, QuestionsError
from crc_core.reading.spelling import name_key
from crc_core.reading.wording import quoted, quoted_list

ZIP_SIGNATURE = b"PK\x03\x04"
SIGNATURES = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)</v>')
_UNCALCULATED_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)
UNCALCULATED = "#UNCALCULATED!"


def read_workbook(content: bytes, sheet: str | None, sheet_option: str) -> Grid:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheet_xml = _sheet_xml(content) if content.startswith(ZIP_SIGNATURE) else {}
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [entry for entry in workbook.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    if sheet:
        name = _named_sheet(sheet, [entry.name for entry in sheets], sheet_option)
    else:
        names = [entry.name for entry in sheets if entry.visible == SheetVisibleEnum.Visible]
        if len(names) > 1:
            names = _likely_sheets(workbook, names, sheet_xml)
        require((bool(names), EMPTY_FILE))
        if len(names) > 1:
            raise _sheet_question("The workbook has several sheets.", names, sheet_option)
        name = names[0]

    xml = sheet_xml.get(name, b"")
    _check_extent(xml)
    chosen = workbook.get_sheet_by_name(name)
    last_row, last_column = chosen.end or (0, 0)
    limits.check_shape(last_row + 1, last_column + 1, stored=True)
    rows: list[list[Any]] = chosen.to_python(skip_empty_area=False)
    for row, column, text in _cells_without_value(xml):
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    width = max(map(len, rows), default=0)
    for cells in rows:
        cells += [""] * (width - len(cells))

    head = [[cell_text(value) for value in cells] for cells in rows[:HEAD_ROWS]]
    index = header_index(head)
    # A cell merged down several rows shows its value in each, but stores it in the first alone.
    for (top, left), (bottom, _) in chosen.merged_cell_ranges or ():
        if top > index and left < width:
            for cells in rows[top + 1 : bottom + 1]:
                cells[left] = rows[top][left]
    columns = list(zip(*rows[index + 1 :], strict=True)) or [()] * width
    return grid_of_values(head[index], columns, above=head[:index])


def _named_sheet(sheet: str, names: list[str], option: str) -> str:
    alike = [name for name in names if name == sheet] or [n for n in names if name_key(n) == name_key(sheet)]
    if len(alike) != 1:
        raise _sheet_question(f"The workbook has no sheet {quoted(sheet)}.", names, option)
    return alike[0]


def _sheet_question(cause: str, names: list[str], option: str) -> QuestionsError:
    content = "the trial" if option == "trial_sheet" else "the data"
    remedy = f"Give --{option.replace('_', '-')}, one of {quoted_list(names, shown=20)}."
    answers = tuple(Answer(name, {option: name}) for name in names)
    return QuestionsError(Question(option, f"{cause} Which sheet holds {content}?", remedy, answers))


def _likely_sheets(workbook: Any, names: list[str], sheet_xml: dict[str, bytes]) -> list[str]:
    """Pass over empty sheets, and over lines of notes beside a table that is plainly a study."""
    heads = {}
    for name in names:
        try:
            _check_extent(sheet_xml.get(name, b""))
        except InputError:
            return names
        rows = workbook.get_sheet_by_name(name).to_python(nrows=HEAD_ROWS)
        if any(map(any, rows)):
            heads[name] = [[cell_text(value) for value in cells] for cells in rows]
    tables = [name for name, head in heads.items() if len(head[0]) > 1]
    return tables if len(tables) == 1 and any(map(header_score, heads[tables[0]])) else list(heads)


def _sheet_xml(content: bytes) -> dict[str, bytes]:
    """Each sheet's XML by name, for an .xlsx file. Any zipped workbook is checked for its unpacked size."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            limit = limits.MAX_UNPACKED_BYTES // limits.MEGABYTE
            raise InputError(f"The workbook unpacks to more than the limit of {limit:,} MB. Save it as CSV.")
        parts = set(archive.namelist())
        if not parts & {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}:
            raise InputError("The file is a zip archive, not a workbook. Unpack it and give the table inside.")
        if "xl/workbook.xml" not in parts:
            return {}
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        paths = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
        return {
            entry.get("name", ""): archive.read(paths[link])
            for entry in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            for attribute, link in entry.items()
            if attribute.endswith("}id") and paths.get(link) in parts
        }


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _check_extent(xml: bytes) -> None:
    """One far-off cell makes a small file claim memory for the whole rectangle, so measure it first."""
    last_row, letters = 0, set()
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    limits.check_shape(last_row, max(map(_column_number, letters), default=0), stored=True)


def _cells_without_value(xml: bytes) -> Iterator[tuple[int, int, str]]:
    """calamine gives errors and uncalculated formulas as blanks, which would mean not in a stream."""
    if b't="e"' in xml:
        for letters, row, text in _ERROR_CELL.findall(xml):
            yield int(row) - 1, _column_number(letters) - 1, text.decode()
    if b"<f" in xml:
        for letters, row in _UNCALCULATED_CELL.findall(xml):
            yield int(row) - 1, _column_number(letters) - 1, UNCALCULATED
