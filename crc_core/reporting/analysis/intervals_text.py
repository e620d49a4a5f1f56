"""An estimate and its limits, as they are written in sentences and tables."""

import math

from crc_core.estimation.results import Effect, Estimate, Results, Shift, SubgroupEffect
from crc_core.model.quantities import RATIOS
from crc_core.support.formatting import UNDEFINED, Scale, exact_percent, number


def ratio_text(value: float | None, extra_digits: int = 0) -> str:
    """Three digits near 1, where they matter, and two elsewhere."""
    if value is None or value == 0 or math.isinf(value):
        return number(value, 0)
    digits = 3 if 1 <= value < 2 else 2
    decimals = digits + extra_digits - 1 - math.floor(math.log10(value))
    # A limit just short of 1 must not read as 1.
    return number(value, decimals + (decimals < 3 and value != 1 and abs(value - 1) < 0.005))


def value_text(row: Estimate, scale: Scale, value: float | None, extra_digits: int = 0) -> str:
    if row.reference is None:
        return scale.mean(value, extra_digits)
    return scale.difference(value, extra_digits) if row.measure not in RATIOS else ratio_text(value, extra_digits)


def limits_text(row: Estimate | Effect | Shift | SubgroupEffect, scale: Scale) -> str:
    if row.lower is None or row.upper is None:
        return UNDEFINED
    if not isinstance(row, Estimate) or row.measure not in RATIOS:
        return f"{scale.bare(row.lower)} to {scale.bare(row.upper)}"
    # There are enough draws for a difference's last digit, but not for a wide ratio's third.
    rough = row.interval == "credible" and row.upper > 2 * row.lower
    return " to ".join(ratio_text(limit, -(rough and 1 <= limit < 2)) for limit in (row.lower, row.upper))


def interval_text(analysis: Results, row: Estimate | Effect | Shift) -> str:
    together = isinstance(row, Estimate) and row.recommended and row.reference and analysis.found("simultaneous")
    level = f"{'simultaneous ' * bool(together)}{exact_percent(analysis.settings.level)}"
    limits = "without bounds" if row.lower == -math.inf else limits_text(row, analysis.scale_of(row))
    return f"{level} interval {limits}"


def p_text(p_value: float | None, level: float) -> str:
    """A p-value, with enough digits that rounding does not carry it across the significance level."""
    if p_value is None or p_value < 0.001:
        return "" if p_value is None else "under 0.001"
    shown = (f"{p_value:.{digits}f}" for digits in range(2 if p_value >= 0.1 else 3, 12))
    return next(text for text in shown if (float(text) < round(1 - level, 12)) == (p_value < 1 - level))
