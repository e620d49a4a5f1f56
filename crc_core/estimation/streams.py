"""What each stream gives alone."""

import numpy as np

from crc_core.estimation.crc import WeightedMeans
from crc_core.estimation.samples import arms, choosers
from crc_core.estimation.strata import Pooling
from crc_core.table import Floats, Table


def stream1(table: Table) -> WeightedMeans:
    """The mean of those who received their provider's choice. Biased by that choice."""
    cohort = choosers(table)
    return WeightedMeans(table.kind, Pooling(np.ones_like(cohort.size[..., :1]), cohort, arms=cohort))


def stream2(table: Table, target_shares: Floats | None = None) -> WeightedMeans:
    """The mean of each randomized arm (equation 1), with strata weighted by their sizes."""
    randomized, stratum_size = arms(table), table.people.sum((-2, -1), keepdims=True)
    return WeightedMeans(table.kind, Pooling(stratum_size, randomized, randomized, target_shares))
