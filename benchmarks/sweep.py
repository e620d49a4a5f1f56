"""Time a planner's sweep against the paper's simulation written literally, and each kind of outcome against binary.

    python -m benchmarks.sweep [--baseline-share 0.1]

Times are processor time. The workloads run in rotation, so that a change of load affects them equally.
"""

import argparse
import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.literal_paper import analyse, one_study
from crc_core import plan, simulate
from crc_core.planning.sweep import sweep_around

RATES = np.linspace(0.02, 0.4, 20)
REPLICATES = 2000
ROUNDS = 10


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def literal_sweep(replicates: int, rng: np.random.Generator) -> None:
    for p2 in RATES:
        for _ in range(replicates):
            analyse(one_study(1000, p2, rng), rng)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument(
        "--baseline-share", type=float, default=1.0, help="run this share of the baseline, and scale up"
    )
    share = parser.parse_args().baseline_share

    sweep = partial(simulate, p2=RATES, replicates=REPLICATES, draw_by_draw=False)
    studies = max(1, round(share * REPLICATES / ROUNDS))
    works: list[Callable[[], object]] = [
        partial(literal_sweep, studies, np.random.default_rng(0)),
        partial(sweep, "paper", population=1000),
        partial(sweep, "paper", population=1_000_000),
        partial(sweep, "paper-continuous", population=1000),
        partial(sweep_around, plan("paper", population=5000, width=0.2)),
        partial(sweep_around, plan("paper-continuous", population=5000, width=1.2)),
        partial(plan, "paper", population=5000, power=0.8),
        partial(plan, "paper", population=5000, power=0.8, censoring=0.3),
    ]
    rounds = [[seconds(work) for work in works] for _ in range(ROUNDS)]
    baseline, binary, million, continuous, *on_page, binary_plan, censored_plan = map(
        statistics.median, zip(*rounds, strict=True)
    )
    baseline *= REPLICATES / studies

    print(f"20 rates x {REPLICATES:,} studies, N = 1,000: {binary:.2f} s; the literal baseline: {baseline:.1f} s")
    ratios = {
        "Baseline / sweep": baseline / binary,
        "N = 1,000,000 / N = 1,000": million / binary,
        "Continuous / binary": continuous / binary,
        "Continuous / binary, the page's sweep": on_page[1] / on_page[0],
        "A plan with censoring / a binary one": censored_plan / binary_plan,
    }
    for name, ratio in ratios.items():
        print(f"{name}: {ratio:.2f}")


if __name__ == "__main__":
    main()
