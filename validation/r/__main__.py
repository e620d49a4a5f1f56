"""Set Anchor CRC's estimates and trial sizes beside R's. The exit status is 1 if a difference is unexplained.

python -m validation.r --rscript Rscript --rscript-trials ENV/bin/Rscript [--write]
"""

import argparse
import csv
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from crc_core.reporting.common.sheet import Sheet
from crc_core.verification import against_r
from crc_core.verification.checks import Figure, rows_of
from validation.r.studies import designs, studies

HERE = Path(__file__).parent
SHIPPED = Path(against_r.__file__).with_name("data")
SHIPPED_SEED = 1
Pair = tuple[against_r.Row, float | None]


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def write_inputs(folder: Path, seed: int) -> None:
    for name, rows in {**studies(seed), "designs": designs()}.items():
        write_csv(folder / f"{name}.csv", rows)


def run_r(rscript: str, script: str, folder: Path) -> tuple[list[dict[str, str]], list[dict[str, str]]]:
    """The values that a script gives, and its packages' versions."""
    program = str(Path(rscript).absolute()) if Path(rscript).is_file() else rscript
    subprocess.run([program, f"{script}.R", str(folder)], cwd=HERE, check=True)
    values, versions = (rows_of((folder / f"{script}.{part}.csv").read_bytes()) for part in ("values", "versions"))
    return values, versions


def explained(row: against_r.Row, ours: float | None) -> Figure:
    """Against R with the cause applied, or R itself if there is none."""
    column = "matched" if row["cause"] else "r"
    name = f"{row['outcome']}, {against_r.name_of(row)}"
    return Figure(name, row["source"], float(row[column]), ours, float(row[f"{column}_tolerance"]))


def estimates_sheet(pairs: Iterable[Pair]) -> Sheet:
    groups = defaultdict(list)
    for row, ours in pairs:
        what = {"estimate": "estimate", "se": "SE"}.get(row["figure"], "limit")
        outcome = "restricted mean" if row["measure"].startswith("rmst") else row["outcome"]
        gap, left = (abs((ours or 0) - value) for value in (float(row["r"]), float(explained(row, ours).expected)))
        groups[row["study"], outcome, what, row["cause"]].append((gap, gap / abs(float(row["r"]) or 1), left))
    lines = []
    for key, gaps in groups.items():
        gap, relative, left = map(max, zip(*gaps, strict=True))
        lines.append((*key, str(len(gaps)), f"{relative:.2%}" if key[2] == "SE" else f"{gap:.1e}", f"{left:.0e}"))
    header = ("Study", "Outcome", "Figure", "Cause", "Number", "Largest difference", "With the cause")
    return Sheet("Estimates", header, lines, 4)


def sizes_sheet(runs: Sequence[Sequence[Pair]]) -> Sheet:
    lines = []
    for pairs in zip(*runs, strict=True):
        row, sizes = pairs[0][0], [ours or 0 for _, ours in pairs]
        matched = explained(*pairs[0])
        figures = (float(row["r"]), matched.expected, matched.tolerance, statistics.mean(sizes))
        style = ".1%" if row["figure"] == "power" else ".0f"
        spread = f"{min(sizes):{style}} to {max(sizes):{style}}"
        lines.append((against_r.name_of(row), row["source"], *(f"{each:{style}}" for each in figures), spread))
    header = ("Design", "Function", "R", "With the cause", "Tolerance", "Our mean", "Our range")
    return Sheet(f"Sizes, over {len(runs)} seeds of the plan", header, lines, 2)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rscript", default="Rscript", help="an Rscript with survey and survival")
    parser.add_argument("--rscript-trials", default="Rscript", help="an Rscript with rpact, gsDesign and survival")
    parser.add_argument("--studies", type=int, default=1, help="how many sets of random studies to compare")
    parser.add_argument("--plan-seeds", type=int, default=1, help="how many seeds to plan each design with")
    parser.add_argument("--write", action="store_true", help="replace the reference values of `anchor-crc verify`")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def files(name: str) -> bytes:
            return (folder / name).read_bytes()

        write_inputs(folder, SHIPPED_SEED)
        values, versions = run_r(arguments.rscript, "estimates", folder)
        trial_values, trial_versions = run_r(arguments.rscript_trials, "trials", folder)
        values += trial_values
        if arguments.write:
            write_inputs(SHIPPED, SHIPPED_SEED)
            write_csv(SHIPPED / "r_values.csv", values)
            write_csv(SHIPPED / "r_versions.csv", versions + trial_versions)

        sizes = [row for row in values if row["measure"] == "size"]
        runs = [list(against_r.recomputed(sizes, files, seed)) for seed in range(arguments.plan_seeds)]
        pairs = list(against_r.recomputed((row for row in values if row not in sizes), files))
        for seed in range(SHIPPED_SEED + 1, SHIPPED_SEED + arguments.studies):
            write_inputs(folder, seed)
            pairs += against_r.recomputed(run_r(arguments.rscript, "estimates", folder)[0], files)

    print(estimates_sheet(pairs).to_text(), sizes_sheet(runs).to_text(), sep="\n\n")
    figures = [explained(*pair) for each in (pairs, *runs) for pair in each]
    unexplained = [figure for figure in figures if not figure.passed]
    print(f"\n{len(unexplained)} of {len(figures)} figures differ without a cause.", *unexplained, sep="\n")
    return 1 if unexplained else 0


if __name__ == "__main__":
    sys.exit(main())
