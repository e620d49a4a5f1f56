"""Coverage and width of capture-recapture's intervals over a grid of designs.

python -m validation.coverage_grid
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from crc_core import Scenario, simulate
from crc_core.planning.guesses import Guesses
from crc_core.planning.performance import Performance
from crc_core.reporting.common.labels import quantity_name
from crc_core.reporting.common.sheet import Sheet
from crc_core.scenarios.presets import PAPER, PAPER_CONTINUOUS, TUNISIA
from crc_core.support.formatting import percent
from validation.populations import HIGH, RARE, with_skew

POPULATIONS = (500, 2_000, 20_000)
ARM_SIZES = (12, 25, 50, 100, 250, 1_000)
COHORT_SHARES = (0.3, 0.6, 0.85, 1.0)
RATES = ((0.01, 0.02), (0.05, 0.02), (0.1, 0.2), (0.35, 0.35), (0.68, 0.54), (0.8, 0.9), (0.95, 0.9), (0.99, 0.97))
SELECTION = 0.5
ACCEPTABLE = 0.93
NAMED = (
    ("paper", PAPER, 500, 0.05),
    ("paper", PAPER, 1000, 0.1),
    ("tunisia", TUNISIA, 2000, 0.03),
    ("rare", RARE, 1000, 0.05),
    ("rare", RARE, 1000, 0.1),
    ("high", HIGH, 1000, 0.1),
    *(("paper-continuous", PAPER_CONTINUOUS, 1000, p2) for p2 in (0.05, 0.1, 0.2)),
)


class Point(NamedTuple):
    setting: str
    row: Performance
    relative_width: float
    """The width relative to the paper's credible or bootstrap interval."""


def points(
    setting: str, scenario: Scenario, population: int, p2: float, replicates: int, resampled: int
) -> Iterator[Point]:
    """The bootstrap is slow, so it gets only `resampled` studies."""

    def crc_rows(count: int, *, draw_by_draw: bool) -> list[Performance]:
        run = simulate(scenario, population=population, p2=p2, replicates=count, draw_by_draw=draw_by_draw)
        return [row for row in run.results if row.method == "crc"]

    rows = crc_rows(replicates, draw_by_draw=False)
    if scenario.outcome == "continuous":
        rows += [row for row in crc_rows(resampled, draw_by_draw=True) if row.interval == "bootstrap"]
    papers = {quantity_name(row): row.mean_width or np.nan for row in rows if row.interval in ("credible", "bootstrap")}
    for row in rows:
        yield Point(setting, row, (row.mean_width or np.nan) / papers[quantity_name(row)])


def grid(outcome: str, replicates: int, resampled: int) -> Iterator[Point]:
    for population, arm, cohort in product(POPULATIONS, ARM_SIZES, COHORT_SHARES):
        if 4 * arm > population:
            continue
        sizes = (round(0.6 * cohort * population), round(0.4 * cohort * population))
        for means in RATES if outcome == "binary" else [(10.0, 9.0)]:
            scenario = Guesses(("A", "B"), sizes, means, None if outcome == "binary" else 3.0, SELECTION).scenario(
                population
            )
            setting = f"N {population:,}, {arm} an arm, cohort {cohort:.0%}, means {means}"
            shaped = with_skew(scenario) if outcome == "skewed" else scenario
            yield from points(setting, shaped, population, 2 * arm / population, replicates, resampled)


def summary(outcome: str, results: Iterable[Point]) -> tuple[Sheet, Sheet]:
    by_kind: dict[tuple[str, str], list[Point]] = defaultdict(list)
    for point in results:
        for measure in (point.row.measure, "both"):
            by_kind[point.row.interval, measure].append(point)
    rows = []
    for (interval, measure), members in sorted(by_kind.items()):
        coverage = np.array([point.row.coverage for point in members], dtype=float)
        shares = (coverage.min(), np.median(coverage), (coverage >= ACCEPTABLE).mean())
        widths = [point.relative_width for point in members]
        rows.append(
            [
                interval,
                measure,
                str(len(members)),
                *(percent(share, 1) for share in shares),
                f"{np.median(widths):.3f}",
                f"{max(widths):.2f}",
            ]
        )
    header = ("Interval", "For", "Rows", "Lowest", "Median", "At least 93%", "Median width", "Largest width")
    recommended = (
        point
        for (_, measure), members in by_kind.items()
        for point in members
        if measure == "both" and point.row.recommended
    )
    worst = sorted(recommended, key=lambda point: point.row.coverage or 0)[:8]
    lowest = [(point.setting, quantity_name(point.row), percent(point.row.coverage, 1)) for point in worst]
    return Sheet(f"Grid, {outcome}", header, rows, 2), Sheet(
        "Where the recommended interval covers least", ("Setting", "For", "Coverage"), lowest, 2
    )


def named_settings(replicates: int) -> Sheet:
    rows = []
    for name, scenario, population, p2 in NAMED:
        by_interval = defaultdict(list)
        for point in points(name, scenario, population, p2, replicates, replicates // 10):
            by_interval[point.row.interval].append(percent(point.row.coverage, 1))
        rows += [
            (f"{name}, {population:,}, {p2:.0%}", interval, *coverage) for interval, coverage in by_interval.items()
        ]
    return Sheet("Named settings", ("Scenario, N, p2", "Interval", "A", "B", "A − B"), rows, 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parts = ("named", "binary", "normal", "skewed")
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    parser.add_argument("--replicates", type=int, default=10_000)
    parser.add_argument("--resampled", type=int, default=1_000, help="studies of each design that get the bootstrap")
    arguments = parser.parse_args()
    replicates = arguments.replicates
    for part in arguments.only:
        for table in (
            [named_settings(replicates)]
            if part == "named"
            else summary(part, grid(part, replicates, arguments.resampled))
        ):
            print(table.to_text(), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
