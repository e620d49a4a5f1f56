"""Subgroups in the hunt's random designs: coverage in each level, and the error and power of the test of interaction.

    python -m validation.hunt_subgroups [--designs 300] [--seed 21]

Each design is divided into 2 to 6 levels of unequal size, whose outcomes differ in level but not in effect. For power,
the first level's effect is then moved by 3 SEs of a trial alone's interaction. Power is given for the designs in which
no level warns.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.estimators.streams import stream2
from crc_core.estimation.methods import recommended_limits
from crc_core.estimation.subgroups import estimable, interaction_p, rough
from crc_core.model import Floats
from crc_core.model.quantities import Limits, comparisons
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.defaults import DEFAULT_LEVEL, DEFAULT_ZERO_CELL
from crc_core.support.formatting import percent
from validation.random_designs import KINDS, RandomDesign, random_design

_LEAST_COVERAGE, _MOST_REJECTIONS = 0.93, 0.065
_STUDIES = (400, 4000)
"""A design that looks doubtful with the first number is run afresh with the second."""


class Finding(NamedTuple):
    design: str
    kind: str
    coverage: Floats
    """Of each level, among the studies that estimate it without a warning; NaN if those are under half."""
    rejections: float
    power: Floats
    """Of the design, and of its randomized sample alone; NaN where that is not a valid trial."""


def _run(design: RandomDesign, studies: int, *, interaction: bool) -> tuple[Floats, Floats]:
    """Each level's coverage, and the rejections of the design and of its trial alone."""
    own, rng = np.random.default_rng(design.number), np.random.default_rng([design.number, studies, interaction])
    shares = own.dirichlet(np.full(own.choice([2, 2, 3, 4, 6]), 4.0))
    (weight, mean, sd), count = design.mixtures, len(design.scenario.treatments)
    difference = comparisons("difference", count, design.scenario.reference_index)[0]
    low, high = (-mean.min(), 1 - mean.max()) if design.kind == "binary" else (-0.5, 0.5)
    group, arm = np.indices((count + 1, count + 1))
    treated = (np.where(arm < count, arm, group) == difference.treatment)[..., None]
    gap = 3 * design.textbook_se(difference.contrast(count)) / np.sqrt(shares[0] * (1 - shares[0]))

    people = design.people(studies, rng)
    found, coverage = [], []
    for level, members in enumerate(np.moveaxis(rng.multinomial(people, shares), -1, 0)):
        means = mean + own.uniform(low, high)
        if interaction and level == 0:
            means = np.clip(means + treated * gap * (1 if mean.mean() < 0.5 else -1), *design.scenario.kind.bounds)
        table = design.with_outcomes(np.asfortranarray(members), (weight, means, sd), rng)
        table = replace(table, drawn_from=people.astype(float))
        fits = crc(table, DEFAULT_ZERO_CELL), stream2(table)
        limits = [
            np.where(estimable(f, difference), recommended_limits(f, difference, DEFAULT_LEVEL), np.nan) for f in fits
        ]
        (lower, upper), truth = limits[0], difference.of(design.true_means())
        vouched = estimable(fits[0], difference) & ~rough(table, fits[0], difference)
        coverage.append(((lower <= truth) & (truth <= upper))[vouched].mean() if vouched.mean() > 0.5 else np.nan)
        found.append(limits)
    rejections = (interaction_p(Limits(*np.moveaxis(np.array(found), 2, 0))) < 0.05).mean(-1)
    return np.array(coverage), np.where([True, design.design.targeted is None], rejections, np.nan)


def investigate(number: int, seed: int) -> Finding:
    design = random_design(number, seed)
    for studies in _STUDIES:
        coverage, rejections = _run(design, studies, interaction=False)
        if not (coverage < _LEAST_COVERAGE).any() and rejections[0] <= _MOST_REJECTIONS:
            break
    return Finding(str(design), design.kind, coverage, rejections[0], _run(design, 200, interaction=True)[1])


def _row(kind: str, findings: list[Finding]) -> tuple[str, ...]:
    coverage = np.concatenate([finding.coverage for finding in findings])
    rejections, power = np.array([each.rejections for each in findings]), np.array([each.power for each in findings])
    comparable = ~np.isnan(power[:, 1]) & [not np.isnan(finding.coverage).any() for finding in findings]
    figures = (
        np.isnan(coverage).mean(),
        np.nanmin(coverage),
        np.nanmedian(coverage),
        np.median(rejections),
        rejections.max(),
        *np.median(power[comparable], 0),
    )
    return kind, str(len(findings)), *(percent(float(figure), 1) for figure in figures)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--designs", type=int, default=300)
    parser.add_argument("--seed", type=int, default=21)
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        findings = list(pool.map(partial(investigate, seed=arguments.seed), range(arguments.designs), chunksize=4))
    sets = {kind: [each for each in findings if kind in (each.kind, "all")] for kind in (*KINDS, "all")}
    header = ("Outcome", "Designs", "Levels that warn", "Coverage: lowest", "median", "False alarms: median", "most")
    rows = [_row(kind, some) for kind, some in sets.items() if some]
    print(Sheet("Subgroups", (*header, "Median power", "of a trial alone"), rows).to_text())
    failures = [
        each for each in findings if (each.coverage < _LEAST_COVERAGE).any() or each.rejections > _MOST_REJECTIONS
    ]
    for each in failures:
        print(f"{each.design}: coverage {each.coverage.round(3)}, false alarms {percent(each.rejections, 1)}")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
