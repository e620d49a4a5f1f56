"""What is estimated, named as in the JSON results."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from crc_core.model.arrays import Floats

Method = Literal["stream1", "stream2", "chapman", "psi", "crc", "adjusted", "shift_robust", "complier"]
Measure = Literal["mean", "difference", "risk_ratio", "odds_ratio", "rmst", "rmst_difference"]
Interval = Literal["wald", "logit", "credible", "score", "bootstrap", "t"]
RATIOS: tuple[Measure, ...] = ("risk_ratio", "odds_ratio")


class Limits(NamedTuple):
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Quantity:
    """A treatment's mean, or its comparison with a reference. Treatments are indices."""

    measure: Measure
    treatment: int
    reference: int | None = None

    def contrast(self, treatment_count: int) -> Floats:
        """The coefficient of each treatment's mean in a mean or a difference."""
        coefficients = np.zeros(treatment_count)
        coefficients[self.treatment] = 1
        if self.reference is not None:
            coefficients[self.reference] = -1
        return coefficients

    def of(self, means: Floats) -> Floats:
        """Its value, from means of shape (*batch, treatment)."""
        own = means[..., self.treatment]
        if self.reference is None:
            return own
        other = means[..., self.reference]
        if self.measure == "difference":
            return own - other
        with np.errstate(divide="ignore", invalid="ignore"):
            return own / other if self.measure == "risk_ratio" else own * (1 - other) / (other * (1 - own))


def comparisons(measure: Measure, treatment_count: int, reference: int) -> list[Quantity]:
    return [Quantity(measure, other, reference) for other in range(treatment_count) if other != reference]


def means_and_differences(treatment_count: int, reference: int) -> list[Quantity]:
    means = [Quantity("mean", treatment) for treatment in range(treatment_count)]
    return means + comparisons("difference", treatment_count, reference)


def has_width(lower: Any, upper: Any) -> Any:
    """False for an interval of zero width, which comes from a sample without variation and must not be reported."""
    return upper * (1 - 1e-13 * np.sign(upper)) > lower
