"""A plan as a paragraph for the protocol."""

from collections.abc import Iterator

from crc_core.planning.sample_size import Sizing
from crc_core.reporting.common.direction_text import above_margin
from crc_core.reporting.common.labels import CITATION, INTERVALS
from crc_core.reporting.common.outcome_words import words_of
from crc_core.reporting.plan.text import cohort_text, means_text, p2_text, power_text, scenario_scale, target_text
from crc_core.support.formatting import exact_percent, head_count, listed, percent
from crc_core.version import __version__


def protocol_paragraph(plan: Sizing) -> str:
    return " ".join([*_design(plan), *_hypothesis(plan), *_power(plan), f"The method is that of {CITATION}"])


def _design(plan: Sizing) -> Iterator[str]:
    scenario, goal = plan.scenario, plan.goal
    yield (
        f"The study uses the anchor-stream capture-recapture design in a registry of {head_count(goal.population)}, "
        f"of whom providers are expected to put {cohort_text(scenario, goal.population)}."
    )
    arms = [
        f"{sum(cell.count for cell in plan.allocation if cell.treatment == name):,} to {name}"
        for name in scenario.treatments
    ]
    sampling = "random" if goal.targeted else "stratified random" if scenario.stratified else "simple random"
    by_group = ", in numbers fixed for each provider-choice group" if goal.targeted else ""
    offered = f"{plan.expected_offers:,.0f} will be offered, and about " if goal.refusal else ""
    yield (
        f"A {sampling} sample of {head_count(plan.sample_size)} (p2 = {p2_text(plan)}) will be randomized, "
        f"{listed(arms)}{by_group}; about {offered}{plan.expected_switches:,.0f} will receive{',' * bool(offered)} a "
        "treatment other than their provider's choice."
    )


def _hypothesis(plan: Sizing) -> Iterator[str]:
    goal, reference = plan.goal, plan.comparisons[0].reference
    if goal.margin is None:
        return
    subject = plan.comparisons[0].treatment if len(plan.comparisons) == 1 else "a treatment"
    size, level = scenario_scale(plan.scenario).typed(abs(goal.margin)), exact_percent(round((1 - goal.level) / 2, 12))
    if not goal.direction_stated:
        yield (
            f"The aim is to show that the difference, {subject} minus {reference}, is "
            f"{above_margin(goal.margin, size)}. The null hypothesis, that it is not, is tested at the one-sided "
            f"{level} level."
        )
        return
    aim, null = "superiority", f"no better than {reference}" + f" by more than {size}" * (goal.margin > 0)
    if goal.margin < 0:
        aim, null = "non-inferiority", f"worse than {reference} by {size} or more"
    yield (
        f"The aim is to show {aim}, with a {'higher' if goal.higher_is_better else 'lower'} outcome as good. The null "
        f"hypothesis, that {subject} is {null}, is tested at the one-sided {level} level."
    )


def _power(plan: Sizing) -> Iterator[str]:
    scenario, goal, scale = plan.scenario, plan.goal, scenario_scale(plan.scenario)
    sds = listed([scale.bare(sd) for sd in scenario.true_sds])
    outcomes = words_of(plan.design.distribution(scenario).kind).guesses.format(means=means_text(scenario), sds=sds)
    shares = {
        "of outcomes missing at random": goal.dropout,
        "declining the treatment offered (analysed as assigned)": goal.refusal,
        "censored evenly over the horizon": goal.censoring,
    }
    allowances = [f"{exact_percent(share)} {what}" for what, share in shares.items() if share]
    allowances += [f"adjustment for baseline covariates with R² = {goal.r_squared:g}"] * bool(goal.r_squared)
    several = len(plan.comparisons) > 1
    interval = f"{exact_percent(goal.level)} {INTERVALS[plan.comparisons[0].interval]} interval"
    reference, power = plan.comparisons[0].reference, power_text(plan.power)
    aim, width = "exclude zero" if goal.margin is None else "clear the margin", scale.difference(plan.mean_width)
    claim = f"{interval} for the difference has {power} power to {aim} and a mean width of {width}"
    if several and goal.simultaneous:
        claim = (
            f"simultaneous {interval}s for the differences from {reference} have {power} power all to {aim}, and mean "
            f"widths of at most {width}"
        )
    elif several:
        least = "at least " * (power == percent(plan.power))
        claim = (
            f"{interval} for each difference from {reference} has {least}{power} power to {aim} and a mean width of "
            f"at most {width}"
        )
    yield (
        f"Assuming {outcomes}{f', and allowing for {listed(allowances)}' if allowances else ''}, the two-sided {claim} "
        f"({plan.replicates:,} simulated studies; Anchor CRC {__version__}, seed {goal.seed})."
    )
    if several:
        yield (
            "Multiplicity is allowed for by Dunnett's method."
            if goal.simultaneous
            else "No adjustment is made for multiplicity."
        )
    if not plan.reachable:
        yield f"This falls short of the target of {target_text(plan)}."
    elif plan.trial_alone_sample_size:
        same = target_text(plan) if goal.budget is None else "the same width"
        yield f"A randomized trial alone would need {head_count(plan.trial_alone_sample_size)} for {same}."
