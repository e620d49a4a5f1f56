"""Find the rows that do not look like people: totals, summaries and further headers."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crc_core.model import Integers
from crc_core.reading import arrow
from crc_core.reading.columns.numbers import read_numbers
from crc_core.reading.findings import Findings, quoted, row_list
from crc_core.reading.grid import Grid
from crc_core.reading.rows.profile import Profile, is_empty, is_number
from crc_core.reading.spelling import SUMMARY, TOTAL, is_summary, is_total, literal, name_key

EDGE_ROWS = 12
MOST_COLUMNS = 40
MOST_SUSPECTS = 5_000
SAMPLE_ROWS = 400
FEWEST_SUMMED = 4

Row = dict[str, str]


@dataclass(frozen=True, repr=False)
class OddRows:
    """Positions in the grid."""

    sure: frozenset[int] = frozenset()
    likely: frozenset[int] = frozenset()
    evidence: str = ""


def odd_rows(grid: Grid, id_header: str | None, treatment_headers: list[str]) -> OddRows:
    table = _Table(grid, id_header, treatment_headers)
    headers = table.repeated_headers()
    sure, likely = set(), set(headers)
    suspects = table.rows(table.suspects())
    # If people in a stream have words for ids, a word id is no evidence of a summary row.
    has_worded_ids = sum(map(table.is_treated_with_a_worded_id, suspects.values())) > 1
    for position, row in suspects.items():
        if table.is_named_summary(row):
            sure.add(position)
        elif table.may_be_summary(row) and (not has_worded_ids or is_summary(row[table.labels[0]])):
            likely.add(position)
    likely |= table.second_headers(sure | headers) | table.footer_rows(sure | likely)
    if 2 * len(sure | likely) > len(grid):
        return OddRows()
    evidence = ""
    if headers:
        name = quoted((treatment_headers or grid.headers)[0])
        evidence = f"The name {name} is also a value (column {name}, {row_list(grid.rows[sorted(headers)])}). "
    return OddRows(frozenset(sure), frozenset(likely - sure), evidence)


class _Table:
    def __init__(self, grid: Grid, id_header: str | None, treatment_headers: list[str]) -> None:
        self.grid, self.id, self.treatments = grid, id_header, treatment_headers
        self.labels = list(dict.fromkeys(filter(None, [id_header, grid.headers[0]])))
        """The columns in which a label such as "Total" would appear."""
        self.headers = list(dict.fromkeys([*self.labels, *treatment_headers, *grid.headers[:MOST_COLUMNS]]))

    @cached_property
    def profiles(self) -> dict[str, Profile]:
        spread = self.grid.spaced_rows(SAMPLE_ROWS)
        return {header: Profile(self.grid.texts(header, spread)) for header in self.headers}

    def rows(self, positions: Integers) -> dict[int, Row]:
        columns = [self.grid.texts(header, positions) for header in self.headers]
        cells = (dict(zip(self.headers, row, strict=True)) for row in zip(*columns, strict=True))
        return dict(zip(positions.tolist(), cells, strict=True))

    def repeated_headers(self) -> set[int]:
        """Positions of rows that repeat the header, as in concatenated files."""
        written = dict(zip(self.grid.headers, self.grid.written_headers, strict=True))
        named = [header for header in self.headers if written[header]]
        if not named:
            return set()
        name, cells = written[named[0]], self.grid.raw(named[0])
        among = self._wordy[named[0]] if named[0] in self._wordy and not name[-1].isdigit() else None
        pattern = r"[\s\pZ\x{feff}]*" + literal(name) + r"[\s\pZ]*"
        found = arrow.matching(cells, pattern, np.ones(len(cells), bool) if among is None else among)
        needed = max(min(2, len(named)), len(named) / 2)
        return {
            position
            for position, row in self.rows(np.flatnonzero(found)[: MOST_SUSPECTS * 20]).items()
            if sum(name_key(row[header]) == name_key(written[header]) for header in named) >= needed
        }

    def suspects(self) -> Integers:
        found = np.zeros(len(self.grid), bool)
        for header, wordy in self._wordy.items():
            if not wordy.any():
                continue
            if header == self.id and self.profiles[header].id_shapes and wordy.sum() <= MOST_SUSPECTS:
                found |= wordy
            else:
                words = SUMMARY if header == self.id or self.profiles[header].is_numeric else TOTAL
                labelled = arrow.matching(self.grid.raw(header), rf"\s*(?:{words})\s*", wordy)
                found |= labelled if labelled.sum() <= MOST_SUSPECTS else False
        return np.flatnonzero(found)

    def is_named_summary(self, row: Row) -> bool:
        return self._has_strange_id(row) and is_summary(row[self.labels[0]]) and not self._is_treated(row)

    def is_treated_with_a_worded_id(self, row: Row) -> bool:
        return self._has_strange_id(row) and self._is_treated(row)

    def may_be_summary(self, row: Row) -> bool:
        """True if the row looks like a total, summary or heading, wherever it is in the file."""
        label = row[self.labels[0]]
        if self.id and is_total(label):
            return self._id_fits(row) is not True
        if self._is_treated(row):
            return self._has_strange_id(row) and is_summary(label)
        if self._has_strange_id(row):
            # A subtotal row holds a number. A heading row is otherwise empty, or has text that does not fit its column.
            others = {header: text for header, text in row.items() if header != self.id and not is_empty(text)}
            is_odd = any(
                is_number(text) or self.profiles[header].fits(text) is False for header, text in others.items()
            )
            return is_odd or is_summary(label) or (len(row) > 1 and not others and " " in label)
        if self.id and not is_empty(label):
            return False
        first = row[self.grid.headers[0]]
        # "Total" may be a real value, such as a type of operation. If so, it is frequent or occurs in treated rows.
        return self.profiles[self.grid.headers[0]].times(first) <= min(len(self.grid), SAMPLE_ROWS) / 8 and (
            is_summary(first) and first not in self._labels_of_the_treated
        )

    def second_headers(self, known: set[int]) -> set[int]:
        """Question texts, variable names or units, straight below the header."""
        found = set()
        for position, row in self.rows(np.arange(min(EDGE_ROWS, len(self.grid)))).items():
            if position in known:
                continue
            fits = [self._id_fits(row) if key == self.id else self.profiles[key].fits(row[key]) for key in self.headers]
            lacks_id = self.id is not None and (is_empty(row[self.id]) or self._has_strange_id(row))
            if True in fits or fits.count(False) < (1 if lacks_id else 2):
                break
            found.add(position)
        return found

    def footer_rows(self, known: set[int]) -> set[int]:
        """Positions of footer rows below the last person, whatever their labels."""
        tail = self.rows(np.arange(max(0, len(self.grid) - EDGE_ROWS), len(self.grid)))
        start = max((position + 1 for position, row in tail.items() if self._is_treated(row)), default=min(tail))
        found: set[int] = set()
        for position in range(start, len(self.grid)):
            row = tail[position]
            if self.id and not is_empty(row[self.id]) and not self._has_strange_id(row):
                found = {position} if self._is_sum_or_mean(row, position, means=is_summary(row[self.id])) else set()
            elif found or position in known or self._is_footer(row, position):
                found.add(position)
        return found

    def _is_footer(self, row: Row, position: int) -> bool:
        first = self.grid.headers[0]
        is_foreign = self.profiles[first].fits(row[first]) is False
        strange = [text for header, text in row.items() if self.profiles[header].fits(text) is False]
        return (
            self._has_strange_id(row)
            or (is_foreign and self.profiles[first].is_numeric)
            or any(is_total(text) or (len(text) > 3 and is_summary(text)) for text in strange)
            or (is_foreign and is_summary(row[first]))
            or self._is_sum_or_mean(row, position, means=is_foreign or self.id is not None)
        )

    def _is_sum_or_mean(self, row: Row, position: int, *, means: bool) -> bool:
        """Whether a cell is the sum, or the mean, of the numbers above it."""
        for header, text in row.items():
            profile = self.profiles[header]
            if header == self.id or not (profile.is_numeric and is_number(text)) or profile.times(text) > 1:
                continue
            if not means and not profile.is_far_above_the_rest(text):
                continue
            values = read_numbers(self.grid.column(header), {}, Findings()).values
            value, above = values[position], values[:position][~np.isnan(values[:position])]
            if np.count_nonzero(above) < FEWEST_SUMMED:
                continue
            decimals = len(re.split(r"[.,]", text)[-1]) if value % 1 else 0
            if value > above.max() and np.isclose(value, above.sum(), rtol=1e-9, atol=0.51 * 10.0**-decimals):
                return True
            if means and decimals and abs(value - above.mean()) <= 0.51 * 10.0**-decimals:
                return True
        return False

    def _id_fits(self, row: Row) -> bool | None:
        return self.profiles[self.id].fits_as_id(row[self.id]) if self.id else None

    def _has_strange_id(self, row: Row) -> bool:
        return self.id is not None and self.profiles[self.id].is_strange_id(row[self.id])

    def _is_treated(self, row: Row) -> bool:
        return any(
            self.profiles[header].times(row[header]) > 1 and not is_total(row[header]) for header in self.treatments
        )

    @cached_property
    def _labels_of_the_treated(self) -> set[str]:
        first = self.grid.headers[0]
        rows = self.rows(np.arange(min(len(self.grid), arrow.SAMPLE_ROWS))).values()
        return {row[first] for row in rows if any(row[header] for header in self.treatments)}

    @cached_property
    def _wordy(self) -> dict[str, arrow.Mask]:
        """For each label column, the cells that may be words. Most ids end in a digit and have no space."""
        masks = {}
        for header in self.labels:
            cells = self.grid.raw(header)
            if arrow.any_holds(cells, " "):
                cells = arrow.trimmed(cells)
            masks[header] = (~arrow.ends_in_digit(cells) & (arrow.lengths(cells) > 0)) | arrow.holding(cells, " =")
        return masks
