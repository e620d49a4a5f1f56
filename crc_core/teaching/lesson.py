"""One small population taken through the design, and the same study repeated many times."""

from dataclasses import dataclass

import numpy as np

from crc_core.estimation.estimators.crc import WeightedMeans, crc
from crc_core.estimation.estimators.streams import stream1
from crc_core.estimation.methods import fit_weighted
from crc_core.model import Floats, Records, Table, tabulate
from crc_core.model.quantities import Method, Quantity
from crc_core.planning.design import Design
from crc_core.planning.guesses import Guesses
from crc_core.planning.simulator import simulate_tables
from crc_core.randomization.allocation import sample_size
from crc_core.support.defaults import DEFAULT_REPLICATES, DEFAULT_ZERO_CELL

TREATMENTS = ("A", "B")
GROUP_SIZES = (270, 270, 60)
POPULATION = sum(GROUP_SIZES)
TRUE_RATES = (0.6, 0.5)
METHODS: tuple[Method, ...] = ("stream1", "stream2", "crc")
_SEED = 31
"""Chosen so that the lesson's single study is a typical one."""
DIFFERENCE = Quantity("difference", 0, 1)


@dataclass(frozen=True, eq=False)
class Lesson:
    people: Records
    table: Table
    fit: WeightedMeans
    cohort_only: float
    """The difference that the cohort alone shows."""
    truth: float
    repeated: dict[Method, Floats]
    """Each method's estimate of the difference, in every repeat of the study."""

    @property
    def switched(self) -> int:
        return round(self.table.people[0, 0, 1] + self.table.people[0, 1, 0])


def lesson(selection: float, p2: float) -> Lesson:
    """Everyone keeps their random numbers, so moving a slider changes only the people that it must."""
    scenario = Guesses(TREATMENTS, GROUP_SIZES[:2], TRUE_RATES, selection=selection).scenario(POPULATION)
    rng = np.random.default_rng(_SEED)
    group = np.repeat(np.arange(3), GROUP_SIZES)
    queue, luck = rng.permutation(POPULATION), rng.random(POPULATION)
    size = sample_size(POPULATION, p2)
    arm = np.where(queue < size, 1 - queue % 2, 2)
    assigned = np.where(arm < 2, arm, group)
    responds = luck < scenario.group_means[group, np.minimum(assigned, 1)]
    people = Records(np.zeros(POPULATION, np.intp), group, arm, np.where(assigned < 2, responds, np.nan))
    table = tabulate(people, 2, [POPULATION], scenario.kind)

    tables = simulate_tables(scenario, Design(POPULATION, size), 5 * DEFAULT_REPLICATES, rng)
    repeated = {method: DIFFERENCE.of(fit_weighted(method, tables, DEFAULT_ZERO_CELL).estimate) for method in METHODS}
    cohort_only, truth = (float(DIFFERENCE.of(means)) for means in (stream1(table).estimate, scenario.true_means))
    return Lesson(people, table, crc(table, DEFAULT_ZERO_CELL), cohort_only, truth, repeated)
