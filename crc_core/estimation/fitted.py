"""One outcome of one study, fitted by every method that its design supports."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from crc_core.estimation.estimators.adjusted import Adjusted, adjusted
from crc_core.estimation.estimators.crc import WeightedMeans, crc, family_of
from crc_core.estimation.family import Measured
from crc_core.estimation.intervals import inference
from crc_core.estimation.intervals.draws import APPROXIMATE_DRAWS, Draws
from crc_core.estimation.methods import (
    Fits,
    Series,
    drawn_series,
    fit_methods,
    recommended_limits,
    recommended_series,
    valid_methods,
)
from crc_core.estimation.results import Estimate
from crc_core.estimation.settings import Settings, target_array
from crc_core.estimation.tidy import tidy_estimates
from crc_core.model import Floats, Study
from crc_core.model.quantities import RATIOS, Method, Quantity, comparisons, means_and_differences
from crc_core.support.defaults import DEFAULT_LEVEL
from crc_core.support.formatting import Scale


@dataclass(frozen=True, eq=False)
class Fitted:
    study: Study
    settings: Settings
    plain: WeightedMeans
    with_covariates: Adjusted | None
    quantities: list[Quantity]
    """The means, the differences from the reference, and any ratios."""
    target_shares: Floats | None

    @classmethod
    def to(cls, study: Study, outcome: Measured, settings: Settings) -> Self:
        (table, by_person, zero_cell), people, with_covariates = outcome, study.people, None
        if people is not None and people.covariates is not None and by_person is not None:
            with_covariates = adjusted(replace(people, outcome=by_person), table, zero_cell)
        count, reference = len(study.treatments), study.treatments.index(settings.reference or "")
        ratios = [quantity for measure in study.kind.ratios for quantity in comparisons(measure, count, reference)]
        quantities = means_and_differences(count, reference) + ratios
        shares = target_array(study, settings.target_shares)
        return cls(replace(study, table=table), settings, crc(table, zero_cell), with_covariates, quantities, shares)

    @property
    def best(self) -> WeightedMeans:
        return self.with_covariates or self.plain

    @property
    def headline(self) -> Method:
        return "adjusted" if self.with_covariates else "crc"

    @property
    def linear(self) -> list[Quantity]:
        return [quantity for quantity in self.quantities if quantity.measure not in RATIOS]

    @property
    def differences(self) -> list[Quantity]:
        return [quantity for quantity in self.quantities if quantity.measure == "difference"]

    @cached_property
    def methods(self) -> list[Method]:
        table = self.study.table
        stratified, missing = table.stratum_count > 1, table.missing.any().item()
        return valid_methods(table.kind.comparators, targeted=table.targeted, stratified=stratified, missing=missing)

    @cached_property
    def scale(self) -> Scale:
        """The digits to show. They depend on the interval's width too, since few events make the SE far too small."""
        first = self.differences[0]
        width = float(np.ptp(recommended_limits(self.plain, first, DEFAULT_LEVEL)))
        se = math.sqrt(self.plain.variance(first.contrast(len(self.study.treatments))))
        return self.study.kind.scale(max(se, width / 7))

    def rows(self, quantities: Sequence[Quantity]) -> Iterator[Series]:
        """The recommended interval, by every method that has one."""
        others = {method: fit for method, fit in self._fits.items() if method != self.headline}
        yield from recommended_series(others, quantities, self.settings.level)
        yield from self._headline_rows(self.best, quantities)

    def paper_rows(self, draws: Draws) -> Iterator[Series]:
        """The paper's intervals."""
        level, ratios = self.settings.level, self.quantities[len(self.linear) :]
        yield from family_of(self.study.kind).formula_series(self._fits, self.linear, level)
        yield from drawn_series(self._fits, draws.means, self.linear, level)
        yield from drawn_series(self._fits, {"crc": draws.means["crc"]}, ratios, level)

    def target_rows(self) -> Iterator[Series]:
        """The rows for the target population."""
        if self.target_shares is not None:
            yield from self._headline_rows(self.best.for_target(self.target_shares), self.quantities)

    def best_draws(self, draws: Draws) -> Floats:
        """Draws of the recommended estimator's means. The paper's own draws ignore covariates."""
        if self.with_covariates is None:
            return draws.means["crc"]
        rng = np.random.default_rng(self.settings.seed)
        return family_of(self.study.kind).approximate_draws(self.best, APPROXIMATE_DRAWS, rng)

    def tidy(self, rows: Iterable[Series]) -> tuple[Estimate, ...]:
        return tidy_estimates(self.study, rows, self.headline)

    @cached_property
    def _fits(self) -> Fits:
        return fit_methods(self.methods, self.study.table, self.plain.zero_cell)

    def _headline_rows(self, fit: WeightedMeans, quantities: Sequence[Quantity]) -> Iterator[Series]:
        """Simultaneous ratios are widened as their differences are, so that the two still agree. Means are not."""
        level = self.settings.level
        loadings = inference.loadings(fit, self.differences) if self.settings.simultaneous else np.zeros(1)
        level_for_each = inference.level_for_each(level, loadings)
        for quantity in quantities:
            its_level = level if quantity.reference is None else level_for_each
            [row] = recommended_series({self.headline: fit}, [quantity], its_level)
            if quantity.measure == "difference":
                row = replace(row, p_value=inference.p_value(fit, quantity, level, loadings))
            yield row
