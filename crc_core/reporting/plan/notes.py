"""The findings of a plan or a simulation, in words."""

from collections.abc import Iterable, Sequence

from crc_core.model import Finding, Note
from crc_core.model.direction import DIRECTION_ASSUMED
from crc_core.planning.performance import Performance
from crc_core.randomization.allocation import CELL_FLOOR
from crc_core.reporting.common.direction_text import DIRECTION_WARNING
from crc_core.reporting.common.labels import quantity_name
from crc_core.reporting.common.wording import Wording, worded
from crc_core.support.defaults import SMALLEST_VALIDATED_ARM
from crc_core.support.formatting import exact_percent, group_name, percent, probability


def plan_notes(findings: Iterable[Finding]) -> tuple[Note, ...]:
    return tuple(worded(findings, _WORDING))


def _unreachable(equal: Performance | None, explained: bool) -> str:
    if explained:
        return "No sampling rate meets the target until that is mended."
    return "No sampling rate meets the target. " + (
        f"{equal.treatment} and {equal.reference} are equally good in this scenario, so there is nothing to detect. "
        "To show that one is no worse, aim for non-inferiority and plan for a margin (--margin). Or enter the "
        "smallest difference that matters, or plan for an interval width."
        if equal
        else "Enlarge the registry, adjust for baseline covariates, or relax the target."
    )


def _empty_cell_likely(names: Sequence[str], group: int, treatment: int, chance: float, can_target: bool) -> str:
    remedy = "Targeted sampling avoids this, or randomize more people." if can_target else "Randomize more people."
    return (
        f"A group may end up with nobody on a treatment. The chance is about {probability(chance)} for "
        f"{names[treatment]} in “{group_name(names, group)}”. {remedy}"
    )


def _poor_coverage(row: Performance, level: float) -> str:
    return (
        f"With {row.sample_size:,} randomized, the {exact_percent(level)} interval for {quantity_name(row)} holds the "
        f"truth in only {percent(row.coverage, 1)} of simulated studies. Randomize more people than that."
    )


def _at_minimum(by_cell: bool) -> str:
    floor = f"{CELL_FLOOR} people in a needed cell" if by_cell else f"{SMALLEST_VALIDATED_ARM} people in an arm"
    return f"Fewer people might meet the target, but the planner does not go below {floor}."


def _little_gain(saved: int) -> str:
    return (
        f"An ordinary trial would randomize {'about as many' if saved > 0 else 'no more'} people, and needs no "
        "registry. This design may still be worth it for its answer about the whole registry."
    )


def _within_margin(treatment: str, reference: str, margin: float) -> str:
    other_aim = " To allow a shortfall, aim for non-inferiority (--margin below 0)." * (margin >= 0)
    return (
        f"By these guesses {treatment} does not clear the margin against {reference}, so any power is the chance of "
        f"a false finding. Check the margin, and whether a higher outcome is good.{other_aim}"
    )


def _covariates_assumed(r_squared: float) -> str:
    return (
        f"The plan assumes that baseline covariates, known for the whole registry, explain {exact_percent(r_squared)} "
        "of the outcome's variance. That gain is applied by formula to the simulated intervals, and to the ordinary "
        "trial too."
    )


def _multiplicity(reference: str, budget: bool) -> str:
    return (
        f"Each comparison with {reference} is {'simulated' if budget else 'held to the target'}, and the figures are "
        "those of the hardest. Nothing is adjusted for multiplicity: for that, allow for several comparisons "
        "(--simultaneous)."
    )


_WORDING: Wording = {
    DIRECTION_ASSUMED: DIRECTION_WARNING,
    "unreachable": _unreachable,
    "empty_cell_likely": _empty_cell_likely,
    "poor_coverage": _poor_coverage,
    "at_minimum": _at_minimum,
    "covariates_assumed": _covariates_assumed,
    "interval_may_be_short": "In {share:.0%} of simulated studies a treatment's mean rests on so few people that the "
    "analysis would call its intervals rough. Randomize more people than the target alone requires.",
    "little_gain": _little_gain,
    "closed_draw": "The sample is drawn once, when the registry is complete. To randomize people as they join, say "
    "that they arrive over time (--open).",
    "guessed_worse": "By these guesses {treatment} is worse than {reference}, so the plan is to detect a harm. If "
    "that is not meant, check the guesses, the reference, and whether a higher outcome is good.",
    "targeted": "Targeted sampling randomizes fewer people but switches about as many, and gives no stand-alone trial "
    "estimate to fall back on. Analyse the study as targeted.",
    "multiplicity": _multiplicity,
    "simultaneous": "The intervals of the comparisons with {reference} hold together. The power is the chance "
    "that all of them succeed, and the width is that of the widest.",
    "within_margin": _within_margin,
    "margin_and_refusal": "People who decline make the treatments look alike, which makes such a margin easier "
    "to clear. Plan to report the effect among those who take what they are offered too; it has less power.",
    "follow_up_may_end": "In up to {share:.0%} of simulated studies, a group's follow-up on a treatment ends "
    "before the horizon, so the analysis would need an earlier one. Those count as failures. Randomize more "
    "people, or target the sample.",
    "nothing_to_detect": "{treatment} and {reference} are equally good in this scenario, so the power is only the "
    "chance of a false finding. To show that one is no worse, plan for a margin; or go by the width.",
    "below_minimum": f"An arm has fewer than {SMALLEST_VALIDATED_ARM} people, where the intervals have not been "
    "validated. Randomize {fewest:,} or more if you can.",
    "refusal_simulated": "With {share:.0%} declining, the study estimates the effect of offering a treatment.",
    "open_simulated": "Each person is drawn independently, so the number randomized varies about N × p2.",
    "no_bootstrap": "The t interval was simulated, and the paper's slower bootstrap was not.",
}
