"""Hunt for low coverage and needless width among designs drawn at random.

    python -m validation.hunt [--method recommended] [--designs 1500] [--seed 21] [--open] [--only NUMBER ...]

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

from crc_core.model import Floats, divide
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import percent
from validation.open_designs import open_design
from validation.random_designs import KINDS, RandomDesign, random_design
from validation.trials import METHODS

ACCEPTABLE = 0.93
STAGES = ((1_000, 0.94), (5_000, 0.936), (25_000, 0.0))
"""Studies, and the coverage under which the design goes on to the next stage."""
_CELLS_IN_A_BATCH = 150_000
_SDS_IN_AN_INTERVAL = 3.92


class Figure(NamedTuple):
    quantity: str
    coverage: float
    warned: float
    bias_in_sds: float
    widths: tuple[float, float, float]
    """The mean width over: 3.92 true SDs, that of the same studies without strata, and a textbook trial's."""


class Finding(NamedTuple):
    design: str
    kind: str
    stratified: bool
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
            lower, upper = trial.without_strata or (np.nan, np.nan)
            widths = trial.limits.upper - trial.limits.lower, upper - lower, _SDS_IN_AN_INTERVAL * trial.textbook_se
            figures_of_each = covered, trial.warned, trial.estimate - trial.truth, *widths
            by_quantity[trial.quantity].append(np.array(np.broadcast_arrays(*figures_of_each)))
    figures = []
    for quantity, batches in by_quantity.items():
        covered, warned, error, width, unstratified, textbook = np.hstack(batches)
        if len(covered) >= studies / 10:
            bias = _bias_in_sds(error[~np.isnan(error)], by_median=method == "complier")
            ideal = _SDS_IN_AN_INTERVAL * np.sqrt(_mean((error - _mean(error)) ** 2))
            ratios = divide(_mean(width), np.array([ideal, _mean(unstratified), _mean(textbook)]))
            figures.append(Figure(quantity, float(covered.mean()), float(warned.mean()), bias, tuple(ratios)))
    return Finding(str(design), design.kind, design.by_strata, studies, figures)


def _mean(values: Floats) -> float:
    """The mean of the values that are defined and finite."""
    finite = values[np.isfinite(values)]
    return float(finite.mean()) if len(finite) else np.nan


def _bias_in_sds(errors: Floats, *, by_median: bool) -> float:
    """The bias in SDs. A ratio may have no finite mean, so its centre and SD come from its quantiles."""
    if len(errors) < 2:
        return 0.0
    low, middle, high = np.quantile(errors, [0.16, 0.5, 0.84])
    return float(middle / max((high - low) / 2, 1e-12) if by_median else errors.mean() / max(errors.std(), 1e-12))


def investigate(number: int, seed: int, method: str = "recommended", *, is_open: bool = False) -> Finding:
    design = (open_design if is_open else random_design)(number, seed)
    for studies, suspicious_below in STAGES:
        finding = measure(design, studies, seed, method)
        if not finding.figures or finding.worst.coverage >= suspicious_below:
            break
    return finding


def summary(findings: Iterable[Finding]) -> tuple[Sheet, ...]:
    findings = sorted(findings, key=lambda finding: finding.worst.coverage)
    sets = {kind: [each for each in findings if each.kind == kind] for kind in KINDS}
    sets["without strata"] = [each for each in findings if not each.stratified]
    sets["with strata"] = [each for each in findings if each.stratified]
    sets = {name: some for name, some in {**sets, "all": findings}.items() if some}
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
    coverage = ("Designs", "Lowest", "Median", "Under 93%", "Of which silent", "Warn", "Bias / SD: median, over 0.1")
    against = ("3.92 SDs", "The same without strata", "A textbook trial alone")
    return (
        Sheet("Coverage", ("", *coverage), [(name, *_coverage(some)) for name, some in sets.items()]),
        Sheet(
            "Mean width against each: median, mean, 95th percentile, most",
            ("", *against),
            [(name, *_widths(some)) for name, some in sets.items()],
        ),
        Sheet("The worst designs", ("Design", "For", "Coverage", "Warned", "Studies"), worst, text_columns=2),
    )


def _coverage(findings: list[Finding]) -> tuple[str, ...]:
    figures = [figure for finding in findings for figure in finding.figures]
    coverages, biases = [figure.coverage for figure in figures], np.abs([figure.bias_in_sds for figure in figures])
    low = sum(finding.worst.coverage < ACCEPTABLE for finding in findings)
    silent, warn = sum(each.silently_low for each in findings), sum(each.warns for each in findings)
    return (
        f"{len(findings):,}",
        *(percent(float(figure), 1) for figure in (min(coverages), np.median(coverages))),
        *map(str, (low, silent, warn)),
        f"{np.median(biases):.2f}, {percent(float((biases > 0.1).mean()))}",
    )


def _widths(findings: list[Finding]) -> Iterator[str]:
    for column in np.array([figure.widths for finding in findings for figure in finding.figures]).T:
        known = column[np.isfinite(column)]
        summaries = (np.median(known), known.mean(), np.quantile(known, 0.95), known.max()) if len(known) else ()
        yield ", ".join(f"{figure:.2f}" for figure in summaries)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--method", choices=METHODS, default="recommended")
    parser.add_argument("--designs", type=int, default=1_500)
    parser.add_argument("--seed", type=int, default=21)
    parser.add_argument("--open", action="store_true", help="open draws, with a trend and changes of rate")
    parser.add_argument("--only", type=int, nargs="+", metavar="NUMBER", help="run these designs alone")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        numbers = arguments.only or range(arguments.designs)
        work = partial(investigate, seed=arguments.seed, method=arguments.method, is_open=arguments.open)
        findings = [finding for finding in pool.map(work, numbers, chunksize=4) if finding.figures]
    print(*(table.to_text() for table in summary(findings)), sep="\n\n")
    return any(finding.silently_low for finding in findings)


if __name__ == "__main__":
    sys.exit(main())
