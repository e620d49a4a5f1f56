"""The large-sample variance of a difference. It guides the search, and gives the gain from covariates."""

import numpy as np

from crc_core.model.quantities import Quantity
from crc_core.planning.design import Design, expected_people, expected_receivers, offered_means
from crc_core.planning.simulator import cell_mixtures
from crc_core.scenarios.scenario import Scenario


class VarianceFormula:
    """For designs that differ from `like` only in size."""

    def __init__(self, scenario: Scenario, like: Design) -> None:
        weight, mean, sd = (array[:, :, :-1] for array in cell_mixtures(scenario, like))
        self._scenario, self.true_means, self._means = scenario, offered_means(scenario, like), (weight * mean).sum(-1)
        self._variances = (weight * (sd**2 + (mean - self._means[..., None]) ** 2)).sum(-1)

    def __call__(self, design: Design, difference: Quantity, r_squared: float) -> float:
        """The variance, if one baseline score explains `r_squared` of each cell's variance."""
        shares = expected_people(self._scenario, design).sum(-1) / design.population
        contrast = difference.contrast(len(self._scenario.treatments))
        followed = expected_receivers(self._scenario, design) * (design.times.followed(0.5) if design.times else 1)
        within = (self._variances / np.maximum(followed, 1)) @ contrast**2
        explained = r_squared * (np.sqrt(self._variances) @ contrast) ** 2
        between = ((self._means - self.true_means) @ contrast) ** 2 + explained
        return float((shares**2 * within * (1 - r_squared) + shares * between / design.population).sum())
