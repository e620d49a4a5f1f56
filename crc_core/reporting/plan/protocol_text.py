"""A plan as a paragraph for the protocol."""

from collections.abc import Iterator

from crc_core.planning.sample_size import Sizing
from crc_core.reporting.common.direction_text import above_margin
from crc_core.reporting.common.labels import CITATION, INTERVALS
from crc_core.reporting.common.outcome_words import words_of
from crc_core.reporting.plan import text
from crc_core.reporting.plan.guesses_text import guesses
from crc_core.support.formatting import exact_percent, head_count, listed, small_percent
from crc_core.version import __version__


def protocol_paragraph(plan: Sizing) -> str:
    parts = (_outcome, _aim, _calendar, guesses, _sample, text.events, _power, text.other_trials)
    return " ".join(
        [_registry(plan), *(each for part in parts for each in part(plan)), f"The method is that of {CITATION}"]
    )


def _registry(plan: Sizing) -> str:
    population = plan.goal.population
    return (
        f"The study uses the anchor-stream capture-recapture design in a registry of {head_count(population)}, "
        f"of whom providers are expected to put {text.cohort_text(plan.scenario, population)}."
    )


def _outcome(plan: Sizing) -> Iterator[str]:
    goal, words, name = plan.goal, words_of(plan.kind), text.outcome_name(plan)
    what = f"{name} ({words.kind_of_outcome})" if name else words.kind_of_outcome
    how = f", compared as the risk {text.by_horizon(plan)}" * goal.timing.timed
    direction = f"; a {'higher' if goal.higher_is_better else 'lower'} {words.mean} is better" * goal.direction_stated
    yield f"The primary outcome is {what}{how}{direction}."


def _aim(plan: Sizing) -> Iterator[str]:
    goal, (subject, reference) = plan.goal, text.compared(plan)
    if goal.margin is None and goal.width is not None:
        yield f"The aim is to estimate the difference between {subject} and {reference}."
        return
    if goal.margin is None:
        level = exact_percent(round(1 - goal.level, 12))
        yield f"The aim is to show a difference between {subject} and {reference}, at the two-sided {level} level."
        return
    size = text.protocol_scale(plan.scenario).typed(abs(goal.margin))
    tested = f"is tested at the one-sided {exact_percent(round((1 - goal.level) / 2, 12))} level"
    if not goal.direction_stated:
        yield (
            f"The aim is to show that the difference, {subject} minus {reference}, is "
            f"{above_margin(goal.margin, size)}. The null hypothesis, that it is not, {tested}."
        )
        return
    aim, null = "superiority", f"no better than {reference}"
    if goal.margin < 0:
        aim, null = "non-inferiority", f"worse than {reference} by {size} or more"
    elif goal.margin > 0:
        null = f"better than {reference} by {size} or less, if at all"
    one = subject if len(plan.comparisons) == 1 else "a treatment"
    margin = f", with a margin of {size}" * bool(goal.margin)
    yield f"The aim is to show the {aim} of {subject} to {reference}{margin}."
    yield f"The null hypothesis, that {one} is {null}, {tested}."


def _calendar(plan: Sizing) -> Iterator[str]:
    goal, enrolment = plan.goal, plan.enrolment_months
    if enrolment:
        pace = f"{goal.arrivals:,g} people a month" if goal.arrivals else "an even pace"
        yield f"Enrolment is expected to take {text.months_text(enrolment)}, at {pace}."
    if goal.follow_up:
        yield f"Follow-up ends {text.months_text(goal.follow_up)} after the last person is enrolled."
    elif goal.follow_up == 0:
        yield "Follow-up ends when the last person is enrolled."
    elif goal.horizon:
        yield f"Each person is to be followed for {text.months_text(goal.horizon)}."


def _sample(plan: Sizing) -> Iterator[str]:
    scenario, goal, size = plan.scenario, plan.goal, head_count(plan.sample_size)
    arms = listed(
        [
            f"{sum(cell.count for cell in plan.allocation if cell.treatment == name):,} to {name}"
            for name in scenario.treatments
        ]
    )
    if goal.open:
        low, high = plan.sample_size_range
        chance = "an average chance" if goal.targeted or scenario.stratified else "a chance"
        yield (
            f"Each person will be drawn for randomization on arrival, independently, with {chance} of "
            f"{text.p2_text(plan)}. The expected sample is {size}, {arms}; in 95% of studies it is {low:,} to {high:,}."
        )
    else:
        sampling = "random" if goal.targeted else "stratified random" if scenario.stratified else "simple random"
        yield f"A {sampling} sample of {size} ({text.p2_text(plan)} of the registry) will be randomized, {arms}."
    if goal.targeted:
        yield "Sampling is targeted: it depends on the provider's choice, and nobody is randomized to that choice."
    if scenario.stratified:
        rates = zip(scenario.strata, plan.stratum_rates, strict=True)
        yield f"The sampling rates are {listed([f'{small_percent(rate)} in “{each.name}”' for each, rate in rates])}."
    other, switches = "a treatment other than their provider's choice", f"{plan.expected_switches:,.0f}"
    if goal.refusal:
        yield f"About {plan.expected_offers:,.0f} will be offered {other}, and {switches} will take it."
    else:
        yield f"About {switches} will receive {other}."


def _power(plan: Sizing) -> Iterator[str]:
    goal, several = plan.goal, len(plan.comparisons) > 1
    if goal.budget is not None:
        yield "The size was fixed in advance."
    elif plan.reachable:
        yield f"The size was chosen to give {text.target_text(plan)}."
    else:
        yield f"This size falls short of the target of {text.target_text(plan)}, which no size meets."
    interval = f"two-sided {exact_percent(goal.level)} {INTERVALS[plan.comparisons[0].interval]} interval"
    success, share = "excluded zero" if goal.margin is None else "cleared the margin", text.power_text(plan.power, 1)
    reference, width = plan.comparisons[0].reference, text.protocol_scale(plan.scenario).difference(plan.mean_width)
    claim = f"{interval} for the difference {success} in {share}, and had a mean width of {width}"
    if several and goal.simultaneous:
        claim = (
            f"simultaneous {interval}s for the differences from {reference} all {success} in {share}, and had mean "
            f"widths of at most {width}"
        )
    elif several:
        share = share if share.startswith("over") else f"at least {share}"
        claim = (
            f"{interval} for each difference from {reference} {success} in {share}, and had a mean width of "
            f"at most {width}"
        )
    yield f"In {plan.replicates:,} simulated studies (Anchor CRC {__version__}, seed {goal.seed}), the {claim}."
    if several:
        yield (
            "Multiplicity is allowed for by Dunnett's method."
            if goal.simultaneous
            else "No adjustment is made for multiplicity."
        )
