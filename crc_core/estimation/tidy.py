"""From the estimators' arrays to the rows of a result."""

from collections.abc import Iterable
from typing import get_args

import numpy as np

from crc_core.estimation.methods import Series
from crc_core.estimation.results import Estimate, defined
from crc_core.model import Study
from crc_core.model.quantities import RATIOS, Method, has_width
from crc_core.model.views import sole_outcomes


def tidy_estimates(study: Study, rows: Iterable[Series], headline: Method) -> tuple[Estimate, ...]:
    """Build the rows, withholding intervals of zero width, and SEs and ratios where the outcome does not vary."""
    kind, sole = study.kind, sole_outcomes(study.table)
    natural_range = {"mean": kind.bounds, "difference": (-kind.span, kind.span)}

    def estimate(row: Series) -> Estimate:
        quantity = row.quantity
        lower, upper = row.limits
        value = defined(row.estimate)
        if quantity.measure in natural_range and not np.isinf(upper):
            lower, upper = np.clip([lower, upper], *natural_range[quantity.measure])
        if value is not None and row.method in ("shift_robust", "complier"):
            value = float(np.clip(value, *natural_range["difference"]))
        se, low, high = (None if value is None else defined(figure) for figure in (row.se, lower, upper))
        outcomes = sole[[index for index in (quantity.treatment, quantity.reference) if index is not None]]
        if quantity.measure in RATIOS and outcomes[0] == outcomes[1]:
            value = low = high = None
        if se == 0 or not np.isnan(outcomes).any():
            se = None
        if low is None or high is None or not has_width(low, high) or (se is None and row.interval == "wald"):
            low = high = None
        elif row.interval == "credible" and value is not None and not np.isnan(outcomes).all():
            # The prior keeps a credible interval from reaching an estimate of 0 or 1.
            low, high = min(low, value), max(high, value)
        return Estimate(
            row.method,
            quantity.measure,
            study.treatments[quantity.treatment],
            None if quantity.reference is None else study.treatments[quantity.reference],
            row.interval,
            value,
            se,
            low,
            high,
            recommended=row.method == headline and row.interval == kind.interval,
            p_value=None if low is None else row.p_value,
        )

    measures = ("mean", "difference", *RATIOS)
    ordered = sorted(
        rows,
        key=lambda row: (
            measures.index(row.quantity.measure),
            row.quantity.treatment,
            get_args(Method).index(row.method),
        ),
    )
    return tuple(map(estimate, ordered))
