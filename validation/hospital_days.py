"""Coverage for days in hospital, which are 0 for most people and skewed for the rest. Simulated person by person.

python -m validation.hospital_days [--studies 10000]
"""

import argparse

import numpy as np

from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.methods import recommended_limits
from crc_core.model import Table
from crc_core.model.quantities import means_and_differences
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.defaults import DEFAULT_LEVEL
from crc_core.support.formatting import percent
from validation.people import Registry, run_study

DESIGNS = ((0.3, "lognormal", 200), (0.1, "lognormal", 400), (0.3, "geometric", 200))
"""The share admitted on B, the law of a stay, and the number randomized. A admits a fifth fewer."""
_POPULATION = 4000
_GROUP_SHARES = np.array([0.4, 0.4, 0.2])
_GROUP_RISKS = np.array([0.8, 1.2, 1.0])
_MEAN_STAY = 6.0


def coverage(admitted: float, stay: str, size: int, studies: int) -> list[str]:
    """Of the two means and the difference, each with its mean width over 3.92 SDs of the estimate."""
    rng, shares, tables = np.random.default_rng(size), admitted * np.array([0.8, 1.0]), []
    for _ in range(studies):
        group, shape = rng.choice(3, _POPULATION, p=_GROUP_SHARES), (_POPULATION, 2)
        days = (
            _MEAN_STAY * rng.lognormal(-0.5, 1, shape) if stay == "lognormal" else rng.geometric(1 / _MEAN_STAY, shape)
        )
        potential = days * (rng.random(shape) < shares * _GROUP_RISKS[group, None]) * 1.0
        study = run_study(Registry(np.zeros_like(group), group, potential), np.array([size / _POPULATION]), rng)
        tables.append(study.table[None])
    fit, covered = crc(Table.concatenate(tables)), []
    for quantity in means_and_differences(2, 1):
        (lower, upper), truth = recommended_limits(fit, quantity, DEFAULT_LEVEL), quantity.of(shares * _MEAN_STAY)
        width = (upper - lower).mean() / (3.92 * quantity.of(fit.estimate).std())
        covered.append(f"{percent(((lower <= truth) & (truth <= upper)).mean(), 1)}, {width:.2f}")
    return covered


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--studies", type=int, default=10_000)
    studies = parser.parse_args().studies
    rows = [
        (percent(admitted), stay, str(size), *coverage(admitted, stay, size, studies))
        for admitted, stay, size in DESIGNS
    ]
    print(Sheet("Coverage and width", ("Admitted", "Stay", "Randomized", "A", "B", "A − B"), rows).to_text())


if __name__ == "__main__":
    main()
