"""How Stream 2 is drawn from a scenario's population, and how many people that puts in each cell."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crc_core.model import MAX_POPULATION, Floats, Integers
from crc_core.randomization.allocation import apportion, targeted_allocation, targeted_range, targeting_spread
from crc_core.randomization.chances import highest_targeted_rate, targeted_chances
from crc_core.scenarios.distributions import distribution_of
from crc_core.scenarios.distributions.base import Distribution
from crc_core.scenarios.distributions.time_to_event import CensoredTimes
from crc_core.scenarios.scenario import Scenario

MIN_POPULATION = 20


@dataclass(frozen=True, eq=False)
class Design:
    population: int
    sample_size: int
    dropout: float = 0.0
    """The chance that a treated person's outcome is missing, in either stream."""
    targeted: Integers | Floats | None = None
    """People to randomize in each (group, treatment), in place of a random sample of everyone."""
    refusal: float = 0.0
    """The share who decline to change or to start a treatment. They keep their provider's choice or, outside the
    cohort, respond as on the reference."""
    shift: float = 0.0
    """What being in Stream 2 adds to the outcome."""
    censoring: float = 0.0
    """The share whose follow-up ends before the horizon. With any, the scenario's rates are risks by then."""
    open: bool = False
    """Each person is drawn independently, so `sample_size` and `targeted` are only expected numbers."""
    span: tuple[float, float] | None = None
    """For a time to event: how long the last and the first to enrol can be followed, in horizons."""

    @property
    def times(self) -> CensoredTimes | None:
        return CensoredTimes(self.censoring, self.span or (1.0, 1.0)) if self.censoring or self.span else None

    def distribution(self, scenario: Scenario) -> Distribution:
        return self.times or distribution_of(scenario.kind)


def design_for(
    scenario: Scenario, population: int, sample_size: int, *, dropout: float, targeted: bool, open: bool = False
) -> Design:
    cells: Integers | Floats | None = None
    if targeted and open:
        cells = population * scenario.shares.sum(0)[:, None] * targeted_chances(sample_size / population, scenario)
    elif targeted:
        cells = targeted_allocation(sample_size, _group_sizes(scenario, population), targeting_spread(scenario))
    return Design(population, sample_size, dropout, cells, open=open)


def design_rules(scenario: Scenario, population: int, *, dropout: float, targeted: bool) -> Iterator[tuple[bool, str]]:
    yield (
        max(MIN_POPULATION, 4 * len(scenario.treatments)) <= population <= MAX_POPULATION and population % 1 == 0,
        f"The population is {population:,}. Give a whole number of people from "
        f"{max(MIN_POPULATION, 4 * len(scenario.treatments))} to {MAX_POPULATION:,}.",
    )
    yield 0 <= dropout <= 0.9, f"The dropout is {dropout:g}. Give a fraction from 0 to 0.9, such as 0.1 for 10%."
    yield (
        not (targeted and scenario.stratified),
        "Sampling cannot be both targeted and stratified. Give every stratum the same sampling rate, or do not target.",
    )


def refusal_rule(refusal: float) -> tuple[bool, str]:
    return 0 <= refusal <= 0.9, f"The share who decline is {refusal:g}. Give a fraction from 0 to 0.9, such as 0.2."


def offered_means(scenario: Scenario, design: Design) -> Floats:
    """What a study estimates: each treatment's mean if the whole population were offered it."""
    if not design.refusal:
        return scenario.true_means
    count = len(scenario.treatments)
    declined = scenario.group_means[np.arange(count + 1), [*range(count), scenario.reference_index]]
    return (1 - design.refusal) * scenario.true_means + design.refusal * (scenario.shares.sum(0) @ declined)


def size_range(
    scenario: Scenario, population: int, *, targeted: bool, open: bool = False, smallest_arm: int = 1
) -> tuple[int, int]:
    """The smallest and the largest Stream 2 of a design."""
    if targeted and open:
        most = int(population * highest_targeted_rate(scenario))
        return min(smallest_arm * len(scenario.treatments), most), most
    if targeted:
        return targeted_range(_group_sizes(scenario, population), targeting_spread(scenario))
    return min(int(np.ceil(smallest_arm / scenario.arm_shares.min() - 1e-9)), population), population


def likely_sizes(design: Design) -> tuple[int, int]:
    """The range of the number randomized in 95% of studies. It is binomial if the draw is open."""
    size = design.sample_size
    reach = 1.96 * np.sqrt(size * (1 - size / design.population)) if design.open else 0
    return max(round(size - reach), 0), min(round(size + reach), int(design.population))


def stratum_rates(scenario: Scenario, design: Design) -> Floats:
    """Each stratum's sampling rate: in the scenario's proportions, until a stratum is used up."""
    relative = np.array([stratum.relative_sampling for stratum in scenario.strata])
    scales = np.append(0, np.sort(1 / relative))
    overall = np.minimum(scales[:, None] * relative, 1) @ scenario.shares.sum(1)
    return np.minimum(np.interp(design.sample_size / design.population, overall, scales) * relative, 1)


def expected_people(scenario: Scenario, design: Design) -> Floats:
    """Shape (stratum, group, arm), with the strata of the simulated table."""
    groups = design.population * (scenario.shares if scenario.stratified else scenario.shares.sum(0)[None])
    if design.targeted is not None:
        randomized: Floats = design.targeted[None].astype(float)
    elif scenario.stratified:
        randomized = (groups * stratum_rates(scenario, design)[:, None])[..., None] * scenario.arm_shares
    else:
        size, shares = design.sample_size, scenario.arm_shares
        randomized = groups[..., None] / design.population * (size * shares if design.open else apportion(size, shares))
    return np.concatenate([randomized, np.maximum(groups - randomized.sum(-1), 0)[..., None]], axis=-1)


def expected_receivers(scenario: Scenario, design: Design) -> Floats:
    """People with an outcome, by (stratum, group, treatment)."""
    people, count = expected_people(scenario, design), len(scenario.treatments)
    return (people[..., :-1] + people[..., -1:] * np.eye(count + 1, count)) * (1 - design.dropout)


def _group_sizes(scenario: Scenario, population: int) -> Floats:
    return np.floor(population * scenario.shares.sum(0) + 1e-6)
