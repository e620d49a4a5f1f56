"""The strata's levels for one treatment (equations 3 and 4)."""

from collections import defaultdict
from statistics import fmean

from tests.estimation.oracle.design import split


def within_samples(treated, y, power):
    total = 0
    for sample in split(treated, "stratum", "group").values():
        mean = fmean(y[person] for person in sample)
        total += sum((y[person] - mean) ** power for person in sample)
    return total


def about_cell_means(treated, y):
    means = {g: fmean(y[person] for person in cell) for g, cell in split(treated, "group").items()}
    return {person: y[person] - means[person.group] for person in treated}


def shrinkage(sigma2, squares, df, divisor):
    """λ, which is infinite where the level is 0."""
    if sigma2 is None or df <= 0 or squares - df * sigma2 <= 1e-12:
        return float("inf")
    return max(sigma2 / ((squares - df * sigma2) / divisor), 1)


def levels(treated, y):
    """a by stratum, b by stratum and group, and h by person."""
    strata, samples = split(treated, "stratum"), split(treated, "stratum", "group")
    n, S, G, C = len(treated), len(strata), len(split(treated, "group")), len(samples)
    ns = {s: len(members) for s, members in strata.items()}
    nsg = {key: len(members) for key, members in samples.items()}
    sigma2 = within_samples(treated, y, 2) / (n - C) if n > C else None

    centred = about_cell_means(treated, y)
    T = {s: sum(centred[person] for person in strata[s]) for s in strata}
    lam = shrinkage(sigma2, sum(T[s] ** 2 / ns[s] for s in T), S - 1, n - sum(ns[s] ** 2 for s in T) / n)
    a = defaultdict(float, {s: T[s] / (ns[s] + lam) for s in T})

    centred = about_cell_means(treated, {person: y[person] - a[person.stratum] for person in treated})
    T = {key: sum(centred[person] for person in samples[key]) for key in samples}
    left = {(s, g): 1 - nsg[s, g] / (ns[s] + lam) for s, g in samples}
    D = C - G - (1 - 1 / S) * sum(ns[s] / (ns[s] + lam) for s in strata)
    lam2 = shrinkage(sigma2, sum(T[key] ** 2 / nsg[key] for key in T), D, sum(nsg[key] * left[key] for key in T))
    b = defaultdict(float, {key: T[key] / (nsg[key] + lam2) for key in T})

    h = {
        person: 1 / (ns[s] + lam) + left[s, g] / (nsg[s, g] + lam2)
        for (s, g), sample in samples.items()
        for person in sample
    }
    return a, b, h
