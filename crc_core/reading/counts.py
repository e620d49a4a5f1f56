"""A study given as the paper's 17 cell counts."""

from collections import Counter

import numpy as np

from crc_core.errors import InputError
from crc_core.model import Study
from crc_core.reading.cell_counts import CELL_NAMES, study_from_counts
from crc_core.reading.columns.numbers import read_numbers
from crc_core.reading.columns.roles import guess_column
from crc_core.reading.findings import Findings, listed, quoted_list, row_list
from crc_core.reading.grid import Column, Grid
from crc_core.reading.options import Options
from crc_core.reading.spelling import header_key

USABLE_OPTIONS = {"population", "sheet", "encoding", "decimal", "count", "odd_rows", "ids", "percent", "date_order"}


def holds_counts(grid: Grid) -> bool:
    keys = set(map(header_key, grid.written_headers))
    has_cells = {"cell", "count"} <= keys or len(keys.intersection(CELL_NAMES)) > len(CELL_NAMES) / 2
    return has_cells and guess_column(grid, "stream2") is None


def read_counts(grid: Grid, options: Options, findings: Findings) -> Study:
    unusable = [name.replace("_", " ") for name in options if name not in USABLE_OPTIONS and options[name]]
    if unusable:
        findings.fault(
            f"The file holds cell counts, so {listed(unusable)} cannot be used. "
            "Leave that out, or give a file with one row for each person."
        )
    names, counts = _named_counts(grid, options, findings)
    unknown = [name for name in names if name not in CELL_NAMES]
    repeated = [name for name, times in Counter(names).items() if times > 1 and name in CELL_NAMES]
    absent = [name for name in CELL_NAMES if name not in names]
    if unknown:
        findings.fault(
            f"The cells are named n1 to n17, but the file also has {quoted_list(unknown)}. "
            "Correct or remove those rows."
        )
    if repeated:
        findings.fault(f"There is more than one count for {listed(repeated)}. Give each cell once.")
    if absent:
        findings.fault(f"There is no count for {listed(absent)}. Give all 17, with 0 for an empty cell.")
    findings.raise_problems()

    study = study_from_counts([counts[names.index(name)] for name in CELL_NAMES])
    if options.get("population", study.population) != study.population:
        raise InputError(
            f"The 17 counts add up to {study.population:,}, but the population size is "
            f"{options['population']:,}. Leave it out, or correct n17, the people in neither stream."
        )
    findings.count("People in the 17 cells", study.population, even_zero=True)
    return study


def _named_counts(grid: Grid, options: Options, findings: Findings) -> tuple[list[str], list[float]]:
    keys = [header_key(header) for header in grid.written_headers]
    if "cell" in keys and "count" in keys:
        if keys.count("count") > 1 or len(grid) > 10 * len(CELL_NAMES):
            raise InputError("A file of cell counts has one column of counts, and 17 rows. Remove the rest.")
        cells, counts = (grid.column(grid.headers[keys.index(key)]) for key in ("cell", "count"))
        return [header_key(text) or text for text in cells.cells.to_pylist()], _counts(counts, options, findings)
    if len(grid) > 1:
        raise InputError(
            f"There is more than one row of counts under n1 to n17 ({row_list(grid.rows)}). Keep one study's row."
        )
    headers = [(key, header) for key, header in zip(keys, grid.headers, strict=True) if key in CELL_NAMES]
    return [key for key, _ in headers], [_counts(grid.column(name), options, findings)[0] for _, name in headers]


def _counts(column: Column, options: Options, findings: Findings) -> list[float]:
    numbers = read_numbers(column, options, findings)
    values = np.where(numbers.has_unit, np.nan, numbers.values)
    if np.isnan(values).any():
        findings.fault(
            f"There is no number in {column.place(np.isnan(values))}. "
            "Give a whole number of people, with 0 for an empty cell."
        )
    return list(values.tolist())
