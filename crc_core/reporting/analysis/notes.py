"""The findings of an analysis, in words. Each says what happened and what to do about it."""

import math
from collections.abc import Mapping, Sequence

from crc_core.estimation.results import MissingRange, Results
from crc_core.model import Note, OutcomeKind
from crc_core.model.direction import DIRECTION_ASSUMED
from crc_core.reporting.analysis.check_text import worded_check
from crc_core.reporting.common.direction_text import DIRECTION_WARNING
from crc_core.reporting.common.outcome_words import words_of
from crc_core.reporting.common.wording import Wording, worded
from crc_core.support.defaults import SMALLEST_VALIDATED_ARM
from crc_core.support.formatting import Scale, group_name, head_count, listed, percent, small_percent

Names = Sequence[str]


def analysis_notes(results: Results) -> tuple[Note, ...]:
    """The findings as notes, with warnings first."""
    alarms = (worded_check(results, check) for check in results.design_checks if check.verdict == "alarm")
    notes = [
        *results.study.notes,
        *(Note(f"check_{check.code}", f"{check.question} {check.message}", "warning") for check in alarms),
        *worded(results.findings, _WORDING),
    ]
    return tuple(sorted(notes, key=lambda note: note.severity != "warning"))


def _sole_outcome(treatments: Names, of: Names, outcome: int) -> str:
    where = "" if len(treatments) == len(of) else f" on {listed(treatments)}"
    ratios = (
        "No ratio, or chance that one is higher, can be estimated between such treatments."
        if len(treatments) > 1
        else "A ratio is then only a bound: report its interval."
    )
    return (
        f"As {'everyone' if outcome else 'nobody'}{where} had the event, the intervals say how far from "
        f"{100 * outcome}% the true rate could still be. {ratios} If this is unexpected, check which value counts "
        "as the event."
    )


def _empty_cell(names: Names, group: int, treatment: int, share: float, stand_in: float, kind: OutcomeKind) -> str:
    rule = words_of(kind).empty_cell.format(treatment=names[treatment], stand_in=percent(stand_in))
    if math.isnan(stand_in):
        rule = "With zero counts left as they are, the capture-recapture estimate is undefined."
    return (
        f"Nobody with an outcome received {names[treatment]} in the group “{group_name(names, group)}”, which is "
        f"{small_percent(share)} of the population. {rule} Randomize more people from this group."
    )


def _zero_count(names: Names, cells: Sequence[tuple[int, int]], zero_cell: float) -> str:
    where = "; ".join(f"{group_name(names, group)}, received {names[treatment]}" for group, treatment in cells)
    rule = (
        f"As in the paper, the zero count there is taken as {zero_cell:g} in the estimate and its standard error."
        if zero_cell > 0
        else "The zero count is left as it is, so that cell adds nothing to the standard error."
    )
    return (
        f"Everyone had the same outcome in: {where}. {rule} Wald intervals are too narrow here; use the recommended "
        "interval."
    )


def _small_arm(arms: Mapping[str, float]) -> str:
    return (
        f"Few randomized people have an outcome on {listed([f'{name} ({size:.0f})' for name, size in arms.items()])}. "
        f"The intervals were validated with at least {SMALLEST_VALIDATED_ARM} in each arm, so treat these as rough."
    )


def _missing(
    count: float, tallies: Sequence[tuple[bool, str, float, float]], ranges: Sequence[MissingRange], scale: Scale
) -> str:
    who = "; ".join(
        f"{absent:,.0f} of {total:,.0f} {'randomized to' if randomized else 'not sampled and on'} {name}"
        for randomized, name, absent, total in tallies
    )
    return (
        f"The outcome is missing for {head_count(count)}: {who}. They count toward their group's share and are left "
        "out of its mean. That assumes they did as well as the others of their group on the same treatment. "
        "Baseline covariates that predict both the outcome and whether it is missing reduce the bias if they did not."
    ) + "".join(
        f" If all those missing on {case.reference} had the event and none on {case.treatment} did, the unadjusted "
        f"estimate of {case.treatment} − {case.reference} would be {scale.difference(case.lowest)}. In the opposite "
        f"case it would be {scale.difference(case.highest)}. Each of these has its own sampling error, not shown."
        for case in ranges
    )


def _withheld(methods: Names) -> str:
    if "stream2" in methods:
        which = ", Chapman and psi estimates are" if methods[1:] else " estimate is"
        return f"The randomized-only{which} withheld: a targeted Stream 2 does not represent the population on its own."
    if "psi" in methods:
        return "The Chapman and psi estimates are withheld: they need one sampling rate for all strata."
    return "The Chapman estimate is withheld: it would count missing outcomes as non-responses."


