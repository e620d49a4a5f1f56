"""`simulate`: the performance of every method over a range of sampling rates."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from crc_core.defaults import (
    DEFAULT_LEVEL,
    DEFAULT_REPLICATES,
    DEFAULT_SEED,
    DEFAULT_ZERO_CELL,
    level_rule,
    seed_rule,
    zero_cell_rule,
)
from crc_core.errors import require
from crc_core.notes import Note
from crc_core.planning.cautions import coverage_notes, scenario_notes
from crc_core.planning.design import design_for, design_rules, size_range
from crc_core.planning.performance import Performance, performance
from crc_core.planning.replicates import Replicator, joined
from crc_core.randomization.allocation import sample_size
from crc_core.scenarios.files import ScenarioSource, read_scenario
from crc_core.scenarios.scenario import Scenario
from crc_core.strict_json import RESULT_FORMAT, strict
from crc_core.version import __version__

MAX_REPLICATES = 1_000_000
MAX_BOOTSTRAP_POPULATION = 50_000

Progress = Callable[[float], object]
"""Called with the share of the work that is done."""


@dataclass(frozen=True)
class Simulation:
    """What `simulate` returns."""

    scenario: Scenario = field(repr=False)
    replicates: int
    level: float
    seed: int
    results: tuple[Performance, ...]
    notes: tuple[Note, ...]

    def to_dict(self) -> dict[str, Any]:
        return strict(
            {
                "format": RESULT_FORMAT,
                "version": __version__,
                "outcome": self.scenario.outcome,
                "treatments": self.scenario.treatments,
                "replicates": self.replicates,
                "level": self.level,
                "seed": self.seed,
                "notes": [asdict(note) for note in self.notes],
                "results": [vars(row) for row in self.results],
            }
        )


def simulate(
    scenario: ScenarioSource,
    *,
    population: int,
    p2: float | Iterable[float],
    replicates: int = DEFAULT_REPLICATES,
    dropout: float = 0.0,
    targeted: bool = False,
    level: float = DEFAULT_LEVEL,
    zero_cell: float = DEFAULT_ZERO_CELL,
    draw_by_draw: bool | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate the design at each sampling rate `p2`.

    `draw_by_draw=True` takes 1,000 posterior draws or bootstrap resamples in every study, as the paper does.
    `False` takes credible limits from the posterior's moments and leaves the bootstrap out. By default the
    bootstrap is run, up to a population of 50,000, and credible limits come from moments.
    """
    scenario = read_scenario(scenario)
    rates = [float(rate) for rate in p2] if isinstance(p2, Iterable) else [float(p2)]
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
        level_rule(level),
        zero_cell_rule(zero_cell),
        seed_rule(seed),
    )
    population = int(population)
    require(*_size_rules(scenario, population, rates, targeted))
    continuous = scenario.outcome == "continuous"
    if draw_by_draw is None:
        draw_by_draw = continuous and population <= MAX_BOOTSTRAP_POPULATION

    results: list[Performance] = []
    done = 0
    for rate in rates:
        design = design_for(scenario, population, sample_size(population, rate), dropout=dropout, targeted=targeted)
        # Each size has its own stream, so a row does not depend on which other rates were asked for.
        rng = np.random.default_rng([seed, design.sample_size])
        batches = []
        for batch in Replicator(scenario, design, level, zero_cell, draw_by_draw).batches(replicates, rng):
            batches.append(batch)
            done += len(batch[0].estimate)
            if progress:
                progress(done / (replicates * len(rates)))
        rows = batches[0] if len(batches) == 1 else joined(batches)
        results += (performance(row, scenario, design, rate) for row in rows)
    notes = [*scenario_notes(scenario), *coverage_notes(results, level, margin_of_error=2)]
    if continuous and not draw_by_draw:
        notes.append(Note("no_bootstrap", "The t interval was simulated, and the paper's slower bootstrap was not."))
    return Simulation(scenario, replicates, level, seed, tuple(results), tuple(notes))


def _size_rules(scenario: Scenario, population: int, rates: list[float], targeted: bool) -> Iterator[tuple[bool, str]]:
    fewest, most = size_range(scenario, population, targeted=targeted)
    shortfall = "too few for the floor of every cell" if targeted else "which leaves an arm empty"
    for rate in rates:
        size = sample_size(population, rate)
        start = f"At p2 = {rate:g}, Stream 2 has {size:,} of {population:,} people"
        yield size >= fewest, f"{start}, {shortfall}. Raise p2 or the population to get at least {fewest:,}."
        yield size <= most, f"{start}, but targeted sampling can use only {most:,}. Lower p2."
