"""The time to an event, with censoring and perhaps a competing event. It is not from the paper.

The risk by a horizon is analysed as a binary outcome is, on the pseudo-values of `follow_up`. So is the restricted
mean survival time, as the share of the horizon that is not lost.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import ROUND_DOWN, Context
from functools import partial

import numpy as np

from crc_core.errors import InputError
from crc_core.estimation.estimators.crc import WeightedMeans, crc
from crc_core.estimation.estimators.pooling import Pooling
from crc_core.estimation.estimators.rates import Rates
from crc_core.estimation.family import Measured, Prepared
from crc_core.estimation.intervals.draws import Sampler
from crc_core.estimation.methods import recommended_limits
from crc_core.estimation.results import Curve, Estimate
from crc_core.estimation.settings import Settings
from crc_core.model import Floats, Samples, Study, Table, View, finding, tabulate
from crc_core.model.quantities import Limits, Method, Quantity
from crc_core.model.views import own_choice
from crc_core.outcomes.binary import BINARY, Binary
from crc_core.outcomes.survival.follow_up import Curves
from crc_core.support.formatting import group_name

_POINTS_ON_A_CURVE = 120


class TimeToEvent(Binary):
    name = "time_to_event"
    comparators = ()

    def prepared(self, study: Study, settings: Settings) -> Prepared:
        records, horizon = study.people, settings.horizon or 0.0
        assert records is not None
        assert records.follow_up is not None
        times = records.follow_up.time[records.outcome == 1]
        times = np.unique(np.append(times[times < horizon], [0, horizon]))
        times = times if len(times) <= _POINTS_ON_A_CURVE else np.linspace(0, horizon, _POINTS_ON_A_CURVE)
        curves = Curves(records, study.table, times)
        _require_follow_up(study, curves.latest_horizons(), settings.horizon)

        by_horizon = replace(records, outcome=records.outcome * np.nan_to_num(records.follow_up.time <= horizon))
        table = tabulate(by_horizon, len(study.treatments), study.table.people.sum((1, 2)).tolist(), self)
        table = replace(table, targeted=study.table.targeted)
        findings = [finding("clock", competing=bool(records.follow_up.competing.any()))]
        risks = _measured(table, curves, settings.zero_cell, time_lost=False)
        # The time lost needs the rule for zero counts only to fill an empty cell.
        empty = np.isnan(crc(risks.table).estimate).any()
        lost = _measured(table, curves, settings.zero_cell * empty, time_lost=True)
        course = crc(replace(table, views={"receivers": curves.course()}))
        return Prepared(
            risks._replace(table=_with_own_curves(risks.table, curves)),
            findings,
            [(lost, partial(_restricted_mean, horizon))],
            tuple(_curves(study, course, times, curves, settings.level)),
        )

    def received(self, study: Study, settings: Settings) -> Table:
        assert study.people is not None
        curves = Curves(study.people, study.table, np.array([0.0, settings.horizon]))
        _require_follow_up(study, curves.latest_horizons(), settings.horizon)
        return replace(study.table, views={"receivers": curves.at_horizon("receivers")[0]})

    def sampler(self, study: Study, methods: Sequence[Method], rng: np.random.Generator) -> Sampler:
        """The binary posterior, of a table that holds the effective counts."""
        table = study.table
        if table.stratum_count > 1:
            return BINARY.sampler(study, methods, rng)
        effective = crc(table).cells
        people, observed, total = table.people.copy(), np.zeros_like(table.people), np.zeros_like(table.people)
        people[..., :-1] += people[..., -1:] * own_choice(table.treatment_count)
        people[:, :-1, -1] = 0
        observed[..., :-1] = np.minimum(effective.size, people[..., :-1])
        total[..., :-1] = observed[..., :-1] * effective.mean
        return BINARY.sampler(replace(study, table=Table(BINARY, people, observed, total)), methods, rng)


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


def _measured(table: Table, curves: Curves, zero_cell: float, *, time_lost: bool) -> Measured:
    received, by_person = curves.at_horizon("receivers", time_lost=time_lost)
    others: tuple[View, ...] = ("choosers",) if table.targeted else ("choosers", "arms")
    views = {name: curves.at_horizon(name, time_lost=time_lost)[0] for name in others}
    return Measured(replace(table, views={"receivers": received, **views}), by_person, zero_cell)


def _with_own_curves(table: Table, curves: Curves) -> Table:
    """Add the views in which each stratum has curves of its own. The checks take theirs as effective counts."""
    assert table.views is not None
    own = curves.at_horizon("cells")[0][:, None]
    effective = Rates(Pooling(own.size, own), 0.0)
    views: dict[View, Samples] = {**table.views, "cells": Samples(effective.size, effective.size * effective.mean)}
    if table.stratum_count > 1:
        views["within_strata"] = curves.at_horizon("within_strata")[0]
    return replace(table, views=views)


def _restricted_mean(horizon: float, lost: Estimate) -> Estimate:
    """From a row for the share of the horizon that is lost, to one for the time without the event."""
    is_mean, shares = lost.reference is None, (lost.estimate, lost.upper, lost.lower)
    estimate, lower, upper = (None if share is None else horizon * (is_mean - share) for share in shares)
    row = replace(lost, measure="rmst" if is_mean else "rmst_difference")
    return replace(row, estimate=estimate, se=lost.se and horizon * lost.se, lower=lower, upper=upper)


def _curves(study: Study, fit: WeightedMeans, times: Floats, curves: Curves, level: float) -> Iterator[Curve]:
    """A treatment with an empty cell has no curve."""
    step = 10.0 ** math.floor(math.log10(times[-1] / 3))
    step *= next(factor for factor in (1, 2, 5, 10) if times[-1] / (step * factor) < 6.5)
    ticks = np.arange(0, times[-1] * (1 + 1e-9), step)
    for index, (name, at_risk) in enumerate(zip(study.treatments, curves.at_risk(ticks), strict=True)):
        if not np.isnan(fit.estimate[:, index]).any():
            limits: Limits = recommended_limits(fit, Quantity("mean", index), level)
            # The strata's levels are fitted anew at each time, which could let a risk dip.
            risk = np.minimum(np.maximum.accumulate(fit.estimate[:, index]), fit.estimate[-1, index])
            lower, upper = np.clip(limits.lower, 0, risk), np.clip(limits.upper, risk, 1)
            figures = (tuple(each.tolist()) for each in (times, risk, lower, upper, ticks, at_risk))
            yield Curve(name, *figures)


TIME_TO_EVENT = TimeToEvent()
