"""The time to an event, with censoring and perhaps a competing event. It is not from the paper.

The risk by a horizon is analysed as a binary outcome is, on the effective counts of `follow_up`. So is the restricted
mean survival time, as the share of the horizon that is not lost.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, Context

import numpy as np
from numpy.typing import NDArray

from crc_core.errors import InputError, require
from crc_core.estimation.crc import WeightedMeans, crc
from crc_core.estimation.draws import Sampler
from crc_core.estimation.methods import (
    Drawing,
    Fits,
    Series,
    paper_formula_series,
    recommended_limits,
    recommended_series,
)
from crc_core.estimation.quantities import Limits, Method, Quantity
from crc_core.estimation.results import Curve, Estimate
from crc_core.estimation.samples import own_choice, receivers
from crc_core.estimation.settings import Settings
from crc_core.findings import finding
from crc_core.formatting import group_name
from crc_core.outcomes.binary import BINARY, Binary
from crc_core.outcomes.follow_up import Curves, Summary, binned_summaries, risk_table, time_lost_table
from crc_core.outcomes.kind import Mixtures, Prepared
from crc_core.study import Study, tabulate
from crc_core.table import VIEWS, Floats, Integers, Table, View, divide

_POINTS_ON_A_CURVE = 120
_CENSORING_TIMES = np.array([1, 5]) / 6
"""Half of a simulation's censoring falls at each. That is Simpson's rule for the variance under even censoring."""


@dataclass(frozen=True)
class TimeToEvent(Binary):
    censoring: float = 0.0
    """In a simulation, the share whose follow-up ends before the horizon."""

    name = "time_to_event"
    comparators = ()
    usually_a_harm = True
    words = BINARY.words._replace(
        mean="risk",
        unnamed="risk by the horizon",
        guesses="risks by the horizon of {means}",
        cell_summary="events by the horizon",
        intervals="score intervals on the effective size of each Kaplan-Meier or Aalen-Johansen estimate",
        why_this_interval="The score interval is recommended because Wald's runs short when few were switched.",
        draws="approximate draws from the posterior",
    )

    def prepared(self, study: Study, settings: Settings) -> Prepared:
        records, horizon = study.people, settings.horizon or 0.0
        assert records is not None
        assert records.follow_up is not None
        require(
            (
                not study.covariate_names,
                "Covariates (--covariates) are not offered with a time to event. Leave them out, or use a "
                "categorical one as the strata.",
            )
        )
        times = records.follow_up.time[records.outcome == 1]
        times = np.unique(np.append(times[times < horizon], [0, horizon]))
        times = times if len(times) <= _POINTS_ON_A_CURVE else np.linspace(0, horizon, _POINTS_ON_A_CURVE)
        curves = Curves(records, study.table, times)
        _require_follow_up(study, curves.latest_horizons(), settings.horizon)

        by_horizon = replace(records, outcome=records.outcome * np.nan_to_num(records.follow_up.time <= horizon))
        table = tabulate(by_horizon, len(study.treatments), study.table.people.sum((1, 2)).tolist(), self)
        views = {name: curves.follow(name) for name in VIEWS}
        summaries: dict[View, Summary] = {name: summary for name, (summary, _) in views.items()}
        course = crc(replace(table, views=lambda name: views[name][1]))
        findings = [finding("clock", competing=bool(records.follow_up.competing.any()))]
        if carried := int(summaries["receivers"].unfinished.sum()):
            findings.append(finding("curves_carried_on", warning=True, cells=carried))
        if settings.margin is not None and settings.higher_is_better:
            findings.append(finding("event_taken_as_good", warning=True))
        return Prepared(
            replace(study, table=risk_table(table, summaries.__getitem__)),
            findings,
            _restricted_means(time_lost_table(table, summaries.__getitem__), horizon, settings.zero_cell),
            tuple(_curves(study, course, times, curves, settings.level)),
        )

    def sampler(self, study: Study, methods: Sequence[Method], rng: np.random.Generator) -> Sampler:
        """The binary posterior, of a table that holds the effective counts."""
        table, effective = study.table, receivers(study.table)
        people, observed, total = table.people.copy(), np.zeros_like(table.people), np.zeros_like(table.people)
        people[..., :-1] += people[..., -1:] * own_choice(table.treatment_count)
        people[:, :-1, -1] = 0
        observed[..., :-1], total[..., :-1] = effective.size, effective.total
        return super().sampler(replace(study, table=Table(BINARY, people, observed, total)), methods, rng)

    def simulate_table(self, people: Floats, observed: Integers, mixtures: Mixtures, rng: np.random.Generator) -> Table:
        """Each stratum's hazard is constant."""
        weight, risk, _ = mixtures
        times = np.append(_CENSORING_TIMES, 1.0)
        reached = np.array([(weight * (1 - (1 - risk) ** time)).sum(-1) for time in (0, *times)])
        leaving = self.censoring / (len(_CENSORING_TIMES) - self.censoring * np.arange(len(_CENSORING_TIMES)))
        counts = simulate_follow_up(observed, reached, 0 * reached, leaving, rng)
        table = Table(self, people, observed.astype(float), counts[1].sum(0))
        return risk_table(table, binned_summaries(counts, table.observed, None))

    def refused(self, table: Table) -> NDArray[np.bool_]:
        effective, pooled = receivers(table).size, crc(replace(table, views=None)).pooled
        return np.asarray(((effective.sum(-3) == 0) & pooled.filled).any((-2, -1)))

    def simulated_series(
        self, table: Table, fits: Fits, quantities: Sequence[Quantity], level: float, drawing: Drawing
    ) -> Iterator[Series]:
        yield from paper_formula_series(fits, quantities, level)
        yield from recommended_series({"crc": fits["crc"]}, quantities, level)


