"""An estimate and its limits, as they are written in sentences and tables."""

import math

from crc_core.estimation.results import Effect, Estimate, Results, Shift, SubgroupEffect
from crc_core.model.quantities import RATIOS
from crc_core.support.formatting import UNDEFINED, Scale, exact_percent, number


def ratio_text(row: Estimate, extra_digits: int = 0) -> str:
    """A ratio's estimate, with the decimals of its limits."""
    return _ratio(row.estimate, _ratio_decimals(row) + extra_digits)


def _ratio(value: float | None, decimals: int) -> str:
    return "0" if value == 0 else number(value, decimals)


def _ratio_decimals(row: Estimate) -> int:
    """Two as a rule. The smallest figure keeps two significant digits, and needs no more than three."""
    figures = [value for value in (row.lower, row.upper, row.estimate) if value and math.isfinite(value)]
    magnitude = math.floor(math.log10(min(figures, default=1)))
    # There are enough draws for a difference's last digit, but not for a wide ratio's third.
    is_rough = row.interval == "credible" and max(figures, default=1) > 2 * min(figures, default=1)
    decimals = max((1 if is_rough or magnitude < 0 else 2) - magnitude, 0)
    # A limit just beside 1 must not read as 1.
    while decimals < 3 and any(limit and limit != 1 == round(limit, decimals) for limit in (row.lower, row.upper)):
        decimals += 1
    return decimals


def estimate_text(row: Estimate, scale: Scale, extra_digits: int = 0) -> str:
    if row.measure in RATIOS:
        return ratio_text(row, extra_digits)
    return (scale.mean if row.reference is None else scale.difference)(row.estimate, extra_digits)


def limits_text(row: Estimate | Effect | Shift | SubgroupEffect, scale: Scale) -> str:
    if row.lower is None or row.upper is None:
        return UNDEFINED
    if isinstance(row, Estimate) and row.measure in RATIOS:
        return " to ".join(_ratio(limit, _ratio_decimals(row)) for limit in (row.lower, row.upper))
    return f"{scale.bare(row.lower)} to {scale.bare(row.upper)}"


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
