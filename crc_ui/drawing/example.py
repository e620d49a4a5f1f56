"""A made-up registry, so that the page has something to show."""

import random
from dataclasses import replace

import numpy as np

from crc_core import Plan, Scenario
from crc_core.randomization.allocation import apportion
from crc_core.reading import NamedBytes
from crc_core.scenarios.presets import PAPER
from crc_core.support.spreadsheet_text import csv_bytes
from crc_ui.drawing.plan_start import plan_key
from crc_ui.memo import remember
from crc_ui.upload import Upload

STRATA_COLUMN = "site"
POPULATION, LARGEST_POPULATION = 2_000, 100_000
TWO_SITES = replace(PAPER, strata=(replace(PAPER.strata[0], name="North"), replace(PAPER.strata[1], name="South")))


def example_registry(plan: Plan | None) -> Upload:
    """An example registry, with the plan's population if there is a plan."""
    key = f"example.{plan_key(plan)}"
    scenario, population = (plan.scenario, plan.goal.population) if plan else (TWO_SITES, POPULATION)
    content = remember("draw.example", key, lambda: _registry(scenario, min(population, LARGEST_POPULATION)))
    return Upload(NamedBytes("example.csv", content), key)


def _registry(scenario: Scenario, population: int) -> bytes:
    cells = [(choice, stratum.name) for stratum in scenario.strata for choice in (*scenario.treatments, "")]
    everyone = np.repeat(np.arange(len(cells)), apportion(population, scenario.shares.ravel())).tolist()
    random.Random(0).shuffle(everyone)
    rows = ((f"P{number:06}", *cells[cell]) for number, cell in enumerate(everyone, 1))
    return csv_bytes(("id", "stream1", STRATA_COLUMN), rows)
