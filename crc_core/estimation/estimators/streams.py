"""What each stream gives alone."""

import numpy as np

from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.estimation.estimators.design_weights import arm_weights
from crc_core.estimation.estimators.pooling import Pooling
from crc_core.model import Table
from crc_core.model.views import arms, choosers


def stream1(table: Table) -> WeightedMeans:
    """The mean of those who received their provider's choice. Biased by that choice."""
    cohort = choosers(table)
    return WeightedMeans(table.kind, Pooling(np.ones_like(cohort.size[..., :1]), cohort))


def stream2(table: Table) -> WeightedMeans:
    """The mean of each randomized arm (the paper's equation 1). Strata enter as they do in `crc`."""
    stratum_size = table.people.sum((-2, -1), keepdims=True)
    return WeightedMeans(table.kind, Pooling(stratum_size, arms(table), arm_weights(table), arms(table)))
