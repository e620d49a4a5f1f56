"""One study's departures from the ideal design: people who decline, and a shift from being in the trial."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from crc_core.estimation.estimators.complier import complier, declines_alike_p, takers_of
from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.estimation.estimators.shift import estimate_shift, exposure, shift_robust, tipping_point
from crc_core.estimation.methods import Series
from crc_core.estimation.results import Estimate, Shift, TippingPoint, Uptake
from crc_core.estimation.settings import Settings
from crc_core.model import Finding, Study, finding
from crc_core.model.quantities import Quantity, has_width

_UNLIKE_BELOW = 0.005


@dataclass(eq=False)
class Refusal:
    """All empty in a study where everyone with a record took what they were assigned."""

    uptake: list[Uptake] = field(default_factory=list)
    rows: list[Series] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def refusal_in(study: Study, fit: WeightedMeans, differences: Sequence[Quantity], settings: Settings) -> Refusal:
    records, names, count = study.people, study.treatments, len(study.treatments)
    if records is None or records.received is None:
        return Refusal()
    assigned, recorded = records.assigned(count), records.received >= 0
    if not (recorded & (assigned < count) & (records.received != assigned)).any():
        return Refusal()
    offered, took = (
        np.bincount(records.arm[rows], minlength=count).tolist() for rows in (recorded, records.received == records.arm)
    )
    refusal = Refusal([Uptake(*row) for row in zip(names, offered, took, strict=False)])
    if (settings.margin or 0) < 0:
        refusal.findings.append(finding("margin_and_refusal", warning=True))
    if records.follow_up is not None:
        refusal.findings.append(finding("complier_not_offered"))
        return refusal
    takers, shares = takers_of(records, study.table), {}
    for difference in differences:
        assert difference.reference is not None
        pair = {"treatment": names[difference.treatment], "reference": names[difference.reference]}
        row, share = complier(study.table, takers, fit, difference, settings.level)
        if declines_alike_p(takers, difference) < _UNLIKE_BELOW:
            refusal.findings.append(finding("complier_unlike", warning=True, **pair))
        elif np.isnan(row.estimate):
            refusal.findings.append(finding("complier_undefined", warning=True, **pair))
        else:
            refusal.rows.append(row)
            shares[names[difference.treatment]] = float(share)
            if np.isinf(row.limits.upper):
                refusal.findings.append(finding("complier_unbounded", warning=True, **pair))
    if shares:
        unrecorded = int((~recorded & (records.arm < count)).sum())
        refusal.findings.append(finding("complier", shares=shares, unrecorded=unrecorded))
    return refusal


def shift_in(
    study: Study, fit: WeightedMeans, differences: Sequence[Quantity], settings: Settings
) -> tuple[Shift | None, list[Series]]:
    """Estimate the shift. By design, a targeted sample randomizes nobody to their provider's choice."""
    shift = estimate_shift(study.table, settings.level)
    if settings.targeted or not has_width(*shift.limits):
        return None, []
    rows = [shift_robust(study.table, fit, shift, difference, settings.level) for difference in differences]
    return Shift(float(shift.estimate), *map(float, shift.limits)), rows


def tipping_points(
    study: Study, fit: WeightedMeans, differences: Sequence[Quantity], estimates: Sequence[Estimate], settings: Settings
) -> Iterator[TippingPoint]:
    """The conclusion is whether the margin is passed or, without one, whether the interval excludes zero."""
    side = 0 if settings.margin is None else settings.direction
    rows = [row for row in estimates if row.recommended and row.measure == "difference"]
    for difference, row in zip(differences, rows, strict=True):
        if row.lower is not None and row.upper is not None and row.reference is not None:
            slope = float(exposure(study.table, fit, difference))
            shift = tipping_point(row.lower, row.upper, slope, side * (settings.margin or 0.0), side)
            yield TippingPoint(row.treatment, row.reference, slope, shift if abs(shift) < study.kind.span else None)
