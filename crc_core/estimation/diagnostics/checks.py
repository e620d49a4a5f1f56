"""Checks of the assumptions that the data can test."""

from typing import Any

import numpy as np

from crc_core.estimation.diagnostics.independence import association_p, same_outcome_p
from crc_core.estimation.estimators.chapman import Captures
from crc_core.estimation.intervals.wald import critical_z
from crc_core.estimation.results import DesignCheck, Shift
from crc_core.model import Records, Samples, Study
from crc_core.model.views import by_arm

ALARM_BELOW = 0.025
"""Half the usual 5%, since the large-sample tests can reject too often in small studies."""
TOLERATED_NONADHERENCE = 0.05


def design_checks(study: Study, shift: Shift | None, *, targeted: bool) -> tuple[DesignCheck, ...]:
    checks = (random_sample(study, targeted), consistency(study, shift), population_size(study, targeted))
    if study.people is None or study.people.received is None:
        return checks
    return (*checks, adherence(study.people, study.table.treatment_count))


def random_sample(study: Study, targeted: bool) -> DesignCheck:
    if targeted:
        return _untested("random_sample", "targeted")
    counts = study.table.people
    sampled = counts[..., :-1].sum(-1)
    # Groups are compared within a stratum, so one that has a single group, or no sample, tests nothing.
    tested = counts[((counts.sum(-1) > 0).sum(-1) > 1) & (sampled.sum(-1) > 0)].sum(0)
    if not tested.any():
        return _untested("random_sample", "one_group", arms=counts.sum((0, 1))[:-1])
    share = tested.sum(-1).max() / tested.sum()
    missed = _detectable_shortfall(1 / (tested[:, :-1].sum() * share * (1 - share)))
    sampling_p = association_p(np.stack([counts[..., :-1].sum(-1), counts[..., -1]], axis=-1))
    allocation_p = association_p(counts[..., :-1])
    p_value = min(1.0, 2 * sampling_p, 2 * allocation_p)
    return _tested(
        "random_sample", p_value, counts=counts.sum(0), in_sampling=sampling_p <= allocation_p, missed=missed
    )


def consistency(study: Study, shift: Shift | None) -> DesignCheck:
    cells, own = by_arm(study.table), np.arange(study.table.treatment_count)
    inside, outside = cells[:, own, own], cells[:, own, -1]
    comparable = np.flatnonzero((inside.size * outside.size).sum(0) > 0)
    if len(comparable) == 0:
        return _untested("consistency", "nobody_comparable")
    if not inside.merged(outside).deviations[:, comparable].any():
        return _untested("consistency", "no_variation")
    # One test for each treatment, and one for a shift common to all.
    p_values = [same_outcome_p(inside[:, treatment], outside[:, treatment]) for treatment in comparable]
    tests = len(p_values) + (len(p_values) > 1)
    p_value = min(1.0, tests * min(*p_values, same_outcome_p(inside, outside)))
    pairs = {study.treatments[index]: (inside.pooled(0)[0, index], outside.pooled(0)[0, index]) for index in comparable}
    return _tested("consistency", p_value, pairs=pairs, shift=shift)


def population_size(study: Study, targeted: bool) -> DesignCheck:
    counts = study.table.people
    both, cohort_only = counts[:, :-1, :-1].sum((1, 2)), counts[:, :-1, -1].sum(1)
    sample_only, neither = counts[:, -1, :-1].sum(1), counts[:, -1, -1]
    if targeted or (both + cohort_only).sum() == 0:
        return _untested("population_size", "targeted_size" if targeted else "no_cohort")
    if (sample_only + neither).sum() == 0 or (cohort_only + neither).sum() == 0:
        return _untested("population_size", "nobody_unseen")
    p_value = same_outcome_p(Samples(both + sample_only, both), Samples(cohort_only + neither, cohort_only))
    expected = ((both + sample_only) * (both + cohort_only) / np.maximum(counts.sum((1, 2)), 1)).sum()
    suggested = None
    if len(counts) == 1:
        captures = Captures(both, cohort_only, sample_only)
        estimate, (lower, upper) = captures.total[0], captures.total_limits(critical_z(0.95))
        suggested = estimate, min(lower[0], estimate), max(upper[0], estimate)
    sampled = (both + sample_only).sum()
    return _tested(
        "population_size",
        p_value,
        sampled=sampled,
        both=both.sum(),
        expected=expected,
        suggested=suggested,
        missed=_detectable_shortfall(1 / max(expected, 1e-9) - 1 / sampled),
    )


def adherence(records: Records, count: int) -> DesignCheck:
    assert records.received is not None
    assigned, sampled = records.assigned(count), records.arm < count
    recorded = (assigned < count) & (records.received >= 0)
    streams = (recorded & sampled, recorded & ~sampled)
    tallies = [((records.received != assigned)[rows].sum(), rows.sum()) for rows in streams]
    many = any(others > TOLERATED_NONADHERENCE * total for others, total in tallies)
    # The cohort's records alone can raise the alarm, but cannot show that the randomized adhered.
    if not many and not (recorded & sampled).any():
        return _untested("adherence", "not_recorded")
    facts = {"tallies": tallies, "unrecorded": ((assigned < count) & ~recorded).sum()}
    return DesignCheck("adherence", "alarm" if many else "passed", None, facts)


def _detectable_shortfall(variance_of_log: float) -> float:
    """The relative shortfall in a count that a check detects with 80% power."""
    return 1 - np.exp(-(critical_z(1 - ALARM_BELOW) + critical_z(0.6)) * np.sqrt(max(variance_of_log, 0)))


def _tested(code: str, p_value: float, **facts: Any) -> DesignCheck:
    return DesignCheck(code, "passed" if p_value >= ALARM_BELOW else "alarm", p_value, facts)


def _untested(code: str, reason: str, **facts: Any) -> DesignCheck:
    return DesignCheck(code, "not_applicable", None, {"reason": reason, **facts})
