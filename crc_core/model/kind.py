"""What every layer may know of a kind of outcome.

Its mathematics is an `estimation.family.Family`, its simulation a `scenarios.distributions.base.Distribution`, and its
words are in `reporting.common.outcome_words`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Literal

from crc_core.model.arrays import Floats
from crc_core.model.quantities import Interval, Measure, Method
from crc_core.support.formatting import Scale

OutcomeType = Literal["binary", "continuous", "time_to_event"]


class OutcomeKind(ABC):
    name: OutcomeType
    interval: Interval
    """The recommended interval. It is fixed in advance, since choosing it from the data would alter its coverage."""
    drawn_interval: Interval
    """The paper's interval: credible or bootstrap."""
    resamples_people = False
    """Whether that interval needs each person's outcome, and not only the table."""
    comparators: tuple[Method, ...] = ()
    """The paper's other ways to combine the streams."""
    ratios: tuple[Measure, ...] = ()
    bounds: tuple[float, float] = (-math.inf, math.inf)
    """The lowest and highest possible mean."""

    def __reduce__(self) -> str:
        """Kinds are compared by identity, so each is pickled as the name of its one instance."""
        return self.name.upper()

    @property
    def span(self) -> float:
        """The largest difference that there can be."""
        return self.bounds[1] - self.bounds[0]

    @abstractmethod
    def scale(self, se: float) -> Scale:
        """How to write results that have this standard error."""

    def guess_scale(self, sd: float) -> Scale:
        """How to write a planner's figures: down to about a thousandth of the outcome's SD."""
        return self.scale(sd / 30)

    def powers(self, deviations: Callable[[], Floats]) -> Sequence[Floats]:
        """The terms that a table sums into `Table.powers`, given each person's deviation from their cell's mean."""
        return ()
