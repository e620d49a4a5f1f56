"""How a plan moves when its guesses are off."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from crc_core.planning.sample_size import Sizing
from crc_core.planning.search import Search
from crc_core.scenarios.distributions import distribution_of
from crc_core.scenarios.distributions.base import Response, Variation
from crc_core.scenarios.scenario import Scenario

_MORE_REFUSAL = 0.25


@dataclass(frozen=True)
class WhatIf:
    change: str
    """The code of the guess that is off, by `amount`."""
    amount: float
    sample_size: int | None
    """What the goal would then need; None if no size would do, or if the plan has a budget and no target."""
    power: float
    mean_width: float
    coverage: float
    """The coverage at the planned size under this change, as are `power` and `mean_width`."""


def what_ifs(plan: Sizing) -> Iterator[WhatIf]:
    goal, scenario = plan.goal, plan.scenario
    cases = [(change, amount, changed, goal) for change, amount, changed in _variants(scenario)]
    refusal = min(round(goal.refusal + _MORE_REFUSAL, 12), 0.9)
    cases += [("refusal", refusal, scenario, replace(goal, refusal=refusal))] * (refusal > goal.refusal)
    for change, amount, changed, its_goal in cases:
        search = Search(changed, its_goal)
        as_planned = search.attempt(replace(plan.design, refusal=its_goal.refusal))
        needed = search.smallest() if goal.budget is None else None
        size = needed.design.sample_size if needed and search.meets(needed) else None
        yield WhatIf(change, amount, size, as_planned.power, as_planned.width, as_planned.coverage)

    # A fifth of an SD (10 points at a rate of 50%), away from the nearer bound.
    low, high = scenario.kind.bounds
    sign = 1 if high - scenario.true_means.max() >= scenario.true_means.min() - low else -1
    shift = sign * float(f"{scenario.true_sds.mean() / 5:.1g}")
    shifted = Search(scenario, goal).attempt(replace(plan.design, shift=shift))
    yield WhatIf("shift", shift, None, shifted.power, shifted.width, shifted.coverage)


def _variants(scenario: Scenario) -> Iterator[tuple[str, float, Scenario]]:
    kind, means = scenario.kind, dict(zip(scenario.treatments, scenario.true_means.tolist(), strict=True))
    baseline = float(scenario.true_means[scenario.reference_index])

    def scaled(factor: float) -> Callable[[Response, float], Response]:
        return lambda response, mean: distribution_of(kind).moved(response, mean, baseline + factor * (mean - baseline))

    differences = (
        Variation("difference_smaller", 0.25, scaled(0.75)),
        Variation("difference_larger", 0.25, scaled(1.25)),
    )
    for code, amount, change in (*differences, *distribution_of(kind).variations(scenario.true_means)):
        strata = (
            replace(stratum, response={name: change(each, means[name]) for name, each in stratum.response.items()})
            for stratum in scenario.strata
        )
        yield code, amount, replace(scenario, strata=tuple(strata))
    thinner = (replace(stratum, cohort_rate=0.75 * stratum.cohort_rate) for stratum in scenario.strata)
    yield "cohort_smaller", 0.25, replace(scenario, strata=tuple(thinner))
