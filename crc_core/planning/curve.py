"""Power and width at other sizes than a plan's, beside those of an ordinary trial of each size."""

from dataclasses import dataclass, replace

import numpy as np

from crc_core.planning.sample_size import Sizing
from crc_core.planning.search import Search

_SIZES = 5
_REACH = 2.5
"""The sizes run from the plan's divided by this to the plan's times this."""
_SHARE_OF_REPLICATES = 0.2


@dataclass(frozen=True)
class Point:
    """With several comparisons, the hardest one counts, as in a plan."""

    sample_size: int
    power: float
    mean_width: float


@dataclass(frozen=True)
class Curve:
    """Both lines use the recommended interval and the plan's options, so they agree with its figures."""

    with_cohort: tuple[Point, ...]
    trial_alone: tuple[Point, ...]
    """An ordinary trial, which asks consent first."""
    replicates: int
    """At each size but the plan's own, which keeps the plan's figures."""


def curve_around(plan: Sizing) -> Curve:
    search = Search(plan.scenario, plan.goal, effort=_SHARE_OF_REPLICATES)
    trial = Search(plan.scenario, replace(plan.goal, refusal=0.0), trial_alone=True, effort=_SHARE_OF_REPLICATES)
    sizes = _sizes(plan, search)
    planned = Point(plan.sample_size, plan.power, plan.mean_width)
    return Curve(
        tuple(planned if size == plan.sample_size else _point(search, size) for size in sizes),
        tuple(_point(trial, size) for size in sizes),
        search.replicates,
    )


def _point(search: Search, size: int) -> Point:
    attempt = search.attempt(search.design(size))
    return Point(size, attempt.power, attempt.width)


def _sizes(plan: Sizing, search: Search) -> list[int]:
    """Sizes up to where an ordinary trial catches up, leaving out those with impractically small arms."""
    size = plan.sample_size
    highest = min(max(_REACH * size, 1.1 * (plan.consent_first_sample_size or 0)), search.most)
    lowest = max(size / _REACH, min(search.fewest, size))
    sizes = np.rint(np.geomspace(lowest, highest, _SIZES))
    sizes[np.abs(np.log(sizes / size)).argmin()] = size
    return sorted(set(map(int, sizes)))
