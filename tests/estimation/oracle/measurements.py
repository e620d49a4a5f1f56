"""A continuous outcome: its variance (equations 6 and 7) and its t interval (11 and 12)."""

from math import sqrt
from statistics import fmean, pvariance

from scipy import stats

from tests.estimation.oracle.design import split
from tests.estimation.oracle.levels import within_samples


def total_df(fit, k):
    return sum(fit.cells[g, k].df for g in fit.w)


def pooled_variance(fit, k):
    of_cells = sum(fit.cells[g, k].df * fit.cells[g, k].s2 for g in fit.w) / total_df(fit, k)
    arms = split([person for person in fit.treated[k] if person.arm], "stratum").values()
    squares = sum(len(arm) * pvariance([fit.y[person] for person in arm]) for arm in arms)
    return max(of_cells, squares / sum(len(arm) - 1 for arm in arms))


def scaled_third_moment(fit, k):
    treated = fit.treated[k]
    sigma2 = within_samples(treated, fit.y, 2) / (len(treated) - len(split(treated, "stratum", "group")))
    return third_moment(fit, k) * min(pooled_variance(fit, k) / sigma2, 1) ** 1.5


def third_moment(fit, k):
    sizes = [len(sample) for sample in split(fit.treated[k], "stratum", "group").values()]
    return within_samples(fit.treated[k], fit.y, 3) / sum((n - 1) * (n - 2) / n for n in sizes)


def result(fit, contrast, level):
    """The estimate, its SE and its limits."""
    means, v = {}, {}
    for (g, k), cell in fit.cells.items():
        means[g, k] = cell.mean if cell.people else fmean(fit.y[person] for person in fit.treated[k] if person.arm)
        v[g, k] = (cell.df * cell.s2 + 2 * pooled_variance(fit, k)) / (cell.df + 2)

    z = stats.norm.ppf((1 + level) / 2)
    estimate = fourth = third = 0
    V = second = fit.V0(contrast, means)
    for (g, k), a in fit.coefficients(contrast).items():
        cell = fit.cells[g, k]
        if cell.people:
            variance, df = v[g, k] / cell.size, cell.df
            second += a**2 * pooled_variance(fit, k) / cell.size
            own = (df + 2 * df / total_df(fit, k)) / (df + 2)
            third += a**3 * cell.P3 * scaled_third_moment(fit, k) * (z**2 * own / 2 - (z**2 - 1) / 6)
        else:
            spread = fit.spread({k: 1}, means)
            variance, df = sum(w * (v[key[1], k] + spread[key]) for key, w in fit.share.items()), total_df(fit, k)
            second += a**2 * variance
        estimate += a * means[g, k]
        V += a**2 * variance
        fourth += (a**2 * variance) ** 2 / max(df, 2)

    reach = stats.t.ppf((1 + level) / 2, V**2 / fourth) * sqrt(V)
    johnson = third / second
    return estimate, sqrt(V), estimate - reach + min(johnson, 0), estimate + reach + max(johnson, 0)
