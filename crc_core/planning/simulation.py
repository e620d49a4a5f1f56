"""The performance of every method over a range of sampling rates."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace

import numpy as np

from crc_core.errors import require
from crc_core.model import Finding, OutcomeKind, finding
from crc_core.model.direction import direction_findings
from crc_core.planning.cautions import on_coverage, on_follow_up, on_scenario
from crc_core.planning.design import design_for, design_rules, refusal_rule, size_range
from crc_core.planning.performance import MarginTest, Performance, performance
from crc_core.planning.replicates import Replicator, joined
from crc_core.planning.timing import Timing
from crc_core.randomization.allocation import sample_size
from crc_core.scenarios.scenario import Scenario
from crc_core.support.defaults import DEFAULT_REPLICATES, level_rule, seed_rule, zero_cell_rule
from crc_core.support.options import (
    Directed,
    censoring_option,
    direction_option,
    dropout_option,
    enrolment_option,
    follow_up_option,
    hazard_ratio_option,
    horizon_option,
    level_option,
    margin_option,
    median_option,
    open_option,
    option,
    population_option,
    refusal_option,
    seed_option,
    targeting_option,
    zero_cell_option,
)

MAX_REPLICATES = 1_000_000
MAX_BOOTSTRAP_POPULATION = 50_000

Progress = Callable[[float], object]
"""Called with the share of the work that is done."""


@dataclass(frozen=True)
class RunSettings(Directed):
    """The options of `simulate`."""

    population: int = population_option()
    replicates: int = option(DEFAULT_REPLICATES, "whole", "The studies simulated at each rate.")
    dropout: float = dropout_option()
    targeted: bool = targeting_option()
    level: float = level_option()
    zero_cell: float = zero_cell_option()
    draw_by_draw: bool | None = option(
        None,
        "switch",
        "Take the paper's 1,000 posterior draws or resamples in every study. If not, credible limits come from moments "
        "and the bootstrap is left out. By default only the bootstrap is run, up to a population of 50,000.",
    )
    seed: int = seed_option()
    refusal: float = refusal_option()
    censoring: float = censoring_option()
    margin: float | None = margin_option()
    higher_is_better: bool = direction_option()
    open: bool = open_option()
    horizon: float | None = horizon_option()
    enrolment: float | None = enrolment_option()
    follow_up: float | None = follow_up_option()
    median: Mapping[str, float] | None = median_option()
    hazard_ratio: float | None = hazard_ratio_option()


@dataclass(frozen=True)
class Runs:
    """All that a simulation found, as data."""

    scenario: Scenario = field(repr=False)
    replicates: int
    level: float
    seed: int
    results: tuple[Performance, ...]
    findings: tuple[Finding, ...]
    kind: OutcomeKind


def runs_at(
    scenario: Scenario, rates: Sequence[float], settings: RunSettings, progress: Progress | None = None
) -> Runs:
    population, replicates, dropout, targeted, level, zero_cell, draw_by_draw, seed, *_ = astuple(settings)
    refusal, timing = settings.refusal, Timing.of(settings)
    test = MarginTest.of(settings.margin, settings.higher_is_better)
    require(
        *design_rules(scenario, population, dropout=dropout, targeted=targeted),
        *(
            (0 < rate <= 1, f"p2 is {rate:g}. Give a fraction above 0 and up to 1, such as 0.1 for 10%.")
            for rate in rates
        ),
        (len(rates) > 0, "No sampling rate was given. Give at least one p2, such as 0.1."),
        (
            2 <= replicates <= MAX_REPLICATES,
            f"There are {replicates:,} replicates. Give from 2 to {MAX_REPLICATES:,}.",
        ),
        refusal_rule(refusal),
        *timing.scenario_rules(scenario),
        level_rule(level),
        zero_cell_rule(zero_cell),
        seed_rule(seed),
    )
    population, scenario = int(population), timing.applied_to(scenario)
    require(*(test.rules(scenario) if test else ()), *_size_rules(scenario, population, rates, targeted, settings.open))
    resamples = scenario.kind.resamples_people
    if draw_by_draw is None:
        draw_by_draw = resamples and population <= MAX_BOOTSTRAP_POPULATION

    results: list[Performance] = []
    done = 0
    for rate in rates:
        size = sample_size(population, rate)
        design = design_for(scenario, population, size, dropout=dropout, targeted=targeted, open=settings.open)
        design = replace(design, refusal=refusal, censoring=timing.censoring, span=timing.span)
        # Each size has its own random stream, so a row does not depend on which other rates were asked for.
        rng = np.random.default_rng([seed, design.sample_size])
        batches = []
        for batch in Replicator(scenario, design, level, zero_cell, draw_by_draw).batches(replicates, rng):
            batches.append(batch)
            done += len(batch[0].estimate)
            if progress:
                progress(done / (replicates * len(rates)))
        rows = batches[0] if len(batches) == 1 else joined(batches)
        results += (performance(row, scenario, design, rate, test) for row in rows)
    findings = [*direction_findings(settings.margin, stated=settings.direction_stated), *on_scenario(scenario)]
    findings += on_coverage(results, level, margin_of_error=2)
    findings += on_follow_up(results if timing.timed else ())
    findings += [finding("refusal_simulated", share=refusal)] * (refusal > 0)
    findings += [finding("open_simulated")] * settings.open
    if resamples and not draw_by_draw:
        findings.append(finding("no_bootstrap"))
    return Runs(scenario, replicates, level, seed, tuple(results), tuple(findings), design.distribution(scenario).kind)


def _size_rules(
    scenario: Scenario, population: int, rates: Sequence[float], targeted: bool, open: bool
) -> Iterator[tuple[bool, str]]:
    fewest, most = size_range(scenario, population, targeted=targeted, open=open)
    shortfall = "too few for the floor of every cell" if targeted and not open else "which leaves an arm empty"
    for rate in rates:
        size = sample_size(population, rate)
        start = f"At p2 = {rate:g}, Stream 2 has {size:,} of {population:,} people"
        yield size >= fewest, f"{start}, {shortfall}. Raise p2 or the population to get at least {fewest:,}."
        yield size <= most, f"{start}, but targeted sampling can use only {most:,}. Lower p2."
