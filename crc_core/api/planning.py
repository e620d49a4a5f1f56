"""`plan`, and its result."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from crc_core.api.arguments import checked, given
from crc_core.api.display import Previewed, frame_of, plotly_figure
from crc_core.model import Note
from crc_core.planning.curve import curve_around
from crc_core.planning.goal import Goal
from crc_core.planning.sample_size import Sizing, sizing_for
from crc_core.planning.sensitivity import what_ifs
from crc_core.planning.sweep import sweep_around
from crc_core.reporting.documents.contents import plan_charts, plan_document
from crc_core.reporting.documents.previews import Preview, plan_preview
from crc_core.reporting.documents.report import as_html
from crc_core.reporting.documents.summaries import plan_summary
from crc_core.reporting.documents.word import as_docx
from crc_core.reporting.plan import figures as plan_figures
from crc_core.reporting.plan.notes import plan_notes
from crc_core.scenarios.files import ScenarioSource, read_scenario, scenario_to_dict
from crc_core.scenarios.scenario import Scenario
from crc_core.support.defaults import DEFAULT_LEVEL, DEFAULT_SEED
from crc_core.support.strict_json import result_json

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

_FIGURES = (
    "reachable p2 sample_size expected_switches expected_offers trial_alone_sample_size power mean_width coverage "
    "replicates sample_size_range enrolment_months consent_first_sample_size consent_first_approached "
    "log_rank_sample_size expected_events expected_events_randomized"
)


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Previewed, Sizing):
    """What `plan` returns. If the goal is not `reachable`, it describes the design that comes closest.

    Attributes
    ----------
    reachable : bool
        Whether any sampling rate meets the goal.
    sample_size, p2
        The number and the share of people to randomize. In an open draw the number is the expected one.
    sample_size_range : tuple
        Where the number randomized falls in 95% of studies.
    enrolment_months : float or None
        How long the registry takes to fill, if that or the arrivals were given.
    expected_switches : float
        How many of them will not get their provider's choice.
    consent_first_sample_size, consent_first_approached : int or None
        What an ordinary trial, which enrols only those who agree, would randomize and approach.
    trial_alone_sample_size : int or None
        What a trial without the cohort would need if it asked consent after the draw. It differs only with refusal.
    log_rank_sample_size : int or None
        For a difference in a time to event: what an ordinary trial would randomize for a log-rank test.
    expected_events, expected_events_randomized : float or None
        For a time to event: those observed by the horizon, in the whole study and among the people randomized.
    power, mean_width, coverage : float
        Simulated at this size, each for the comparison that does worst.
    allocation, comparisons : tuple
        The people to randomize from each group to each arm, and each comparison's performance.
    notes : tuple
        Remarks, each with a `code`, a `message` and a `severity`. Read the warnings before the numbers.

    References
    ----------
    docs/planning.md, "How the answer is found"

    Examples
    --------
    >>> from crc_core import plan
    >>> result = plan("paper", population=5000, power=0.8)
    >>> result.reachable
    True
    """

    title: str | None = None

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return plan_notes(self.findings)

    def _preview(self) -> Preview:
        return plan_preview(self, self.notes)

    def to_frame(self) -> "pd.DataFrame":
        """The plan's size and its simulated performance, at full precision.

        Returns
        -------
        DataFrame
            A row for each comparison with the reference. It has the columns of `Simulation.to_frame`, and the plan's
            `reachable`, `expected_switches`, `trial_alone_sample_size` and `consent_first_sample_size`.

        Examples
        --------
        >>> result.to_frame().sample_size.tolist()
        [22...]
        """
        whole_plan = ("reachable", "expected_switches", "trial_alone_sample_size", "consent_first_sample_size")
        return frame_of(self.comparisons).assign(**{name: getattr(self, name) for name in whole_plan})

    def plot(self) -> "Figure":
        """Power and width against the size of Stream 2, with this plan marked. It simulates the other sizes.

        Returns
        -------
        plotly.graph_objects.Figure
            Two panels, each with capture-recapture against an ordinary trial.

        Examples
        --------
        >>> page = result.plot().to_html()
        """
        return plotly_figure(plan_figures.power_and_width(curve_around(self), self))

    def to_dict(self) -> dict[str, Any]:
        """The result, as `--json` prints it.

        Returns
        -------
        dict
            Plain JSON values, with None for what is undefined or infinite. It holds nothing about a person.

        Examples
        --------
        >>> result.to_dict()["goal"]["power"]
        0.8
        """
        return result_json(
            population=self.goal.population,
            **{name: getattr(self, name) for name in _FIGURES.split()},
            **{name: [asdict(row) for row in getattr(self, name)] for name in ("allocation", "comparisons", "notes")},
            goal=asdict(self.goal),
            direction_stated=self.goal.direction_stated,
            scenario=scenario_to_dict(self.scenario),
        )

    def summary(self) -> str:
        """The whole plan, with its notes and a paragraph for the protocol.

        Returns
        -------
        str
            Plain text, as `anchor-crc plan` prints it.

        Examples
        --------
        >>> print(result.summary())
        Randomize 22... of the 5,000 people...
        """
        return plan_summary(self, self.notes)

    def report(self) -> str:
        """The report. It simulates other sampling rates and other guesses, which takes some seconds.

        Returns
        -------
        str
            One page of HTML that opens offline. Save it as UTF-8.

        Examples
        --------
        >>> result.report()[:15]
        '<!doctype html>'
        """
        charts = plan_charts(self, curve_around(self), sweep_around(self))
        return as_html(plan_document(self, self.title, self.notes, list(what_ifs(self)), charts))

    def word_report(self) -> bytes:
        """The report's text and tables, for Word. It simulates other guesses, which takes some seconds.

        Returns
        -------
        bytes
            The content of a .docx file.

        Examples
        --------
        >>> result.word_report()[:2]
        b'PK'
        """
        return as_docx(plan_document(self, self.title, self.notes, list(what_ifs(self))))


@checked(Goal)
def plan(
    scenario: ScenarioSource,
    *,
    population: int,
    power: float | None = None,
    width: float | None = None,
    dropout: float = 0.0,
    targeted: bool = False,
    r_squared: float = 0.0,
    level: float = DEFAULT_LEVEL,
    seed: int = DEFAULT_SEED,
    size: int | None = None,
    p2: float | None = None,
    refusal: float = 0.0,
    censoring: float = 0.0,
    margin: float | None = None,
    higher_is_better: bool = True,
    lower_is_better: bool = False,
    simultaneous: bool = False,
    title: str | None = None,
    open: bool = False,
    arrivals: float | None = None,
    horizon: float | None = None,
    enrolment: float | None = None,
    follow_up: float | None = None,
    median: Mapping[str, float] | None = None,
    hazard_ratio: float | None = None,
    outcome_name: str | None = None,
) -> Plan:
    """Find the smallest Stream 2 that gives every comparison with the reference the target power or interval width.

    Parameters
    ----------
    scenario : Scenario, str, path or dict
        The population that is expected: whatever `read_scenario` takes.
    {options}
    lower_is_better : bool, default False
        The opposite of `higher_is_better`. Give either one.
    title : str, optional
        The study's name, as the title of a report.

    Returns
    -------
    Plan
        The number to randomize, and what an ordinary trial would need.

    References
    ----------
    Ge L, Zhang Y, Waller LA, Lyles RH. A Capture-Recapture Approach to Enhance Treatment Effect Evaluation in an
    Observational Cohort. The search is not from it: see docs/planning.md, "How the answer is found".

    Examples
    --------
    >>> from crc_core import plan
    >>> result = plan("paper", population=5000, power=0.8)
    >>> result.sample_size, result.consent_first_sample_size
    (22..., 384)
    """
    if lower_is_better == higher_is_better and isinstance(lower_is_better, bool):
        # As released, either keyword can say that lower is better, whatever the other says.
        lower_is_better, higher_is_better = True, False
    return plan_for(read_scenario(scenario), Goal.of(given(Goal, locals())), title)


def plan_for(scenario: Scenario, goal: Goal, title: str | None = None) -> Plan:
    return Plan(**vars(sizing_for(scenario, goal)), title=title)
