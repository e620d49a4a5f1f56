"""From times to tables. Each cell's weighted curve gives its people pseudo-values, which stand for their outcomes.

Curves do not add up as counts do, so each set of people that an estimator uses gets its own: a table's `views`.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crc_core.estimation.estimators.design_weights import arm_weights, receiver_weights
from crc_core.model import Floats, Integers, PseudoValues, Records, Samples, Table, View, divide
from crc_core.model.views import own_choice
from crc_core.outcomes.survival.aalen_johansen import Incidence

Place = tuple[slice, int, int]
"""A curve's strata, group and column in a view."""


def _weights(name: View, table: Table) -> Floats:
    weigh = {"receivers": receiver_weights, "arms": arm_weights}.get(name)
    return weigh(table) if weigh else np.ones((1, 1, 1))


def _pseudo_values(
    size: Floats, total: Floats, squares: Floats, centre: Floats, extra_value: Floats, extra_square: Floats
) -> PseudoValues:
    """Pseudo-values from sums of influence values. An unfinished curve has no `extra_square`, and counts as empty."""
    squares, finished = np.maximum(squares - divide(total**2, size, 0.0), 0.0), extra_square > 0
    sums = (part * finished for part in (size, size * centre + total, squares))
    return PseudoValues(*sums, *np.broadcast_arrays(0.0, extra_value, extra_square, size)[:3])


class BinnedViews(Mapping[View, Samples]):
    """The views of simulated studies, each computed when it is first needed."""

    def __init__(self, table: Table, counts: Floats, times: Floats | None = None) -> None:
        """`counts` are by (ending, time, study, ...). With `times` the outcome is the time lost, not the risk."""
        self._table, self._counts, self._made = table, counts, dict[View, Samples]()
        self._times = None if times is None else times.reshape(-1, 1, 1, 1)

    def __iter__(self) -> Iterator[View]:
        return iter(("receivers", "arms", "choosers"))

    def __len__(self) -> int:
        return 3

    def __getitem__(self, name: View) -> Samples:
        if name not in self._made:
            self._made[name] = self._view(name)
        return self._made[name]

    def _view(self, name: View) -> Samples:
        counts = self._counts_in(name)
        shape = counts.shape[2:]
        # Cells that are empty in every study are left out, as two in three are in a trial alone.
        used = counts.any((0, 1, 2, 3))
        counts, weights = counts[..., used], np.broadcast_to(_weights(name, self._table), shape)[..., used]
        curve = Incidence.of(counts if shape[-3] == 1 else (counts * weights).sum(-2, keepdims=True))
        influence = curve.influence(self._times)
        values = influence.at_horizon
        weighted, sums = counts * values, np.zeros((6, *shape[::-1])).transpose(0, 4, 3, 2, 1)
        figures = [each.sum((0, 1)) for each in (counts, weighted, weighted * values)]
        for part, figure in zip(
            sums, [*figures, influence.total[-1], *curve.one_more_person(self._times)], strict=True
        ):
            part[..., used] = figure
        return _pseudo_values(*sums)

    def _counts_in(self, name: View) -> Floats:
        counts, own = self._counts, own_choice(self._table.treatment_count)
        if name == "arms":
            return counts[..., :-1].sum(-2, keepdims=True)
        received = counts[..., :-1] + counts[..., -1:] * own
        return received if name == "receivers" else (received * own).sum((-3, -2), keepdims=True)


class _Cell(NamedTuple):
    """The people of one curve. `ending` and `last_seen` index its influence values."""

    place: Place
    rows: Integers
    stratum: Integers
    ending: Integers
    last_seen: Integers
    times: Floats
    curve: Incidence


