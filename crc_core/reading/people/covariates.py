"""Baseline columns, as numbers or as categories."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from crc_core.model import name_order
from crc_core.reading import arrow
from crc_core.reading.columns.dates import DATE
from crc_core.reading.columns.labels import Labels, read_labels, titles
from crc_core.reading.columns.missing_codes import warn_of_likely_codes
from crc_core.reading.columns.numbers import (
    Numbers,
    as_categories,
    distinct_numbers,
    is_missing,
    read_variable,
    report_text,
)
from crc_core.reading.columns.roles import MEANINGS, Roles
from crc_core.reading.findings import Findings, quoted
from crc_core.reading.grid import Column
from crc_core.reading.limits import MAX_CATEGORIES
from crc_core.reading.options import Options, checked_entry
from crc_core.reading.rows.roster import Roster
from crc_core.reading.seen import labels_of
from crc_core.support.formatting import head_count

if TYPE_CHECKING:
    import pandas as pd

MOST_CODED_CATEGORIES = 6
"""Text among up to this many different numbers is one more category, as in 0, 1, 2, 3+."""
MOST_MEASURED_CATEGORIES = 12
_BAND = r"[\[(]?[\d.]+ ?(?:[-–,]|to) ?[\d.]+[\])]?[^\d]*"


def read_covariates(roster: Roster, roles: Roles, options: Options, findings: Findings) -> "pd.DataFrame | None":
    frame = _read_frame(options.get("covariates", ()), "covariate", roster, roles, options, findings)
    if frame is not None:
        readings = [_describe(str(name), column) for name, column in frame.items()]
        findings.inform("covariates_read", f"Covariates were read as follows: {'; '.join(readings)}.")
    return frame


def read_baseline(roster: Roster, roles: Roles, options: Options, findings: Findings) -> "pd.DataFrame | None":
    return _read_frame(options.get("baseline", ()), "baseline column", roster, roles, options, findings)


def baseline_columns(
    name: str, use: str, roster: Roster, roles: Roles, options: Options, findings: Findings
) -> list[Column]:
    """The column of this name in each file. There are none if it holds something other than a baseline value."""
    named = [(options.get("time"), "the time to the event")]
    if use != "covariate":
        named.append((options.get("count"), "how many people each row stands for"))
        # With a row of its own, an outcome's column may hold the baseline value in another row.
        entries = [entry for entry in map(checked_entry, options.get("secondary", ())) if "outcome_row" not in entry]
        named += [
            (column, "a secondary outcome") for entry in entries for column in labels_of(entry, "outcome", "time")
        ]
    meanings = {grid.find(column): meaning for column, meaning in named if column for grid in roster.grids}
    meanings |= {header: MEANINGS[role] for role, header in roles.items()}
    columns = roster.columns(name, findings)
    if meaning := next((meanings[column.name] for column in columns if column.name in meanings), None):
        findings.fault(
            f"Column {quoted(name)} holds {meaning}, so it cannot be a {use}. "
            "Choose only variables measured before treatment."
        )
        return []
    return columns


def _read_frame(
    names: Sequence[str], use: str, roster: Roster, roles: Roles, options: Options, findings: Findings
) -> "pd.DataFrame | None":
    variables = {
        columns[0].name: _read_covariate(roster, columns, use, options, findings)
        for name in names
        if (columns := baseline_columns(name, use, roster, roles, options, findings))
    }
    if not variables or findings.problems:
        return None

    import pandas as pd

    return pd.DataFrame(variables, copy=False)


def _describe(name: str, column: "pd.Series[Any]") -> str:
    kind = f"{len(column.cat.categories)} categories" if column.dtype == "category" else "numbers"
    missing = int(column.isna().sum())
    return f"{quoted(name)} as {kind}" + (f", missing for {head_count(missing)}" if missing else "")


def _read_covariate(roster: Roster, columns: Sequence[Column], use: str, options: Options, findings: Findings) -> Any:
    if (words := _words(columns)) is not None:
        missing = is_missing(arrow.texts(list(words.names.values())), options.get("missing", ()))
        keys = [key for key, absent in zip(words.names, missing, strict=True) if not absent]
        if 0 < len(keys) <= MAX_CATEGORIES:
            return _categorical(roster, columns, words, keys, None, findings)
    numbers = read_variable(columns, options, findings)
    values = np.concatenate([found.values[~np.isnan(found.values)] for found in numbers])
    text_count = sum(found.is_text.sum() for found in numbers)
    if len(values) + text_count == 0:
        findings.fault(f"There are no values in {titles(columns)}. Leave it out of the {use}s.")
        return None
    labelled = [code for column in columns for code in column.value_labels]
    if text_count == 0 and not (labelled and np.isin(values, labelled).all()):
        for column, found in zip(columns, numbers, strict=True):
            warn_of_likely_codes(column, found, findings)
        return roster.by_person(columns, [found.values for found in numbers], findings)
    texts = [column.only(found.is_text) for column, found in zip(columns, numbers, strict=True)]
    different_texts = max(len(arrow.distinct(column.cells)[0]) for column in texts)
    if text_count and len(distinct_numbers(values)) > max(MOST_CODED_CATEGORIES, different_texts):
        report_text(texts, findings, censoring=None)
        return None

    labels = read_labels([as_categories(column, found) for column, found in zip(columns, numbers, strict=True)])
    if labels is None or len(labels.names) > MAX_CATEGORIES:
        findings.fault(
            f"There are more than {MAX_CATEGORIES} categories in {titles(columns)}, which is the limit for a "
            f"{use}. Group them, write plain numbers, or leave the column out."
        )
        return None
    _warn_of_unread_numbers(columns, list(labels.names), findings)
    return _categorical(roster, columns, labels, list(labels.names), numbers, findings)


def _words(columns: Sequence[Column]) -> Labels | None:
    """Fast path: the labels of columns with nothing like a number or a date. None otherwise."""
    if any(column.stored is not None or _starts_like_a_number(column.cells[:100]) for column in columns):
        return None
    labels = read_labels(columns)
    if labels is None or _starts_like_a_number(arrow.texts(list(labels.names))):
        return None
    return labels


def _starts_like_a_number(texts: arrow.Texts) -> bool:
    return bool(arrow.matches(texts, rf"(?s)\W*\d.*|{DATE}").any())


def _warn_of_unread_numbers(columns: Sequence[Column], keys: list[str], findings: Findings) -> None:
    """Warn if many categories look like measurements (70 kg, 03/04/56). Bands such as 40-49 are exempt."""
    unread = [key for key in keys if re.match(r"\W?\d", key) and not re.fullmatch(_BAND, key)]
    if len(unread) > max(MOST_MEASURED_CATEGORIES, len(keys) / 2):
        findings.warn(
            "numbers_as_categories",
            f"The values in {titles(columns)} look like numbers or dates, but were read as {len(keys)} categories. "
            "If they are measurements, remove the units, or write dates as 2024-12-31.",
        )


def _categorical(
    roster: Roster,
    columns: Sequence[Column],
    labels: Labels,
    keys: list[str],
    numbers: list[Numbers] | None,
    findings: Findings,
) -> Any:
    """With `numbers`, the labels are of the rows that are not missing."""
    keys = sorted(keys, key=name_order)
    by_row = labels.recoded({key: index for index, key in enumerate(keys)})
    if numbers:
        by_row = [found.filled_with(codes) for found, codes in zip(numbers, by_row, strict=True)]
    codes = np.fmax(roster.by_person(columns, by_row, findings), -1).astype(np.int16)

    import pandas as pd

    return pd.Categorical.from_codes(codes, pd.Index([labels.names[key] for key in keys]))
