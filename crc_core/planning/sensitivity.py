"""How a plan moves when its guesses are off."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from crc_core.outcomes.kind import Response, Variation
from crc_core.planning.sample_size import Sizing
from crc_core.planning.search import Search
from crc_core.scenarios.scenario import Scenario


@dataclass(frozen=True)
class WhatIf:
    change: str
    """The code of the guess that is off, by `amount`."""
    amount: float
    sample_size: int | None
    """What the goal would then need; None if no size would do, or if the plan has a budget and no target."""
    power: float
    mean_width: float
    """With `power`, what the planned size would then give."""


def what_ifs(plan: Sizing) -> Iterator[WhatIf]:
    for change, amount, scenario in _variants(plan.scenario):
        search = Search(scenario, plan.goal)
        needed, as_planned = search.smallest() if plan.goal.budget is None else None, search.attempt(plan.design)
        size = needed.design.sample_size if needed and search.meets(needed) else None
        yield WhatIf(change, amount, size, as_planned.power, as_planned.width)


def _variants(scenario: Scenario) -> Iterator[tuple[str, float, Scenario]]:
    kind, means = scenario.kind, dict(zip(scenario.treatments, scenario.true_means.tolist(), strict=True))
    baseline = float(scenario.true_means[scenario.reference_index])

    def scaled(factor: float) -> Callable[[Response, float], Response]:
        return lambda response, mean: kind.moved(response, mean, baseline + factor * (mean - baseline))

    differences = (
        Variation("difference_smaller", 0.25, scaled(0.75)),
        Variation("difference_larger", 0.25, scaled(1.25)),
    )
    for code, amount, change in (*differences, *kind.variations(scenario.true_means)):
        strata = (
            replace(stratum, response={name: change(each, means[name]) for name, each in stratum.response.items()})
            for stratum in scenario.strata
        )
        yield code, amount, replace(scenario, strata=tuple(strata))
    thinner = (replace(stratum, cohort_rate=0.75 * stratum.cohort_rate) for stratum in scenario.strata)
    yield "cohort_smaller", 0.25, replace(scenario, strata=tuple(thinner))