class Curves:
    """One study's exact curves, at each of `times`. The first is 0, and the last the horizon."""

    def __init__(self, records: Records, table: Table, times: Floats) -> None:
        assert records.follow_up is not None
        known = np.flatnonzero(~np.isnan(records.outcome))
        self._known = known = known[np.argsort(records.follow_up.time[known])]
        self._time, competing = (part[known] for part in records.follow_up)
        self._ending = (records.outcome[known] == 1) + 2 * competing.astype(np.int8)
        self._times, self._table, self._people = times, table, len(records.outcome)
        self._stratum, self._group, self._arm = (part[known] for part in (records.stratum, records.group, records.arm))
        self._assigned = records.assigned(table.treatment_count)[known]
        self._made: dict[View, tuple[tuple[int, ...], list[_Cell]]] = {}

    def at_horizon(self, name: View, *, time_lost: bool = False) -> tuple[PseudoValues, Floats]:
        """A view of the risk or of the time lost, and each person's pseudo-value in it: NaN if they are not in it."""
        shape, cells = self._cells(name)
        sums, by_person = np.zeros((6, *shape)), np.full(self._people, np.nan)
        for cell in cells:
            times, place = cell.times if time_lost else None, sums[:, *cell.place]
            influence = cell.curve.influence(times)
            centre, values = influence.total[-1], influence.at_horizon[cell.ending, cell.last_seen]
            by_person[self._known[cell.rows]] = centre + values
            place[:3] = [np.bincount(cell.stratum, each, place.shape[1]) for each in (None, values, values**2)]
            place[3:] = np.array([centre, *cell.curve.one_more_person(times)])[:, None]
        return _pseudo_values(*sums), by_person

    def course(self) -> PseudoValues:
        """The receivers' risks at every time, on a new first axis."""
        shape, cells = self._cells("receivers")
        sums = np.zeros((6, len(self._times), *shape))
        for cell in cells:
            sums[:, :, *cell.place] = self._course_of(cell, shape[0])
        return _pseudo_values(*sums)

    def latest_horizons(self) -> Floats:
        """By (group, treatment): when the last person was censored. Infinite where the curve came to its end."""
        shape, cells = self._cells("receivers")
        latest = np.full(shape[1:], np.inf)
        for cell in cells:
            last = self._time[cell.rows[-1]]
            if not self._ending[cell.rows[self._time[cell.rows] == last]].all():
                latest[cell.place[1:]] = last
        return latest

    def at_risk(self, times: Floats) -> Integers:
        """By (treatment, time), in both streams."""
        own = (self._time[self._assigned == index] for index in range(self._table.treatment_count))
        return np.array([len(each) - np.searchsorted(each, times) for each in own])

    def _course_of(self, cell: _Cell, strata: int) -> Floats:
        """The arguments of `_pseudo_values`, by (time, stratum). Running sums avoid a pass for each time."""
        total, intercept, slope = cell.curve.influence()
        at = np.searchsorted(cell.times, self._times)
        # A person's intercept and slope are fixed from the first of the times that is not before their last.
        step = np.searchsorted(at, cell.last_seen) * strata + cell.stratum

        def of_those_gone(values: Floats | None) -> Floats:
            return np.bincount(step, values, len(at) * strata).reshape(-1, strata).cumsum(0).astype(float)

        a, b = intercept[cell.ending, cell.last_seen], slope[cell.ending, cell.last_seen]
        gone, sum_a, sum_b, sum_aa, sum_ab, sum_bb = map(of_those_gone, (None, a, b, a * a, a * b, b * b))
        risk, staying = total[at, None], gone[-1] - gone
        theirs = intercept[0, at, None] - risk * slope[0, at, None]
        sums = sum_a - risk * sum_b + staying * theirs
        squares = sum_aa - risk * (2 * sum_ab - risk * sum_bb) + staying * theirs**2
        extra_square = divide(1.0, cell.curve.followed[at, None], 0.0)
        return np.array(np.broadcast_arrays(gone[-1], sums, squares, risk, 1.0, extra_square))

    def _cells(self, name: View) -> tuple[tuple[int, ...], list[_Cell]]:
        """A view's shape and its curves. A curve spans the strata, except in the two views that are by stratum."""
        if name not in self._made:
            shape, column, included = self._layout(name)
            weights = np.broadcast_to(_weights(name, self._table), shape)
            by_stratum, rows, cells = name in ("within_strata", "cells"), np.flatnonzero(included), []
            codes = self._stratum[rows] * by_stratum, self._group[rows], column[rows]
            curve = np.ravel_multi_index(codes, shape, mode="clip").astype(np.uint16)
            parts = np.split(rows[np.argsort(curve, kind="stable")], np.bincount(curve).cumsum()[:-1])
            for (stratum, group, arm), part in zip(np.ndindex(shape), parts, strict=False):
                place = slice(stratum, stratum + 1) if by_stratum else slice(None), group, arm
                if len(part):
                    cells.append(self._cell(place, part, weights[place]))
            self._made[name] = shape, cells
        return self._made[name]

    def _layout(self, name: View) -> tuple[tuple[int, ...], Integers, NDArray[np.bool_]]:
        """A view's shape, each person's column in it, and who is in it."""
        strata, count, assigned = self._table.stratum_count, self._table.treatment_count, self._assigned
        if name == "arms":
            return (strata, 1, count), assigned, self._arm < count
        if name == "choosers":
            return (1, 1, count), assigned, assigned == self._group
        if name == "cells":
            # Only the checks look at single cells, and only at those on their provider's choice.
            return (strata, count + 1, count + 1), self._arm, assigned == self._group
        return (strata, count + 1, count), assigned, np.ones(len(assigned), bool)

    def _cell(self, place: Place, rows: Integers, weights: Floats) -> _Cell:
        time, stratum = self._time[rows], np.minimum(self._stratum[rows], len(weights) - 1).astype(np.intp)
        ending = (self._ending[rows] * (time <= self._times[-1])).astype(np.intp)
        times = np.union1d(time[ending > 0], self._times)
        last_seen = np.searchsorted(times, time, "right") - 1
        sums = np.bincount(ending * len(times) + last_seen, weights[stratum], 3 * len(times))
        return _Cell(place, rows, stratum, ending, last_seen, times, Incidence.of(sums.reshape(3, -1).astype(float)))
