"""The checks of the design, in words: what was found, and what to do."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from crc_core.estimation.results import DesignCheck, Results, Verdict
from crc_core.estimation.samples import Samples
from crc_core.formatting import group_name, head_count, listed, percent, small_percent
from crc_core.table import Floats

_UNTESTED = {
    "targeted": "Targeted sampling treats the groups differently by design.",
    "nobody_comparable": "This cannot be checked: it takes people who got their provider's choice both inside and "
    "outside Stream 2.",
    "targeted_size": "A targeted Stream 2 says nothing about the population's size.",
    "no_cohort": "This cannot be checked without a cohort.",
    "not_recorded": "The treatment received is not recorded for anyone treated.",
}


@dataclass(frozen=True)
class Check:
    """A check of the design, with what was found and what to do."""

    code: str
    question: str
    verdict: Verdict
    message: str
    p_value: float | None = None


def worded_check(results: Results, check: DesignCheck) -> Check:
    question, answer = _WORDING[check.code]
    if check.verdict == "not_applicable":
        return Check(check.code, question, check.verdict, _UNTESTED[check.facts["reason"]])
    message = answer(results, check.verdict == "passed", **check.facts)
    return Check(check.code, question, check.verdict, message, check.p_value)


def _random_sample(results: Results, passed: bool, counts: Floats, in_sampling: bool) -> str:
    if passed:
        return "Yes. The groups were sampled, and split among the treatments, at rates that agree within chance."
    names = results.study.treatments
    finding = "sampled at different rates" if in_sampling else f"split differently among {listed(names)}"
    by_group = "; ".join(
        f"{group_name(names, group)}, "
        + (
            small_percent(arms[:-1].sum() / arms.sum())
            if in_sampling
            else " : ".join(f"{size:,.0f}" for size in arms[:-1])
        )
        for group, arms in enumerate(counts)
        if arms.any()
    )
    return (
        f"No. The groups were {finding} ({by_group}). If that was the plan, analyse the study as targeted, or by its "
        "strata. If not, check the population size, and whether people refused or were replaced after the draw."
    )


def _consistency(results: Results, passed: bool, pairs: Mapping[str, tuple[Samples, Samples]]) -> str:
    figures = "; ".join(
        f"{name}, {results.scale.mean(float(inside.mean))} in {head_count(float(inside.size))} "
        f"against {results.scale.mean(float(outside.mean))} in {outside.size:,.0f}"
        for name, (inside, outside) in pairs.items()
    )
    if passed:
        return (
            f"No sign of it. Those who got their provider's choice did about as well inside Stream 2 as outside "
            f"({figures}). With few people inside, only a large change would show."
        )
    return (
        f"It may. Those who got their provider's choice did differently inside Stream 2 and outside ({figures}). "
        "Check that care and measurement were the same in both streams. If they were not, capture-recapture is "
        "biased: report the randomized sample alone."
    )


def _population_size(
    results: Results, passed: bool, sampled: float, both: float, expected: float, suggested: Sequence[float] | None
) -> str:
    finding = (
        f"Of the {head_count(sampled)} in Stream 2, {both:,.0f} are also in the cohort; "
        f"a population of {results.study.population:,} would give about {expected:,.0f}."
    )
    if suggested:
        finding += " That overlap suggests {:,.0f} people (95% interval {:,.0f} to {:,.0f}).".format(*suggested)
    remedy = "Check that the size is that of the list from which Stream 2 was drawn: it sets every group's weight."
    return f"Yes. {finding}" if passed else f"No. {finding} {remedy}"


def _adherence(results: Results, passed: bool, tallies: Sequence[tuple[int, int]]) -> str:
    if not any(others for others, _ in tallies):
        return f"Yes: all {head_count(sum(total for _, total in tallies))} with a record did."
    streams = zip(("in Stream 2", "in the rest of the cohort"), tallies, strict=True)
    figures = listed(
        [f"{some:,} of {total:,} {name} ({percent(some / total, 1)})" for name, (some, total) in streams if total]
    )
    return (
        f"{'Nearly all' if passed else 'No'}: {figures} did not get the treatment assigned. Everyone is analysed as "
        "assigned, so the result is the effect of assigning a treatment. Report these counts with it."
    )


_WORDING: dict[str, tuple[str, Callable[..., str]]] = {
    "random_sample": ("Does Stream 2 look like a random sample?", _random_sample),
    "consistency": ("Does being randomized change the outcome?", _consistency),
    "population_size": ("Is the population size plausible?", _population_size),
    "adherence": ("Did people get the treatment they were assigned?", _adherence),
}
