"""The open draw: each person's arm follows from their own ticket and the chances of the period in which they came.

Trials use lists drawn by these rules. Any change of result needs a new `OPEN_ALGORITHM` beside this one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from crc_core.errors import require
from crc_core.model import Integers
from crc_core.randomization.chances import highest_targeted_rate, targeted_chances
from crc_core.randomization.lottery import arms_by_chance, arms_chances, as_written, ticket_numbers
from crc_core.randomization.settings import Settings
from crc_core.reading.spelling import name_key
from crc_core.support.formatting import small_percent


@dataclass(frozen=True)
class Period:
    """The rates that hold from one change to the next."""

    p2: float | None
    stratum_rates: Mapping[str, float] | None = None
    allocation: Mapping[str, float] | None = None
    group_chances: Sequence[Sequence[float]] | None = None
    """For a draw targeted by a scenario: each arm's chance, for each provider's choice and then outside the cohort."""

    @classmethod
    def of(cls, settings: Settings) -> "Period":
        """`settings` are settled."""
        chances = _targeted(settings) if settings.targeted else None
        return cls(settings.p2, settings.stratum_rates, settings.allocation, chances)

    def rate(self, stratum: str) -> float | None:
        rates = {name_key(name): rate for name, rate in (self.stratum_rates or {}).items()}
        return rates.get(name_key(stratum), self.p2)

    def chances(self, treatments: Sequence[str], stratum: str, group: int | None) -> list[Fraction]:
        """Each arm's chance. `group` indexes the provider's choice in a targeted draw, and is otherwise None."""
        if group is not None and self.group_chances:
            return list(map(as_written, self.group_chances[group]))
        allocation = self.allocation or dict.fromkeys(treatments, 1)
        parts = [0 if arm == group else allocation[name] for arm, name in enumerate(treatments)]
        return arms_chances(self.rate(stratum) or 0, parts)


@dataclass(frozen=True, eq=False, repr=False)
class Arrivals:
    """All that an open draw knows of each person."""

    ids: Sequence[str]
    group: Integers
    stratum: Integers
    strata: Sequence[str]
    period: Integers
    """Counted from 1."""


def open_arms(
    people: Arrivals, seed: int, treatments: Sequence[str], periods: Sequence[Period], *, targeted: bool
) -> Integers:
    """Each person's index into `treatments`, or their number for someone who is not sampled."""
    numbers = ticket_numbers(seed, "open", people.ids)
    shape = len(periods), len(people.strata), len(treatments) + 1
    blocks = np.ravel_multi_index((people.period - 1, people.stratum, people.group * targeted), shape)
    arm = np.empty(len(numbers), np.intp)
    for block in np.flatnonzero(np.bincount(blocks)):
        period, stratum, group = map(int, np.unravel_index(block, shape))
        chances = periods[period].chances(treatments, people.strata[stratum], group if targeted else None)
        members = blocks == block
        arm[members] = arms_by_chance(numbers[members], chances)
    return arm


def _targeted(settings: Settings) -> list[list[float]] | None:
    scenario, treatments, p2 = settings.scenario, settings.treatments or (), settings.p2 or 0
    highest = highest_targeted_rate(scenario) if scenario else 1 - 1 / len(treatments)
    require(
        (
            p2 <= highest + 1e-9,
            f"A targeted rate of {small_percent(p2)} would leave too few on their provider's choice. Give a rate of at "
            f"most {small_percent(int(highest * 1000) / 1000)}, or do not target.",
        )
    )
    if scenario is None:
        return None
    keys = list(map(name_key, scenario.treatments))
    arms = [keys.index(name_key(name)) for name in treatments]
    return list(targeted_chances(p2, scenario)[np.ix_([*arms, len(arms)], arms)].tolist())
