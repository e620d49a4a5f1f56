"""Survey a sheet of an .xlsx file. Its XML is searched in pieces, which is far quicker than parsing it."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from crc_core.model import Integers
from crc_core.reading.findings import column_letters
from crc_core.reading.formats.workbooks.survey import Survey, percentage_styles
from crc_core.reading.formats.workbooks.zipped import Parts

UNCALCULATED = "#UNCALCULATED!"

_CELL = rb'<c r="([A-Z]+)(\d+)"'
_FILLED_COLUMN = re.compile(rb'<c r="([A-Z]+)[^>]*+(?<!/)>(?!</c>)')
_FILLED_ROW = re.compile(rb'<c r="[A-Z]+(\d+)[^>]*+(?<!/)>(?!</c>)')
_SHARED_TEXT = re.compile(rb' t="s"[^>]*>\s*<v>(\d{1,9})<')
_FORMULA = rb"<f[^>]*>(?:[^<]*</f>)?\s*"
_ERROR_CELL = re.compile(_CELL + rb'[^>]* t="e"[^>]*>\s*(?:' + _FORMULA + rb")?<v>([^<]*)</v>")
_UNCALCULATED_CELL = re.compile(_CELL + rb'(?![^>]*t="str")[^>]*>\s*' + _FORMULA + rb"(?:<v ?/>|<v></v>)?\s*</c>")

_PREFIX = re.compile(rb"<(/?)\w+:")
_UNUSUAL_CELL = re.compile(rb'<c(?! r="[A-Z]+\d+"(?: \w+="[^"]*")*+ ?/?>)[\s/>]')
_ROW_OR_CELL = re.compile(rb"<(row|c)(\s[^>]*?)?(/?)>")
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)""")
_PLACE = re.compile(rb"([A-Z]*)(\d+)")


def survey_xlsx(parts: Parts, name: str) -> Survey:
    survey = Survey(name)
    percentage = _percentage_cell(parts)
    shared_lengths = _shared_lengths(parts)
    for xml in _in_usual_form(parts.chunks(_sheet_part(parts, name))):
        last_row = max(map(int, set(_FILLED_ROW.findall(xml))), default=0)
        survey.reach(last_row, max(map(_column_number, set(_FILLED_COLUMN.findall(xml))), default=0))
        if len(shared_lengths):
            used = np.fromiter(map(int, _SHARED_TEXT.findall(xml)), np.int64)
            survey.text_bytes += int(shared_lengths.take(used, mode="clip").sum())
        survey.check()
        if percentage:
            survey.percentages += [(*_place(*cell), 1, 1) for cell in percentage.findall(xml)]
        if b't="e"' in xml:
            errors = _ERROR_CELL.findall(xml)
            survey.without_value += [(*_place(letters, row), text.decode()) for letters, row, text in errors]
        if b"<f" in xml:
            survey.without_value += [(*_place(*cell), UNCALCULATED) for cell in _UNCALCULATED_CELL.findall(xml)]
    return survey


def _sheet_part(parts: Parts, name: str) -> str:
    links = parts.links("workbook.xml")
    sheet = next(sheet for sheet in parts.xml("xl/workbook.xml").iterfind(".//{*}sheet") if sheet.get("name") == name)
    return next(links[link] for attribute, link in sheet.items() if attribute.endswith("}id"))


def _percentage_cell(parts: Parts) -> re.Pattern[bytes] | None:
    styles = parts.xml("xl/styles.xml")
    codes = {int(code.get("numFmtId", 0)): code.get("formatCode", "") for code in styles.iterfind("{*}numFmts/*")}
    chosen = percentage_styles([int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")], codes)
    if not chosen:
        return None
    numbers = "|".join(map(str, chosen)).encode()
    unstyled = rb'|(?![^>]* s=")' if 0 in chosen else b""
    return re.compile(_CELL + rb'(?:[^>]*? s="(?:' + numbers + rb')"' + unstyled + rb")[^>]*+(?<!/)>")


def _shared_lengths(parts: Parts) -> Integers:
    """About how long each shared text is: the distance from its tag to the next."""
    starts, size = [], 0
    for xml in _in_pieces(parts.chunks("xl/sharedstrings.xml"), b"<si"):
        starts.append(np.fromiter((tag.start() + size for tag in re.finditer(rb"<si[\s/>]", xml)), np.int64))
        size += len(xml)
    return np.maximum(np.diff(np.concatenate([*starts, [size]])) - len("<si><t></t></si>"), 0)


def _in_pieces(chunks: Iterable[bytes], tag: bytes) -> Iterator[bytes]:
    """The XML without namespace prefixes, cut where such a tag begins."""
    rest = b""
    for chunk in chunks:
        xml = rest + chunk
        if b":" + tag[1:] in xml:
            xml = _PREFIX.sub(rb"<\1", xml)
        cut = next((found for found in (xml.rfind(tag), xml.rfind(b"<")) if found > 0), len(xml))
        yield xml[:cut]
        rest = xml[cut:]
    yield rest


def _in_usual_form(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Rewrite cell tags in Excel's form, adding the cell references that other programs may omit."""
    row = column = 0

    def rewritten(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        attributes = dict(_ATTRIBUTE.findall(tag[2] or b""))
        place = _PLACE.fullmatch(attributes.pop(b"r", b"").upper())
        if tag[1] == b"row":
            row, column = int(place[2]) if place else row + 1, 0
            return tag[0]
        row, column = (int(place[2]), _column_number(place[1])) if place else (row, column + 1)
        others = b"".join(b' %s="%s"' % pair for pair in attributes.items())
        return b'<c r="%s%d"%s%s>' % (column_letters(column - 1).encode(), row, others, tag[3])

    for xml in _in_pieces(chunks, b"<c"):
        if _UNUSUAL_CELL.search(xml):
            yield _ROW_OR_CELL.sub(rewritten, xml)
        else:
            # The next piece may need to know where this one ended.
            _ROW_OR_CELL.sub(rewritten, xml[max(xml.rfind(b"<row"), 0) :])
            yield xml


def _place(letters: bytes, row: bytes) -> tuple[int, int]:
    return int(row) - 1, _column_number(letters) - 1


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
