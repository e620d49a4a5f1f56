"""Hunt for low coverage among designs drawn at random.

    python -m validation.hunt [--designs 2000] [--seed 2] [--only NUMBER ...]

Each design gets 1,000 studies. One with a figure near or under 93% is run afresh with more, twice, so that a low
figure is not chance. Exits with status 1 if a design is under 93% and its analyses do not warn.
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crc_core.defaults import DEFAULT_LEVEL, DEFAULT_ZERO_CELL
from crc_core.estimation.crc import crc
from crc_core.estimation.methods import recommended_limits
from crc_core.estimation.quantities import Limits, means_and_differences
from crc_core.formatting import percent
from crc_core.reporting.sheet import Sheet
from crc_core.table import Floats, Table
from validation.random_designs import KINDS, RandomDesign, random_design

ACCEPTABLE = 0.93
STAGES = ((1_000, 0.94), (5_000, 0.936), (25_000, 0.0))
"""Studies, and the coverage under which the design goes on to the next stage."""
_CELLS_IN_A_BATCH = 150_000


class Trial(NamedTuple):
    """One quantity in a batch of studies. A method joins the hunt by yielding these from `trials`."""

    quantity: str
    truth: float
    estimate: Floats
    limits: Limits
    warned: NDArray[np.bool_]


class Figure(NamedTuple):
    quantity: str
    coverage: float
    warned: float
    bias_in_sds: float


class Finding(NamedTuple):
    design: str
    kind: str
    studies: int
    figures: list[Figure]

    @property
    def worst(self) -> Figure:
        return min(self.figures, key=lambda figure: figure.coverage)

    @property
    def warns(self) -> bool:
        """Whether most of the design's analyses would carry the warning."""
        return max(figure.warned for figure in self.figures) > 0.5

    @property
    def silently_low(self) -> bool:
        return self.worst.coverage < ACCEPTABLE and not self.warns


def trials(design: RandomDesign, studies: int, rng: np.random.Generator) -> Iterator[Trial]:
    table, names = design.tables(studies, rng), design.scenario.treatments
    populations: dict[str, tuple[Table, Floats | None]] = {"": (table, None)}
    if design.target_shares is not None:
        # An analysis refuses to speak for a stratum in which the registry has nobody.
        populations[" in another population"] = (table[(table.people.sum((2, 3)) > 0).all(1)], design.target_shares)
    for where, (accepted, shares) in populations.items():
        fit = crc(accepted, DEFAULT_ZERO_CELL, shares)
        for quantity in means_and_differences(len(names), design.scenario.reference_index):
            name = " − ".join(names[index] for index in (quantity.treatment, quantity.reference) if index is not None)
            truth, limits = quantity.of(design.true_means(shares)), recommended_limits(fit, quantity, DEFAULT_LEVEL)
            yield Trial(
                name + where,
                float(truth),
                quantity.of(fit.estimate),
                limits,
                np.asarray(fit.kind.doubtful(fit).any(-1)),
            )


def measure(design: RandomDesign, studies: int, seed: int) -> Finding:
    rng = np.random.default_rng([seed, design.number, studies])
    by_quantity: dict[str, list[Floats]] = defaultdict(list)
    batch = max(50, _CELLS_IN_A_BATCH // design.mixtures[0].size)
    for start in range(0, studies, batch):
        for trial in trials(design, min(batch, studies - start), rng):
            covered = (trial.limits.lower <= trial.truth) & (trial.truth <= trial.limits.upper)
            by_quantity[trial.quantity].append(np.array([covered, trial.warned, trial.estimate - trial.truth]))
    figures = []
    for quantity, batches in by_quantity.items():
        covered, warned, error = np.hstack(batches)
        if len(covered) >= studies / 10:
            bias = np.nanmean(error) / max(np.nanstd(error), 1e-12)
            figures.append(Figure(quantity, float(covered.mean()), float(warned.mean()), float(bias)))
    return Finding(str(design), design.kind, studies, figures)


def investigate(number: int, seed: int) -> Finding:
    design = random_design(number, seed)
    for studies, suspicious_below in STAGES:
        finding = measure(design, studies, seed)
        if finding.worst.coverage >= suspicious_below:
            break
    return finding


def summary(findings: Iterable[Finding]) -> tuple[Sheet, Sheet]:
    findings, rows = sorted(findings, key=lambda finding: finding.worst.coverage), []
    for kind in (*KINDS, "all"):
        if some := [finding for finding in findings if kind in (finding.kind, "all")]:
            coverages = [figure.coverage for finding in some for figure in finding.figures]
            counts = (
                sum(finding.worst.coverage < ACCEPTABLE for finding in some),
                sum(finding.silently_low for finding in some),
                sum(finding.warns for finding in some),
            )
            lowest, median = (percent(float(figure), 1) for figure in (min(coverages), np.median(coverages)))
            rows.append((kind, f"{len(some):,}", f"{len(coverages):,}", lowest, median, *map(str, counts)))
    header = ("Outcome", "Designs", "Figures", "Lowest", "Median", "Under 93%", "Of which silent", "Designs that warn")
    worst = [
        (
            each.design,
            each.worst.quantity,
            percent(each.worst.coverage, 1),
            percent(each.worst.warned),
            f"{each.studies:,}",
        )
        for each in findings[:15]
    ]
    return Sheet("Coverage", header, rows), Sheet(
        "The worst designs", ("Design", "For", "Coverage", "Warned", "Studies"), worst, text_columns=2
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--designs", type=int, default=2_000)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--only", type=int, nargs="+", metavar="NUMBER", help="run these designs alone")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        numbers = arguments.only or range(arguments.designs)
        findings = list(pool.map(partial(investigate, seed=arguments.seed), numbers, chunksize=4))
    print(*(table.to_text() for table in summary(findings)), sep="\n\n")
    return any(finding.silently_low for finding in findings)


if __name__ == "__main__":
    sys.exit(main())
