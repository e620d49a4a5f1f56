"""Time `anchor-crc analyze` with seven covariates against `pandas.read_csv`, and the refusal of too many terms.

    python -m benchmarks.covariates [--people 1000000] [--repeats 3]

Exits with status 1 if a target is missed.
"""

import argparse
import sys
import tempfile
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.large_study import MEMORY_TARGET_MB, run, typical, write_study

COVARIATES = ("age", "bmi", "pressure", "marker", "score", "sex", "region")
TIME_RATIO_TARGET = 4
REFUSAL_TARGET_SECONDS = 3


def write_with_covariates(path: Path, people: int, outcome: str) -> None:
    """Five numbers, one of them often missing, and two categories."""
    import numpy as np
    import pandas as pd

    write_study(path, people, outcome)
    rng = np.random.default_rng(2)
    columns = (
        rng.integers(18, 90, people),
        rng.normal(27, 4, people).round(1),
        rng.normal(130, 15, people).round(),
        np.where(rng.random(people) < 0.1, np.nan, rng.lognormal(size=people).round(3)),
        rng.normal(size=people).round(4),
        rng.choice(["F", "M"], people),
        rng.choice([f"region {number}" for number in range(8)], people),
    )
    pd.read_csv(path, dtype=str).assign(**dict(zip(COVARIATES, columns, strict=True))).to_csv(path, index=False)


def refusal_cost(people: int) -> tuple[float, float]:
    """The seconds and megabytes that `analyze` spends on a study with 330 terms before it refuses."""
    import numpy as np
    import pandas as pd

    from crc_core import InputError, Study, analyze
    from crc_core.study import People, tabulate

    rng = np.random.default_rng(3)
    covariates = pd.DataFrame({f"x{index}": pd.Categorical(rng.integers(30, size=people)) for index in range(11)})
    group, arm = rng.integers(2, size=(2, people))
    everyone = People(np.zeros(people, int), group, arm, rng.normal(size=people), covariates=covariates)
    study = Study(("A", "B"), tabulate(everyone, 2, [people], binary=False), people=everyone)
    tracemalloc.start()
    started = time.perf_counter()
    try:
        analyze(study)
    except InputError:
        return time.perf_counter() - started, tracemalloc.get_traced_memory()[1] / 1e6
    raise AssertionError("330 terms were not refused")


def report(meaning: str, figure: float, target: float) -> bool:
    print(f"  {figure:7.2f} {meaning} (target {target}){'' if figure <= target else ': MISSED'}")
    return figure <= target


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the covariate-adjusted analysis of a large study.")
    parser.add_argument("--people", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    met = []
    # A child's peak memory starts from its parent's, so the large arrays stay in a worker.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as worker:
        path = Path(folder) / "study.csv"
        commands = (
            ("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", str(path)),
            ("-m", "crc_core", "analyze", str(path), "--json", "--covariates", ",".join(COVARIATES)),
        )
        for outcome in ("binary", "continuous"):
            worker.submit(write_with_covariates, path, arguments.people, outcome).result()
            rounds = [[run(*command) for command in commands] for _ in range(arguments.repeats)]
            baseline, analysis = map(typical, zip(*rounds, strict=True))
            print(f"{outcome}: read_csv {baseline.seconds:.2f} s, analyze {analysis.seconds:.2f} s")
            met.append(report("times read_csv", analysis.seconds / baseline.seconds, TIME_RATIO_TARGET))
            met.append(report("MB at the peak", analysis.megabytes, MEMORY_TARGET_MB))
        seconds, megabytes = worker.submit(refusal_cost, arguments.people).result()
    print("Too many terms, once the file is read")
    met += [report("seconds", seconds, REFUSAL_TARGET_SECONDS), report("MB", megabytes, MEMORY_TARGET_MB)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
