"""Choose the sheet of a workbook, and read it with calamine."""

import io
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from crc_core.errors import InputError, require
from crc_core.reading import limits
from crc_core.reading.findings import Answer, Question, QuestionsError, quoted, quoted_list
from crc_core.reading.formats.damage import decoding
from crc_core.reading.formats.layout import EMPTY_FILE, HEAD_ROWS, header_index
from crc_core.reading.formats.stored_cells import cell_text, grid_of_values, percentage_text
from crc_core.reading.formats.workbooks.biff import COMPOUND_SIGNATURE, survey_xls, survey_xlsb
from crc_core.reading.formats.workbooks.ods import survey_ods
from crc_core.reading.formats.workbooks.survey import Survey
from crc_core.reading.formats.workbooks.xlsx import survey_xlsx
from crc_core.reading.formats.workbooks.zipped import ZIP_SIGNATURE, Parts
from crc_core.reading.grid import Grid
from crc_core.reading.spelling import header_score, name_key

SIGNATURES = (ZIP_SIGNATURE, COMPOUND_SIGNATURE)


def read_workbook(content: bytes, sheet: str | None, sheet_option: str) -> Grid:
    with decoding("workbook"):
        workbook, survey_of = _opened(content)
        name = _sheet_name(workbook, survey_of, sheet, sheet_option)
        survey = survey_of(name)
        chosen = workbook.get_sheet_by_name(name)
        last_row, last_column = chosen.end or (0, 0)
        limits.check_shape(last_row + 1, last_column + 1, stored=True)
        rows: list[list[Any]] = chosen.to_python(skip_empty_area=False)
    for row, column in survey.percentage_cells():
        if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (int, float):
            rows[row][column] = percentage_text(rows[row][column])
    for row, column, text in survey.without_value:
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


def _opened(content: bytes) -> tuple[Any, Callable[[str], Survey]]:
    """The workbook and a function that surveys a sheet, so that oversized sheets are refused before loading."""
    from python_calamine import CalamineError, CalamineWorkbook

    if content.startswith(COMPOUND_SIGNATURE):
        in_order = survey_xls(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return workbook, dict(zip(workbook.sheet_names, in_order, strict=False)).__getitem__
    parts = Parts(content)
    limits.check_unpacked(parts.unpacked_size, limits.MAX_UNPACKED_BYTES)
    by_name = survey_ods(parts)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(parts.with_usual_names()))
    if "xl/workbook.xml" in parts:
        return workbook, cache(partial(survey_xlsx, parts))
    if "xl/workbook.bin" in parts:
        return workbook, cache(partial(survey_xlsb, parts))
    return workbook, by_name.__getitem__


def _sheet_name(workbook: Any, survey_of: Callable[[str], Survey], sheet: str | None, option: str) -> str:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [entry for entry in workbook.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    if sheet:
        return _named_sheet(sheet, [entry.name for entry in sheets], option)
    names: list[str] = [entry.name for entry in sheets if entry.visible == SheetVisibleEnum.Visible]
    if len(names) > 1:
        names = _likely_sheets(workbook, names, survey_of)
    require((bool(names), EMPTY_FILE))
    if len(names) > 1:
        raise _sheet_question("The workbook has several sheets.", names, option)
    return names[0]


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


def _likely_sheets(workbook: Any, names: list[str], survey_of: Callable[[str], Survey]) -> list[str]:
    """The candidate sheets: skip empty ones, and one-column notes if another sheet is clearly a study."""
    heads = {}
    for name in names:
        try:
            survey_of(name)
        except InputError:
            return names
        rows = workbook.get_sheet_by_name(name).to_python(nrows=HEAD_ROWS)
        if any(map(any, rows)):
            heads[name] = [[cell_text(value) for value in cells] for cells in rows]
    tables = [name for name, head in heads.items() if len(head[0]) > 1]
    return tables if len(tables) == 1 and any(map(header_score, heads[tables[0]])) else list(heads)
