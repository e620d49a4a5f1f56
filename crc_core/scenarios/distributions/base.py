"""How a scenario describes one kind of outcome, and how that outcome is simulated."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.methods import Drawing, Fits, Series, recommended_series
from crc_core.model import Floats, Integers, OutcomeKind, Table
from crc_core.model.quantities import Quantity


class Normal(NamedTuple):
    """One component of a continuous outcome's mixture."""

    mean: float
    sd: float
    weight: float = 1.0


Response = float | tuple[Normal, ...]
"""In a scenario, the response rate of a binary outcome, or the distribution of a continuous one."""
Mixtures = tuple[Floats, Floats, Floats]
"""The weight, mean and SD of an outcome's components, by (stratum, group, arm, component)."""
Rule = tuple[bool, str]


class Variation(NamedTuple):
    """A guess that a planner may have got wrong: its code, by how much, and a response under it, given its mean."""

    code: str
    amount: float
    change: Callable[[Response, float], Response]


class Distribution(ABC):
    kind: OutcomeKind

    @abstractmethod
    def response(self, mean: float, sd: float) -> Response: ...

    @abstractmethod
    def mixture(self, response: Response) -> tuple[Normal, ...]: ...

    @abstractmethod
    def response_rules(self, where: str, response: Response) -> Iterator[Rule]: ...

    @abstractmethod
    def moved(self, response: Response, mean: float, new_mean: float) -> Response:
        """A stratum's response when the population's mean moves."""

    @abstractmethod
    def variations(self, means: Floats) -> Iterator[Variation]: ...

    @abstractmethod
    def by_prognosis(self, means: Floats, sd: float, prognosis: Floats, shares: Floats) -> tuple[Floats, float]:
        """Means by (group, treatment) that follow the groups' prognosis and average to `means`, and the SD left."""

    @abstractmethod
    def simulate_sums(self, sizes: Integers, mixtures: Mixtures, rng: np.random.Generator) -> Sequence[Floats]:
        """Each cell's total, and its sums of `powers`."""

    def simulate_table(self, people: Floats, observed: Integers, mixtures: Mixtures, rng: np.random.Generator) -> Table:
        total, *powers = self.simulate_sums(observed, mixtures, rng)
        return Table(self.kind, people, observed.astype(float, order="F"), total, powers)

    def refused(self, table: Table) -> NDArray[np.bool_]:
        """The simulated studies that an analysis would refuse."""
        return np.zeros(table.people.shape[:-3], bool)

    @abstractmethod
    def simulate_outcomes(self, mean: Floats, sd: Floats, rng: np.random.Generator) -> Floats: ...

    def simulated_series(
        self, table: Table, fits: Fits, quantities: Sequence[Quantity], level: float, drawing: Drawing
    ) -> Iterator[Series]:
        """The rows of a batch of simulated studies."""
        return recommended_series(fits, quantities, level)


def is_share(subject: str, value: float) -> Rule:
    return 0 <= value <= 1, f"{subject} is {value:g} ({value * 100:g}%). Give a value from 0 to 1 (0% to 100%)."
