"""What a randomized trial without the cohort would need."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from crc_core.estimation.intervals.wald import critical_z
from crc_core.model import Floats
from crc_core.planning.attempt import Attempt
from crc_core.planning.design import Design, offered_means
from crc_core.planning.goal import Goal
from crc_core.planning.search import Search
from crc_core.planning.timing import hazard_ratio_of
from crc_core.scenarios.scenario import Scenario


def trial_sizes(scenario: Scenario, goal: Goal, found: Attempt) -> tuple[int | None, int | None]:
    """The people randomized by a trial that asks consent first, and by one that asks it after the draw.

    In the first, everyone takes the treatment assigned, and those who agree are taken to be like the rest.
    """
    consent_after = _size(scenario, goal, found.width)
    if not goal.refusal:
        return consent_after, consent_after
    # An undiluted effect is as easy to show with an interval that is wider in proportion.
    whole, offered = (
        _least_effect(scenario, goal, means) for means in (scenario.true_means, offered_means(scenario, found.design))
    )
    stretch = whole / offered if min(whole, offered) > 1e-12 else 1
    return _size(scenario, replace(goal, refusal=0.0), found.width * stretch), consent_after


def log_rank_size(scenario: Scenario, goal: Goal, design: Design) -> int | None:
    """Schoenfeld's size for a trial that asks consent first, and tests all its follow-up for a difference."""
    times, risks, shares = design.times, scenario.true_means, scenario.arm_shares
    if times is None or goal.power is None or goal.test:
        return None
    ratio = hazard_ratio_of(scenario)
    if ratio is None or math.isclose(ratio, 1):
        return None
    events = (critical_z(goal.level) + ndtri(goal.power)) ** 2 / (shares.prod() * math.log(ratio) ** 2)
    return math.ceil(events / (shares @ times.seen_risk(risks, times.span[1])) / (1 - goal.dropout))


def _least_effect(scenario: Scenario, goal: Goal, means: Floats) -> float:
    differences = np.delete(means - means[scenario.reference_index], scenario.reference_index)
    return float((goal.test.excess(differences) if goal.test else np.abs(differences)).min())


def _size(scenario: Scenario, goal: Goal, width: float) -> int | None:
    """A budget is matched by `width`. Unlike power, that does not level off at 0 or 100%."""
    if goal.budget is not None and not 0 < width < math.inf:
        return None
    target = goal if goal.budget is None else replace(goal, width=width, size=None, p2=None)
    search = Search(scenario, target, trial_alone=True)
    trial = search.smallest()
    # The search stops at its floor, where a smaller trial might match a budget as well.
    at_floor = goal.budget is not None and trial.design.sample_size == search.fewest
    return trial.design.sample_size if search.meets(trial) and not at_floor else None
