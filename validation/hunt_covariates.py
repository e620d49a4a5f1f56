"""Hunt among random designs for one where the covariate-adjusted interval covers too seldom.

python -m validation.hunt_covariates [--designs 150] [--studies 200] [--rerun 3000] [--seed 1]

Exits with status 1 if a design that was rerun is covered less than 93% of the time.
"""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from crc_core.estimation.estimators.adjusted import adjusted
from crc_core.estimation.estimators.crc import WeightedMeans, crc
from crc_core.estimation.methods import recommended_limits
from crc_core.model import Floats, Records, Study, Table
from crc_core.model.quantities import means_and_differences
from crc_core.outcomes.survival.follow_up import Curves
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.defaults import DEFAULT_LEVEL, DEFAULT_ZERO_CELL
from crc_core.support.formatting import percent
from validation.covariate_designs import HORIZON, OUTCOMES, Design, random_design

LEAST_COVERAGE = 0.93


class Performance(NamedTuple):
    """Each array runs over the means and differences."""

    coverage: Floats
    bias_in_sds: Floats
    width: Floats


class Finding(NamedTuple):
    number: int
    outcome: str
    description: str
    adjusted: Performance
    unadjusted: Performance
    warned: float
    """The share of analyses that call their intervals rough."""

    @property
    def lowest(self) -> float:
        return float(self.adjusted.coverage.min())

    @property
    def relative_width(self) -> float:
        return float(np.mean(self.adjusted.width / self.unadjusted.width))


def stacked(items: Sequence[Any]) -> Any:
    """Many studies' fits as one with a batch axis, whose intervals are found together."""
    first = items[0]
    if is_dataclass(first) and not isinstance(first, type):
        return replace(first, **{f.name: stacked([getattr(item, f.name) for item in items]) for f in fields(first)})
    return np.stack(items) if isinstance(first, np.ndarray) else first


def performance(fit: WeightedMeans, design: Design) -> Performance:
    """An interval that is withheld counts as a miss."""
    truth, figures = design.truth, []
    for quantity in means_and_differences(len(truth), len(truth) - 1):
        lower, upper = recommended_limits(fit, quantity, DEFAULT_LEVEL)
        target = quantity.of(truth)
        error = quantity.of(fit.estimate) - target
        covered = (lower <= target) & (target <= upper)
        figures.append((covered.mean(), np.nanmean(error) / np.nanstd(error), np.nanmedian(upper - lower)))
    return Performance(*np.array(figures).T)


def _prepared(study: Study) -> tuple[Records, Table] | None:
    """The people and table that an analysis would adjust, or None if it would refuse the horizon."""
    assert study.people is not None
    if study.people.follow_up is None:
        return study.people, study.table
    curves = Curves(study.people, study.table, np.array([0.0, HORIZON]))
    if curves.latest_horizons().min() < HORIZON:
        return None
    received, by_person = curves.at_horizon("receivers")
    return replace(study.people, outcome=by_person), replace(study.table, views={"receivers": received})


def examine(seed: int, number: int, studies: int) -> Finding:
    design = random_design(np.random.default_rng([seed, number]))
    # Each run length uses new studies, so a rerun is free of the selection bias of the first run.
    rng = np.random.default_rng([seed, number, studies])
    fits, plain = [], []
    for _ in range(studies):
        if prepared := _prepared(design.study(rng)):
            fits.append(adjusted(*prepared, DEFAULT_ZERO_CELL))
            plain.append(crc(prepared[1], DEFAULT_ZERO_CELL))
    fit, unadjusted = stacked(fits), stacked(plain)
    if design.target_shares is not None:
        fit, unadjusted = fit.for_target(design.target_shares), unadjusted.for_target(design.target_shares)
    figures = performance(fit, design), performance(unadjusted, design)
    return Finding(number, design.outcome, str(design), *figures, float(fit.cells.doubtful.any(-1).mean()))


def worst(findings: Sequence[Finding], count: int) -> list[Finding]:
    return sorted(findings, key=lambda finding: finding.lowest)[:count]


def hunt(designs: int, studies: int, rerun: int, seed: int) -> tuple[list[Finding], list[Finding]]:
    """Every design's first run, and the last of the worst: a fifth are run again, and a quarter of those again."""
    screened = [examine(seed, number, studies) for number in range(designs)]
    suspects = screened
    for count, length in ((designs // 5, round((studies * rerun) ** 0.5)), (designs // 20, rerun)):
        suspects = [examine(seed, finding.number, length) for finding in worst(suspects, max(count, 2))]
    return screened, worst(suspects, len(suspects))


def summary(screened: Sequence[Finding]) -> Sheet:
    rows = []
    for outcome in OUTCOMES:
        if findings := [finding for finding in screened if finding.outcome == outcome]:
            coverage = np.concatenate([finding.adjusted.coverage for finding in findings]).mean()
            plain = np.concatenate([finding.unadjusted.coverage for finding in findings]).mean()
            widths = np.quantile([finding.relative_width for finding in findings], [0, 0.5, 1])
            figures = (percent(coverage, 1), percent(plain, 1), " / ".join(f"{width:.2f}" for width in widths))
            rows.append((outcome, str(len(findings)), *figures))
    headers = ("Outcome", "Designs", "Mean coverage", "Unadjusted", "Width / unadjusted: least, median, most")
    return Sheet("All designs", headers, rows)


def details(findings: Sequence[Finding]) -> Sheet:
    rows = [
        (
            f"{finding.number}: {finding.description}",
            percent(finding.lowest, 1),
            percent(finding.unadjusted.coverage.min(), 1),
            f"{np.abs(finding.adjusted.bias_in_sds).max():.2f}",
            percent(finding.warned),
        )
        for finding in findings
    ]
    return Sheet(
        "The worst designs, rerun", ("Design", "Lowest coverage", "Unadjusted", "Largest bias / SD", "Warned"), rows
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--designs", type=int, default=150)
    parser.add_argument("--studies", type=int, default=200, help="of every design")
    parser.add_argument("--rerun", type=int, default=3000, help="studies of each of the worst designs")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    screened, rerun = hunt(arguments.designs, arguments.studies, arguments.rerun, arguments.seed)
    print(summary(screened).to_text(), details(rerun).to_text(), sep="\n\n")
    return any(finding.lowest < LEAST_COVERAGE and finding.warned < 0.5 for finding in rerun)


if __name__ == "__main__":
    sys.exit(main())
