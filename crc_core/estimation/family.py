"""The mathematics of one kind of outcome, like the family of a generalized linear model."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from crc_core.errors import require
from crc_core.estimation.estimators.cells import Cells
from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.estimation.intervals.draws import Sampler
from crc_core.estimation.methods import Fits, Series
from crc_core.estimation.results import Curve, Estimate
from crc_core.estimation.settings import Settings
from crc_core.model import Finding, Floats, OutcomeKind, Study, Table
from crc_core.model.quantities import Limits, Method, Quantity


class Measured(NamedTuple):
    """An outcome as the estimators take it: summed, and for each person if there are records."""

    table: Table
    by_person: Floats | None
    zero_cell: float


class Prepared(NamedTuple):
    """A study's outcome, and what its kind adds to the results."""

    outcome: Measured
    findings: Sequence[Finding] = ()
    derived: Sequence[tuple[Measured, Callable[[Estimate], Estimate]]] = ()
    """Further measures, such as the time lost to an event, each with how to express its rows."""
    curves: tuple[Curve, ...] = ()


class Family(OutcomeKind):
    cells: type[Cells]

    @property
    def of_residuals(self) -> "Family":
        """The family of this outcome's residuals."""
        return self

    def prepared(self, study: Study, settings: Settings) -> Prepared:
        require(
            (
                settings.horizon is None,
                "A horizon (--horizon) needs a column of times. Name it (--time), or give no horizon.",
            )
        )
        by_person = None if study.people is None else study.people.outcome
        return Prepared(Measured(study.table, by_person, settings.zero_cell))

    def received(self, study: Study, settings: Settings) -> Table:
        """The least that `crc` needs of what `prepared` gives."""
        return study.table

    def bounded(self, means: Floats) -> Floats:
        return means

    def limits(self, fit: WeightedMeans, quantity: Quantity, level: float) -> Limits:
        contrast = quantity.contrast(fit.estimate.shape[-1])
        return fit.cells.limits(fit.weight * contrast, fit.share_variance(contrast), level)

    def formula_series(self, fits: Fits, quantities: Sequence[Quantity], level: float) -> Iterator[Series]:
        """The paper's closed-form intervals."""
        yield from ()

    @abstractmethod
    def sampler(self, study: Study, methods: Sequence[Method], rng: np.random.Generator) -> Sampler:
        """A sampler of one study's means: the paper's posterior or bootstrap."""

    def drawn_se(self, draws: Floats, formula: Floats) -> Floats:
        return formula

    @abstractmethod
    def approximate_draws(self, fit: WeightedMeans, count: int, rng: np.random.Generator) -> Floats:
        """Approximate draws of the means, for an estimator that has no posterior or bootstrap in the paper."""

    def can_model(self, outcomes: Floats) -> bool:
        """Whether these outcomes vary enough to fit a model."""
        return True

    @abstractmethod
    def findings(self, study: Study, fit: WeightedMeans) -> Iterator[Finding]:
        """Findings about outcomes that do not vary."""
