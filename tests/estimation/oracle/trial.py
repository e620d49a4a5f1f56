"""Miettinen and Nurminen's intervals for a plain trial, in their own form: a test at each value of the measure."""

from math import exp, sqrt

from scipy import optimize, stats

FIRST_RATE = {
    "difference": lambda q, value: q + value,
    "risk_ratio": lambda q, value: q * value,
    "odds_ratio": lambda q, value: q * value / (1 - q + q * value),
}
"""From the second rate and the measure."""


def restricted_rates(measure, value, events, sizes):
    first = FIRST_RATE[measure]
    low = max(0, -value) if measure == "difference" else 0
    high = min(1, {"difference": 1 - value, "risk_ratio": 1 / value, "odds_ratio": 1}[measure])

    def deviance(q):
        return -stats.binom.logpmf(events, sizes, [first(q, value), q]).sum()

    q = optimize.minimize_scalar(deviance, bounds=(low, high), options={"xatol": 1e-10}).x
    return first(q, value), q


def miettinen_nurminen(measure, events, sizes, level, skewness):
    """With `skewness`, Gart and Nam's term is added where it widens."""
    z, factor = stats.norm.ppf((1 + level) / 2), sum(sizes) / (sum(sizes) - 1)
    scale = (lambda value: value) if measure == "difference" else exp

    def excess(position, side):
        value = scale(position)
        q1, q2 = restricted_rates(measure, value, events, sizes)
        slope = {"difference": 1, "risk_ratio": value, "odds_ratio": q1 * (1 - q1) / (q2 * (1 - q2))}[measure]
        score = variance = third = 0
        for a, q, x, n in zip((side, -side * slope), (q1, q2), events, sizes, strict=True):
            score += a * (q - x / n)
            variance += a**2 * q * (1 - q) * factor / n
            third += a**3 * q * (1 - q) * (2 * q - 1) * (factor / n) ** 2
        return score - z * sqrt(variance) - skewness * (z**2 - 1) / 6 * max(0, third / variance)

    reach = 0.99 if measure == "difference" else 6
    return [scale(optimize.brentq(excess, -reach, reach * 0.999, args=(side,), xtol=1e-9)) for side in (-1, 1)]
