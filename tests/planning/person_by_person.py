"""The design simulated plainly, one person at a time, with none of the simulator's code."""

import numpy as np

from crc_core.model import Records, Table, tabulate


def one_study(scenario, population, rng, *, arms=None, cells=None, dropout=0.0, refusal=0.0):
    """`arms` gives each treatment's number in a simple random sample; `cells` a targeted plan's allocation."""
    names, count = scenario.treatments, len(scenario.treatments)
    stratum = rng.choice(len(scenario.strata), population, p=[each.share for each in scenario.strata])
    group, arm = np.full((2, population), count)
    for index, each in enumerate(scenario.strata):
        treated = (stratum == index) & (rng.random(population) < each.cohort_rate)
        if treated.any():
            group[treated] = rng.choice(count, treated.sum(), p=[each.choice.get(name, 0) for name in names])
    if arms:
        arm[rng.choice(population, sum(arms), replace=False)] = np.repeat(np.arange(count), arms)
    for cell in cells or ():
        free = np.flatnonzero((group == [*names, None].index(cell.group)) & (arm == count))
        arm[rng.choice(free, cell.count, replace=False)] = names.index(cell.treatment)

    received, outcome = np.where(arm < count, arm, group), np.full(population, np.nan)
    if refusal:
        declines = (arm < count) & (rng.random(population) < refusal)
        received[declines] = np.where(group < count, group, scenario.reference_index)[declines]
    for index, each in enumerate(scenario.strata):
        for treatment, name in enumerate(names):
            these, response = (stratum == index) & (received == treatment), each.response[name]
            if isinstance(response, tuple):
                mean, sd, _ = rng.choice(response, these.sum(), p=[part.weight for part in response]).T
                outcome[these] = rng.normal(mean, sd)
            else:
                outcome[these] = rng.random(these.sum()) < response
    outcome[rng.random(population) < dropout] = np.nan
    return tabulate(Records(0 * group, group, arm, outcome), count, [population], scenario.kind)


def many_studies(scenario, population, replicates, **design):
    rng = np.random.default_rng(7)
    return Table.concatenate([one_study(scenario, population, rng, **design)[None] for _ in range(replicates)])
