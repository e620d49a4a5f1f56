"""How often each check of the design alarms in sound studies.

python -m validation.false_alarms
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from crc_core import Scenario, Study
from crc_core.estimation.diagnostics.checks import design_checks
from crc_core.planning.design import Design
from crc_core.planning.simulator import simulate_tables
from crc_core.reporting.common.sheet import Sheet
from crc_core.scenarios.presets import PAPER, PAPER_CONTINUOUS, TUNISIA
from crc_core.support.defaults import DEFAULT_SEED
from crc_core.support.formatting import percent
from validation.populations import RARE, many_treatments, with_skew

CHECKS = ("random_sample", "consistency", "population_size")
STRATIFIED = replace(PAPER, strata=(PAPER.strata[0], replace(PAPER.strata[1], relative_sampling=5)))
SETTINGS = {
    "paper, 500, 24": (PAPER, Design(500, 24)),
    "paper, 5,000, 500": (PAPER, Design(5000, 500)),
    "tunisia, 2,000, 169": (TUNISIA, Design(2000, 169)),
    "rare, 1,000, 50": (RARE, Design(1000, 50)),
    "stratified, 2,000, 200": (STRATIFIED, Design(2000, 200)),
    "four treatments, 2,000, 60": (many_treatments(binary=True), Design(2000, 60)),
    "paper-continuous, 1,000, 50": (PAPER_CONTINUOUS, Design(1000, 50)),
    "skewed, 1,000, 50": (with_skew(PAPER_CONTINUOUS), Design(1000, 50)),
}


def alarm_rates(scenario: Scenario, design: Design, replicates: int) -> dict[str, float]:
    tables = simulate_tables(scenario, design, replicates, np.random.default_rng(DEFAULT_SEED))
    alarms = Counter(
        check.code
        for index in range(replicates)
        for check in design_checks(Study(scenario.treatments, tables[index]), None, targeted=False)
        if check.verdict == "alarm"
    )
    return {code: alarms[code] / replicates for code in CHECKS}


def main() -> None:
    rows = [
        (name, *(percent(rate, 1) for rate in alarm_rates(*setting, 5000).values()))
        for name, setting in SETTINGS.items()
    ]
    print(Sheet("Alarms in 5,000 sound studies", ("Scenario, N, Stream 2", *CHECKS), rows).to_text())


if __name__ == "__main__":
    main()
