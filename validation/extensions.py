"""Bias and coverage of the methods that go beyond the paper, in simulations with a known truth.

python -m validation.extensions [--training training_full_trial.csv]
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from crc_core import Study, simulate
from crc_core.estimation.estimators.adjusted import adjusted
from crc_core.estimation.estimators.crc import WeightedMeans, crc
from crc_core.estimation.estimators.streams import stream2
from crc_core.estimation.methods import recommended_limits
from crc_core.model import Floats, Records, tabulate
from crc_core.model.quantities import Quantity, means_and_differences
from crc_core.outcomes import CONTINUOUS
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.defaults import DEFAULT_LEVEL, DEFAULT_SEED, DEFAULT_ZERO_CELL
from crc_core.support.formatting import percent
from validation.people import Registry, covariate_registry, run_study, stratified_registry
from validation.populations import many_treatments

STRATUM_RATES = np.linspace(0.03, 0.3, 10)
TARGET_SHARES = np.arange(10, 0, -1) / 55
"""Heaviest where sampling is thinnest."""
_TRUTH_FROM = 4_000_000

Maker = Callable[[int, np.random.Generator], Registry]


class Result(NamedTuple):
    """Over both means and the difference, the worst bias and coverage; for the difference, its SD and width."""

    bias_in_sds: float
    coverage: float
    sd: float
    width: float


def plain(study: Study) -> WeightedMeans:
    return crc(study.table, DEFAULT_ZERO_CELL)


def trial_only(study: Study) -> WeightedMeans:
    return stream2(study.table)


def reweighted(study: Study) -> WeightedMeans:
    return crc(study.table, DEFAULT_ZERO_CELL, TARGET_SHARES)


def with_covariates(study: Study) -> WeightedMeans:
    assert study.people is not None
    return adjusted(study.people, study.table, DEFAULT_ZERO_CELL)


def true_means(make: Maker, shares: Floats | None = None, size: int = _TRUTH_FROM) -> Floats:
    everyone = make(size, np.random.default_rng(0))
    if shares is None:
        return everyone.potential.mean(0)
    return shares @ [everyone.potential[everyone.stratum == stratum].mean(0) for stratum in range(len(shares))]


def studies(make: Maker, size: int, rates: Floats, replicates: int) -> Iterator[Study]:
    rng = np.random.default_rng(DEFAULT_SEED)
    return (run_study(make(size, rng), rates, rng) for _ in range(replicates))


def assess(fits: Iterator[WeightedMeans], truth: Floats, quantities: list[Quantity] | None = None) -> Result:
    quantities = quantities or means_and_differences(2, 1)
    figures = [[(q.of(fit.estimate), *recommended_limits(fit, q, DEFAULT_LEVEL)) for q in quantities] for fit in fits]
    estimate, lower, upper = np.array(figures).T
    target = np.array([[quantity.of(truth)] for quantity in quantities])
    bias = np.abs((estimate - target).mean(1)) / estimate.std(1)
    return Result(
        bias.max(),
        ((lower <= target) & (target <= upper)).mean(1).min(),
        estimate[-1].std(),
        (upper - lower)[-1].mean(),
    )


def cases(replicates: int) -> Iterator[tuple[str, str, Result, float | None]]:
    """The last figure is the width relative to that without covariates."""

    def stratified(
        make: Maker, size: int, fit: Callable[[Study], WeightedMeans], shares: Floats | None = None
    ) -> Result:
        return assess(map(fit, studies(make, size, STRATUM_RATES, 2 * replicates)), true_means(make, shares))

    for outcome, binary in (("binary", True), ("continuous", False)):
        for model in ("right", "wrong", "noise"):
            make: Maker = partial(covariate_registry, binary=binary, model=model)
            result, without = (
                assess(map(estimator, studies(make, 2000, np.array([0.1]), replicates)), true_means(make))
                for estimator in (with_covariates, plain)
            )
            yield f"Covariates: {model}", outcome, result, result.width / without.width
        make = partial(stratified_registry, binary=binary)
        for name, estimator, shares in (
            ("10 strata", plain, None),
            ("10 strata, Stream 2 only", trial_only, None),
            ("Another population", reweighted, TARGET_SHARES),
        ):
            yield name, outcome, stratified(make, 5000, estimator, shares), None
        yield "10 strata, N = 2,000", outcome, stratified(make, 2000, plain), None
        four = simulate(
            many_treatments(binary=binary), population=4000, p2=0.1, replicates=5 * replicates, draw_by_draw=False
        )
        rows = [row for row in four.results if row.recommended]
        bias = max(abs(row.bias or 0) / (row.sd or 1) for row in rows)
        result = Result(bias, min(row.coverage or 0 for row in rows), rows[-1].sd or 0, rows[-1].mean_width or 0)
        yield "Four treatments", outcome, result, None
    make = partial(stratified_registry, binary=True, shift=-4.5)
    yield "10 strata, rare outcome", "binary", stratified(make, 5000, plain), None


def training_designs(path: Path, replicates: int, *, noise: bool) -> Iterator[Study]:
    """Designs from the WSCdata training trial, in which people both chose a training and were randomized."""
    trial, rng = pd.read_csv(path), np.random.default_rng(DEFAULT_SEED)
    chosen, got = ((trial[column] != "maths").to_numpy(int) for column in ("chosen", "randomized"))
    baseline = trial[["maths_pre", "vocab_pre", "age", "female", "maths_anxiety"]].astype(float)
    for _ in range(replicates):
        sampled = rng.permutation(len(trial)) < 220
        in_cohort = np.where(sampled, rng.random(len(trial)) < 0.5, chosen == got)
        outcome = np.where(sampled | in_cohort, trial["maths_post"], np.nan)
        covariates = pd.DataFrame(rng.normal(size=baseline.shape)) if noise else baseline
        people = Records(
            np.zeros(len(trial), int),
            np.where(in_cohort, chosen, 2),
            np.where(sampled, got, 2),
            outcome,
            covariates=covariates,
        )
        yield Study(("maths", "vocabulary"), tabulate(people, 2, [len(trial)], CONTINUOUS), people=people)


def training_table(path: Path, replicates: int) -> Sheet:
    truth = pd.read_csv(path).groupby("randomized")["maths_post"].mean().to_numpy()
    methods = (
        ("Stream 2 only", trial_only, False),
        ("Capture-recapture", plain, False),
        ("Adjusted", with_covariates, False),
        ("Adjusted for noise", with_covariates, True),
    )
    results = {
        name: assess(map(estimator, training_designs(path, replicates, noise=noise)), truth)
        for name, estimator, noise in methods
    }
    rows = [
        (
            name,
            f"{result.sd:.3f}",
            f"{result.sd / results['Stream 2 only'].sd:.3f}",
            f"{result.width / results['Capture-recapture'].width:.3f}",
            percent(result.coverage, 1),
        )
        for name, result in results.items()
    ]
    return Sheet(
        "The training trial", ("Method", "SD", "SD / Stream 2's", "Width / unadjusted", "Lowest coverage"), rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--replicates", type=int, default=2000)
    parser.add_argument(
        "--training", type=Path, help="resample this trial instead; docs/validation.md gives its columns"
    )
    arguments = parser.parse_args()
    if arguments.training:
        print(training_table(arguments.training, arguments.replicates).to_text())
        return
    rows = [
        (
            name,
            outcome,
            f"{result.bias_in_sds:.3f}",
            percent(result.coverage, 1),
            "" if width is None else f"{width:.3f}",
        )
        for name, outcome, result, width in cases(arguments.replicates)
    ]
    header = ("Case", "Outcome", "Largest bias / SD", "Lowest coverage", "Width / unadjusted")
    print(Sheet("Extensions", header, rows, 2).to_text())


if __name__ == "__main__":
    main()
