"""A plan in sentences."""

import math
from collections.abc import Iterator
from dataclasses import replace

from crc_core.model import Floats
from crc_core.planning.curve import Curve
from crc_core.planning.guesses import cohort_only_means, has_selection
from crc_core.planning.sample_size import Sizing
from crc_core.planning.simulation import Runs
from crc_core.randomization.allocation import sample_size
from crc_core.reporting.common.direction_text import above_margin
from crc_core.reporting.common.outcome_words import words_of
from crc_core.reporting.plan.notes import plan_notes
from crc_core.scenarios.scenario import Scenario
from crc_core.support.formatting import Scale, exact_percent, head_count, listed, percent

_NEARLY_CERTAIN = 0.995


def scenario_scale(scenario: Scenario) -> Scale:
    return scenario.kind.guess_scale(math.sqrt(scenario.group_variances.max()))


def protocol_scale(scenario: Scenario) -> Scale:
    """Away from the page, “points” could be those of a score."""
    scale = scenario_scale(scenario)
    return replace(scale, difference_unit=f" {words_of(scenario.kind).difference_unit}") if scale.binary else scale


def p2_text(plan: Sizing) -> str:
    """The sampling rate, with as many digits as it takes to give the sample size back."""
    decimals = next(
        count
        for count in range(1, 12)
        if sample_size(plan.goal.population, round(plan.p2, count + 2)) == plan.sample_size
    )
    return percent(plan.p2, decimals)


def outcome_name(plan: Sizing) -> str:
    return " ".join((plan.goal.outcome_name or "").split())


def months_text(months: float) -> str:
    shown = f"{round(months, 1 if months >= 10 else 2):,g}"
    return f"{shown} month{'s' * (shown != '1')}"


def by_horizon(plan: Sizing) -> str:
    return f"by {months_text(plan.goal.horizon) if plan.goal.horizon else 'the horizon'}"


def target_text(plan: Sizing) -> str:
    goal = plan.goal
    if goal.power is not None:
        return f"{exact_percent(goal.power)} power"
    return f"an interval width of {scenario_scale(plan.scenario).typed(goal.width or 0)}"


def compared(plan: Sizing) -> tuple[str, str]:
    """The treatments and their reference, as the subject and the object of a sentence."""
    names = [row.treatment for row in plan.comparisons]
    return f"{'each of ' * (len(names) > 1)}{listed(names)}", plan.comparisons[0].reference or ""


def _to_show(plan: Sizing) -> str:
    """The aim and the direction. Until that is stated, no word takes a side."""
    goal, name, (treatment, reference) = plan.goal, outcome_name(plan), compared(plan)
    if goal.timing.timed:
        name = f"the risk{f' of {name}' * bool(name)} {by_horizon(plan)}"
    in_outcome, size = f" in {name}" * bool(name), scenario_scale(plan.scenario).typed(abs(goal.margin or 0))
    direction = f" ({'higher' if goal.higher_is_better else 'lower'} is better)" * goal.direction_stated
    if goal.margin is None:
        return f"to show a difference{in_outcome}{direction} between {treatment} and {reference}"
    if not goal.direction_stated:
        return f"to show a difference{in_outcome}, {treatment} minus {reference}, {above_margin(goal.margin, size)}"
    claim, margin = "non-inferior" if goal.margin < 0 else "superior", f", with a margin of {size}" * bool(goal.margin)
    return f"to show that {treatment} is {claim} to {reference}{in_outcome}{direction}{margin}"


def power_text(power: float, decimals: int = 0) -> str:
    """Power as text, never 100%: a simulation cannot show that a study is certain to succeed."""
    return "over 99%" if power >= _NEARLY_CERTAIN else percent(power, decimals)


def answer(plan: Sizing) -> list[str]:
    """The plan, and then the trials without the cohort. If the design hardly beats those, that is said first."""
    verdict = [
        f"This design saves {'little' if each.facts['saved'] > 0 else 'nothing'} here: it randomizes "
        f"{plan.sample_size:,}, against {plan.sample_size + each.facts['saved']:,} in an ordinary trial."
        for each in plan.findings
        if each.code == "little_gain"
    ]
    parts = (verdict, [_size(plan), *(_course(plan) if plan.reachable else ())], list(other_trials(plan)))
    return [" ".join(sentences) for sentences in parts if sentences]


def headline(plan: Sizing) -> str:
    return " ".join(answer(plan))


def _size(plan: Sizing) -> str:
    goal, width = plan.goal, scenario_scale(plan.scenario).difference(plan.mean_width)
    about = "about " * (goal.open and plan.p2 < 1)
    size = f"{about}{plan.sample_size:,} of the {head_count(goal.population)} ({p2_text(plan)})"
    if goal.budget is not None:
        return (
            f"Randomizing {size} gives {power_text(plan.power)} power {_to_show(plan)}, and an interval {width} wide."
        )
    target = f"{target_text(plan)} {_to_show(plan)}" if goal.power is not None else target_text(plan)
    if not plan.reachable:
        closest = f"{percent(plan.power)} power" if goal.power is not None else f"a width of {width}"
        return f"No sampling rate gives {target}. The best within reach is {closest}, by randomizing {size}."
    if goal.power is None and goal.margin is not None:
        target += f", which gives {power_text(plan.power)} power {_to_show(plan)}"
    return f"Randomize {size} for {target}."


