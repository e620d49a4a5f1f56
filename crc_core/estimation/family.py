"""All that differs between kinds of outcome, as a family does for a generalized linear model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crc_core.errors import require
from crc_core.estimation.estimators.cells import Cells
from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.estimation.intervals.draws import Sampler
from crc_core.estimation.methods import Drawing, Fits, Series, recommended_series
from crc_core.estimation.results import Curve, Estimate
from crc_core.estimation.settings import Settings
from crc_core.model.findings import Finding
from crc_core.model.quantities import Interval, Limits, Measure, Method, Quantity
from crc_core.model.samples import Samples
from crc_core.model.study import Study
from crc_core.model.table import Floats, Integers, OutcomeType, Table
from crc_core.support.formatting import Scale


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


class Measured(NamedTuple):
    """An outcome as the estimators take it: summed, and for each person if there are records."""

    table: Table
    by_person: Floats | None


class Prepared(NamedTuple):
    """A study as the estimators take it, and what its kind adds to their results."""

    study: Study
    by_person: Floats | None
    findings: Sequence[Finding] = ()
    further_estimates: Callable[..., Sequence[Estimate]] = lambda estimates_of: ()
    """Given a function from a `Measured` and a value for zero counts to its means and differences."""
    curves: tuple[Curve, ...] = ()


class Words(NamedTuple):
    """What `reporting/` and the pages say of a kind. {name} is the outcome's column."""

    mean: str
    unnamed: str
    """In place of “{mean} of {name}”, for a column that is only called outcome."""
    guess: str
    guesses: str
    cell_summary: str
    cell_figure: str
    difference_unit: str
    axis_unit: str
    table_unit: str
    intervals: str
    why_this_interval: str
    probability: str
    draws: str
    drawn_intervals: str
    empty_cell: str
    zero_counts: str
    difference_advice: str
    width_advice: str


class OutcomeKind(ABC):
    name: OutcomeType
    words: Words
    samples: type[Samples]
    cells: type[Cells]
    interval: Interval
    """The recommended one. The rule does not look at the data, so its coverage is that of the interval itself."""
    drawn_interval: Interval
    """The paper's."""
    resamples_people = False
    """Whether that interval needs each person's outcome, and not only the table."""
    usually_a_harm = False
    comparators: tuple[Method, ...] = ()
    """The paper's other ways to combine the streams."""
    ratios: tuple[Measure, ...] = ()
    bounds: tuple[float, float] = (-np.inf, np.inf)
    """Of a mean."""

    @property
    def span(self) -> float:
        """The largest difference that there can be."""
        return self.bounds[1] - self.bounds[0]

    @property
    def of_residuals(self) -> "OutcomeKind":
        """The kind of what is left of this outcome when a prediction is taken off."""
        return self

    # Estimation

    @abstractmethod
    def scale(self, se: float) -> Scale:
        """How to write results that have this standard error."""

    def prepared(self, study: Study, settings: Settings) -> Prepared:
        require(
            (
                settings.horizon is None,
                "A horizon (--horizon) needs a column of times. Name it (--time), or give no horizon.",
            )
        )
        return Prepared(study, None if study.people is None else study.people.outcome)

    def guess_scale(self, sd: float) -> Scale:
        """How to write a planner's figures: down to about a thousandth of the outcome's SD."""
        return self.scale(sd / 30)

    def powers(self, deviations: Callable[[], Floats]) -> Sequence[Floats]:
        """What a table sums beside the outcomes, from each person's deviation from their cell's mean."""
        return ()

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
        """The paper's draws of one study's means."""

    def drawn_se(self, draws: Floats, formula: Floats) -> Floats:
        return formula

    @abstractmethod
    def approximate_draws(self, fit: WeightedMeans, count: int, rng: np.random.Generator) -> Floats:
        """For an estimator that has none in the paper."""

    def can_model(self, outcomes: Floats) -> bool:
        """Whether these outcomes can teach a model anything."""
        return True

    @abstractmethod
    def findings(self, study: Study, fit: WeightedMeans) -> Iterator[Finding]:
        """On outcomes that do not vary."""

    # Scenarios and their simulation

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
        return Table(self, people, observed.astype(float, order="F"), total, powers)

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
