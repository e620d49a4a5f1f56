"""What `analyze` spends on a study of 1,000,000 people with 330 covariate terms before it refuses.

    python -m benchmarks.too_many_terms

Exits with status 1 if the study is not refused.
"""

import sys
import time
import tracemalloc

import numpy as np
import pandas as pd

from crc_core import InputError, Study, analyze
from crc_core.model import Records, tabulate
from crc_core.outcomes import CONTINUOUS

PEOPLE = 1_000_000


def main() -> int:
    rng = np.random.default_rng(3)
    covariates = pd.DataFrame({f"x{index}": pd.Categorical(rng.integers(30, size=PEOPLE)) for index in range(11)})
    group, arm = rng.integers(2, size=(2, PEOPLE))
    people = Records(np.zeros(PEOPLE, int), group, arm, rng.normal(size=PEOPLE), covariates=covariates)
    study = Study(("A", "B"), tabulate(people, 2, [PEOPLE], CONTINUOUS), people=people)
    tracemalloc.start()
    started = time.perf_counter()
    try:
        analyze(study)
    except InputError as error:
        seconds, megabytes = time.perf_counter() - started, tracemalloc.get_traced_memory()[1] / 1e6
        print(f"{error}\n{seconds:.2f} s, {megabytes:.0f} MB")
        return 0
    print("The study was not refused.")
    return 1


if __name__ == "__main__":
    sys.exit(main())
