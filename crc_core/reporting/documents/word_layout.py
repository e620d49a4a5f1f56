"""Set a document's blocks in Word's paragraphs and tables."""

import io
from collections.abc import Callable, Sequence
from datetime import datetime, time
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from crc_core.reporting.analysis.flow_diagram import Box
from crc_core.reporting.common.sheet import Sheet
from crc_core.reporting.common.wording import xml_safe
from crc_core.reporting.documents import forest_strips
from crc_core.reporting.documents.blocks import Code, Document, FlowDiagram, Forest, Heading, Paragraph, Table

_TEXT_WIDTH = 174
"""In millimetres: it fits both A4 and US Letter."""
_LETTERS_ACROSS = 122
_MOST_ROWS_KEPT_TOGETHER = 25
_LOOKS = {"body": "Normal", "headline": "Answer", "warning": "Warning", "caption": "Table Note"}
_STYLES = {
    # The size, the space before and the space after, in points.
    "Normal": (10, 0, 6),
    "Title": (20, 0, 4),
    "Heading 1": (13, 16, 6),
    "Caption": (10, 10, 3),
    "Footer": (8, 0, 0),
    "Answer": (12, 6, 8),
    "Warning": (9.5, 0, 6),
    "Table Text": (8, 1.5, 1.5),
    "Table Note": (8, 3, 3),
    "Plot": (8, 0, 0),
    "Code": (8, 4, 8),
}


def docx_bytes(document: Document, seal: Callable[[bytes], str]) -> bytes:
    """`seal` makes the file's identifier from its body."""
    word = docx.Document()
    _set_styles(word)
    _set_pages(word, document)
    word.add_paragraph(xml_safe(document.title), "Title")
    word.add_paragraph(document.dateline, "Table Note")
    for block in document.blocks:
        match block:
            case Heading():
                word.add_heading(xml_safe(block.text)).paragraph_format.page_break_before = block.new_page
            case Paragraph():
                paragraph = word.add_paragraph(style=_LOOKS[block.look])
                if block.lead:
                    paragraph.add_run(xml_safe(f"{block.lead} ")).bold = True
                paragraph.add_run(xml_safe(block.text))
            case Code():
                word.add_paragraph(xml_safe(block.text), "Code")
            case Table():
                _add_sheet(word, block.sheet)
            case FlowDiagram():
                _add_flow(word, block.rows)
            case Forest():
                _add_forest(word, block)
    properties = word.core_properties
    properties.title, properties.author = xml_safe(document.short_title), "Anchor CRC"
    properties.comments = properties.last_modified_by = ""
    properties.created = properties.modified = datetime.combine(document.written, time())
    properties.identifier = seal(word.part.blob)
    word.save(file := io.BytesIO())
    return file.getvalue()


def _element(tag: str, *children: Any, **attributes: object) -> Any:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})
    element.extend(children)
    return element


def _set_styles(word: Any) -> None:
    styles = word.styles
    for name, (size, before, after) in _STYLES.items():
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        if name == "Warning":
            bar = _element("left", val="single", sz=18, space=6, color="D55E00")
            style.element.get_or_add_pPr().append(_element("pBdr", bar))
        # The template's theme fonts would override the one named here.
        for fonts in style.element.xpath(".//w:rFonts"):
            fonts.getparent().remove(fonts)
        style.font.name = "Courier New" if name == "Code" else "Arial"
        style.font.size, style.font.color.rgb = Pt(size), RGBColor(0, 0, 0)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    styles["Caption"].paragraph_format.keep_with_next = True


def _set_pages(word: Any, document: Document) -> None:
    section = word.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Mm((210 - _TEXT_WIDTH) / 2)
    section.top_margin = section.bottom_margin = Mm(20)
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    for words, field in ((f"{xml_safe(document.short_title)} · Page ", "PAGE"), (" of ", "NUMPAGES")):
        footer.add_run(words)
        footer._p.append(_element("fldSimple", footer.add_run("1")._r, instr=field))


def _new_table(word: Any, shares: Sequence[float]) -> Any:
    table = word.add_table(0, len(shares))
    table.autofit = False
    margins = (_element(side, w=50, type="dxa") for side in ("left", "right"))
    table._tbl.tblPr.insert_element_before(_element("tblCellMar", *margins), "w:tblLook")
    for column, share in zip(table.columns, shares, strict=True):
        column.width = Mm(_TEXT_WIDTH * share / sum(shares))
    return table


def _new_row(table: Any, *, repeated: bool = False) -> Any:
    row = table.add_row()
    row._tr.get_or_add_trPr().extend([_element("cantSplit"), *[_element("tblHeader")] * repeated])
    return row.cells


def _write(paragraph: Any, text: str, align: str, *, bold: bool = False, keep: bool = True, style: str = "") -> Any:
    """`keep` holds the paragraph on the same page as the next."""
    # By id, since python-docx would search all the styles for each cell.
    paragraph._p.style = style or "TableText"
    paragraph.alignment, paragraph.paragraph_format.keep_with_next = getattr(WD_ALIGN_PARAGRAPH, align), keep
    run = paragraph.add_run(xml_safe(text))
    run.bold = bold or None
    return run


