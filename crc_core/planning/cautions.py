"""What a reader of a plan or a simulation should know."""

from collections.abc import Iterable, Iterator

import numpy as np

from crc_core.model import Finding, finding
from crc_core.model.direction import direction_findings
from crc_core.model.reference_arm import reference_findings
from crc_core.planning.attempt import Attempt, performance_of_means
from crc_core.planning.design import expected_receivers
from crc_core.planning.goal import Goal
from crc_core.planning.performance import Performance
from crc_core.planning.search import Search
from crc_core.scenarios.scenario import Scenario

_LIKELY_EMPTY = 0.05
_SOMETIMES_REFUSED = 0.01
_POOR_COVERAGE_GAP = 0.02
_LITTLE_SAVING = 1.2
"""An ordinary trial under this many times the size is about as good: each size is only known to a few percent."""


def on_coverage(rows: Iterable[Performance], level: float, margin_of_error: float) -> Iterator[Finding]:
    """`margin_of_error` is how many Monte Carlo SEs a coverage must fall short by."""
    least = level - _POOR_COVERAGE_GAP
    short = [
        row
        for row in rows
        if row.recommended
        and (row.coverage or 0) + margin_of_error * (row.coverage_mcse or 0) < least * (1 - (row.undefined or 0))
    ]
    if short:
        yield finding("poor_coverage", warning=True, row=min(short, key=lambda row: row.coverage or 0), level=level)


def on_follow_up(rows: Iterable[Performance]) -> Iterator[Finding]:
    refused = max((row.undefined or 0 for row in rows if row.recommended), default=0)
    if refused >= _SOMETIMES_REFUSED:
        yield finding("follow_up_may_end", warning=True, share=refused)


def _hopeless(row: Performance, goal: Goal) -> bool:
    return (goal.test.excess(row.truth) if goal.test else abs(row.truth)) < 1e-12


def on_scenario(scenario: Scenario) -> Iterator[Finding]:
    if scenario.reference is None:
        yield from reference_findings(scenario.treatments, scenario.treatments[scenario.reference_index], of="scenario")


def on_plan(
    scenario: Scenario, goal: Goal, search: Search, found: Attempt, trial_size: int | None
) -> Iterator[Finding]:
    """`trial_size` is the fewest people that an ordinary trial would randomize."""
    yield from direction_findings(goal.margin, stated=goal.direction_stated)
    size, equal = found.design.sample_size, next((row for row in found.rows if _hopeless(row, goal)), None)
    beyond_margin = bool(equal and goal.test and goal.width is None)
    if equal and beyond_margin:
        yield finding(
            "within_margin", warning=True, treatment=equal.treatment, reference=equal.reference, margin=goal.margin
        )
    adverse = (row for row in found.rows if row.truth * (1 if goal.higher_is_better else -1) < -1e-12)
    if goal.direction_stated and goal.margin is None and goal.width is None and (row := next(adverse, None)):
        yield finding("guessed_worse", warning=True, treatment=row.treatment, reference=row.reference)
    equal = None if goal.test else equal
    if not search.meets(found):
        yield finding("unreachable", warning=True, equal=None if goal.power is None else equal, explained=beyond_margin)
    if goal.budget is not None and equal:
        yield finding("nothing_to_detect", warning=True, treatment=equal.treatment, reference=equal.reference)
    if size < search.fewest:
        yield finding("below_minimum", warning=True, fewest=search.fewest)

    receivers = expected_receivers(scenario, found.design).sum(0)
    # A group that turns out to have no members needs no estimate.
    empty = np.exp(-receivers) - np.exp(-goal.population * scenario.shares.sum(0))[:, None]
    if found.design.targeted is not None and not goal.open:
        empty = np.where(found.design.targeted > 0, goal.dropout**found.design.targeted, empty)
    if 1 - np.prod(1 - np.clip(empty, 0, 1)) > _LIKELY_EMPTY:
        group, treatment = np.unravel_index(empty.argmax(), empty.shape)
        facts = {"names": scenario.treatments, "chance": empty.max(), "can_target": not (goal.targeted or goal.open)}
        yield finding("empty_cell_likely", warning=True, group=group, treatment=treatment, **facts)
    rows = [*found.rows, *performance_of_means(found, scenario, goal.level)]
    yield from on_coverage(rows, goal.level, margin_of_error=0)
    rough = np.mean(np.hstack([fit.cells.doubtful.any(-1) for fit in found.fits]))
    if rough > 0.5:
        yield finding("interval_may_be_short", warning=True, share=rough)
    yield from on_scenario(scenario)
    yield from on_follow_up(found.rows if goal.timing.timed else ())
    if goal.refusal and (goal.margin or 0) < 0:
        yield finding("margin_and_refusal", warning=True)
    if goal.refusal:
        yield finding("refusal_simulated", share=goal.refusal)

    if goal.budget is None and search.meets(found) and size == search.fewest:
        yield finding("at_minimum", by_cell=goal.targeted and not goal.open)
    if search.meets(found) and trial_size is not None and trial_size < _LITTLE_SAVING * size:
        yield finding("little_gain", saved=trial_size - size)
    if goal.timing.enrolment and not goal.open:
        yield finding("closed_draw")
    if goal.targeted:
        yield finding("targeted")
    if goal.r_squared:
        yield finding("covariates_assumed", r_squared=goal.r_squared)
    if len(scenario.treatments) > 2:
        yield finding(
            "simultaneous" if goal.simultaneous else "multiplicity",
            reference=scenario.treatments[scenario.reference_index],
            budget=goal.budget is not None,
        )
