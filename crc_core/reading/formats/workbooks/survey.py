"""A scan of a sheet before calamine loads it: its size, percentage formats and error cells."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from crc_core.errors import InputError
from crc_core.reading import limits
from crc_core.reading.findings import column_letters, quoted

FAILED_FORMULA = "#VALUE!"
"""The text shown for an unrecognised error code."""

_BUILT_IN_PERCENTAGES = (9, 10, 67, 68)
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


@dataclass
class Survey:
    """Rows and columns are counted from 0, and the size reaches to the last cell that holds anything."""

    name: str
    rows: int = 0
    columns: int = 0
    text_bytes: int = 0
    """Text that is stored once and shown in many cells counts for each."""
    percentages: list[tuple[int, int, int, int]] = field(default_factory=list)
    """Blocks of cells formatted as percentages: the first row and column, the height and the width."""
    without_value: list[tuple[int, int, str]] = field(default_factory=list)
    """Error and uncalculated cells. calamine reads them as blanks, which would mean "not in this stream"."""

    def reach(self, rows: int, columns: int) -> None:
        self.rows, self.columns = max(self.rows, rows), max(self.columns, columns)

    def check(self) -> None:
        """Check the size limits. One distant cell makes calamine allocate the whole rectangle."""
        try:
            limits.check_shape(self.rows, self.columns, stored=True)
        except InputError as error:
            sheet = f"Sheet {quoted(self.name)}" if self.name else "A sheet"
            corner = f"row {self.rows:,} and column {column_letters(self.columns - 1)}"
            stray = f"{sheet} reaches to {corner}. If the table is smaller than that, delete the stray cells."
            raise InputError(*error.problems, stray) from None
        limits.check_unpacked(self.text_bytes, limits.MAX_UNPACKED_BYTES)

    def percentage_cells(self) -> Iterator[tuple[int, int]]:
        for top, left, height, width in self.percentages:
            yield from product(range(top, top + height), range(left, left + width))


def check_together(surveys: Sequence[Survey]) -> None:
    """Check the sheets' combined size, for formats in which calamine loads every sheet on opening."""
    for survey in surveys:
        survey.check()
    cells = sum(survey.rows * survey.columns for survey in surveys)
    if cells > limits.MAX_STORED_CELLS:
        raise InputError(
            f"The workbook's sheets have {cells:,} cells together, and the limit is {limits.MAX_STORED_CELLS:,}. "
            "Save the sheet with the data on its own."
        )
    limits.check_unpacked(sum(survey.text_bytes for survey in surveys), limits.MAX_UNPACKED_BYTES)


def percentage_styles(format_of_style: Sequence[int], codes: Mapping[int, str]) -> set[int]:
    """The Excel styles that show a number times 100. A quoted or escaped % is only a suffix."""

    def is_percentage(number: int) -> bool:
        return "%" in _LITERAL.sub("", codes[number]) if number in codes else number in _BUILT_IN_PERCENTAGES

    return {style for style, number in enumerate(format_of_style) if is_percentage(number)}
