"""People, and their design weights (equation 2)."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import stats


class Person(NamedTuple):
    id: int
    stratum: str
    group: str | None
    arm: str | None
    outcome: float | str | None
    time: float | None = None

    @property
    def treatment(self):
        return self.arm or self.group


def split(people, *fields):
    parts = defaultdict(list)
    for person in people:
        key = tuple(getattr(person, field) for field in fields)
        parts[key if len(key) > 1 else key[0]].append(person)
    return dict(parts)


def pearson(rows):
    """The statistic and its degrees of freedom, from a list of labels for each stratum."""
    labels = sorted({label for row in rows for label in row})
    table = [[row.count(label) for label in labels] for row in rows if row]
    if len(table) < 2 or len(labels) < 2:
        return 0, 0
    test = stats.chi2_contingency(table, correction=False)
    return test.statistic, test.dof


def shares(people, label, targeted):
    """A function that gives the share of a label, for a stratum and group."""
    blocks = split(people, "group") if targeted else {"all": people}
    labels = {
        block: {s: [label(person) for person in members] for s, members in split(blocks[block], "stratum").items()}
        for block in blocks
    }
    statistic, df = np.sum([pearson(list(rows.values())) for rows in labels.values()], axis=0)
    unequal = df > 0 and stats.chi2.sf(statistic, df) < 0.05

    def share(value, stratum, group):
        rows = labels.get(group if targeted else "all", {})
        among = rows.get(stratum, []) if unequal else [each for row in rows.values() for each in row]
        return among.count(value) / len(among) if among else 0

    return share


def chances(people, treatments, targeted):
    """The chance of each treatment, by stratum, group and treatment."""
    sampled = shares(people, lambda person: person.arm is not None, targeted)
    allocated = shares([person for person in people if person.arm], lambda person: person.arm, targeted)
    return {
        (s, g, k): sampled(True, s, g) * allocated(k, s, g) + (g == k) * sampled(False, s, g)
        for s, g in split(people, "stratum", "group")
        for k in treatments
    }