def _rule(cell: Any, *sides: str) -> None:
    lines = (_element(side, val="single", sz=6, color="444444") for side in sides)
    cell._tc.get_or_add_tcPr().append(_element("tcBorders", *lines))


def _add_sheet(word: Any, sheet: Sheet) -> None:
    """Ruled as journals rule them: above and below the header, and at the foot."""
    word.add_paragraph(xml_safe(sheet.title), "Caption")
    table, last = _new_table(word, _column_shares(sheet)), len(sheet.rows) - 1
    aligns = ["LEFT" if column < sheet.text_columns else "RIGHT" for column in range(len(sheet.header))]
    for cell, name, align in zip(_new_row(table, repeated=True), sheet.header, aligns, strict=True):
        _write(cell.paragraphs[0], name, align, bold=True)
        _rule(cell, "top", "bottom")
        cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
    for index, row in enumerate(sheet.rows):
        cells, span, heading = _new_row(table), sheet.span(index), index in sheet.headings
        if span > 1:
            cells[0].merge(cells[span - 1])
        keep = bool(sheet.footnotes) if index == last else heading or last < _MOST_ROWS_KEPT_TOGETHER
        for column in (0, *range(span, len(row))):
            bold = index in sheet.emphasised or (heading and column == 0)
            _write(cells[column].paragraphs[0], row[column], aligns[column], bold=bold, keep=keep)
            if index == last:
                _rule(cells[column], "bottom")
    for note in sheet.footnotes:
        word.add_paragraph(xml_safe(note), "Table Note")


def _column_shares(sheet: Sheet) -> list[float]:
    """In characters. Each column gets its longest word, and the room that is left goes first to the figures."""
    rows = [row for index, row in enumerate(sheet.rows) if sheet.span(index) == 1]
    columns = list(zip(sheet.header, *rows, strict=True))
    widths = [2.5 + min(20, max(map(len, " ".join(column).split()), default=0)) for column in columns]
    bodies = [2.0 + max(map(len, column[1:]), default=0) for column in columns]
    figures = [0] * sheet.text_columns + bodies[sheet.text_columns :]
    for wanted in (figures, bodies, [2.5 + len(name) for name in sheet.header]):
        lacking = [max(0, want - width) for want, width in zip(wanted, widths, strict=True)]
        share = min(1, max(0, _LETTERS_ACROSS - sum(widths)) / (sum(lacking) or 1))
        widths = [width + share * more for width, more in zip(widths, lacking, strict=True)]
    return widths


def _add_flow(word: Any, rows: Sequence[Sequence[Box]]) -> None:
    """As boxes of text, which an author can edit. Each row is a table, with a narrow column between its boxes."""
    for place, boxes in enumerate(rows):
        side = [max(1, 12 * (3 - len(boxes)))]
        table = _new_table(word, [*side, *[24, 1] * (len(boxes) - 1), 24, *side])
        for cell, box in zip(_new_row(table)[1::2], boxes, strict=True):
            _rule(cell, "top", "left", "bottom", "right")
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
            for index, line in enumerate(box):
                _write(cell.add_paragraph() if index else cell.paragraphs[0], line, "CENTER", bold=not index)
        following = rows[place + 1] if place + 1 < len(rows) else ()
        # People change columns in the first rows, so there one arrow stands for all.
        if following and place >= 3:
            for cell in _new_row(table)[1::2]:
                _write(cell.paragraphs[0], "↓", "CENTER")
        for cell in (cell for row in table.rows for cell in row.cells):
            cell.paragraphs[0].paragraph_format.keep_with_next = bool(following)
        if place < 3:
            _write(word.add_paragraph(), "↓", "CENTER")


def _add_forest(word: Any, forest: Forest) -> None:
    """A table with a strip of the plot in each row, so that the names stay text in any script."""
    word.add_paragraph(forest.title, "Caption")
    table = _new_table(word, [46, forest_strips.WIDTH + 4, _TEXT_WIDTH - 50 - forest_strips.WIDTH])
    keep = len(forest.lines) < _MOST_ROWS_KEPT_TOGETHER

    def add_row(name: str, strip: bytes, result: str, *, bold: bool = False) -> None:
        cells = _new_row(table)
        runs = [
            _write(cell.paragraphs[0], words, align, bold=bold, keep=keep, style="Plot")
            for cell, words, align in zip(cells, (name, "", result), ("LEFT", "CENTER", "RIGHT"), strict=True)
        ]
        runs[1].add_picture(io.BytesIO(strip), width=Mm(forest_strips.WIDTH))
        for cell in cells:
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER

    for line in forest.lines:
        result = line.result or (line.interaction and f"interaction p: {line.interaction}")
        add_row(line.name, forest_strips.interval_strip(forest, line), result, bold=line.overall or not line.result)
    add_row("", forest_strips.axis_strip(forest), "")
    _write(_new_row(table)[1].paragraphs[0], forest.axis_title.replace("\n", " "), "CENTER", keep=False)
