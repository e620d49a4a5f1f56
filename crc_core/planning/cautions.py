"""Warnings that a plan and a simulation share."""

from collections.abc import Iterable, Iterator

from crc_core.controls import reference_notes
from crc_core.formatting import exact_percent, percent
from crc_core.notes import Note
from crc_core.planning.performance import Performance
from crc_core.scenarios.scenario import Scenario

_POOR_COVERAGE_GAP = 0.02


def coverage_notes(rows: Iterable[Performance], level: float, margin_of_error: float) -> Iterator[Note]:
    """`margin_of_error` is how many Monte Carlo SEs a coverage must fall short by."""
    short = [
        row
        for row in rows
        if row.recommended
        and (row.coverage or 0) + margin_of_error * (row.coverage_mcse or 0) < level - _POOR_COVERAGE_GAP
    ]
    if short:
        worst = min(short, key=lambda row: row.coverage or 0)
        subject = worst.treatment if worst.reference is None else f"{worst.treatment} − {worst.reference}"
        yield Note(
            "poor_coverage",
            f"With {worst.sample_size:,} randomized, the {exact_percent(level)} interval for {subject} holds the "
            f"truth in only {percent(worst.coverage, 1)} of simulated studies. Randomize more people than that.",
            "warning",
        )


def scenario_notes(scenario: Scenario) -> Iterator[Note]:
    if scenario.reference is None:
        remedy = "Give the scenario a reference to turn them round, or to confirm it."
        yield from reference_notes(scenario.treatments, scenario.treatments[scenario.reference_index], remedy)
