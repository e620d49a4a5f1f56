"""From times to tables. Each sample's curve is reduced to a rate and an effective size, which the score interval takes.

Curves do not add up as counts do, so each set of people that an estimator uses gets its own: a table's `views`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.aalen_johansen import Incidence
from crc_core.estimation.samples import Samples, own_choice
from crc_core.study import Records
from crc_core.table import Floats, Integers, Table, View, divide

_PRIOR_EVENTS = 30
_LARGE_SAMPLE = 100
_UNSEEN_SURVIVORS = 2
_UNSEEN_EARLY_EVENTS = 1 / 3


class Summary(NamedTuple):
    """Of each sample in a view, at the horizon."""

    people: Floats
    events: Floats
    risk: Floats
    size: Floats
    lost: Floats
    """The share of the horizon that is lost to the event: the area under the curve."""
    lost_variance: Floats
    unfinished: NDArray[np.bool_]
    """Whether follow-up ended before the horizon."""


Summaries = Callable[[View], Summary]


def summarise(curve: Incidence, times: Floats | None) -> Summary:
    """The last of `times` is the horizon. Without them there is no time lost, which a plan does not need."""
    if times is None:
        area = (np.full((1, *curve.people.shape), np.nan),) * 2
    else:
        area = curve.weighted((1 - times / times[-1]).reshape(-1, *[1] * curve.people.ndim))
    figures = (*curve.risk_and_size, *area, curve.lost_to_follow_up)
    risk, size, lost, variance, unfinished = (figure[-1] for figure in figures)
    # A curve that stops short says nothing of the horizon, unless its lender gets there.
    size = size * ~(curve.lender or curve).lost_to_follow_up[-1]
    return Summary(curve.people, curve.events.sum(0), risk, size, lost, variance, unfinished)


def risk_table(table: Table, summaries: Summaries) -> Table:
    def view(name: View) -> Samples:
        summary = summaries(name)
        return Samples(summary.size, summary.size * summary.risk)

    return replace(table, views=cache(view))


def time_lost_table(table: Table, summaries: Summaries) -> Table:
    """Time lost varies less than a yes or no with the same mean would, so a sample counts as larger by that ratio.

    A sample with few events cannot tell the ratio, and leans on its treatment's if that is larger.
    """

    def whole(by_sample: Floats) -> Floats:
        return by_sample.sum((-3, -2), keepdims=True)

    def view(name: View) -> Samples:
        people, events, _, size, lost, variance, _ = summaries(name)
        # Censoring costs the area under a curve about a third of what it costs its end.
        base = (2 * people + size) / 3 * (size > 0)
        ratio = divide(base * variance, lost * (1 - lost), 0.0)
        evidence = events * (ratio > 0)
        # A small sample often misses those who add most variance: the early events where events are rare,
        # and the few who last where nearly all have the event.
        unseen = _UNSEEN_EARLY_EVENTS + _UNSEEN_SURVIVORS * divide(whole(events), whole(people), 0.0) ** 2
        common = divide(whole(evidence * ratio) + unseen, whole(evidence) + unseen, 1.0)
        shrunk = (evidence * ratio + _PRIOR_EVENTS * common) / (evidence + _PRIOR_EVENTS)
        # The score interval takes the ratio as known, so a small sample pays here what it would pay in a t quantile.
        small_sample = 1 + np.maximum(2 / (people + 4) - 2 / (_LARGE_SAMPLE + 4), 0)
        effective = base / (np.maximum(shrunk, ratio) * small_sample)
        return Samples(effective, effective * lost)

    return replace(table, views=cache(view))


def binned_summaries(counts: Floats, observed: Floats, times: Floats | None) -> Summaries:
    """For simulated studies. `counts` are those at risk, events and competing events, by (3, time, ...)."""
    own = own_choice(observed.shape[-1] - 1)

    def of(name: View, sums: Floats) -> Floats:
        if name in ("cells", "arms"):
            return sums if name == "cells" else sums[..., :-1].sum(-2, keepdims=True)
        received = sums[..., :-1] + sums[..., -1:] * own
        return received if name == "receivers" else (received * own).sum((-3, -2), keepdims=True)

    def summary(name: View) -> Summary:
        people, parts = of(name, observed), of(name, counts)
        # A sample that is empty in every study is left out, as two in three are in a trial alone.
        used = people.any(0).T

        def curve(people: Floats, parts: Floats, lender: Incidence | None = None) -> Incidence:
            by_sample = np.broadcast_to(parts.T, (*used.shape, *parts.T.shape[3:]))[used]
            at_risk, events, competing = np.ascontiguousarray(by_sample.transpose(3, 2, 0, 1))
            return Incidence(
                np.broadcast_to(people.T, (*used.shape, len(people)))[used], at_risk, events, competing, lender
            )

        def in_place(figure: NDArray[Any]) -> NDArray[Any]:
            whole = np.zeros(people.T.shape, figure.dtype)
            whole[used] = figure
            return whole.T

        lends = name == "receivers" and people.shape[-3] > 1
        lender = curve(people.sum(-3, keepdims=True), parts.sum(-3, keepdims=True)) if lends else None
        return Summary(*map(in_place, summarise(curve(people, parts, lender), times)))

    return cache(summary)


class Curves:
    """One study's exact curves, at each of `times`. The last is the horizon."""

    def __init__(self, records: Records, table: Table, times: Floats) -> None:
        assert records.follow_up is not None
        known = np.flatnonzero(~np.isnan(records.outcome))
        known = known[np.argsort(records.follow_up.time[known])]
        self._time, self._competing = (part[known] for part in records.follow_up)
        self._event, self._times, self._table = records.outcome[known] == 1, times, table
        count, (stratum, group, arm) = (
            table.treatment_count,
            (part[known] for part in (records.stratum, records.group, records.arm)),
        )
        assigned, everyone, nowhere = (
            np.where(arm < count, arm, group),
            np.ones(len(known), bool),
            np.zeros(len(known), np.intp),
        )
        strata = table.stratum_count
        self._views: dict[View, tuple[tuple[int, ...], tuple[Integers, ...], NDArray[np.bool_]]] = {
            "receivers": ((strata, count + 1, count), (stratum, group, assigned), everyone),
            "arms": ((strata, 1, count), (stratum, nowhere, assigned), arm < count),
            "choosers": ((1, 1, count), (nowhere, nowhere, assigned), assigned == group),
            # Only the checks look at single cells, and only at those on their provider's choice.
            "cells": ((strata, count + 1, count + 1), (stratum, group, arm), assigned == group),
        }

    def follow(self, name: View) -> tuple[Summary, Samples]:
        """The view at the horizon, and at every time, on a new first axis."""
        shape, members = self._members(name)
        summary, course = np.zeros((len(Summary._fields), *shape)), np.zeros((2, len(self._times), *shape))
        for place, rows in members.items():
            curve, times = self._curve(rows)
            if name == "receivers" and shape[0] > 1 and curve.lost_to_follow_up[-1]:
                lender, times = self._curve(
                    np.sort(np.concatenate([some for other, some in members.items() if other[1:] == place[1:]]))
                )
                curve = replace(self._curve(rows, times)[0], lender=lender)
            at: Any = (..., *place)
            summary[at] = summarise(curve, times)
            course[at] = [figure[np.searchsorted(times, self._times)] for figure in curve.risk_and_size]
        people, events, risk, size, lost, variance, unfinished = summary
        return Summary(people, events, risk, size, lost, variance, unfinished > 0), Samples(
            course[1], course[1] * course[0]
        )

    def latest_horizons(self) -> Floats:
        """By (group, treatment): when the last person was censored. Infinite where the curve came to its end."""
        shape, members = self._members("receivers")
        last, censored = np.zeros((2, *shape))
        for place, rows in members.items():
            ending = rows[self._time[rows] == self._time[rows[-1]]]
            last[place], censored[place] = self._time[rows[-1]], not (self._event | self._competing)[ending].all()
        return np.where((censored * (last == last.max(0))).any(0), last.max(0), np.inf)

    def at_risk(self, times: Floats) -> Integers:
        """By (treatment, time), in both streams."""
        assigned = self._views["receivers"][1][-1]
        own = (self._time[assigned == index] for index in range(self._table.treatment_count))
        return np.array([len(each) - np.searchsorted(each, times) for each in own])

    def _members(self, name: View) -> tuple[tuple[int, ...], dict[tuple[int, ...], Integers]]:
        """Each sample's people, in order of time."""
        shape, codes, included = self._views[name]
        rows = np.flatnonzero(included)
        sample = np.ravel_multi_index(tuple(code[rows] for code in codes), shape).astype(np.uint16)
        parts = np.split(rows[np.argsort(sample, kind="stable")], np.bincount(sample).cumsum()[:-1])
        return shape, {
            tuple(map(int, np.unravel_index(index, shape))): part for index, part in enumerate(parts) if len(part)
        }

    def _curve(self, rows: Integers, times: Floats | None = None) -> tuple[Incidence, Floats]:
        time = self._time[rows]
        ends = [time[happened[rows] & (time <= self._times[-1])] for happened in (self._event, self._competing)]
        times = np.unique(np.concatenate([*ends, self._times])) if times is None else times
        events, competing = (
            np.bincount(np.searchsorted(times, each), minlength=len(times)).astype(float) for each in ends
        )
        return Incidence(
            np.array(float(len(rows))), len(rows) - np.searchsorted(time, times).astype(float), events, competing
        ), times
