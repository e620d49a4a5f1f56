"""Made-up registries, so that the page has something to show."""

import random
from dataclasses import replace

import numpy as np

from crc_core import Plan, Scenario, draw
from crc_core.randomization.allocation import apportion
from crc_core.randomization.result import record_file
from crc_core.reading import NamedBytes
from crc_core.scenarios.presets import PAPER
from crc_core.support.defaults import DEFAULT_SEED
from crc_core.support.spreadsheet_text import csv_bytes
from crc_ui.drawing.plan_start import plan_key
from crc_ui.memo import remember
from crc_ui.upload import Upload

STRATA_COLUMN = "site"
POPULATION, LARGEST_POPULATION = 2_000, 100_000
FIRST_BATCH, TWO_BATCHES = 400, 700
TWO_SITES = replace(PAPER, strata=(replace(PAPER.strata[0], name="North"), replace(PAPER.strata[1], name="South")))


def example_registry(plan: Plan | None, first: int | None = None) -> Upload:
    """An example registry, with the plan's population if there is a plan. With `first`, only so many have arrived."""
    key = f"example.{plan_key(plan)}.{first}"
    scenario, population = (plan.scenario, plan.goal.population) if plan else (TWO_SITES, POPULATION)
    size = min(population, LARGEST_POPULATION)
    content = remember("draw.example", key, lambda: _registry(scenario, size, first), keep=2)
    return Upload(NamedBytes("example.csv", content), key)


def example_list() -> tuple[Upload, Upload]:
    """The list of the example's first batch, and its record."""

    def drawn() -> tuple[Upload, Upload]:
        registry = example_registry(None, FIRST_BATCH).file
        first = draw(registry, open=True, p2=0.1, strata=STRATA_COLUMN, seed=DEFAULT_SEED)
        return (
            Upload(NamedBytes("example-allocation.csv", first.study_file), "example.list"),
            Upload(NamedBytes("example-allocation.record.json", record_file(first)), "example.record"),
        )

    return remember("draw.example_list", None, drawn)


def _registry(scenario: Scenario, population: int, first: int | None) -> bytes:
    cells = [(choice, stratum.name) for stratum in scenario.strata for choice in (*scenario.treatments, "")]
    everyone = np.repeat(np.arange(len(cells)), apportion(population, scenario.shares.ravel())).tolist()
    random.Random(0).shuffle(everyone)
    rows = ((f"P{number:06}", *cells[cell]) for number, cell in enumerate(everyone[:first], 1))
    return csv_bytes(("id", "stream1", STRATA_COLUMN), rows)
