"""A plan in sentences."""

import math
from collections.abc import Iterator

from crc_core.planning.curve import Curve
from crc_core.planning.sample_size import Sizing
from crc_core.planning.simulation import Runs
from crc_core.randomization.allocation import sample_size
from crc_core.reporting.common.direction_text import above_margin
from crc_core.reporting.common.labels import INTERVALS
from crc_core.reporting.plan.notes import plan_notes
from crc_core.scenarios.scenario import Scenario
from crc_core.support.formatting import Scale, exact_percent, head_count, listed, percent

_NEARLY_CERTAIN = 0.995


def scenario_scale(scenario: Scenario) -> Scale:
    return scenario.kind.guess_scale(math.sqrt(scenario.group_variances.max()))


def p2_text(plan: Sizing) -> str:
    """The sampling rate, with as many digits as it takes to give the sample size back."""
    decimals = next(
        count
        for count in range(1, 12)
        if sample_size(plan.goal.population, round(plan.p2, count + 2)) == plan.sample_size
    )
    return percent(plan.p2, decimals)


def target_text(plan: Sizing) -> str:
    goal = plan.goal
    if goal.power is not None:
        return f"{exact_percent(goal.power)} power{_to_show(plan)}"
    return f"an interval width of {scenario_scale(plan.scenario).typed(goal.width or 0)}"


def _to_show(plan: Sizing) -> str:
    margin = plan.goal.margin
    if margin is None:
        return ""
    size = scenario_scale(plan.scenario).typed(abs(margin))
    if not plan.goal.direction_stated:
        return f" to show a difference {above_margin(margin, size)}"
    if margin < 0:
        return f" to show non-inferiority within {size}"
    return f" to show a benefit{f' of over {size}' * (margin > 0)}"


def power_text(power: float) -> str:
    """Power as text, never 100%: a simulation cannot show that a study is certain to succeed."""
    return "over 99%" if power >= _NEARLY_CERTAIN else percent(power)


def enrolment(plan: Sizing) -> Iterator[str]:
    if plan.goal.open:
        low, high = plan.sample_size_range
        yield f"Each is drawn on arrival, so that is the expected number; 95% of studies get {low:,} to {high:,}."
    if months := plan.enrolment_months:
        yield f"At {plan.goal.arrivals:,g} people a month, enrolment takes {round(months, 1):,g} months."


def headline(plan: Sizing) -> str:
    about = "about " * plan.goal.open
    size = f"{about}{plan.sample_size:,} of the {head_count(plan.goal.population)} (p2 = {p2_text(plan)})"
    switches = f"About {plan.expected_switches:,.0f} will have their treatment switched."
    if plan.goal.refusal:
        switches = (
            f"About {plan.expected_offers:,.0f} will be offered a switch and, with {exact_percent(plan.goal.refusal)} "
            f"declining, {plan.expected_switches:,.0f} will really switch."
        )
    switches = " ".join([*enrolment(plan), switches])
    if plan.goal.budget is not None:
        width, needed = scenario_scale(plan.scenario).difference(plan.mean_width), plan.trial_alone_sample_size
        gives = (
            f"Randomizing {size} gives {power_text(plan.power)} power{_to_show(plan)} and an interval width of "
            f"{width}. {switches}"
        )
        return f"{gives} A trial alone would need {needed:,} for that width." if needed else gives
    trial = (
        f"A trial alone would need {plan.trial_alone_sample_size:,}."
        if plan.trial_alone_sample_size
        else "No trial alone would reach it either."
        if not plan.reachable
        else "No trial alone would reach this."
    )
    if plan.reachable:
        return f"Randomize {size} for {target_text(plan)}. {switches} {trial}"
    best = (
        f"{percent(plan.power)} power"
        if plan.goal.power is not None
        else f"a width of {scenario_scale(plan.scenario).difference(plan.mean_width)}"
    )
    return (
        f"No sampling rate gives {target_text(plan)}. The best within reach is {best}, by randomizing {size}. {trial}"
    )


def confirmation(plan: Sizing) -> str:
    error = math.sqrt(plan.power * (1 - plan.power) / plan.replicates)
    return (
        f"In {plan.replicates:,} simulated studies of this size, the {exact_percent(plan.goal.level)} "
        f"{INTERVALS[plan.comparisons[0].interval]} interval had {percent(plan.power, 1)} power (Monte Carlo SE "
        f"{100 * error:.1f} points), "
        f"was {scenario_scale(plan.scenario).difference(plan.mean_width)} "
        f"wide on average, and held the truth in {percent(plan.coverage, 1)}."
    )


def cohort_text(scenario: Scenario, population: int) -> str:
    sizes = population * scenario.shares.sum(0)
    return listed([f"{size:,.0f} on {name}" for name, size in zip(scenario.treatments, sizes[:-1], strict=True)])


def means_text(scenario: Scenario) -> str:
    means = map(scenario_scale(scenario).mean, scenario.true_means)
    return listed([f"{mean} on {name}" for name, mean in zip(scenario.treatments, means, strict=True)])


def curve_caption(curve: Curve, plan: Sizing) -> str:
    hardest = ", for the hardest comparison" if len(plan.comparisons) > 1 and not plan.goal.simultaneous else ""
    return f"The other points rest on {curve.replicates:,} simulated studies each{hardest}."


def sweep_caption(simulation: Runs, plan: Sizing) -> str:
    sentences = [f"{simulation.replicates:,} simulated studies at each rate; bars are two Monte Carlo SEs."]
    sentences += [note.message for note in plan_notes(simulation.findings)]
    if plan.goal.r_squared:
        sentences.append("The lines leave out the gain from covariates.")
    if any(row.method == "stream1" and row.power is not None for row in simulation.results):
        sentences.append("The cohort alone is biased, so its power and narrow interval mislead: look at its coverage.")
    return " ".join(sentences)
