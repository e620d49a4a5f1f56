"""Checks of the assumptions that the data can speak to."""

import numpy as np

from crc_core.estimation.chapman import Captures
from crc_core.estimation.independence import association_p, same_outcome_p
from crc_core.estimation.intervals.wald import critical_z
from crc_core.estimation.results import Check
from crc_core.estimation.samples import Samples
from crc_core.formatting import Scale, group_name, head_count, listed, percent, small_percent
from crc_core.study import Study

ALARM_BELOW = 0.025
"""Half the usual 5%, which leaves room for the large-sample tests among them to err in small studies."""
TOLERATED_NONADHERENCE = 0.05


def design_checks(study: Study, scale: Scale, *, targeted: bool) -> tuple[Check, ...]:
    checks = (random_sample(study, targeted), consistency(study, scale), population_size(study, targeted))
    return (*checks, adherence(study)) if study.people is not None and study.people.received is not None else checks


def random_sample(study: Study, targeted: bool) -> Check:
    code, question = "random_sample", "Does Stream 2 look like a random sample?"
    if targeted:
        return Check(code, question, "not_applicable", "Targeted sampling treats the groups differently by design.")
    counts = study.table.people
    randomized = counts[..., :-1]
    sampling_p = association_p(np.stack([randomized.sum(-1), counts[..., -1]], axis=-1))
    allocation_p = association_p(randomized)
    p_value = min(1.0, 2 * sampling_p, 2 * allocation_p)
    if p_value >= ALARM_BELOW:
        message = "Yes. The groups were sampled, and split among the treatments, at rates that agree within chance."
        return Check(code, question, "passed", message, p_value)

    groups = [group for group in range(counts.shape[1]) if counts[:, group].sum() > 0]
    if sampling_p <= allocation_p:
        finding = "The groups were sampled at different rates"
        details = [small_percent(randomized[:, group].sum() / counts[:, group].sum()) for group in groups]
    else:
        finding = f"The groups were split differently among {listed(study.treatments)}"
        details = [" : ".join(f"{size:,.0f}" for size in randomized[:, group].sum(0)) for group in groups]
    by_group = "; ".join(
        f"{group_name(study.treatments, group)}, {detail}" for group, detail in zip(groups, details, strict=True)
    )
    message = (
        f"No. {finding} ({by_group}). If that was the plan, analyse the study as targeted, or by its strata. "
        "If not, check the population size, and whether people refused or were replaced after the draw."
    )
    return Check(code, question, "alarm", message, p_value)


def consistency(study: Study, scale: Scale) -> Check:
    code, question = "consistency", "Does being randomized change the outcome?"
    cells = Samples.of(study.table)
    own = np.arange(study.table.treatment_count)
    inside, outside = cells[:, own, own], cells[:, own, -1]
    comparable = np.flatnonzero((inside.size * outside.size).sum(0) > 0)
    if len(comparable) == 0:
        message = (
            "This cannot be checked: it takes people who got their provider's choice both inside and outside Stream 2."
        )
        return Check(code, question, "not_applicable", message)

    # One test for each treatment, and one for a shift common to all.
    p_values = [same_outcome_p(inside[:, treatment], outside[:, treatment]) for treatment in comparable]
    tests = len(p_values) + (len(p_values) > 1)
    p_value = min(1.0, tests * min(*p_values, same_outcome_p(inside, outside)))
    within, without = inside.pooled(0)[0], outside.pooled(0)[0]
    figures = "; ".join(
        f"{study.treatments[treatment]}, {scale.mean(within.mean[treatment])} in {head_count(within.size[treatment])} "
        f"against {scale.mean(without.mean[treatment])} in {without.size[treatment]:,.0f}"
        for treatment in comparable
    )
    if p_value >= ALARM_BELOW:
        message = (
            f"No sign of it. Those who got their provider's choice did about as well inside Stream 2 as outside "
            f"({figures}). With few people inside, only a large change would show."
        )
        return Check(code, question, "passed", message, p_value)
    message = (
        f"It may. Those who got their provider's choice did differently inside Stream 2 and outside ({figures}). "
        "Check that care and measurement were the same in both streams. If they were not, capture-recapture is "
        "biased: report the randomized sample alone."
    )
    return Check(code, question, "alarm", message, p_value)


def population_size(study: Study, targeted: bool) -> Check:
    code, question = "population_size", "Is the population size plausible?"
    if targeted:
        return Check(code, question, "not_applicable", "A targeted Stream 2 says nothing about the population's size.")
    counts = study.table.people
    both, cohort_only = counts[:, :-1, :-1].sum((1, 2)), counts[:, :-1, -1].sum(1)
    sample_only, neither = counts[:, -1, :-1].sum(1), counts[:, -1, -1]
    if (both + cohort_only).sum() == 0:
        return Check(code, question, "not_applicable", "This cannot be checked without a cohort.")
    p_value = same_outcome_p(Samples(both + sample_only, both), Samples(cohort_only + neither, cohort_only))
    expected = ((both + sample_only) * (both + cohort_only) / np.maximum(counts.sum((1, 2)), 1)).sum()
    finding = (
        f"Of the {head_count((both + sample_only).sum())} in Stream 2, {both.sum():,.0f} are also in the cohort; "
        f"a population of {study.population:,} would give about {expected:,.0f}."
    )
    if len(counts) == 1:
        captures = Captures(both, cohort_only, sample_only)
        lower, upper = (limit[0] for limit in captures.total_limits(critical_z(0.95)))
        estimate = captures.total[0]
        finding += (
            f" That overlap suggests {estimate:,.0f} people "
            f"(95% interval {min(lower, estimate):,.0f} to {max(upper, estimate):,.0f})."
        )
    if p_value >= ALARM_BELOW:
        return Check(code, question, "passed", f"Yes. {finding}", p_value)
    remedy = "Check that the size is that of the list from which Stream 2 was drawn: it sets every group's weight."
    return Check(code, question, "alarm", f"No. {finding} {remedy}", p_value)


def adherence(study: Study) -> Check:
    code, question = "adherence", "Did people get the treatment they were assigned?"
    assert study.people is not None
    assert study.people.received is not None
    count = study.table.treatment_count
    assigned, received = study.people.assigned(count), study.people.received
    recorded = (assigned < count) & (received >= 0)
    if not recorded.any():
        return Check(code, question, "not_applicable", "The treatment received is not recorded for anyone treated.")
    sampled = study.people.arm < count
    streams = {"in Stream 2": recorded & sampled, "in the rest of the cohort": recorded & ~sampled}
    tallies = {name: ((received != assigned)[rows].sum(), rows.sum()) for name, rows in streams.items() if rows.any()}
    if not any(others for others, _ in tallies.values()):
        return Check(code, question, "passed", f"Yes: all {head_count(recorded.sum())} with a record did.")
    figures = listed(
        [f"{others:,} of {total:,} {name} ({percent(others / total, 1)})" for name, (others, total) in tallies.items()]
    )
    message = (
        f"{figures} did not get the treatment assigned. Everyone is analysed as assigned, so the result is the "
        "effect of assigning a treatment. Report these counts with it."
    )
    many = any(others > TOLERATED_NONADHERENCE * total for others, total in tallies.values())
    return Check(code, question, "alarm" if many else "passed", f"{'No' if many else 'Nearly all'}: {message}")
