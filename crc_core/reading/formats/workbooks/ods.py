"""Survey an OpenDocument workbook, in which one row or cell can stand for any number of copies."""

from xml.parsers import expat

from crc_core.reading.formats.workbooks.survey import Survey, check_together
from crc_core.reading.formats.workbooks.zipped import Parts

_CELLS = ("table:table-cell", "table:covered-table-cell")
_CONTENT = frozenset(
    ("table:formula", *(f"office:{kind}value" for kind in ("", "string-", "date-", "time-", "boolean-")))
)


def survey_ods(parts: Parts) -> dict[str, Survey]:
    walk = _Walk()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = walk.start
    parser.CharacterDataHandler = walk.text
    for chunk in parts.chunks("content.xml"):
        parser.Parse(chunk)
        check_together(walk.surveys)
    return {survey.name: survey for survey in walk.surveys}


class _Walk:
    def __init__(self) -> None:
        self.surveys = [Survey("")]
        self.row = self.height = self.column = self.width = 0
        self.copies = 0
        """How many cells show the text that is being read."""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        survey = self.surveys[-1]
        if tag in _CELLS:
            self.column += self.width
            self.width = _count(attributes, "table:number-columns-repeated")
            self.copies = 0
            kind = attributes.get("office:value-type")
            if kind == "string" or not _CONTENT.isdisjoint(attributes):
                self.copies = self.height * self.width
                survey.reach(self.row + self.height, self.column + self.width)
                self.text(attributes.get("office:string-value", "") + attributes.get("table:formula", ""))
                if kind == "percentage":
                    survey.percentages.append((self.row, self.column, self.height, self.width))
        elif tag == "table:table-row":
            self.row += self.height
            self.height = _count(attributes, "table:number-rows-repeated")
            self.column = self.width = self.copies = 0
        elif tag == "text:s":
            survey.text_bytes += self.copies * _count(attributes, "text:c")
        elif tag == "table:table":
            self.surveys.append(Survey(attributes.get("table:name", "")))
            self.row = self.height = self.copies = 0

    def text(self, text: str) -> None:
        self.surveys[-1].text_bytes += self.copies * len(text)


def _count(attributes: dict[str, str], name: str) -> int:
    return max(int(attributes.get(name, 1)), 0)
