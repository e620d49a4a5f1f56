"""A table, ready to be shown in a terminal, a page or a report, or saved."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from crc_core.support.spreadsheet_text import csv_bytes
from crc_core.support.strict_json import strict

_COLUMNS_ON_A_PHONE = 6
"""On a phone, each row of a wider table becomes a block of labelled cells."""


@dataclass(frozen=True)
class Sheet:
    """A table of formatted cells. It is falsy when it has no rows."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    """The columns after these hold numbers, and are set flush right."""
    emphasised: frozenset[int] = frozenset()
    """Rows in bold, such as a total."""
    headings: frozenset[int] = frozenset()
    """Rows that name those below them. The first cell runs on over the blank ones beside it."""
    footnotes: Sequence[str] = ()
    highlighted: bool = False
    """The rows in bold are the result to report, and get the tint of a page's answer. It means nothing else."""

    def __bool__(self) -> bool:
        return bool(self.rows)

    def span(self, index: int) -> int:
        """How many columns the first cell of this row covers."""
        row = self.rows[index]
        return next((at for at in range(1, len(row)) if row[at]), len(row)) if index in self.headings else 1

    def to_text(self) -> str:
        # A heading with a line to itself does not widen the first column.
        alone = {index for index in self.headings if self.span(index) == len(self.header)}
        measured = (row for index, row in enumerate(self.rows) if index not in alone)
        widths = [max(map(len, column)) for column in zip(self.header, *measured, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(width) if column < self.text_columns else cell.rjust(width)
                for column, (cell, width) in enumerate(zip(row, widths, strict=True))
            ).rstrip()
            for row in (self.header, ["-" * width for width in widths], *self.rows)
        ]
        return "\n".join([self.title, *lines, *(textwrap.fill(note, 100) for note in self.footnotes)])

    def to_html(self) -> str:
        kinds = ["text" if column < self.text_columns else "number" for column in range(len(self.header))]
        names = [escape(name) for name in self.header]
        wide = " wide" * (len(names) > _COLUMNS_ON_A_PHONE)

        def content(cell: str, kind: str) -> str:
            # A wide table may fold an interval under its estimate.
            estimate, bracket, limits = escape(cell).partition(" (")
            folds = wide and bracket and kind == "number"
            return f"<span>{estimate}</span> <span>({limits}</span>" if folds else escape(cell)

        def line(index: int) -> str:
            cells = [
                f'<td class="{kind}" data-column="{name}">{content(cell, kind)}</td>'
                for kind, name, cell in zip(kinds, names, self.rows[index], strict=True)
            ]
            look = "emphasised" + " highlighted" * self.highlighted if index in self.emphasised else ""
            if index in self.headings:
                look, span = "heading", self.span(index)
                cells[:span] = [f'<th class="text" scope="row" colspan="{span}">{escape(self.rows[index][0])}</th>']
            return f'<tr class="{look}">{"".join(cells)}</tr>'

        head = "".join(f'<th class="{kind}">{name}</th>' for kind, name in zip(kinds, names, strict=True))
        body = "".join(map(line, range(len(self.rows))))
        footnotes = "".join(f'<p class="sheet-note">{escape(note)}</p>' for note in self.footnotes)
        return (
            f'<p class="sheet-title">{escape(self.title)}</p>'
            # A table that scrolls sideways must be within reach of the keyboard.
            f'<div class="sheet{wide}" tabindex="0"><table aria-label="{escape(self.title)}">'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>{footnotes}"
        )

    def to_csv(self) -> bytes:
        """As shown, but with the minus sign that spreadsheets know."""
        rows = (
            [*row[: self.text_columns], *(cell.replace("−", "-") for cell in row[self.text_columns :])]
            for row in self.rows
        )
        return csv_bytes(self.header, rows)


def records_csv(records: Sequence[Mapping[str, Any]]) -> bytes:
    """Rows of a JSON result at full precision, with blanks for what is undefined."""
    return csv_bytes(list(records[0]), (record.values() for record in strict(records)))


SHEET_STYLE = """
.sheet {overflow-x: auto}
.sheet table {border-collapse: collapse; width: 100%; font-size: 0.875rem; font-variant-numeric: tabular-nums}
.sheet th, .sheet td {padding: 0.3rem 0.6rem; border-bottom: 1px solid #8884; text-align: left}
.sheet th {font-weight: 600; vertical-align: bottom}
.sheet .number {text-align: right}
.sheet td.number, .sheet td span {white-space: nowrap}
.sheet td.number:has(span) {white-space: normal}
.sheet .emphasised {font-weight: 600}
.sheet .highlighted {background: #1580C418}
.sheet .heading {background: #8881; break-after: avoid}
@media screen and (max-width: 640px) {
  .sheet table {font-size: 0.72rem}
  .sheet td.number, .sheet td span {white-space: normal}
  .sheet th, .sheet td {padding: 0.25rem 0.2rem; overflow-wrap: normal; word-break: normal}
  .sheet.wide thead {display: none}
  .sheet.wide tr {display: grid; grid-template-columns: repeat(3, 1fr); border-bottom: 1px solid #8888}
  .sheet.wide .heading th {grid-column: 1 / -1}
  .sheet.wide td:empty {display: none}
  .sheet.wide td {border: 0; text-align: left; overflow-wrap: anywhere}
  .sheet.wide td::before {content: attr(data-column); display: block; font-weight: 400; opacity: 0.82}
}
p.sheet-title {font-weight: 600; margin: 0 0 0.3rem}
p.sheet-note {font-size: 0.8rem; margin: 0.3rem 0 0}
"""
