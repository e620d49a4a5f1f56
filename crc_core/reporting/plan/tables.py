"""Plans and simulations in tables."""

from collections.abc import Iterable, Sequence

from crc_core.planning.performance import Performance
from crc_core.planning.sample_size import Sizing
from crc_core.planning.sensitivity import WhatIf
from crc_core.planning.simulation import Runs
from crc_core.reporting.common.labels import INTERVALS, METHODS, quantity_name
from crc_core.reporting.common.outcome_words import words_of
from crc_core.reporting.common.sheet import Sheet
from crc_core.reporting.plan.text import p2_text, power_text, scenario_scale
from crc_core.scenarios.scenario import Scenario
from crc_core.support.formatting import exact_percent, group_name, head_count, percent, small_percent

_CHANGES = {
    "none": "As guessed",
    "difference_smaller": "The difference is a quarter smaller",
    "difference_larger": "The difference is a quarter larger",
    "rates_lower": "All rates are {points:.2g} points lower",
    "rates_higher": "All rates are {points:.2g} points higher",
    "sd_smaller": "The outcome's SD is a quarter smaller",
    "sd_larger": "The outcome's SD is a quarter larger",
    "cohort_smaller": "The cohort is a quarter smaller",
    "refusal": "{points:g}% decline the treatment offered",
    "shift": "Being in the trial shifts outcomes by {typed}",
}


def allocation(plan: Sizing) -> Sheet:
    names = plan.scenario.treatments
    counts = {(cell.group, cell.treatment): cell.count for cell in plan.allocation}
    sizes = plan.goal.population * plan.scenario.shares.sum(0)
    rows = [
        (group_name(names, index), f"{sizes[index]:,.0f}", *(f"{counts[group, name]:,}" for name in names))
        for index, group in enumerate((*names, None))
        if (group, names[0]) in counts
    ]
    arms = (sum(cell.count for cell in plan.allocation if cell.treatment == name) for name in names)
    return Sheet(
        "Whom to randomize" if plan.goal.targeted and not plan.goal.open else "Expected make-up of the random sample",
        ("Group", "People", *(f"Randomized to {name}" for name in names)),
        [*rows, ("Everyone", f"{plan.goal.population:,}", *(f"{size:,}" for size in arms))],
        emphasised=frozenset({len(rows)}),
    )


def stratum_sampling(plan: Sizing) -> Sheet:
    scenario = plan.scenario
    sizes = plan.goal.population * scenario.shares.sum(1)
    rows = [
        (stratum.name, f"{size:,.0f}", small_percent(rate), f"{size * rate:,.0f}")
        for stratum, size, rate in zip(scenario.strata, sizes, plan.stratum_rates, strict=True)
    ]
    header = ("Stratum", "People", "Rate", "Randomized")
    return Sheet("Sampling by stratum", header, rows if scenario.stratified else [])


def sampling_schemes(plans: Sequence[Sizing]) -> Sheet:
    """Plans that differ only in their sampling."""
    budget, scale = plans[0].goal.budget, scenario_scale(plans[0].scenario)

    def figures(plan: Sizing) -> tuple[str, str, str]:
        switched = f"{plan.expected_switches:,.0f}"
        if budget is not None:
            return power_text(plan.power), scale.difference(plan.mean_width), switched
        return (f"{plan.sample_size:,}", p2_text(plan), switched) if plan.reachable else ("out of reach", "", "")

    rows = [
        (*(("Targeted", "No") if plan.goal.targeted else ("Simple random", "Yes")), *figures(plan)) for plan in plans
    ]
    title = "Two ways to meet the target" if budget is None else f"Two ways to randomize {head_count(budget)}"
    compared = ("Randomized", "Share") if budget is None else ("Power", "Width")
    return Sheet(title, ("Sampling", "A trial in itself", *compared, "Switched"), rows, text_columns=2)


def sensitivity(plan: Sizing, cases: Iterable[WhatIf]) -> Sheet:
    scale, has_target = scenario_scale(plan.scenario), plan.goal.budget is None
    as_guessed = WhatIf(
        "none", 0, plan.sample_size if plan.reachable else None, plan.power, plan.mean_width, plan.coverage
    )

    def needed(case: WhatIf) -> str:
        if case.change == "shift":
            return "more cannot mend a bias"
        return "out of reach" if case.sample_size is None else f"{case.sample_size:,}"

    rows = [
        (
            _CHANGES[case.change].format(points=100 * case.amount, typed=scale.typed(case.amount).replace("-", "−")),
            *[needed(case)] * has_target,
            power_text(case.power),
            scale.difference(case.mean_width),
            percent(case.coverage),
        )
        for case in (as_guessed, *cases)
    ]
    header = (
        "If",
        *["People needed"] * has_target,
        f"Power with {plan.sample_size:,}",
        f"Width with {plan.sample_size:,}",
        "Interval holds the truth",
    )
    return Sheet(
        "The plan, with one guess changed at a time", header, rows, emphasised=frozenset({0}), highlighted=True
    )


def assumptions(scenario: Scenario) -> Sheet:
    scale, names = scenario_scale(scenario), scenario.treatments

    def outcome(mean: float, sd: float) -> str:
        return words_of(scenario.kind).guess.format(mean=scale.mean(mean), sd=scale.bare(sd))

    rows = [
        (
            stratum.name,
            percent(stratum.share, 1),
            percent(stratum.cohort_rate, 1),
            *(percent(stratum.choice.get(name, 0.0), 1) for name in names),
            *map(outcome, means, sds),
        )
        for stratum, means, sds in zip(scenario.strata, scenario.stratum_means, scenario.stratum_sds, strict=True)
    ]
    header = (
        "Stratum",
        "Share",
        "In cohort",
        *(f"Put on {name}" for name in names),
        *(f"Outcome on {name}" for name in names),
    )
    return Sheet("The assumed population", header, rows)


def performance(simulation: Runs, rows: Iterable[Performance] | None = None) -> Sheet:
    scale, shown = scenario_scale(simulation.scenario), list(simulation.results if rows is None else rows)

    def with_error(value: float | None, error: float | None) -> str:
        return scale.bare(value, 1) + ("" if error is None else f" ({scale.bare(error, 1)})")

    def share(value: float | None, error: float | None) -> str:
        return "" if value is None else f"{percent(value, 1)} ({100 * (error or 0):.1f})"

    unit = f"in {words_of(simulation.scenario.kind).table_unit}"
    return Sheet(
        f"{simulation.replicates:,} simulated studies at each rate, {unit}, with Monte Carlo SEs in brackets",
        ("p2", "Quantity", "Method", "Interval", "Truth", "Bias", "SD", "Width", "Coverage", "Power"),
        [
            (
                exact_percent(row.p2),
                quantity_name(row),
                METHODS[row.method],
                INTERVALS[row.interval],
                scale.bare(row.truth),
                with_error(row.bias, row.bias_mcse),
                with_error(row.sd, row.sd_mcse),
                with_error(row.mean_width, row.mean_width_mcse),
                share(row.coverage, row.coverage_mcse),
                share(row.power, row.power_mcse),
            )
            for row in shown
        ],
        text_columns=4,
        emphasised=frozenset(index for index, row in enumerate(shown) if row.recommended),
        highlighted=True,
    )