def _covariates_unknown(names: Names, groups: Sequence[int]) -> str:
    return (
        f"In {listed([f'“{group_name(names, group)}”' for group in groups])}, covariates are not recorded alike inside "
        "and outside Stream 2, so only those of Stream 2 members are used. The result stays valid; recording them for "
        "everyone would narrow it."
    )


def _complier(shares: Mapping[str, float], unrecorded: int) -> str:
    each = [percent(share) + f" for {name}" * (len(shares) > 1) for name, share in shares.items()]
    unknown = f" The {head_count(unrecorded)} in Stream 2 with no record count as having taken it." * bool(unrecorded)
    return f"Those who take what they are offered are estimated at {listed(each)} of the registry.{unknown}"


def _clock(competing: bool) -> str:
    return (
        "Everyone's clock must start at the draw, in both streams: time that a person had to survive before it would "
        "bias the comparison. Censoring is taken as unrelated to the outcome within each group and treatment."
    ) + " A competing event rules the event out, and so counts as time without it." * competing


_WORDING: Wording = {
    "no_events": _sole_outcome,
    "only_events": _sole_outcome,
    "empty_cell": _empty_cell,
    "zero_cell": _zero_count,
    "zero_count": _zero_count,
    "thin_strata": "In {lacking} of the {strata} strata, nobody was randomized to one of the treatments, and the arms "
    "are less even than a draw within strata leaves them. Name as strata only the column that the draw used. To "
    "adjust for a column such as age, name it as a covariate.",
    "small_arm": _small_arm,
    "missing_outcomes": _missing,
    "withheld": _withheld,
    "covariates_unknown": _covariates_unknown,
    "mostly_zero_cell": "The rarer outcome was seen so seldom on {treatments} that its estimated rate owes more to "
    "the rule for zero counts than to the data. Report the interval, which does not use that rule.",
    "interval_may_be_short": "The mean of {treatments} rests on very few people: those of a thinly sampled stratum, or "
    "those in the long tail of a skewed outcome. Intervals that involve it may miss the truth more often than their "
    "level says, so treat them as rough. Randomizing more people, above all in thin strata, would help.",
    "no_variation": "The outcome does not vary on at least one treatment, so it has no interval. Check that the "
    "right column is the outcome.",
    "chapman_above_one": "The Chapman estimate for {treatments} is over 100%. It is imprecise when the streams "
    "overlap little, and is shown for comparison only.",
    "no_width": "Some intervals are withheld, since their formula finds no variation here and would give them no "
    "width.",
    "stream2_only": "No provider chose {treatments}, so the cohort alone gives no estimate for it.",
    "multiplicity": "Each treatment is compared with {reference}. The intervals are not adjusted for multiplicity: "
    "for that, allow for several comparisons (--simultaneous).",
    "simultaneous": "The recommended intervals of the comparisons with {reference} hold together at the level given, "
    "and the p-values and verdicts follow them. Means, other methods and probabilities are not adjusted.",
    "complier": _complier,
    "complier_not_offered": "The effect among those who take what they are offered is not offered for a time to event.",
    "clock": _clock,
    DIRECTION_ASSUMED: DIRECTION_WARNING,
    "complier_unlike": "The effect of {treatment} against {reference} among those who take what they are offered is "
    "not given: more people took neither after one offer than after the other, so no one set of people would take "
    "both. If declining means getting {reference}, record it as {reference}.",
    "complier_undefined": "The effect of {treatment} against {reference} among those who take what they are offered "
    "is not defined, since the offer made no more people take it. Check the column of the treatment received.",
    "complier_unbounded": "So few took what they were offered that the data put no bounds on the effect of "
    "{treatment} against {reference} among them. Report the effect of the offer.",
    "margin_and_refusal": "People who decline make the treatments look alike, which makes a negative margin "
    "easier to clear. Rely on the verdict only if the effect among those who take what they are offered clears the "
    "margin too.",
    "target_population": "The result for the other population adds an assumption that the design cannot secure: "
    "within each stratum, its people would respond as those of this registry do.",
    "adjusted": "The result is adjusted for {covariates}. Only baseline variables are allowed: anything measured "
    "after the draw or the start of treatment can bias it.",
    "not_adjusted": "The mean of {treatments} is not adjusted: there are too few outcomes or events to fit a model, "
    "or no covariate varies.",
    "little_gain": "The cohort, {cohort:.0%} of the population, adds little precision here: a trial alone of the same "
    "size would do about as well. Baseline covariates or a larger Stream 2 would narrow the interval.",
    "monte_carlo_error": "To save time, draws were capped at {count:,}, and the last digit "
    "of a credible or bootstrap limit may move with the seed. The recommended interval does not use draws.",
}
