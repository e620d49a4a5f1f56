"""The effect within each level of a baseline column, and a test of interaction (docs/methods.md, "Subgroups")."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from crc_core.errors import InputError
from crc_core.estimation.estimators.adjusted import recorded_differently
from crc_core.estimation.estimators.crc import WeightedMeans, crc, family_of
from crc_core.estimation.intervals.wald import critical_z
from crc_core.estimation.methods import recommended_limits
from crc_core.estimation.results import Interaction, SubgroupEffect, SubgroupStatus, defined
from crc_core.estimation.settings import Settings
from crc_core.model import Floats, FollowUp, Records, Study, Table, divide, tabulate
from crc_core.model.quantities import Limits, Quantity, has_width
from crc_core.support.defaults import DEFAULT_LEVEL, LARGE_SHARE, SMALLEST_VALIDATED_ARM

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class _Subgroup(WeightedMeans):
    """Where only Stream 2 has its level recorded, a group's size in the level is estimated from fewer people."""

    counted: Floats

    @cached_property
    def _weight_per_person(self) -> Floats:
        return divide(self.pooled.stratum_weight**2, np.maximum(self.counted, 1), 0.0)


def estimable(fit: WeightedMeans, difference: Quantity) -> NDArray[np.bool_]:
    """False where empty cells hold over a tenth of the people: the effect would then be mostly a placeholder's."""
    compared = difference.contrast(fit.estimate.shape[-1]) != 0
    unseen = (fit.weight * ~fit.pooled.filled).sum(-2)[..., compared].max(-1)
    return np.asarray((unseen <= LARGE_SHARE) & ~np.isnan(difference.of(fit.estimate)))


def rough(table: Table, fit: WeightedMeans, difference: Quantity) -> NDArray[np.bool_]:
    """True where the analysis of a whole study would warn that its interval cannot be vouched for."""
    small = table.observed[..., :-1].sum((-3, -2)) < SMALLEST_VALIDATED_ARM
    empty = ((fit.weight > 0) & ~fit.pooled.filled).any(-2)
    return np.asarray((small | empty | fit.cells.doubtful)[..., difference.contrast(small.shape[-1]) != 0].any(-1))


def interaction_p(limits: Limits) -> Floats:
    """Cochran's Q on the centres and widths of 95% intervals. Levels are the first axis, and NaN where not estimated.

    Wald's estimates and variances would reject far too often, since a small cell's variance is often near 0.
    """
    known = np.asarray(has_width(*limits))
    centre = np.where(known, (limits.lower + limits.upper) / 2, 0.0)
    weight = divide(2 * critical_z(DEFAULT_LEVEL), np.where(known, limits.upper - limits.lower, 0.0), 0.0) ** 2
    common, df = divide((weight * centre).sum(0), weight.sum(0), 0.0), known.sum(0) - 1
    return np.where(df > 0, chdtrc(np.maximum(df, 1), (weight * (centre - common) ** 2).sum(0)), np.nan)


def subgroup_results(
    study: Study, differences: Sequence[Quantity], settings: Settings
) -> tuple[tuple[SubgroupEffect, ...], tuple[Interaction, ...]]:
    """`study` is as it was read. Each level is analysed with the strata, and without the covariates."""
    if study.people is None or study.people.subgroups is None:
        return (), ()
    effects, interactions = [], []
    for variable, column in study.people.subgroups.items():
        levels = list(_levels(study, column, settings))
        for difference in differences:
            pair = study.treatments[difference.treatment], study.treatments[difference.reference or 0]
            rows = [_effect(str(variable), pair, difference, settings.level, *level) for level in levels]
            at_95 = [
                (np.nan, np.nan) if row.lower is None else recommended_limits(fit, difference, DEFAULT_LEVEL)
                for row, (_, _, fit) in zip(rows, levels, strict=True)
                if fit is not None
            ]
            p_value = interaction_p(Limits(*np.array(at_95).T)) if at_95 else np.nan
            effects += rows
            interactions.append(Interaction(str(variable), *pair, defined(p_value)))
    return tuple(effects), tuple(interactions)


def _effect(
    variable: str,
    pair: tuple[str, str],
    difference: Quantity,
    level: float,
    name: str | None,
    table: Table,
    fit: WeightedMeans | None,
) -> SubgroupEffect:
    status: SubgroupStatus = "not_recorded" if name is None else "too_small"
    figures: Sequence[float | None] = (None, None, None)
    if fit is not None and estimable(fit, difference):
        lower, upper = recommended_limits(fit, difference, level)
        if has_width(lower, upper):
            span = table.kind.span
            figures = np.clip([difference.of(fit.estimate), lower, upper], -span, span).tolist()
            status = "rough" if rough(table, fit, difference) else "estimated"
    sizes = round(table.people.sum()), round(table.people[..., :-1].sum())
    return SubgroupEffect(variable, name, *pair, figures[0], figures[1], figures[2], *sizes, status)


def _levels(
    study: Study, column: "pd.Series[Any]", settings: Settings
) -> Iterator[tuple[str | None, Table, WeightedMeans | None]]:
    """Each level's name, table and fit, and then those with no level, if there are any."""
    people, whole = study.people, study.table
    assert people is not None
    codes, count = column.cat.codes.to_numpy(), whole.treatment_count
    # A group whose unsampled members often have no level, or no row, is divided as its Stream 2 members are.
    sample_only = recorded_differently(replace(people, covariates=column.to_frame()), whole)
    basis = ~sample_only[people.group] | (people.arm < count)

    def by_group(included: NDArray[np.bool_]) -> Floats:
        cells = people.cell(count)[included] // (count + 1)
        return np.bincount(cells, minlength=whole.people[..., 0].size).reshape(-1, count + 1).astype(float)

    everyone = by_group(basis)
    for code, name in [*enumerate(map(str, column.cat.categories)), (-1, None)]:
        inside = codes == code
        members, counted = _some(people, inside), by_group(basis & inside)
        table = tabulate(members, count, by_group(inside).sum(1).tolist(), study.kind)
        if name is None:
            if inside.any():
                yield None, table, None
            continue
        share = divide(counted, everyone, divide(counted.sum(0), everyone.sum(0), 0.0))
        unlisted = np.maximum(whole.people.sum(-1) * share - table.people.sum(-1), 0.0) * sample_only
        table.people[..., -1] += unlisted
        table = replace(table, targeted=whole.targeted, drawn_from=whole.people)
        yield name, table, _fit(replace(study, table=table, people=members), settings, counted)


def _fit(level: Study, settings: Settings, counted: Floats) -> WeightedMeans | None:
    """None if nobody has an outcome, or follow-up ends before the horizon."""
    if not level.table.observed.any():
        return None
    try:
        fit = crc(family_of(level.kind).received(level, settings), settings.zero_cell)
    except InputError:
        return None
    return _Subgroup(fit.kind, fit.pooled, fit.zero_cell, counted=counted[..., None])


def _some(people: Records, rows: NDArray[np.bool_]) -> Records:
    follow_up = people.follow_up and FollowUp(people.follow_up.time[rows], people.follow_up.competing[rows])
    return Records(
        people.stratum[rows], people.group[rows], people.arm[rows], people.outcome[rows], follow_up=follow_up
    )
