"""Each cell's mean (equations 1 and 5), and the part of the variance that the shares add (equation 7)."""

from dataclasses import dataclass, field

from tests.estimation.oracle.design import chances, split
from tests.estimation.oracle.levels import levels


@dataclass
class Cell:
    people: list
    offsets: dict = field(default_factory=dict)
    """By stratum: m, less the group's mean of m."""
    mean: float = 0
    size: float = 0
    df: float = 0
    s2: float = 0
    P3: float = 0


class Fit:
    """`outcomes` gives the y of a cell's people, from them and their weights."""

    def __init__(self, people, outcomes, targeted=False, target_shares=None):
        self.people, self.target_shares = people, target_shares
        self.treatments = sorted({person.arm for person in people} - {None})
        self.chance = chances(people, self.treatments, targeted)
        self.counts = {key: len(members) for key, members in split(people, "stratum", "group").items()}
        self.scale = {
            s: target_shares[s] * len(people) / len(members) if target_shares else 1
            for s, members in split(people, "stratum").items()
        }
        self.share = {(s, g): n * self.scale[s] / len(people) for (s, g), n in self.counts.items()}
        self.w = {g: sum(w for key, w in self.share.items() if key[1] == g) for g in split(people, "group")}
        self.treated, self.u, self.y, self.cells = {}, {}, {}, {}
        for k in self.treatments:
            self.treated[k] = [person for person in people if person.treatment == k and person.outcome is not None]
            for person in self.treated[k]:
                self.u[person] = 1 / self.chance[person.stratum, person.group, k]
            members = split(self.treated[k], "group")
            for cell in members.values():
                self.y.update(zip(cell, outcomes(cell, [self.u[person] for person in cell]), strict=True))
            model = levels(self.treated[k], self.y)
            for g in self.w:
                self.cells[g, k] = self.cell(g, members.get(g, []), *model)

    def cell(self, g, people, a, b, h):
        m = {s: a[s] + b[s, g] for s, group in self.share if group == g}
        mean_m = sum(self.share[s, g] * m[s] for s in m) / self.w[g]
        offsets = {s: m[s] - mean_m for s in m}
        if not people:
            return Cell(people, offsets)
        u = {person: self.u[person] * self.scale[person.stratum] for person in people}
        total = sum(u.values())
        p = {person: u[person] / total for person in people}
        P2, P3, P4 = (sum(each**j for each in p.values()) for j in (2, 3, 4))
        residual = sum(p[person] * (self.y[person] - m[person.stratum]) for person in people)
        squares = 0
        for person in people:
            e = self.y[person] - m[person.stratum] - residual
            squares += (p[person] * e / (1 - h[person])) ** 2
        s2 = squares / (P2 + P2**2 - 2 * P3) if len(people) > 1 else 0
        return Cell(people, offsets, mean_m + residual, 1 / P2, P2**2 / P4 - 1, s2, P3)

    def coefficients(self, contrast):
        return {(g, k): c * self.w[g] for k, c in contrast.items() for g in self.w}

    def spread(self, contrast, means, by_stratum=False):
        """(d(s,g) − d)², by stratum and group."""
        d = {
            (s, g): sum(c * (means[g, k] + self.cells[g, k].offsets[s]) for k, c in contrast.items())
            for s, g in self.share
        }
        squares = {}
        for s, g in d:
            among = [key for key in d if not by_stratum or key[0] == s]
            centre = sum(self.share[key] * d[key] for key in among) / sum(self.share[key] for key in among)
            squares[s, g] = (d[s, g] - centre) ** 2
        return squares

    def V0(self, contrast, means):
        if self.target_shares:
            squares = self.spread(contrast, means, by_stratum=True)
            return sum(self.share[key] ** 2 / self.counts[key] * squares[key] for key in squares)
        squares = self.spread(contrast, means)
        return sum(self.share[key] * squares[key] for key in squares) / len(self.people)


def as_recorded(people, weights):
    return [person.outcome for person in people]
