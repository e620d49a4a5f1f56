"""A rate: its variance (equation 7), its effective sizes (9 and 10) and its score interval (8)."""

from math import exp, sqrt

from scipy import optimize, stats


def one_event(cell):
    return 1, 1


def raw_rates(fit):
    return {key: min(max(round(cell.mean, 13), 0), 1) if cell.people else 0.5 for key, cell in fit.cells.items()}


def effective_sizes(fit, added):
    sizes = {}
    for key, rate in raw_rates(fit).items():
        cell = fit.cells[key]
        if cell.people:
            x, x_prime = added(cell)
            sizes[key] = cell.size * (cell.size * rate * (1 - rate) + x) / ((cell.size - 1) * cell.s2 + x_prime)
    return sizes


def after_zero_counts(fit, added, zero_cell):
    """Each cell's rate and its variance."""
    rates, sizes, variances = raw_rates(fit), effective_sizes(fit, added), {}
    uniform = {k for k in fit.treatments if {round(fit.y[person], 7) for person in fit.treated[k]} in ({0}, {1})}
    for (g, k), cell in fit.cells.items():
        rate = rates[g, k]
        if not cell.people:
            variances[g, k] = 0.25 / (2 * zero_cell)
        elif min(rate, 1 - rate) < 1e-9:
            n = sizes[g, k] + zero_cell
            rates[g, k] = (zero_cell if rate < 0.5 else sizes[g, k]) / n
            variances[g, k] = rates[g, k] * (1 - rates[g, k]) / n
        elif cell.s2 < 1e-20:
            variances[g, k] = rate * (1 - rate) / sizes[g, k]
        else:
            variances[g, k] = cell.s2 * (cell.size - 1) / cell.size**2
        if k in uniform:
            rates[g, k] = round(fit.y[fit.treated[k][0]])
    return rates, variances


def estimate_and_se(fit, contrast, added=one_event, zero_cell=0.1):
    a, (rates, variances) = fit.coefficients(contrast), after_zero_counts(fit, added, zero_cell)
    V = sum(a[key] ** 2 * variances[key] for key in a) + fit.V0(contrast, rates)
    return sum(a[key] * rates[key] for key in a), sqrt(V)


def score_sizes(fit, contrast, level, added):
    """Equation 10."""
    sizes = effective_sizes(fit, added)
    a = {key: each for key, each in fit.coefficients(contrast).items() if key in sizes}
    part = {key: a[key] ** 2 / sizes[key] for key in a}
    f = {key: part[key] / sum(part.values()) for key in a}
    nu = 1 / sum(f[key] ** 2 / max(fit.cells[key].df, 2) for key in a)
    nu0 = 1 / sum(f[key] ** 2 / max(fit.cells[key].size - 1, 2) for key in a)
    M = 0
    for k in contrast:
        keys = [key for key in a if key[1] == k]
        M += sum(abs(a[key]) for key in keys) ** 2 / sum(part[key] for key in keys)
    t0, t = stats.t.ppf((1 + level) / 2, [nu0, nu])
    return {key: sizes[key] * (t0 / t) ** 2 * (1 - 1 / max(M, 2)) for key in a}


def likeliest(rate, pull):
    """The q in [0, 1] that maximizes rate log q + (1 − rate) log(1 − q) + pull × q."""

    def slope(q):
        return rate / q - (1 - rate) / (1 - q) + pull

    low, high = 1e-14, 1 - 1e-14
    if slope(low) <= 0 or slope(high) >= 0:
        return float(slope(high) >= 0)
    return optimize.brentq(slope, low, high, xtol=1e-15)


def means_at_limit(fit, contrast, n, V0, level, side):
    """Each treatment's rate where equation 8 holds; side is −1 or 1. An empty cell goes to the end of its range."""
    a, rates, z = fit.coefficients(contrast), raw_rates(fit), stats.norm.ppf((1 + level) / 2)

    def likeliest_rates(log_theta):
        return {key: likeliest(rates[key], side * exp(log_theta) * a[key] / n[key]) for key in n}

    def excess(log_theta):
        q = likeliest_rates(log_theta)
        moved = abs(sum(a[key] * (q[key] - rates[key]) for key in n))
        W = sum(a[key] ** 2 * q[key] * (1 - q[key]) / n[key] for key in n) + V0
        kappa = side * sum(a[key] ** 3 * q[key] * (1 - q[key]) * (2 * q[key] - 1) / n[key] ** 2 for key in n)
        return moved - z * sqrt(W) - (z**2 - 1) / 6 * max(0, kappa / W) if W else moved or -1

    q = likeliest_rates(optimize.brentq(excess, -10, 25, xtol=1e-10) if excess(25) > 0 else 25)
    return {k: sum(w * q.get((g, k), side * c > 0) for g, w in fit.w.items()) for k, c in contrast.items()}


def limits(fit, contrast, level, added=one_event, zero_cell=0.1):
    V0 = fit.V0(contrast, after_zero_counts(fit, added, zero_cell)[0])
    n = score_sizes(fit, contrast, level, added)
    at_limits = (means_at_limit(fit, contrast, n, V0, level, side) for side in (-1, 1))
    return [sum(c * means[k] for k, c in contrast.items()) for means in at_limits]


def ratio_limits(fit, measure, k, reference, level, added=one_event):
    """At a limit of μ(k) − r μ(reference), where that line touches a curve of constant ratio."""
    n, rates = score_sizes(fit, {k: 1, reference: -1}, level, added), after_zero_counts(fit, added, 0.1)[0]

    def means(log_r, side):
        contrast = {k: 1, reference: -exp(log_r)}
        found = means_at_limit(fit, contrast, n, fit.V0(contrast, rates), level, side)
        return found[k], found[reference]

    def gap(log_r, side):
        first, second = (p if measure == "risk_ratio" else p * (1 - p) for p in means(log_r, side))
        return first - exp(log_r) * second

    pairs = (means(optimize.brentq(gap, -4, 4, args=(side,), xtol=1e-8), side) for side in (-1, 1))
    return [p / q if measure == "risk_ratio" else p / (1 - p) / (q / (1 - q)) for p, q in pairs]
