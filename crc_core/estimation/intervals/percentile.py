"""Intervals from draws, and how many draws they need."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from crc_core.model import Floats
from crc_core.model.quantities import Limits, Method, Quantity

DrawnMeans = Mapping[Method, Floats]
"""For each method, draws of the treatments' means, with shape (draw, *batch, treatment)."""

PILOT_DRAWS = 20_000
ERROR_IN_LAST_DIGITS = 0.4


def percentile_limits(draws: Floats, level: float) -> Limits:
    """Along the first axis. One study's draws in which the estimate is undefined are left out."""
    if draws.ndim == 1:
        draws = draws[~np.isnan(draws)]
        if len(draws) == 0:
            return Limits(np.array(np.nan), np.array(np.nan))
    # NumPy's sort is vectorised, and faster here than the selection in np.quantile.
    ordered = np.sort(draws, axis=0)
    positions = np.array([1 - level, 1 + level]) / 2 * (len(ordered) - 1)
    with np.errstate(invalid="ignore"):
        lower, upper = (
            ordered[int(position)] * (1 - position % 1) + ordered[int(np.ceil(position))] * (position % 1)
            for position in positions
        )
    return Limits(lower, upper)


def enough_draws(
    sample: Callable[[int], DrawnMeans],
    quantities: Sequence[Quantity],
    *,
    level: float,
    last_digit: float,
    fewest: int,
    most: int,
    batch: int,
) -> tuple[DrawnMeans, bool]:
    """Draw until every limit's Monte Carlo SE is under the last digit shown, and say whether `most` allowed it."""

    def drawn(count: int, *earlier: DrawnMeans) -> DrawnMeans:
        parts = [*earlier, *(sample(min(batch, count - start)) for start in range(0, count, batch))]
        return {method: np.concatenate([part[method] for part in parts]) for method in parts[0]}

    count = min(PILOT_DRAWS, most)
    pilot = drawn(count)
    error = max(_limit_error(quantity.of(means), level) for means in pilot.values() for quantity in quantities)
    needed = int(count * (error / last_digit / ERROR_IN_LAST_DIGITS) ** 2)
    return drawn(min(max(needed, fewest), most) - count, pilot), error * np.sqrt(count / most) <= last_digit


def _limit_error(draws: Floats, level: float) -> float:
    """The larger Monte Carlo SE of the two limits, from how fast they move with the level."""
    tail = (1 - level) / 2
    wide, narrow = (np.array(percentile_limits(draws, 1 - 2 * tail * factor)) for factor in (0.6, 1.4))
    slope = np.nan_to_num(np.abs(wide - narrow)).max() / (0.8 * tail)
    return float(slope * np.sqrt(tail * (1 - tail) / len(draws)))
