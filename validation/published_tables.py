"""Recompute the paper's Tables 3-6 and S3-S10, and compare them with the published figures.

    python -m validation.published_tables

published.csv holds those figures, for comparison only. A tolerance is about four Monte Carlo SEs of the paper's
2,000 runs. Rows marked `may_differ` are those that a separate implementation of the formulas also could not match.
"""

import argparse
import csv
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from crc_core import simulate
from crc_core.reporting.common.sheet import Sheet

REQUIRED_SHARE = 0.99
SCENARIOS = {"binary": "paper", "continuous": "paper-continuous"}


class Comparison(NamedTuple):
    row: dict[str, str]
    computed: float

    @property
    def within(self) -> bool:
        return abs(self.computed - float(self.row["published"])) <= float(self.row["tolerance"])


def published_rows() -> list[dict[str, str]]:
    with Path(__file__).with_name("published.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def compare(rows: list[dict[str, str]], replicates: int) -> Iterator[Comparison]:
    def setting(row: dict[str, str]) -> tuple[str, int, float]:
        return row["outcome"], int(row["population"]), float(row["p2"])

    for (outcome, population, p2), group in groupby(sorted(rows, key=setting), setting):
        run = simulate(SCENARIOS[outcome], population=population, p2=p2, replicates=replicates, draw_by_draw=True)
        found = {("-".join(filter(None, (r.treatment, r.reference))), r.method, r.interval): r for r in run.results}
        for row in group:
            result = next(r for key, r in found.items() if key == (row["target"], row["method"], row["interval"]))
            yield Comparison(row, getattr(result, row["statistic"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--replicates", type=int, default=10_000)
    parser.add_argument("--all", action="store_true", help="list every figure, not only those out of tolerance")
    arguments = parser.parse_args()
    comparisons = list(compare(published_rows(), arguments.replicates))
    listed = [[*each.row.values(), f"{each.computed:.4f}"] for each in comparisons if arguments.all or not each.within]
    title = "All figures" if arguments.all else "Out of tolerance"
    print(Sheet(title, [*comparisons[0].row, "computed"], listed, text_columns=8).to_text(), end="\n\n")
    shares = {}
    for expect in ("match", "may_differ"):
        within = [each.within for each in comparisons if each.row["expect"] == expect]
        shares[expect] = sum(within) / len(within)
        print(f"{expect}: {sum(within)} of {len(within)} within tolerance ({shares[expect]:.1%})")
    print(f"all: {sum(each.within for each in comparisons)} of {len(comparisons)}")
    sys.exit(shares["match"] < REQUIRED_SHARE)


if __name__ == "__main__":
    main()
