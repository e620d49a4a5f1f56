"""How a plan moves when its guesses are off."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from crc_core.planning.sample_size import Plan
from crc_core.planning.search import Search
from crc_core.scenarios.scenario import Normal, Response, Scenario


@dataclass(frozen=True)
class WhatIf:
    description: str
    sample_size: int | None
    """What the goal would then need; None if no size would do."""
    power: float
    mean_width: float
    """With `power`, what the planned size would then give."""


def what_ifs(plan: Plan) -> Iterator[WhatIf]:
    for description, scenario in _variants(plan.scenario):
        search = Search(scenario, plan.goal)
        needed, as_planned = search.smallest(), search.attempt(plan.design)
        size = needed.design.sample_size if search.meets(needed) else None
        yield WhatIf(description, size, as_planned.power, as_planned.width)


def _variants(scenario: Scenario) -> Iterator[tuple[str, Scenario]]:
    means = dict(zip(scenario.treatments, scenario.true_means.tolist(), strict=True))
    baseline = float(scenario.true_means[scenario.reference_index])

    def with_means(new_mean: Callable[[float], float]) -> Scenario:
        return _with_responses(scenario, lambda name, response: _moved(response, means[name], new_mean(means[name])))

    def with_spread(factor: float) -> Scenario:
        return _with_responses(scenario, lambda name, response: rescaled(response, means[name], means[name], factor))

    yield "The difference is a quarter smaller", with_means(lambda mean: baseline + 0.75 * (mean - baseline))
    yield "The difference is a quarter larger", with_means(lambda mean: baseline + 1.25 * (mean - baseline))
    if scenario.outcome == "binary":
        lower, higher = min(0.1, min(means.values()) / 2), min(0.1, (1 - max(means.values())) / 2)
        yield f"All response rates are {100 * lower:.2g} points lower", with_means(lambda mean: mean - lower)
        yield (
            f"All response rates are {100 * higher:.2g} points higher",
            with_means(lambda mean: mean + higher),
        )
    else:
        yield "The outcome's SD is a quarter smaller", with_spread(0.75)
        yield "The outcome's SD is a quarter larger", with_spread(1.25)
    thinner = (replace(stratum, cohort_rate=0.75 * stratum.cohort_rate) for stratum in scenario.strata)
    yield "The cohort is a quarter smaller", replace(scenario, strata=tuple(thinner))


def rescaled(response: Response, centre: float, new_centre: float, factor: float) -> Response:
    """A continuous outcome stretched about `centre` and moved to `new_centre`, keeping its shape."""
    assert isinstance(response, tuple)
    return tuple(Normal(new_centre + factor * (part.mean - centre), factor * part.sd, part.weight) for part in response)


def _with_responses(scenario: Scenario, change: Callable[[str, Response], Response]) -> Scenario:
    strata = (
        replace(stratum, response={name: change(name, response) for name, response in stratum.response.items()})
        for stratum in scenario.strata
    )
    return replace(scenario, strata=tuple(strata))


def _moved(response: Response, mean: float, new_mean: float) -> Response:
    """A stratum's response when the population's mean moves. Rates go a common part of the way to 0 or 1."""
    if isinstance(response, tuple):
        return rescaled(response, mean, new_mean, 1.0)
    new_mean = float(np.clip(new_mean, 0, 1))
    if new_mean < mean:
        return response * new_mean / mean
    return 1 - (1 - response) * (1 - new_mean) / (1 - mean) if mean < 1 else response
