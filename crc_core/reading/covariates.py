"""Baseline columns, as numbers or as categories."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from crc_core.formatting import people
from crc_core.reading import arrow
from crc_core.reading.grid import Column
from crc_core.reading.labels import read_labels, titles
from crc_core.reading.likely_codes import warn_of_likely_codes
from crc_core.reading.limits import MAX_CATEGORIES
from crc_core.reading.numbers import as_categories, distinct_numbers, read_numbers, report_text
from crc_core.reading.options import Options
from crc_core.reading.questions import Findings
from crc_core.reading.roles import MEANINGS, Roles
from crc_core.reading.roster import Roster
from crc_core.reading.wording import quoted
from crc_core.study import name_order

if TYPE_CHECKING:
    import pandas as pd

MOST_CODED_CATEGORIES = 6
"""Text among up to this many different numbers is one more category, as in 0, 1, 2, 3+."""


def read_covariates(roster: Roster, roles: Roles, options: Options, findings: Findings) -> "pd.DataFrame | None":
    covariates = {}
    for name in options.get("covariates", ()):
        columns = roster.columns(name, findings)
        role = next((role for role, header in roles.items() for column in columns if column.name == header), None)
        if role:
            findings.fault(
                f"Column {quoted(name)} holds {MEANINGS[role]}, so it cannot be a covariate. "
                "Choose only variables measured before treatment."
            )
        elif columns:
            covariates[columns[0].name] = _read_covariate(roster, columns, options, findings)
    if not covariates or findings.problems:
        return None

    import pandas as pd

    frame = pd.DataFrame(covariates)
    readings = [_describe(str(name), column) for name, column in frame.items()]
    findings.inform("covariates_read", f"Covariates were read as follows: {'; '.join(readings)}.")
    return frame


def _describe(name: str, column: "pd.Series[Any]") -> str:
    kind = f"{len(column.cat.categories)} categories" if column.dtype == "category" else "numbers"
    missing = int(column.isna().sum())
    return f"{quoted(name)} as {kind}" + (f", missing for {people(missing)}" if missing else "")


def _read_covariate(roster: Roster, columns: Sequence[Column], options: Options, findings: Findings) -> Any:
    numbers = [read_numbers(column, options, findings) for column in columns]
    values = np.concatenate([found.values for found in numbers])
    values = values[~np.isnan(values)]
    text_count = sum(found.is_text.sum() for found in numbers)
    if len(values) + text_count == 0:
        findings.fault(f"There are no values in {titles(columns)}. Leave it out of the covariates.")
        return None
    labelled = [code for column in columns for code in column.value_labels]
    if text_count == 0 and not np.isin(values, labelled).all():
        for column, found in zip(columns, numbers, strict=True):
            warn_of_likely_codes(column, found.values, findings)
        return roster.by_person(columns, [found.values for found in numbers], findings)
    texts = [column.only(found.is_text) for column, found in zip(columns, numbers, strict=True)]
    different_texts = max(len(arrow.distinct(column.cells)[0]) for column in texts)
    if text_count and len(distinct_numbers(values)) > max(MOST_CODED_CATEGORIES, different_texts):
        report_text(texts, findings)
        return None

    labels = read_labels([as_categories(column, found) for column, found in zip(columns, numbers, strict=True)])
    if labels is None or len(labels.names) > MAX_CATEGORIES:
        findings.fault(
            f"There are more than {MAX_CATEGORIES} categories in {titles(columns)}, which is the limit for a "
            "covariate. Group them, turn dates into numbers such as age, or leave the column out."
        )
        return None
    keys = sorted(labels.names, key=name_order)
    recoded = labels.recoded({key: index for index, key in enumerate(keys)})
    by_row = [found.filled_with(codes) for found, codes in zip(numbers, recoded, strict=True)]
    codes = np.nan_to_num(roster.by_person(columns, by_row, findings), nan=-1).astype(int)

    import pandas as pd

    return pd.Categorical.from_codes(codes, pd.Index([labels.names[key] for key in keys]))
