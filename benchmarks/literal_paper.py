"""The paper's simulation as it reads: one study at a time, person by person, 1,000 posterior draws each."""

import numpy as np

from crc_core.model import Floats

Z = 1.959964
# The first of n1 to n16 for each (provider's choice, arm), where 2 is outside the cohort or not sampled.
FIRST_CELL = np.array([[0, 10, 2], [4, 6, 8], [12, 14, 16]])
# For each treatment: the responders who chose it and were sampled, or not; switched to it; came from outside.
CELLS = ((0, 2, 4, 12), (6, 8, 10, 14))


def one_study(population: int, p2: float, rng: np.random.Generator) -> Floats:
    second_stratum = rng.random(population) < 0.6
    in_cohort = rng.random(population) < np.where(second_stratum, 0.9, 0.7)
    group = np.where(in_cohort, rng.random(population) >= np.where(second_stratum, 0.8, 0.3), 2)
    sampled = rng.choice(population, round(population * p2), replace=False)
    arm = np.full(population, 2)
    arm[sampled] = np.arange(len(sampled)) >= len(sampled) // 2
    treatment = np.where(arm < 2, arm, group)
    rate = np.array([[0.5, 0.3, 1], [0.8, 0.7, 1]])[second_stratum.astype(int), treatment]
    return np.bincount(FIRST_CELL[group, arm] + (rng.random(population) >= rate), minlength=17).astype(float)


def rate_and_size(responders: Floats, others: Floats) -> tuple[Floats, Floats]:
    responders, others = responders + 0.1 * (responders == 0), others + 0.1 * (others == 0)
    return responders / (responders + others), responders + others


def weighted(n: Floats, treatment: int, method: str) -> tuple[list[Floats], list[tuple[Floats, Floats]], Floats]:
    """The groups' sizes, their rates and the population, for crc or psi. `n` has the 17 cells first."""
    (both, chose, switched, outside), (other_both, other_chose, left, other_outside) = (
        CELLS[treatment],
        CELLS[1 - treatment],
    )
    own = rate_and_size(n[both] + n[chose], n[both + 1] + n[chose + 1])

    def size(*cells: int) -> Floats:
        return sum((n[cell] + n[cell + 1] for cell in cells[1:]), n[cells[0]] + n[cells[0] + 1])

    if method == "psi":
        effective = n.sum(0) - size(other_both, left, other_outside)
        others = rate_and_size(n[switched] + n[outside], n[switched + 1] + n[outside + 1])
        return [size(both, chose), effective - size(both, chose)], [own, others], effective
    sizes = [size(both, chose, left), size(other_both, other_chose, switched), size(outside, other_outside) + n[16]]
    return (
        sizes,
        [own, rate_and_size(n[switched], n[switched + 1]), rate_and_size(n[outside], n[outside + 1])],
        n.sum(0),
    )


def analyse(n: Floats, rng: np.random.Generator) -> dict[tuple[str, str], list[tuple[float, ...]]]:
    """By method and interval: (estimate, lower, upper) for A, B and A - B."""
    figures: dict[str, list[tuple[float, float]]] = {
        method: [] for method in ("stream1", "stream2", "chapman", "psi", "crc")
    }
    posterior, logit = rng.dirichlet(n + 0.5, 1000).T, []
    draws: dict[str, list[Floats]] = {"psi": [], "crc": []}
    for treatment, (both, chose, switched, outside) in enumerate(CELLS):
        for method, cells in (("stream1", (both, chose)), ("stream2", (both, switched, outside))):
            responders, size = sum(n[cell] for cell in cells), sum(n[cell] + n[cell + 1] for cell in cells)
            figures[method].append((responders / size, responders * (size - responders) / size**3))
        for method in draws:
            sizes, rates, total = weighted(n, treatment, method)
            mean = sum(size * rate for size, (rate, _) in zip(sizes, rates, strict=True)) / total
            parts = (
                size**2 * rate * (1 - rate) / seen + size * (rate - mean) ** 2
                for size, (rate, seen) in zip(sizes, rates, strict=True)
            )
            figures[method].append((float(mean), float(sum(parts) / total**2)))
            sizes, rates, total = weighted(posterior, treatment, method)
            draws[method].append(sum(size * rate for size, (rate, _) in zip(sizes, rates, strict=True)) / total)
        n11, n10, n01, effective = n[both], n[chose], n[switched] + n[outside], float(weighted(n, treatment, "psi")[2])
        product = (n11 + n10 + 1) * (n11 + n01 + 1)
        figures["chapman"].append(
            ((product / (n11 + 1) - 1) / effective, product * n10 * n01 / ((n11 + 1) ** 2 * (n11 + 2) * effective**2))
        )
        a, b, c = n11 + 0.5, n10 + 0.5, n01 + 0.5
        stretch = np.exp(np.array([-Z, Z]) * np.sqrt(1 / a + 1 / b + 1 / c + a / (b * c)))
        logit.append(np.minimum((n11 + n10 + n01 - 0.5 + b * c / a * stretch) / effective, 1))

    results: dict[tuple[str, str], list[tuple[float, ...]]] = {}
    for method, (first, second) in figures.items():
        quantities = (first, second, (first[0] - second[0], first[1] + second[1]))
        results[method, "wald"] = [
            (mean, mean - Z * variance**0.5, mean + Z * variance**0.5) for mean, variance in quantities
        ]
        if method in draws:
            limits = np.quantile([*draws[method], draws[method][0] - draws[method][1]], (0.025, 0.975), axis=1).T
            results[method, "credible"] = [(mean, *pair) for (mean, _), pair in zip(quantities, limits, strict=True)]
    results["chapman", "logit"] = [(mean, *pair) for (mean, _), pair in zip(figures["chapman"], logit, strict=True)]
    return results
