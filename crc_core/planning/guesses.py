"""Scenarios from what a planner has: a few guesses, or an earlier study."""

from dataclasses import dataclass

import numpy as np

from crc_core.errors import require
from crc_core.estimation.estimators.crc import crc
from crc_core.model import Floats, OutcomeKind, Study
from crc_core.outcomes import BINARY, CONTINUOUS
from crc_core.scenarios.distributions import distribution_of
from crc_core.scenarios.scenario import Scenario, Stratum
from crc_core.support.defaults import DEFAULT_ZERO_CELL
from crc_core.support.formatting import group_name


@dataclass(frozen=True)
class Guesses:
    """The planner's simple form, with an entry for each treatment."""

    treatments: tuple[str, ...]
    cohort: tuple[int, ...]
    """How many people the providers put on each."""
    means: tuple[float, ...]
    """Response rates or means, were the whole population given each."""
    sd: float | None = None
    """None for a binary outcome."""
    selection: float = 0.0
    """From -1 to 1: how much higher the first treatment's patients would score anyway than the last one's."""

    @property
    def kind(self) -> OutcomeKind:
        return BINARY if self.sd is None else CONTINUOUS

    def scenario(self, population: int) -> Scenario:
        """Each group is a stratum. Selection moves the groups apart, and leaves the population's means as given."""
        require(
            (
                len(self.treatments) == len(self.cohort) == len(self.means) >= 2,
                "Give a cohort size and an expected outcome for each of two or more treatments.",
            ),
            (all(size >= 0 for size in self.cohort), "A cohort size is negative. Give 0 or more."),
            (
                sum(self.cohort) <= population and population > 0,
                f"The providers treat {sum(self.cohort):,} people, but the registry holds {population:,}. "
                "Raise the population size, or lower those numbers.",
            ),
            (abs(self.selection) <= 1, f"The selection is {self.selection:g}. Give a value from -1 to 1."),
            (self.sd is None or self.sd > 0, "The outcome's SD is not positive. Give a number above 0."),
            (
                all(self.kind.bounds[0] <= mean <= self.kind.bounds[1] for mean in self.means),
                "A response rate is out of range. Give rates from 0% to 100%.",
            ),
        )
        shares = np.array([*self.cohort, population - sum(self.cohort)]) / population
        prognosis = self.selection * np.append(np.linspace(0.5, -0.5, len(self.treatments)), 0)
        prognosis -= shares @ prognosis
        means, sd = distribution_of(self.kind).by_prognosis(
            np.array(self.means, float), self.sd or 0.0, prognosis, shares
        )
        return _groups_as_strata(self.treatments, self.kind, shares, means, np.full(means.shape, sd))


def scenario_from_study(study: Study) -> Scenario:
    """A population like the study's: its groups, each with the outcomes estimated for it."""
    fit = crc(study.table, DEFAULT_ZERO_CELL)
    sds = np.sqrt(fit.cells.moderated_variance * np.maximum(fit.cells.size, 1))
    return _groups_as_strata(study.treatments, study.kind, fit.weight[:, 0], fit.cells.estimate, sds)


def cohort_only_means(scenario: Scenario) -> Floats:
    """What the cohort alone would show in the long run; NaN for a treatment that no provider chooses."""
    return np.where(scenario.shares.sum(0)[:-1] > 0, np.diagonal(scenario.group_means), np.nan)


def has_selection(scenario: Scenario) -> bool:
    """Whether the people whom providers put on different treatments, or on none, would fare differently anyway."""
    present = scenario.shares.sum(0) > 0
    return not np.allclose(scenario.group_means[present], scenario.true_means, rtol=1e-9, atol=1e-12)


def _groups_as_strata(
    treatments: tuple[str, ...], kind: OutcomeKind, shares: Floats, means: Floats, sds: Floats
) -> Scenario:
    response = distribution_of(kind).response
    strata = (
        Stratum(
            group_name(treatments, group),
            float(shares[group]),
            cohort_rate=float(group < len(treatments)),
            choice={name: float(index == group) for index, name in enumerate(treatments)},
            response=dict(zip(treatments, map(response, means[group].tolist(), sds[group].tolist()), strict=True)),
        )
        for group in map(int, np.flatnonzero(shares))
    )
    return Scenario(treatments, tuple(strata))
