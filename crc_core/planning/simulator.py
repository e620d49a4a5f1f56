"""Simulated studies, drawn as counts: people are exchangeable within a cell, so the cost does not grow with N."""

import numpy as np

from crc_core.model import WHOLE_POPULATION, Floats, Integers, Records, Study, Table, divide, split_at_random, tabulate
from crc_core.planning.design import Design, expected_people, stratum_rates
from crc_core.randomization.allocation import apportion
from crc_core.scenarios.distributions import distribution_of
from crc_core.scenarios.distributions.base import Distribution, Mixtures
from crc_core.scenarios.scenario import Scenario


def simulate_tables(scenario: Scenario, design: Design, replicates: int, rng: np.random.Generator) -> Table:
    """A table with one batch axis. It has the scenario's strata only if Stream 2 is stratified by them."""
    people = simulate_people(scenario, design, replicates, rng)
    return with_outcomes(people, design.distribution(scenario), cell_mixtures(scenario, design), design.dropout, rng)


def with_outcomes(
    people: Integers, distribution: Distribution, mixtures: Mixtures, dropout: float, rng: np.random.Generator
) -> Table:
    observed = people.copy(order="F")
    observed[..., -1, -1] = 0
    if dropout:
        observed = _fortran(rng.binomial(observed.T, 1 - dropout).T)
    return distribution.simulate_table(people.astype(float, order="F"), observed, mixtures, rng)


def simulate_study(scenario: Scenario, design: Design, rng: np.random.Generator) -> Study:
    """One study with an outcome for each treated person, as the bootstrap needs."""
    counts = simulate_people(scenario, design, 1, rng)[0]
    treated = counts.copy()
    treated[:, -1, -1] = 0
    weight, mean, sd = cell_mixtures(scenario, design)
    by_component = split_at_random(treated[None], weight, rng)[0]
    where = np.unravel_index(np.repeat(np.arange(by_component.size), by_component.ravel()), by_component.shape)
    outcome = distribution_of(scenario.kind).simulate_outcomes(mean[where], sd[where], rng)
    outcome[rng.random(len(outcome)) < design.dropout] = np.nan
    people = Records(where[0], where[1], where[2], outcome)
    table = tabulate(people, len(scenario.treatments), counts.sum((1, 2)), scenario.kind)
    strata = tuple(stratum.name for stratum in scenario.strata) if scenario.stratified else (WHOLE_POPULATION,)
    return Study(scenario.treatments, table, strata, people)


def simulate_people(scenario: Scenario, design: Design, replicates: int, rng: np.random.Generator) -> Integers:
    """Head counts of shape (replicate, stratum, group, arm)."""
    if design.open:
        # Independent people fall into the cells as one multinomial draw.
        expected = expected_people(scenario, design)
        counts = split_at_random(np.full(replicates, design.population), expected.ravel(), rng)
        return _fortran(counts.reshape(replicates, *expected.shape))
    if design.targeted is not None:
        group_sizes = split_at_random(np.full((replicates, 1), design.population), scenario.shares.sum(0)[None], rng)
        return _targeted_people(group_sizes, design.targeted)
    if scenario.stratified:
        sizes = rng.multinomial(design.population, scenario.shares.sum(1), replicates)
        sampled = np.minimum(np.rint(sizes * stratum_rates(scenario, design)), sizes).astype(np.int64)
        # Rounding the running total from a random start splits each stratum exactly, favouring no arm.
        edges = np.floor(sampled[..., None] * scenario.arm_shares.cumsum()[:-1] + rng.random((*sizes.shape, 1)))
        arms = np.diff(edges.astype(np.int64), prepend=0, append=sampled[..., None])
        by_arm = np.concatenate([arms, (sizes - sampled)[..., None]], axis=-1)
        groups = divide(scenario.shares, scenario.shares.sum(1, keepdims=True), 0.0)
    else:
        arms = apportion(design.sample_size, scenario.arm_shares)
        by_arm = np.tile(np.append(arms, design.population - design.sample_size), (replicates, 1, 1))
        groups = scenario.shares.sum(0, keepdims=True)
    return _fortran(split_at_random(by_arm, groups[:, None, :], rng).swapaxes(-1, -2))


def cell_mixtures(scenario: Scenario, design: Design | None = None) -> Mixtures:
    """The weight, mean and SD of the outcome's components, shape (stratum, group, arm, component).

    This is where labels switch: a cell follows its arm's treatment, and its group's only if it is not sampled.
    """
    count = len(scenario.treatments)
    group, arm = np.indices((count + 1, count + 1))
    treatment = np.minimum(np.where(arm < count, arm, group), count - 1)
    mean, sd, weight = (array[:, treatment] for array in scenario.components)
    if design and design.refusal:
        kept = np.where(group < count, group, scenario.reference_index)
        declining = (design.refusal * ((arm < count) & (arm != group)))[..., None]
        other_mean, other_sd, other_weight = (array[:, kept] for array in scenario.components)
        mean, sd = np.concatenate([mean, other_mean], -1), np.concatenate([sd, other_sd], -1)
        weight = np.concatenate([weight * (1 - declining), other_weight * declining], -1)
    if design and design.shift:
        mean = np.clip(mean + design.shift * (arm < count)[..., None], *scenario.kind.bounds)
    if scenario.stratified:
        return weight, mean, sd
    weight = weight * divide(scenario.shares, scenario.shares.sum(0), 0.0)[:, :, None, None]

    def strata_as_components(array: Floats) -> Floats:
        return np.moveaxis(array, 0, -2).reshape(1, count + 1, count + 1, -1)

    return strata_as_components(weight), strata_as_components(mean), strata_as_components(sd)


def expected_events(scenario: Scenario, design: Design) -> tuple[float, float] | None:
    """For a time to event: those observed by the horizon in the whole study, and among the people randomized."""
    if design.times is None:
        return None
    weight, risk, _ = cell_mixtures(scenario, design)
    risks, where = np.unique(risk, return_inverse=True)
    seen = (weight * design.times.seen_risk(risks)[where].reshape(risk.shape)).sum(-1)
    events = expected_people(scenario, design) * seen * (1 - design.dropout)
    events[:, -1, -1] = 0
    return round(float(events.sum()), 1), round(float(events[..., :-1].sum()), 1)


def _targeted_people(groups: Integers, allocation: Integers | Floats) -> Integers:
    wanted = allocation.sum(1)
    # A group that turns out too small is sampled in the planned proportions, as far as it goes.
    available = np.minimum(divide(groups, wanted, 1.0), 1)
    arms = np.floor(allocation * available[..., None]).astype(np.int64)
    return _fortran(np.concatenate([arms, (groups - arms.sum(-1))[..., None]], axis=-1))


def _fortran(array: Integers) -> Integers:
    """Put replicates adjacent in memory, which makes sums over the table's short axes several times faster."""
    return np.asfortranarray(array)
