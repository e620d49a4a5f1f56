"""Time `anchor-crc analyze` on a large file, against a process that only calls `pandas.read_csv` on it.

    python benchmarks/large_study.py [--people 1000000] [--repeats 5] [--release FOLDER]

`--release` is a checkout of an earlier version, to time on the same file.

Peak memory is read from the system, so it needs Linux or macOS.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
OUTCOMES = ("binary", "continuous", "time_to_event")
FLAGS = {"time_to_event": ("--time=days", "--event=1", "--competing=2", "--horizon=730")}
FOOTER = "\nSource: the registry\n"
COVARIATES = ("age", "weight", "score", "visits", "sex", "smoker", "site")


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    processor_seconds: float


Figure = tuple[str, float]
"""What is measured, and its value."""


def write_study(path: Path, people: int, outcome: str, covariates: bool = False) -> None:
    """A registry that is slow to analyse: ids in no order, and measurements that are nearly all different."""
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(1)
    stream1 = rng.choice(["A", "B", ""], people, p=[0.5, 0.3, 0.2])
    stream2 = rng.choice(["A", "B", ""], people, p=[0.05, 0.05, 0.9])
    taken = np.where(stream2 == "", stream1, stream2)
    if outcome == "binary":
        values = pd.Series(rng.random(people) < np.where(taken == "A", 0.7, 0.5), dtype="Int8")
    elif outcome == "time_to_event":
        # Censoring, the event and a competing event: the first to come is the status.
        ends = rng.exponential([1500, 1000, 4000], (people, 3))
        ends[taken == "A", 1] *= 1.5
        values, days = pd.Series(ends.argmin(1), dtype="Int8"), pd.Series(ends.min(1).round(6))
    else:
        values = pd.Series(rng.normal(np.where(taken == "A", 12, 10), 3).round(6))
    columns = {"id": rng.permutation(people), "stream1": stream1, "stream2": stream2}
    frame = pd.DataFrame(columns | {"outcome": values.where(taken != "")})
    if outcome == "time_to_event":
        frame["days"] = days.where(taken != "")
    if covariates:
        frame = frame.assign(
            age=rng.integers(18, 90, people),
            weight=rng.normal(75, 12, people).round(1),
            score=rng.normal(0, 1, people).round(3),
            visits=rng.poisson(3, people),
            sex=rng.choice(["F", "M"], people),
            smoker=rng.choice(["never", "former", "current"], people),
            site=rng.choice(["North", "South", "East", "West", "Centre"], people),
        )
    frame.to_csv(path, index=False)


def write_apart(path: Path, people: int, outcome: str, covariates: bool = False) -> Path:
    # A child's peak memory starts from its parent's, so this process must stay small.
    with ProcessPoolExecutor(1) as writer:
        writer.submit(write_study, path, people, outcome, covariates).result()
    return path


def run(*arguments: str | Path, code: Path = ROOT) -> Cost:
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], cwd=code, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - started, peak_bytes / 1e6, usage.ru_utime + usage.ru_stime)


def read_csv(path: Path) -> Callable[[], Cost]:
    return partial(run, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", path)


def analyze(path: Path, *flags: str, code: Path = ROOT) -> Callable[[], Cost]:
    return partial(run, "-m", "crc_core", "analyze", path, "--json", *flags, code=code)


def in_turns(commands: dict[str, Callable[[], Cost]], settings: argparse.Namespace) -> dict[str, Cost]:
    """Each command's median time and greatest memory. They take turns, so that a busy moment slows them alike."""
    rounds = [[command() for command in commands.values()] for _ in range(settings.repeats)]
    typical = {}
    for name, costs in zip(commands, zip(*rounds, strict=True), strict=True):
        wall, memory, processor = zip(*costs, strict=True)
        seconds = statistics.median(processor if settings.processor_time else wall)
        typical[name] = Cost(seconds, max(memory), statistics.median(processor))
    print("  " + ", ".join(f"{name} {cost.seconds:.2f} s" for name, cost in typical.items()))
    return typical


def measure_outcome(folder: Path, outcome: str, settings: argparse.Namespace) -> list[Figure]:
    large = write_apart(folder / "large.csv", settings.people, outcome)
    small = write_apart(folder / "small.csv", settings.people // 10, outcome)
    footed = shutil.copyfile(large, folder / "footed.csv")
    with footed.open("a") as stream:
        stream.write(FOOTER)
    print(f"{outcome}: {settings.people:,} people, {large.stat().st_size / 1e6:.0f} MB")
    flags = FLAGS.get(outcome, ())
    commands = {
        "read_csv": read_csv(large),
        "plain": analyze(large, *flags),
        "tenth": analyze(small, *flags),
        "footer": analyze(footed, *flags),
    }
    if settings.release:
        commands["release"] = analyze(large, *flags, code=settings.release)
    costs = in_turns(commands, settings)
    plain = costs["plain"]
    figures: list[Figure] = [
        ("times read_csv", plain.seconds / costs["read_csv"].seconds),
        ("MB at the peak", plain.megabytes),
        ("times a tenth of the rows", plain.seconds / costs["tenth"].seconds),
        ("times as long with a footer", costs["footer"].seconds / plain.seconds),
    ]
    if "release" in costs:
        figures.append(("times the release", plain.seconds / costs["release"].seconds))
    return figures


def measure_covariates(folder: Path, settings: argparse.Namespace) -> list[Figure]:
    wide = write_apart(folder / "wide.csv", settings.people, "binary", covariates=True)
    print(f"seven covariates: {settings.people:,} people, {wide.stat().st_size / 1e6:.0f} MB")
    commands = {"read_csv": read_csv(wide), "adjusted": analyze(wide, "--covariates", ",".join(COVARIATES))}
    baseline, adjusted = in_turns(commands, settings).values()
    return [
        ("times read_csv", adjusted.seconds / baseline.seconds),
        ("MB at the peak", adjusted.megabytes),
    ]


def main() -> None:
    cases = (*OUTCOMES, "covariates")
    parser = argparse.ArgumentParser(description="Time the analysis of a large study.")
    parser.add_argument("--people", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--release", type=Path, help="a checkout of an earlier version, to compare with")
    parser.add_argument("--only", choices=cases)
    parser.add_argument("--processor-time", action="store_true", help="for a busy machine, in place of the clock")
    settings = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        for case in [settings.only] if settings.only else cases:
            measure = measure_covariates if case == "covariates" else partial(measure_outcome, outcome=case)
            for meaning, figure in measure(Path(name), settings=settings):
                print(f"  {figure:7.2f} {meaning}")


if __name__ == "__main__":
    main()
