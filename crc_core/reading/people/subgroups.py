"""Each person's level of each subgroup column."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from crc_core.model import Floats, name_order
from crc_core.reading import arrow
from crc_core.reading.columns.labels import read_labels, titles
from crc_core.reading.columns.missing_codes import warn_of_likely_codes
from crc_core.reading.columns.numbers import Numbers, as_categories, distinct_numbers, read_variable, report_text
from crc_core.reading.columns.roles import Roles
from crc_core.reading.findings import Answer, Findings, quoted
from crc_core.reading.grid import Column
from crc_core.reading.options import MAX_LEVELS, MAX_SUBGROUPS, Options, typed_flags
from crc_core.reading.people.covariates import baseline_columns
from crc_core.reading.people.strata import Strata, merged_strata
from crc_core.reading.rows.roster import Roster
from crc_core.reading.spelling import literal, name_key

if TYPE_CHECKING:
    import pandas as pd

MOST_CODES = 12
"""A number with more values than this is probably a measurement, which needs cut points."""

Levels = tuple[Sequence[str], Floats]
"""The levels' names, and each person's index into them or NaN."""


def read_subgroups(
    roster: Roster, roles: Roles, strata: Strata | None, options: Options, findings: Findings
) -> "pd.DataFrame | None":
    def header(name: str) -> str:
        return next(filter(None, (grid.find(name) for grid in roster.grids)), name)

    cuts = {header(name): points for name, points in options.get("cut", {}).items()}
    names = list(dict.fromkeys([*map(header, options.get("subgroup", ())), *cuts]))
    if len(names) > MAX_SUBGROUPS:
        findings.fault(
            f"There are {len(names):,} subgroup columns, and the limit is {MAX_SUBGROUPS}. "
            "Keep those that the protocol names."
        )
        return None
    found: dict[str, Levels | None] = {}
    for name in names:
        if not (columns := baseline_columns(name, "subgroup", roster, roles, options, findings)):
            continue
        if cuts.get(name) or not options.get("strata") or name != header(options["strata"]):
            found[name] = _read_levels(roster, columns, cuts.get(name), options, findings)
        elif strata and _are_few(len(strata.names), columns, findings):
            found[name] = strata.names, strata.codes.astype(float)
    if not found or findings.problems:
        return None

    import pandas as pd

    return pd.DataFrame(
        {
            name: pd.Categorical.from_codes(np.fmax(levels[1], -1).astype(np.int16), pd.Index(levels[0]), True)
            for name, levels in found.items()
            if levels
        }
    )


def _read_levels(
    roster: Roster, columns: Sequence[Column], points: Sequence[float] | None, options: Options, findings: Findings
) -> Levels | None:
    """No `points` at all, unlike None, says that each number is a level."""
    numbers = read_variable(columns, options, findings)
    values = np.concatenate([found.values[~np.isnan(found.values)] for found in numbers])
    if all(found.missing.all() for found in numbers):
        findings.fault(f"There are no values in {titles(columns)}. Leave it out of the subgroups.")
        return None
    labelled = [code for column in columns for code in column.value_labels]
    is_measurement = (
        points is None and len(distinct_numbers(values)) > MOST_CODES and not np.isin(values, labelled).all()
    )
    if not (points or is_measurement):
        return _categories(roster, columns, numbers, options, findings)
    if not len(values) or any(found.are_dates for found in numbers):
        findings.fault(
            f"Only numbers can be cut into subgroups, and there are {'dates' if len(values) else 'words'} in "
            f"{titles(columns)}. Give no cut points, and choose a column that names each person's group."
        )
    elif not points:
        _ask_for_cut(columns, values, findings)
    elif any(found.is_text.any() for found in numbers):
        texts = [column.only(found.is_text) for column, found in zip(columns, numbers, strict=True)]
        report_text(texts, findings, censoring=None)
    else:
        for column, found in zip(columns, numbers, strict=True):
            warn_of_likely_codes(column, found, findings)
        return _bands(roster.by_person(columns, [found.values for found in numbers], findings), points)
    return None


def _bands(values: Floats, points: Sequence[float]) -> Levels:
    between = [f"{low} to under {high}" for low, high in pairwise(points)]
    codes = np.searchsorted(np.array(points, float), values, side="right")
    return [f"under {points[0]}", *between, f"{points[-1]} or more"], np.where(np.isnan(values), np.nan, codes)


def _categories(
    roster: Roster, columns: Sequence[Column], numbers: list[Numbers], options: Options, findings: Findings
) -> Levels | None:
    if kept := "|".join(literal(label) for label in options.get("keep", ()) if name_key(label)):
        numbers = [
            replace(found, missing=found.missing & ~arrow.matches(column.cells, kept))
            for column, found in zip(columns, numbers, strict=True)
        ]
    labels = read_labels([as_categories(column, found) for column, found in zip(columns, numbers, strict=True)])
    # Misspellings may still bring a few too many under the limit.
    if labels is None or len(labels.names) > 2 * MAX_LEVELS:
        _are_few(MAX_LEVELS + 1, columns, findings)
        return None
    merged = merged_strata(labels, list(labels.names), options, findings, "level")
    keys = sorted(labels.names.keys() - merged, key=_level_order)
    if not _are_few(len(keys), columns, findings):
        return None
    by_row = labels.recoded({key: keys.index(merged.get(key, key)) for key in labels.names})
    by_row = [found.filled_with(codes) for found, codes in zip(numbers, by_row, strict=True)]
    return [labels.names[key] for key in keys], roster.by_person(columns, by_row, findings)


def _level_order(key: str) -> tuple[float, int, tuple[str, str]]:
    """Numbers and bands by size, as in <40, 40-64 and 65+, and then words."""
    found = re.match(r"([<≤]?)[>≥=\[( ]*(-?\d+(?:\.\d+)?)", key)
    return (float(found[2]), not found[1], name_order(key)) if found else (np.inf, 0, name_order(key))


def _are_few(count: int, columns: Sequence[Column], findings: Findings) -> bool:
    if count > MAX_LEVELS:
        findings.fault(
            f"There are more than {MAX_LEVELS} different values in {titles(columns)}, which is the limit for a "
            "subgroup. Group them, or choose another column."
        )
    return count <= MAX_LEVELS


def _ask_for_cut(columns: Sequence[Column], values: Floats, findings: Findings) -> None:
    name, count, point = columns[0].name, len(distinct_numbers(values)), _round_median(values)
    answers = [Answer(f"Cut at {point}, near the median", {"cut": {name: [point]}})]
    remedy = f"Give the protocol's cut points, as in {typed_flags(**answers[0].options)}, which is near the median."
    if count <= MAX_LEVELS:
        answers.append(Answer("Each value is a subgroup", {"cut": {name: []}}))
        remedy += f" If each value is a subgroup, give {typed_flags(**answers[1].options)}."
    text = f"Column {quoted(name)} holds {count:,} different numbers. Where should it be cut into subgroups?"
    findings.ask("cut", text, remedy, *answers)


def _round_median(values: Floats) -> float:
    """The roundest number that leaves 40% to 60% of people under it, or else the least that leaves anyone."""
    median = float(np.median(values))
    rounded = [float(f"{median / unit:.{digits}g}") * unit for digits in range(1, 7) for unit in (1, 0.5)]
    even = (point for point in rounded if 0.4 <= np.mean(values < point) <= 0.6)
    point = float(next(even, max(median, values[values > values.min()].min())))
    return int(point) if point.is_integer() else point
