"""How often non-inferiority is wrongly shown, with the truth exactly at the margin. It should be about 2.5%.

python -m validation.margins
"""

import argparse
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from crc_core import Scenario, simulate
from crc_core.planning.guesses import Guesses
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import percent
from validation.populations import with_skew

POPULATION = 10_000
COHORTS = ((4_000, 4_000), (1_000, 9_000), (9_000, 500))
ARM_SIZES = (25, 100, 400, 1_500)
HARMS = ((0.005, 0.005), (0.01, 0.02), (0.03, 0.03), (0.1, 0.05), (0.2, 0.1), (0.5, 0.1), (0.9, 0.05))
"""The reference's risk, and by how much the treatment's is higher."""


def settings() -> Iterator[tuple[str, str, Scenario, float]]:
    for cohort in COHORTS:
        for risk, margin in HARMS:
            scenario = Guesses(("A", "B"), cohort, (risk + margin, risk), selection=0.5).scenario(POPULATION)
            yield "binary", f"risk {risk:.1%}, cohort {cohort}", scenario, margin
        normal = Guesses(("A", "B"), cohort, (11, 10), 3, 0.5).scenario(POPULATION)
        yield "normal", f"cohort {cohort}", normal, 1
        yield "skewed", f"cohort {cohort}", with_skew(normal), 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--replicates", type=int, default=10_000)
    replicates = parser.parse_args().replicates
    found: dict[str, list[tuple[float, str]]] = {}
    for (kind, setting, scenario, margin), arm, targeted in product(settings(), ARM_SIZES, (False, True)):
        options: dict[str, Any] = {
            "margin": -margin,
            "higher_is_better": False,
            "draw_by_draw": False,
            "targeted": targeted,
        }
        run = simulate(scenario, population=POPULATION, p2=2 * arm / POPULATION, replicates=replicates, **options)
        [shown] = (row.power for row in run.results if row.recommended and row.power is not None)
        found.setdefault(kind, []).append((shown, f"{setting}, {2 * arm} randomized{', targeted' * targeted}"))
    rows = [
        (
            kind,
            max(cases)[1],
            str(len(cases)),
            percent(float(np.median([case[0] for case in cases])), 1),
            percent(max(cases)[0], 1),
            str(sum(case[0] > 0.035 for case in cases)),
        )
        for kind, cases in found.items()
    ]
    header = ("Outcome", "Worst design", "Designs", "Median", "Highest", "Over 3.5%")
    print(Sheet("Wrongly shown", header, rows, 2).to_text())


if __name__ == "__main__":
    main()
