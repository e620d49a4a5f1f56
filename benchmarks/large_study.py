"""Time `anchor-crc analyze` on a large file, against a process that only calls `pandas.read_csv` on it.

    python benchmarks/large_study.py [--people 1000000] [--repeats 5]

Exits with status 1 if a target is missed. Peak memory is read from the system, so it needs Linux or macOS.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
TIME_RATIO_TARGETS = {"binary": 3, "continuous": 6}
MEMORY_TARGET_MB = 1000
TENFOLD_TARGET = 12


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def write_study(path: Path, people: int, outcome: str) -> None:
    """A registry at its slowest: ids in no order, and measurements that are nearly all different."""
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(1)
    stream1 = rng.choice(["A", "B", ""], people, p=[0.5, 0.3, 0.2])
    stream2 = rng.choice(["A", "B", ""], people, p=[0.05, 0.05, 0.9])
    taken = np.where(stream2 == "", stream1, stream2)
    if outcome == "binary":
        values = pd.Series(rng.random(people) < np.where(taken == "A", 0.7, 0.5), dtype="Int8")
    else:
        values = pd.Series(rng.normal(np.where(taken == "A", 12, 10), 3).round(6))
    columns = {"id": rng.permutation(people), "stream1": stream1, "stream2": stream2}
    pd.DataFrame(columns | {"outcome": values.where(taken != "")}).to_csv(path, index=False)


def run(*arguments: str) -> Cost:
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], cwd=ROOT, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - started, peak_bytes / 1e6)


def typical(costs: tuple[Cost, ...]) -> Cost:
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def measure(folder: Path, people: int, outcome: str, repeats: int) -> bool:
    """Print one outcome's figures, and say whether they meet the targets."""
    large, small = folder / "large.csv", folder / "small.csv"
    # A child's peak memory starts from its parent's, so this process must stay small.
    with ProcessPoolExecutor(1) as writer:
        list(writer.map(write_study, (large, small), (people, people // 10), (outcome, outcome)))
    commands = (
        ("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", str(large)),
        ("-m", "crc_core", "analyze", str(large), "--json"),
        ("-m", "crc_core", "analyze", str(small), "--json"),
    )
    # The commands take turns, so that a busy moment slows them alike.
    rounds = [[run(*command) for command in commands] for _ in range(repeats)]
    baseline, analysis, tenth = map(typical, zip(*rounds, strict=True))

    print(f"{outcome}: {people:,} people, {large.stat().st_size / 1e6:.0f} MB")
    print(f"  read_csv {baseline.seconds:.2f} s, analyze {analysis.seconds:.2f} s")
    figures = (
        ("times read_csv", analysis.seconds / baseline.seconds, TIME_RATIO_TARGETS[outcome]),
        ("MB at the peak", analysis.megabytes, MEMORY_TARGET_MB),
        ("times a tenth of the rows", analysis.seconds / tenth.seconds, TENFOLD_TARGET),
    )
    for meaning, figure, target in figures:
        print(f"  {figure:7.2f} {meaning} (target {target}){'' if figure <= target else ': MISSED'}")
    return all(figure <= target for _, figure, target in figures)


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the analysis of a large study.")
    parser.add_argument("--people", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        met = [measure(Path(folder), arguments.people, kind, arguments.repeats) for kind in TIME_RATIO_TARGETS]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
