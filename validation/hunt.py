"""Hunt for low coverage among designs drawn at random.

    python -m validation.hunt [--method recommended] [--designs 2000] [--seed 6] [--only NUMBER ...]

Each design gets 1,000 studies. One with a figure near or under 93% is run afresh with more, twice, so that a low
figure is not chance. Exits with status 1 if a design is under 93% and its analyses do not warn.
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from crc_core.formatting import percent
from crc_core.reporting.sheet import Sheet
from crc_core.table import Floats
from validation.random_designs import KINDS, RandomDesign, random_design
from validation.trials import METHODS

ACCEPTABLE = 0.93
STAGES = ((1_000, 0.94), (5_000, 0.936), (25_000, 0.0))
"""Studies, and the coverage under which the design goes on to the next stage."""
_CELLS_IN_A_BATCH = 150_000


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


def measure(design: RandomDesign, studies: int, seed: int, method: str = "recommended") -> Finding:
    rng = np.random.default_rng([seed, design.number, studies])
    by_quantity: dict[str, list[Floats]] = defaultdict(list)
    batch = max(50, _CELLS_IN_A_BATCH // design.mixtures[0].size)
    for start in range(0, studies, batch):
        for trial in METHODS[method](design, min(batch, studies - start), rng):
            covered = (trial.limits.lower <= trial.truth) & (trial.truth <= trial.limits.upper)
            by_quantity[trial.quantity].append(np.array([covered, trial.warned, trial.estimate - trial.truth]))
    figures = []
    for quantity, batches in by_quantity.items():
        covered, warned, error = np.hstack(batches)
        if len(covered) >= studies / 10:
            bias = _bias_in_sds(error[~np.isnan(error)], by_median=method == "complier")
            figures.append(Figure(quantity, float(covered.mean()), float(warned.mean()), float(bias)))
    return Finding(str(design), design.kind, studies, figures)


def _bias_in_sds(errors: Floats, *, by_median: bool) -> float:
    """A ratio has no mean to speak of, so its centre and SD come from its quantiles."""
    if len(errors) < 2:
        return 0.0
    low, middle, high = np.quantile(errors, [0.16, 0.5, 0.84])
    return float(middle / max((high - low) / 2, 1e-12) if by_median else errors.mean() / max(errors.std(), 1e-12))


def investigate(number: int, seed: int, method: str = "recommended") -> Finding:
    design = random_design(number, seed)
    for studies, suspicious_below in STAGES:
        finding = measure(design, studies, seed, method)
        if not finding.figures or finding.worst.coverage >= suspicious_below:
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
            biases = np.abs([figure.bias_in_sds for finding in some for figure in finding.figures])
            bias = f"{np.median(biases):.2f}, {percent(float((biases > 0.1).mean()))}"
            rows.append((kind, f"{len(some):,}", f"{len(coverages):,}", lowest, median, *map(str, counts), bias))
    header = (
        "Outcome",
        "Designs",
        "Figures",
        "Lowest",
        "Median",
        "Under 93%",
        "Of which silent",
        "Designs that warn",
        "Bias / SD: median, over 0.1",
    )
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
    parser.add_argument("--method", choices=METHODS, default="recommended")
    parser.add_argument("--designs", type=int, default=2_000)
    parser.add_argument("--seed", type=int, default=6)
    parser.add_argument("--only", type=int, nargs="+", metavar="NUMBER", help="run these designs alone")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        numbers = arguments.only or range(arguments.designs)
        work = partial(investigate, seed=arguments.seed, method=arguments.method)
        findings = [finding for finding in pool.map(work, numbers, chunksize=4) if finding.figures]
    print(*(table.to_text() for table in summary(findings)), sep="\n\n")
    return any(finding.silently_low for finding in findings)


if __name__ == "__main__":
    sys.exit(main())