def _course(plan: Sizing) -> Iterator[str]:
    goal = plan.goal
    if goal.open and plan.p2 < 1:
        low, high = plan.sample_size_range
        yield f"That is the expected number, since each is drawn on arrival: 95% of studies get {low:,} to {high:,}."
    if goal.refusal:
        yield (
            f"About {plan.expected_offers:,.0f} will be offered a switch and, with {exact_percent(goal.refusal)} "
            f"declining, {plan.expected_switches:,.0f} will really switch."
        )
    else:
        yield f"About {plan.expected_switches:,.0f} will have their treatment switched."
    if goal.arrivals:
        yield f"At {goal.arrivals:,g} arrivals a month, enrolment takes {months_text(plan.enrolment_months or 0)}."
    yield from events(plan)


def events(plan: Sizing) -> Iterator[str]:
    if plan.expected_events is not None:
        yield (
            f"About {plan.expected_events:,.0f} events are expected {by_horizon(plan)}, "
            f"{plan.expected_events_randomized:,.0f} of them among those randomized."
        )


def other_trials(plan: Sizing) -> Iterator[str]:
    """The ordinary trial first. With refusal the designs answer different questions, and each says which."""
    goal, size, approached = plan.goal, plan.consent_first_sample_size, plan.consent_first_approached
    if size is None or approached is None:
        if goal.budget is None:
            yield f"No ordinary trial would reach {'this' if plan.reachable else 'it either'}."
        return
    same = "" if goal.budget is None else " to do as well" if goal.refusal else " for that width"
    trial, pace = "An ordinary trial", ""
    if goal.follow_up is not None:
        # Its size rests on the same censoring, and so on the same calendar.
        trial += " of the same length"
    elif goal.arrivals:
        pace = f", and could enrol them in {months_text(approached / goal.arrivals)}"
    if goal.refusal:
        yield (
            f"{trial}, which asks consent first, would approach {approached:,} people and randomize "
            f"{size:,}{same}{pace}; it estimates the effect of the treatment in those who agree."
        )
    else:
        yield f"{trial} would randomize {size:,}{same}{pace}."
    if plan.log_rank_sample_size:
        yield f"For a log-rank test of all its follow-up, it would randomize {plan.log_rank_sample_size:,}."
    if goal.refusal:
        alone = plan.trial_alone_sample_size
        alike = f", as would a trial alone that randomized {alone:,} and then approached them all" if alone else ""
        yield (
            f"This design approaches at most the {plan.sample_size:,} whom it randomizes, and estimates the effect of "
            f"offering the treatment to the whole registry{alike}."
        )


def confirmation(plan: Sizing) -> str:
    error = 2 * math.sqrt(plan.power * (1 - plan.power) / plan.replicates)
    width = scenario_scale(plan.scenario).difference(plan.mean_width)
    leeway = f" (give or take {100 * error:.1f})" * (0 < plan.power < _NEARLY_CERTAIN)
    return (
        f"In {plan.replicates:,} simulated studies of this size, the power was {power_text(plan.power, 1)}{leeway}. "
        f"The {exact_percent(plan.goal.level)} interval was {width} wide on average, and "
        f"held the truth in {percent(plan.coverage, 1)}."
    )


def cohort_text(scenario: Scenario, population: int) -> str:
    sizes = population * scenario.shares.sum(0)
    return listed([f"{size:,.0f} on {name}" for name, size in zip(scenario.treatments, sizes[:-1], strict=True)])


def guess_text(scenario: Scenario, mean: float) -> str:
    """With every digit of a guess that was typed."""
    scale = scenario_scale(scenario)
    exact = (extra for extra in range(3) if math.isclose(mean, round(mean, scale.decimals + extra), rel_tol=1e-8))
    return scale.mean(mean, next(exact, 0))


def means_text(scenario: Scenario, means: Floats | None = None) -> str:
    """The true means, unless others are given."""
    pairs = zip(scenario.treatments, scenario.true_means if means is None else means, strict=True)
    return listed([f"{guess_text(scenario, mean)} on {name}" for name, mean in pairs])


def cohort_only_text(scenario: Scenario) -> str:
    """Empty if there is no cohort."""
    scale, pairs = scenario_scale(scenario), zip(scenario.treatments, cohort_only_means(scenario), strict=True)
    seen = [f"{scale.mean(mean)} on {name}" for name, mean in pairs if not math.isnan(mean)]
    return listed(seen) if seen else ""


def curve_caption(curve: Curve, plan: Sizing) -> str:
    hardest = ", for the hardest comparison" if len(plan.comparisons) > 1 and not plan.goal.simultaneous else ""
    return f"The other points rest on {curve.replicates:,} simulated studies each{hardest}."


def sweep_caption(simulation: Runs, plan: Sizing) -> str:
    sentences = [
        f"{simulation.replicates:,} simulated studies at each rate; bars are two standard errors of the simulation."
    ]
    sentences += [note.message for note in plan_notes(simulation.findings)]
    if plan.goal.r_squared:
        sentences.append("The lines leave out the gain from covariates.")
    if any(row.method == "stream1" and row.power is not None for row in simulation.results):
        sentences.append(
            "The cohort alone is biased, so its power and narrow interval mislead: look at its coverage."
            if has_selection(plan.scenario)
            else "The cohort alone does well only because this plan assumes no selection bias. Give it some, and "
            "look at its coverage."
        )
    return " ".join(sentences)
