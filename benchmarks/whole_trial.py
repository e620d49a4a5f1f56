"""Time `anchor-crc analyze` with nine outcomes and four subgroups, against one outcome, as whole processes.

python -m benchmarks.whole_trial [--people 20000] [--repeats 5]
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.large_study import ROOT, write_study


def write_trial(path: Path, people: int) -> list[str]:
    """Five binary outcomes, three measurements and a time to event. It returns the flags for all but the first."""
    write_study(path, people, "binary", covariates=True)
    rng, frame = np.random.default_rng(2), pd.read_csv(path, dtype={"outcome": "Int8"})
    more = {f"binary{n}": rng.binomial(1, n / 10, people) for n in range(1, 5)}
    measures = {f"measure{n}": rng.normal(50, 10, people).round(1) for n in range(3)}
    death, leaving = rng.exponential(1000, people), rng.uniform(200, 1500, people)
    timed = {"died": (death < leaving) * 1, "followed": np.minimum(death, leaving).round() + 1}
    added = pd.DataFrame(more | measures | timed).convert_dtypes()
    frame.join(added[frame.outcome.notna()]).to_csv(path, index=False)
    survival = json.dumps({"outcome": "died", "time": "followed", "event": "1", "horizon": 365})
    secondary = [f"--secondary={name}" for name in (*more, *measures, survival)]
    return [*secondary, *(f"--subgroup={name}" for name in ("sex", "smoker", "site", "age")), "--cut=age=65"]


def seconds(path: Path, flags: list[str]) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "crc_core", "analyze", str(path), "--json", *flags]
    result = json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)
    assert not any(outcome["problems"] for outcome in result["secondary"])
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--people", type=int, default=20_000)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        flags = write_trial(path := Path(folder, "trial.csv"), arguments.people)
        turns = [(seconds(path, []), seconds(path, flags)) for _ in range(arguments.repeats)]
    one, whole = map(statistics.median, zip(*turns, strict=True))
    print(f"One outcome {one:.2f} s; the whole trial {whole:.2f} s; ratio {whole / one:.2f}")


if __name__ == "__main__":
    main()
