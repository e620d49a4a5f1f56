"""Every guess that a plan rests on, in sentences for the protocol."""

from collections.abc import Iterator

import numpy as np

from crc_core.model import Floats
from crc_core.planning.guesses import cohort_only_means, has_selection
from crc_core.planning.sample_size import Sizing
from crc_core.planning.timing import hazard_ratio_of
from crc_core.reporting.common.outcome_words import words_of
from crc_core.reporting.plan import text
from crc_core.scenarios.scenario import Scenario
from crc_core.support.formatting import exact_percent, listed, small_percent

_MOST_STRATA_IN_WORDS = 6


def guesses(plan: Sizing) -> Iterator[str]:
    yield f"The calculation assumes {_outcomes(plan)}."
    yield from _selection(plan.scenario)
    yield from _strata(plan)
    yield from _conduct(plan)
    if plan.goal.r_squared:
        share = exact_percent(plan.goal.r_squared)
        yield f"The analysis adjusts for baseline covariates, assumed to explain {share} of the outcome's variance."


def _outcomes(plan: Sizing) -> str:
    scenario, goal, name = plan.scenario, plan.goal, text.outcome_name(plan)
    means = text.means_text(scenario) + _spread(scenario, scenario.true_sds)
    quantity = words_of(plan.kind).mean + f" of {name}" * bool(name) + f" {text.by_horizon(plan)}" * goal.timing.timed
    claim = f"that the {quantity} in the whole registry would be {means}"
    if not goal.timing.timed:
        return claim
    typed = ["constant hazards"]
    if goal.median:
        medians = listed([f"{text.months_text(months)} on {each}" for each, months in goal.median.items()])
        typed.append(f"{'a median time' if len(goal.median) == 1 else 'median times'} to event of {medians}")
    if goal.hazard_ratio is not None:
        typed.append("a hazard ratio of {:g} for {} against {}".format(goal.hazard_ratio, *text.compared(plan)))
    elif (ratio := hazard_ratio_of(scenario)) is not None:
        claim += f" (a hazard ratio of {ratio:.2f})"
    return f"{listed(typed)}, {'so' if len(typed) > 1 else 'and'} {claim}"


def _spread(scenario: Scenario, sds: Floats) -> str:
    if scenario.outcome != "continuous":
        return ""
    shown = [text.guess_text(scenario, sd) for sd in sds]
    return f" (standard deviation {shown[0]})" if len(set(shown)) == 1 else f" (standard deviations {listed(shown)})"


def _selection(scenario: Scenario) -> Iterator[str]:
    if np.isnan(cohort_only_means(scenario)).all():
        return
    if not has_selection(scenario):
        yield "Providers' choices are taken to be unrelated to prognosis; the analysis does not rely on that."
    else:
        yield (
            "Providers are taken to select patients, so that the cohort alone would show "
            f"{text.cohort_only_text(scenario)}."
        )


def _strata(plan: Sizing) -> Iterator[str]:
    """Nothing if the strata are only the providers' choices, as those of the simple form are."""
    scenario, present = plan.scenario, plan.scenario.shares > 0
    if len(scenario.strata) == 1 or max(present.sum(0).max(), present.sum(1).max()) == 1:
        return
    if len(scenario.strata) > _MOST_STRATA_IN_WORDS:
        yield f"The guesses for each of the {len(scenario.strata)} strata are in the plan's scenario file."
        return
    for stratum, shares, means, sds in zip(
        scenario.strata, scenario.shares, scenario.stratum_means, scenario.stratum_sds, strict=True
    ):
        if not shares.any():
            continue
        put = [
            f"{small_percent(part)} on {name}"
            for name, part in zip(scenario.treatments, shares / shares.sum(), strict=False)
        ]
        yield (
            f"In stratum “{stratum.name}”, {small_percent(shares.sum())} of the registry, providers put {listed(put)}, "
            f"and the {words_of(plan.kind).means} are {text.means_text(scenario, means)}{_spread(scenario, sds)}."
        )


def _conduct(plan: Sizing) -> Iterator[str]:
    goal = plan.goal
    if goal.refusal:
        [first, *others], scale = plan.comparisons, text.protocol_scale(plan.scenario)
        effect = f", so the difference expected is {scale.difference(abs(first.truth))}"
        yield (
            f"Of those asked to change or to start a treatment, {exact_percent(goal.refusal)} are assumed to decline; "
            f"they are analysed as assigned{effect * (not others and abs(first.truth) > 1e-12)}."
        )
    losses = [f"{exact_percent(goal.dropout)} of outcomes missing at random"] * bool(goal.dropout)
    losses += [f"{exact_percent(goal.censoring)} lost to follow-up {text.by_horizon(plan)}, at an even pace"] * bool(
        goal.censoring
    )
    ignored = ["refusal"] * (not goal.refusal)
    ignored += ["loss to follow-up" if goal.timing.timed else "missing outcomes"] * (not losses)
    if losses:
        yield f"Allowance is made for {listed(losses)}."
    if ignored:
        yield f"No allowance is made for {' or '.join(ignored)}."