def simulate_follow_up(
    observed: Integers, risk: Floats, competing_risk: Floats, leaving: Floats, rng: np.random.Generator
) -> Floats:
    """Counts for `binned_summaries`. The risks run from time 0; `leaving` is the hazard of censoring at each time."""
    steps, remaining = len(risk) - 1, observed
    # Studies lie side by side in memory, as they do in a table.
    counts = np.zeros((3, steps, *observed.T.shape)).transpose(0, 1, *range(observed.ndim + 1, 1, -1))
    free, rises = 1 - risk - competing_risk, np.diff([risk, competing_risk], axis=1)

    def take(chance: Floats) -> Integers:
        return rng.binomial(remaining.T, np.clip(np.broadcast_to(chance, risk.shape[1:]), 0, 1).T[..., None]).T

    for step in range(steps):
        counts[0, step] = remaining
        for cause in range(1 + competing_risk.any()):
            counts[1 + cause, step] = happened = take(
                divide(rises[cause, step], free[step] - cause * rises[0, step], 0.0)
            )
            remaining = remaining - happened
        if step < len(leaving):
            remaining = remaining - take(leaving[step])
    return counts


def latest_horizon(study: Study) -> float:
    """Rounded down, so that the figure shown can be typed in."""
    assert study.people is not None
    assert study.people.follow_up is not None
    by_cell = Curves(study.people, study.table, np.zeros(1)).latest_horizons()
    latest = float(min(by_cell.min(), np.nanmax(study.people.follow_up.time)))
    return float(Context(6, ROUND_DOWN).create_decimal(repr(latest)))


def _require_follow_up(study: Study, latest: Floats, horizon: float | None) -> None:
    if horizon is None or not 0 < horizon < math.inf:
        raise InputError(
            "A time to event needs a horizon (--horizon): the time by which risks are compared, in the file's unit. "
            f"Choose it before seeing the results, above 0 and up to {latest_horizon(study):.10g}."
        )
    if horizon > latest.min():
        group, treatment = np.unravel_index(latest.argmin(), latest.shape)
        raise InputError(
            f"The horizon {horizon:.10g} is past the follow-up of those on {study.treatments[treatment]} in the group "
            f"“{group_name(study.treatments, int(group))}”. The latest horizon that can be used is "
            f"{latest_horizon(study):.10g}."
        )


def _restricted_means(table: Table, horizon: float, zero_cell: float) -> Callable[..., list[Estimate]]:
    def times(shares: Sequence[float | None], start: float) -> list[float | None]:
        return [None if share is None else horizon * (start - share) for share in shares]

    def in_time(row: Estimate) -> Estimate:
        estimate, lower, upper = times((row.estimate, row.upper, row.lower), row.reference is None)
        row = replace(row, measure="rmst" if row.reference is None else "rmst_difference")
        return replace(row, estimate=estimate, se=row.se and horizon * row.se, lower=lower, upper=upper)

    # The rule for zero counts is needed here only to fill an empty cell.
    empty = np.isnan(crc(table).estimate).any()
    return lambda estimates_of: list(map(in_time, estimates_of(table, zero_cell * empty)))


def _curves(study: Study, fit: WeightedMeans, times: Floats, curves: Curves, level: float) -> Iterator[Curve]:
    """A treatment with an empty cell has no curve."""
    step = 10.0 ** math.floor(math.log10(times[-1] / 3))
    step *= next(factor for factor in (1, 2, 5, 10) if times[-1] / (step * factor) < 6.5)
    ticks = np.arange(0, times[-1] * (1 + 1e-9), step)
    for index, (name, at_risk) in enumerate(zip(study.treatments, curves.at_risk(ticks), strict=True)):
        if not np.isnan(fit.estimate[:, index]).any():
            limits: Limits = recommended_limits(fit, Quantity("mean", index), level)
            figures = (
                tuple(each.tolist()) for each in (times, fit.estimate[:, index], *np.clip(limits, 0, 1), ticks, at_risk)
            )
            yield Curve(name, *figures)


TIME_TO_EVENT = TimeToEvent()
