"""Simulated studies, drawn as counts: people are exchangeable within a cell, so the cost does not grow with N."""

import numpy as np

from crc_core.estimation.samples import Samples
from crc_core.planning.design import Design, stratum_rates
from crc_core.randomization.allocation import apportion
from crc_core.scenarios.scenario import Scenario
from crc_core.study import WHOLE_POPULATION, Records, Study, tabulate
from crc_core.table import Floats, Integers, Table, divide


def simulate_tables(scenario: Scenario, design: Design, replicates: int, rng: np.random.Generator) -> Table:
    """A table with one batch axis. It has the scenario's strata only if Stream 2 is stratified by them."""
    people = simulate_people(scenario, design, replicates, rng)
    return simulate_outcomes(people, cell_mixtures(scenario), design.dropout, rng, binary=scenario.outcome == "binary")


def simulate_outcomes(
    people: Integers, mixtures: tuple[Floats, Floats, Floats], dropout: float, rng: np.random.Generator, *, binary: bool
) -> Table:
    observed = people.copy(order="F")
    observed[..., -1, -1] = 0
    if dropout:
        observed = _fortran(rng.binomial(observed.T, 1 - dropout).T)
    weight, mean, sd = mixtures
    if binary:
        rates = np.clip((weight * mean).sum(-1), 0, 1)
        return Table(_floats(people), _floats(observed), _floats(rng.binomial(observed.T, rates.T[..., None]).T))

    # A normal sample's mean and squared deviations are independent, and both have known distributions.
    sizes = _floats(_split(observed, weight, rng))
    totals = sizes * mean + np.sqrt(sizes) * sd * rng.standard_normal(sizes.T.shape).T
    squares = 2 * sd**2 * rng.standard_gamma(np.maximum(sizes.T - 1, 0) / 2).T
    # Skewness comes from the mixture. What chance adds within a normal component is too slight to move an interval.
    cells = Samples(sizes, totals, squares, np.zeros((1,) * sizes.ndim)).pooled(-1)[..., 0]
    return Table(_floats(people), cells.size, cells.total, cells.squares, cells.cubes)


def simulate_study(scenario: Scenario, design: Design, rng: np.random.Generator) -> Study:
    """One study with an outcome for each treated person, as the bootstrap needs."""
    counts = simulate_people(scenario, design, 1, rng)[0]
    treated = counts.copy()
    treated[:, -1, -1] = 0
    weight, mean, sd = cell_mixtures(scenario)
    by_component = _split(treated[None], weight, rng)[0]
    where = np.unravel_index(np.repeat(np.arange(by_component.size), by_component.ravel()), by_component.shape)
    binary = scenario.outcome == "binary"
    outcome = rng.binomial(1, mean[where]).astype(float) if binary else rng.normal(mean[where], sd[where])
    outcome[rng.random(len(outcome)) < design.dropout] = np.nan
    people = Records(where[0], where[1], where[2], outcome)
    table = tabulate(people, len(scenario.treatments), counts.sum((1, 2)), binary=binary)
    strata = tuple(stratum.name for stratum in scenario.strata) if scenario.stratified else (WHOLE_POPULATION,)
    return Study(scenario.treatments, table, strata, people)


def simulate_people(scenario: Scenario, design: Design, replicates: int, rng: np.random.Generator) -> Integers:
    """Head counts of shape (replicate, stratum, group, arm)."""
    if design.targeted is not None:
        group_sizes = _split(np.full((replicates, 1), design.population), scenario.shares.sum(0)[None], rng)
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
    return _fortran(_split(by_arm, groups[:, None, :], rng).swapaxes(-1, -2))


def cell_mixtures(scenario: Scenario) -> tuple[Floats, Floats, Floats]:
    """The weight, mean and SD of the outcome's components, shape (stratum, group, arm, component).

    This is where labels switch: a cell follows its arm's treatment, and its group's only if it is not sampled.
    """
    count = len(scenario.treatments)
    group, arm = np.indices((count + 1, count + 1))
    treatment = np.minimum(np.where(arm < count, arm, group), count - 1)
    mean, sd, weight = (array[:, treatment] for array in scenario.components)
    if scenario.stratified:
        return weight, mean, sd
    weight = weight * divide(scenario.shares, scenario.shares.sum(0), 0.0)[:, :, None, None]

    def strata_as_components(array: Floats) -> Floats:
        return np.moveaxis(array, 0, -2).reshape(1, count + 1, count + 1, -1)

    return strata_as_components(weight), strata_as_components(mean), strata_as_components(sd)


def _targeted_people(groups: Integers, allocation: Integers) -> Integers:
    wanted = allocation.sum(1)
    # A group that turns out too small is sampled in the planned proportions, as far as it goes.
    available = np.minimum(divide(groups, wanted, 1.0), 1)
    arms = np.floor(allocation * available[..., None]).astype(np.int64)
    return _fortran(np.concatenate([arms, (groups - arms.sum(-1))[..., None]], axis=-1))


def _split(counts: Integers, shares: Floats, rng: np.random.Generator) -> Integers:
    """Multinomial draws on a new last axis. Replicates are drawn side by side, which reuses the set-up."""
    parts = np.zeros((*counts.shape, shares.shape[-1]), dtype=np.int64, order="F")
    remaining = _fortran(counts)
    chances = np.clip(divide(shares, shares[..., ::-1].cumsum(-1)[..., ::-1], 0.0), 0, 1)
    for index in range(shares.shape[-1] - 1):
        parts[..., index] = rng.binomial(remaining.T, chances[..., index].T[..., None]).T
        remaining = remaining - parts[..., index]
    parts[..., -1] = remaining
    return parts


def _fortran(array: Integers) -> Integers:
    """Replicates adjacent in memory: sums over the table's short axes are then several times faster."""
    return np.asfortranarray(array)


def _floats(array: Integers) -> Floats:
    return array.astype(float, order="F")
