"""`plan` and `simulate`, and their results."""

from collections.abc import Iterable
from dataclasses import asdict
from functools import cached_property
from typing import Any

from crc_core.notes import Note
from crc_core.options import takes
from crc_core.planning.goal import Goal
from crc_core.planning.sample_size import Sizing, sizing_for
from crc_core.planning.sensitivity import what_ifs
from crc_core.planning.simulation import Progress, Runs, RunSettings, runs_at
from crc_core.planning.sweep import sweep_around
from crc_core.reporting.plan_notes import plan_notes
from crc_core.reporting.report import plan_report
from crc_core.reporting.summaries import plan_summary, simulation_summary
from crc_core.scenarios.files import ScenarioSource, read_scenario, scenario_to_dict
from crc_core.scenarios.scenario import Scenario
from crc_core.strict_json import result_json

_FIGURES = "reachable p2 sample_size expected_switches trial_alone_sample_size power mean_width coverage replicates"


class Plan(Sizing):
    """What `plan` returns. If the goal is not `reachable`, this is the best design that is."""

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return plan_notes(self.findings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        return result_json(
            population=self.goal.population,
            **{name: getattr(self, name) for name in _FIGURES.split()},
            **{name: [asdict(row) for row in getattr(self, name)] for name in ("allocation", "comparisons", "notes")},
            goal=asdict(self.goal),
            scenario=scenario_to_dict(self.scenario),
        )

    def summary(self) -> str:
        return plan_summary(self, self.notes)

    def report(self) -> str:
        """The report, as HTML that opens offline. It simulates other sampling rates and other guesses."""
        return plan_report(self, self.notes, sweep_around(self), list(what_ifs(self)))


class Simulation(Runs):
    """What `simulate` returns."""

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return plan_notes(self.findings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        return result_json(
            outcome=self.scenario.outcome,
            treatments=self.scenario.treatments,
            replicates=self.replicates,
            level=self.level,
            seed=self.seed,
            notes=[asdict(note) for note in self.notes],
            results=[vars(row) for row in self.results],
        )

    def summary(self) -> str:
        return simulation_summary(self, self.notes)


@takes(Goal)
def plan(scenario: ScenarioSource, **options: Any) -> Plan:
    """The smallest Stream 2 at which every comparison with the reference has the power, or the mean width.

    Parameters
    ----------
    scenario : Scenario, str, path or dict
        The population that is expected: whatever `read_scenario` takes.
    {options}
    """
    return plan_for(read_scenario(scenario), Goal(**options))


def plan_for(scenario: Scenario, goal: Goal) -> Plan:
    return Plan(**vars(sizing_for(scenario, goal)))


@takes(RunSettings)
def simulate(
    scenario: ScenarioSource, *, p2: float | Iterable[float], progress: Progress | None = None, **options: Any
) -> Simulation:
    """Simulate the design at each sampling rate.

    Parameters
    ----------
    scenario : Scenario, str, path or dict
        The population: whatever `read_scenario` takes.
    p2 : float, or several
        The shares of the population that are randomized.
    progress : callable, optional
        Called with the share of the work that is done.
    {options}
    """
    rates = [float(rate) for rate in p2] if isinstance(p2, Iterable) else [float(p2)]
    return Simulation(**vars(runs_at(read_scenario(scenario), rates, RunSettings(**options), progress)))
