"""`simulate`, and its result."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

from crc_core.api.arguments import checked, given
from crc_core.api.display import Previewed, frame_of, one_of, plotly_figure
from crc_core.model import Note
from crc_core.planning.simulation import Progress, Runs, RunSettings, runs_at
from crc_core.reporting.documents.previews import Preview, simulation_preview
from crc_core.reporting.documents.summaries import simulation_summary
from crc_core.reporting.plan import simulation_figures
from crc_core.reporting.plan.notes import plan_notes
from crc_core.scenarios.files import ScenarioSource, read_scenario
from crc_core.support.defaults import DEFAULT_LEVEL, DEFAULT_REPLICATES, DEFAULT_SEED, DEFAULT_ZERO_CELL
from crc_core.support.strict_json import result_json

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


class Simulation(Previewed, Runs):
    """What `simulate` returns.

    Attributes
    ----------
    results : tuple
        A row for each sampling rate, quantity, method and interval.
    scenario, replicates, level, seed
        What was simulated, and how.
    notes : tuple
        Remarks, each with a `code`, a `message` and a `severity`. Read the warnings before the numbers.

    References
    ----------
    docs/planning.md, "Simulating other sampling rates"

    Examples
    --------
    >>> from crc_core import simulate
    >>> result = simulate("paper", population=1000, p2=[0.1, 0.2], replicates=200)
    >>> result.results[0].sample_size
    100
    """

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return plan_notes(self.findings)

    def _preview(self) -> Preview:
        return simulation_preview(self, self.notes)

    def to_frame(self) -> "pd.DataFrame":
        """Every method's bias, SD, width, coverage and power, each with its Monte Carlo SE.

        Returns
        -------
        DataFrame
            A row for each sampling rate, quantity, method and interval, with NaN for what is undefined.

        Examples
        --------
        >>> result.to_frame().query("recommended and measure == 'difference'").truth.round(2).tolist()
        [0.14, 0.14]
        """
        return frame_of(self.results)

    def plot(self, treatment: str | None = None, *, every_method: bool = False) -> "Figure":
        """The power, width and coverage of a difference's interval, against the sampling rate.

        Parameters
        ----------
        treatment : str, optional
            The treatment that is compared with the reference; by default the first.
        every_method : bool, default False
            Draw the other methods too, beside capture-recapture and the randomized sample alone.

        Returns
        -------
        plotly.graph_objects.Figure
            Three panels, with each method's best interval and bars of two Monte Carlo SEs.

        Examples
        --------
        >>> page = result.plot(every_method=True).to_html()
        """
        treatment = one_of("treatment", treatment, [row.treatment for row in self.results if row.reference])
        return plotly_figure(simulation_figures.performance(self, treatment, every_method=every_method))

    def to_dict(self) -> dict[str, Any]:
        """The result, as `--json` prints it.

        Returns
        -------
        dict
            Plain JSON values, with None for what is undefined or infinite. It holds nothing about a person.

        Examples
        --------
        >>> result.to_dict()["replicates"]
        200
        """
        return result_json(
            outcome=self.kind.name,
            treatments=self.scenario.treatments,
            replicates=self.replicates,
            level=self.level,
            seed=self.seed,
            notes=[asdict(note) for note in self.notes],
            results=[vars(row) for row in self.results],
        )

    def summary(self) -> str:
        """The table of every method's performance, and the notes.

        Returns
        -------
        str
            Plain text, as `anchor-crc simulate` prints it.

        Examples
        --------
        >>> print(result.summary())
        200 simulated studies at each rate...
        """
        return simulation_summary(self, self.notes)


@checked(RunSettings)
def simulate(
    scenario: ScenarioSource,
    *,
    population: int,
    p2: float | Iterable[float],
    progress: Progress | None = None,
    replicates: int = DEFAULT_REPLICATES,
    dropout: float = 0.0,
    targeted: bool = False,
    level: float = DEFAULT_LEVEL,
    zero_cell: float = DEFAULT_ZERO_CELL,
    draw_by_draw: bool | None = None,
    seed: int = DEFAULT_SEED,
    refusal: float = 0.0,
    censoring: float = 0.0,
    margin: float | None = None,
    higher_is_better: bool = True,
    lower_is_better: bool = False,
    open: bool = False,
    horizon: float | None = None,
    enrolment: float | None = None,
    follow_up: float | None = None,
    median: Mapping[str, float] | None = None,
    hazard_ratio: float | None = None,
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
    lower_is_better : bool, default False
        The opposite of `higher_is_better`. Give either one.

    Returns
    -------
    Simulation
        How each method performed. A rate's rows do not depend on which other rates were asked for.

    References
    ----------
    Ge L, Zhang Y, Waller LA, Lyles RH. A Capture-Recapture Approach to Enhance Treatment Effect Evaluation in an
    Observational Cohort. The presets "paper" and "paper-continuous" are its simulated populations.

    Examples
    --------
    >>> from crc_core import simulate
    >>> result = simulate("paper", population=1000, p2=[0.1, 0.2], replicates=200)
    >>> sorted({row.sample_size for row in result.results})
    [100, 200]
    """
    settings = RunSettings.of(given(RunSettings, locals()))
    rates = [float(rate) for rate in p2] if isinstance(p2, Iterable) and not isinstance(p2, str) else [float(p2)]
    return Simulation(**vars(runs_at(read_scenario(scenario), rates, settings, progress)))
