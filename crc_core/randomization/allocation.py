"""How many people go to each arm: in a given ratio, or targeted by group.

The planner and the draw share these rules. Issued lists must stay reproducible, so add new rules; never edit these.
"""

from fractions import Fraction

import numpy as np

from crc_core.model import Floats, Integers, divide
from crc_core.scenarios.scenario import Scenario

CELL_FLOOR = 5
"""The minimum that targeted sampling assigns to each cell that the cohort leaves empty."""


def sample_size(population: int, p2: float) -> int:
    """round(N x p2), with p2 as it is written, so that binary rounding never decides a tie."""
    return round(population * Fraction(str(float(p2))))


def apportion(total: int, shares: Floats) -> Integers:
    """Whole numbers in proportion to `shares`, by largest remainder. A tie goes to the later one."""
    exact = total * shares / shares.sum()
    counts = np.floor(exact + 1e-9).astype(np.int64)
    by_remainder = np.argsort(np.round(exact - counts, 9), kind="stable")[::-1]
    counts[by_remainder[: total - counts.sum()]] += 1
    return counts


def needed_cells(group_sizes: Floats) -> Integers:
    """Shape (group, treatment): 1 for the cells that only Stream 2 can fill."""
    count = len(group_sizes) - 1
    return (1 - np.eye(count + 1, count, dtype=np.int64)) * (group_sizes >= 1)[:, None]


def targeting_spread(scenario: Scenario) -> Floats:
    """Outcome SDs by (group, treatment). The reference's count more, since it is in every comparison."""
    mean, sd, weight = scenario.components
    mix = divide(scenario.shares, scenario.shares.sum(0), 0.0).T
    group_means = mix @ (weight * mean).sum(-1)
    around_group = (weight * (sd**2 + (mean - group_means[:, None, :, None]) ** 2)).sum(-1)
    spread = np.sqrt((mix[..., None] * around_group).sum(1))
    spread[:, scenario.reference_index] *= np.sqrt(len(scenario.treatments) - 1)
    return spread


def foreseen_spread(scenario: Scenario) -> Floats:
    """`targeting_spread` for a real registry. A group absent from the scenario gets the largest SDs of the others."""
    spread, foreseen = targeting_spread(scenario), scenario.shares.sum(0) > 0
    spread[~foreseen] = spread[foreseen].max(0)
    return spread


def targeted_range(group_sizes: Floats, spread: Floats) -> tuple[int, int]:
    """The smallest Stream 2 that meets every floor, and the size past which more people would not help."""
    floors, ceilings = _bounds(group_sizes, spread)
    return int(floors.sum()), int(ceilings.sum())


def targeted_allocation(total: int, group_sizes: Floats, spread: Floats) -> Integers:
    """People for each (group, treatment), in proportion to group size x outcome SD (Neyman allocation).

    Nobody is randomized to their provider's own choice, since the cohort fills that cell. `total` must lie in
    `targeted_range`.
    """
    floors, ceilings = _bounds(group_sizes, spread)
    claim = group_sizes[:, None] * floored_spread(spread)
    low, high = 0.0, 2 * float(divide(ceilings, claim, 0.0).max())
    for _ in range(80):
        scale = (low + high) / 2
        low, high = (scale, high) if np.clip(scale * claim, floors, ceilings).sum() < total else (low, scale)
    exact = np.clip(high * claim, floors, ceilings)
    return apportion(total, exact.ravel()).reshape(exact.shape)


def floored_spread(spread: Floats) -> Floats:
    """Floor the SDs, so that a cell with an assumed SD of 0 still gets people."""
    return np.maximum(spread, 0.05 * spread.max()) if spread.max() > 0 else np.ones_like(spread)


def _bounds(group_sizes: Floats, spread: Floats) -> tuple[Integers, Integers]:
    """Each cell's minimum and maximum. The maximum splits the whole group by SD, own-choice cell included."""
    count = spread.shape[1]
    floors = np.minimum(CELL_FLOOR, group_sizes.astype(np.int64) // count)[:, None] * np.ones(count, np.int64)
    spare = group_sizes.astype(np.int64) - floors.sum(1)
    ceilings = floors + [apportion(int(rest), sds) for rest, sds in zip(spare, floored_spread(spread), strict=True)]
    needed = needed_cells(group_sizes)
    return floors * needed, ceilings * needed
