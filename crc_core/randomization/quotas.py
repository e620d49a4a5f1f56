"""How many people each block gives to each arm. A block is everyone, a stratum, or a group."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from crc_core.errors import require
from crc_core.model import Floats, Integers
from crc_core.randomization.allocation import (
    CELL_FLOOR,
    foreseen_spread,
    sample_size,
    targeted_allocation,
    targeted_range,
)
from crc_core.randomization.lottery import as_written, round_by_lot, split, split_by_lot
from crc_core.randomization.settings import Settings
from crc_core.reading.spelling import name_key
from crc_core.support.formatting import head_count


def simple_quotas(settings: Settings, treatments: Sequence[str], population: int) -> Integers:
    return np.array([split(_total(settings, population), _parts(settings, treatments))])


def stratified_quotas(
    settings: Settings, treatments: Sequence[str], strata: Sequence[str], stratum_sizes: Sequence[int]
) -> Integers:
    sizes = dict(zip(map(name_key, strata), stratum_sizes, strict=True))
    if settings.stratum_rates:
        rates = [settings.stratum_rates.get(name, settings.p2 or 0) for name in strata]
        totals = {key: round(sizes[key] * as_written(rate)) for key, rate in zip(sizes, rates, strict=True)}
    else:
        population = sum(stratum_sizes)
        chance = Fraction(_total(settings, population), population)
        totals = round_by_lot(settings.seed, "size", {key: size * chance for key, size in sizes.items()})
    return np.array(list(split_by_lot(settings.seed, totals, _parts(settings, treatments)).values()))


def targeted_quotas(settings: Settings, treatments: Sequence[str], group_sizes: Sequence[int]) -> Integers:
    """The planner's allocation, computed in the scenario's treatment order so that ties break as planned."""
    keys, scenario = [name_key(name) for name in treatments], settings.scenario
    arms = [keys.index(name_key(name)) for name in (scenario.treatments if scenario else treatments)]
    groups = [*arms, len(arms)]
    sizes = np.array(group_sizes, float)[groups]
    spread = foreseen_spread(scenario) if scenario else _equal_spread(len(arms))

    total = _total(settings, sum(group_sizes))
    fewest, most = targeted_range(sizes, spread)
    require(
        (
            total >= fewest,
            f"A targeted sample of {head_count(total)} is too small to put {CELL_FLOOR} from each group on each "
            f"treatment that it lacks. Draw at least {fewest:,}.",
        ),
        (
            total <= most,
            f"A targeted sample of {head_count(total)} would leave too few on their provider's choice. "
            f"Draw at most {most:,}, or draw a simple random sample.",
        ),
    )
    quotas = np.zeros(spread.shape, np.int64)
    if total:
        quotas[np.ix_(groups, arms)] = targeted_allocation(total, sizes, spread)
    return quotas


def _equal_spread(treatment_count: int) -> Floats:
    """Equal SDs, with the reference weighted up as in a plan, since it is in every comparison."""
    spread = np.ones((treatment_count + 1, treatment_count))
    spread[:, -1] = np.sqrt(treatment_count - 1)
    return spread


def _total(settings: Settings, population: int) -> int:
    return settings.size or sample_size(population, settings.p2 or 0)


def _parts(settings: Settings, treatments: Sequence[str]) -> list[Fraction]:
    return [as_written(settings.allocation[name] if settings.allocation else 1) for name in treatments]
