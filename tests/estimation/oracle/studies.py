"""Small seeded studies, as lists of people."""

from typing import NamedTuple

import numpy as np

from tests.estimation.oracle.design import Person

HORIZON = 10


class Design(NamedTuple):
    sizes: tuple = (80, 60, 50, 40)
    """Of the sites."""
    rates: tuple = (0.4,)
    """Of sampling. Like `allocations`, they repeat over the sites."""
    allocations: tuple = ("AB",)
    """Arms are dealt in this order."""
    choices: tuple = ("A", "A", "B", None)
    by_group: dict | None = None
    """A targeted design's multiple of the rate."""
    effect: float = 1
    """Of the site, and of the group within it, on the outcome."""
    base: float = 0
    missing: float = 0
    target_shares: dict | None = None
    level: float = 0.95


def outcome_of(kind, mean, rng):
    """The outcome, and its time. Times are rounded, so that there are ties, and some are at the horizon."""
    if kind == "binary":
        return float(rng.random() < 1 / (1 + np.exp(-mean))), None
    if kind in ("right tail", "left tail"):
        return float(mean + rng.lognormal(0, 0.8)) * (1 if kind == "right tail" else -1), None
    times = {"event": rng.exponential(14 * np.exp(-mean)), "censored": rng.uniform(2, 40)}
    if kind == "competing":
        times["other"] = rng.exponential(25)
    status = min(times, key=times.get)
    return status, float(np.ceil(times[status]))


def people_of(design, kind, seed):
    rng, people = np.random.default_rng(seed), []
    for site, size in enumerate(design.sizes):
        rate, allocation = (each[site % len(each)] for each in (design.rates, design.allocations))
        groups = [design.choices[index] for index in rng.integers(len(design.choices), size=size)]
        level = rng.normal()
        means = {g: design.base + design.effect * (level + 0.7 * rng.normal()) for g in dict.fromkeys(design.choices)}
        arms = {}
        for g, multiple in (design.by_group or {None: 1}).items():
            block = [index for index in range(size) if not design.by_group or groups[index] == g]
            for turn, index in enumerate(block[: round(rate * multiple * len(block))]):
                arms[index] = allocation[turn % len(allocation)]
        for index, group in enumerate(groups):
            person = Person(len(people), f"site {site}", group, arms.get(index), None)
            if person.treatment and rng.random() >= design.missing:
                outcome, time = outcome_of(kind, means[group] + 0.5 * (person.treatment == "A") - 0.4, rng)
                person = person._replace(outcome=outcome, time=time)
            people.append(person)
    return people
