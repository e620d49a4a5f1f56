"""The result of `analyze`."""

from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from crc_core.api.display import Previewed, frame_of, one_of, plotly_figure
from crc_core.estimation.diagnostics import description
from crc_core.estimation.results import Estimate, Results
from crc_core.model import Note
from crc_core.model.quantities import Measure
from crc_core.reporting.analysis.check_text import Check, worded_check
from crc_core.reporting.analysis.figures import forest
from crc_core.reporting.analysis.notes import analysis_notes
from crc_core.reporting.documents.previews import Preview, analysis_preview
from crc_core.reporting.documents.report import analysis_report
from crc_core.reporting.documents.summaries import analysis_summary
from crc_core.support.strict_json import result_json

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

_ROWS = (
    "notes estimates checks chances gains cohort_bias group_effects stratum_effects target_estimates missing_ranges "
    "uptake tipping_points verdicts curves subgroups interactions"
)


class Analysis(Previewed, Results):
    """What `analyze` returns. It prints as its headline and its warnings.

    Attributes
    ----------
    estimates : tuple
        A row for each quantity, method and interval. `recommended` picks the one to report.
    notes : tuple
        Remarks, each with a `code`, a `message` and a `severity`. Read the warnings before the numbers.
    checks : tuple
        The checks of the design's assumptions.
    secondary, subgroups, interactions : tuple
        Each further outcome's `name` and `analysis`; the effect in each subgroup; and the tests of interaction.
    study, settings
        What was analysed, and how.

    References
    ----------
    docs/reference.md, "JSON results", describes these and the other tables of rows.

    Examples
    --------
    >>> from crc_core import analyze, read_study
    >>> result = analyze(read_study("examples/binary.csv"))
    >>> result.settings.reference
    'B'
    """

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return analysis_notes(self)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        return tuple(worded_check(self, check) for check in self.design_checks)

    @cached_property
    def flow(self) -> description.Flow:
        return description.flow(self.study)

    @cached_property
    def baseline(self) -> tuple[description.Characteristic, ...]:
        return tuple(description.baseline(self.study, self.settings.reference or ""))

    def _preview(self) -> Preview:
        return analysis_preview(self, self.notes)

    def recommended(self, measure: Measure = "difference", treatment: str | None = None) -> Estimate:
        """The row to report for a quantity.

        Parameters
        ----------
        measure : str, default "difference"
            Such as "mean", "difference", "risk_ratio" or "odds_ratio". All but a mean are against the reference.
        treatment : str, optional
            By default the first that has this measure.

        Returns
        -------
        Estimate
            With its `estimate`, `se`, `lower` and `upper`. A quantity that the analysis lacks raises `LookupError`.

        Examples
        --------
        >>> round(result.recommended("mean", "B").estimate, 3)
        0.544
        """
        return super().recommended(measure, treatment)

    def to_frame(self) -> "pd.DataFrame":
        """Every estimate, at full precision. Rates and their differences are fractions.

        Returns
        -------
        DataFrame
            A row for each quantity, method and interval, with NaN for what is undefined.

        Examples
        --------
        >>> result.to_frame().query("recommended and measure == 'mean'").estimate.round(3).tolist()
        [0.69, 0.544]
        """
        return frame_of(self.estimates)

    def plot(self, treatment: str | None = None, *, measure: Literal["difference", "mean"] = "difference") -> "Figure":
        """The forest plot: one quantity by each method, with its interval.

        Parameters
        ----------
        treatment : str, optional
            By default the first that has this measure.
        measure : {"difference", "mean"}, default "difference"
            The treatment's difference from the reference, or its own mean.

        Returns
        -------
        plotly.graph_objects.Figure
            The thick line is the result to report.

        Examples
        --------
        >>> page = result.plot("A").to_html()
        """
        measure = one_of("measure", measure, ["difference", "mean"])
        treatment = one_of("treatment", treatment, [row.treatment for row in self.estimates if row.measure == measure])
        return plotly_figure(forest(self, self.recommended(measure, treatment)))

    def to_dict(self) -> dict[str, Any]:
        """The result, as `--json` prints it.

        Returns
        -------
        dict
            Plain JSON values, with None for what is undefined or infinite. It holds nothing about a person.

        Examples
        --------
        >>> result.to_dict()["population"]
        1000
        """
        study = self.study
        return result_json(
            population=study.population,
            outcome=study.outcome,
            treatments=study.treatments,
            **asdict(self.settings),
            direction_stated=self.settings.direction_stated,
            draws=self.draws,
            **{name: [asdict(row) for row in getattr(self, name)] for name in _ROWS.split()},
            shift=self.shift and asdict(self.shift),
            source=study.source and asdict(study.source),
            secondary=[
                {"name": each.name, "problems": each.problems, "holm_p_values": each.holm_p_values}
                | (each.analysis.to_dict() if isinstance(each.analysis, Analysis) else {})
                for each in self.secondary
            ],
        )

    def summary(self) -> str:
        """The whole result: its sentences, tables, checks and notes.

        Returns
        -------
        str
            Plain text, as `anchor-crc analyze` prints it.

        Examples
        --------
        >>> print(result.summary())
        Across all 1,000 people, ... 69.0% on A and 54.4% on B...
        """
        return analysis_summary(self, self.notes, self.checks)

    def report(self) -> str:
        """The report. It holds counts, estimates and figures, and no person's row.

        Returns
        -------
        str
            One page of HTML that opens offline. Save it as UTF-8.

        Examples
        --------
        >>> result.report()[:15]
        '<!doctype html>'
        """
        return analysis_report(self, self.notes, self.checks, self.flow, self.baseline)

    def word_report(self) -> bytes:
        """The report's text and tables, for Word.

        Returns
        -------
        bytes
            The content of a .docx file.

        Examples
        --------
        >>> result.word_report()[:2]
        b'PK'
        """
        from crc_core.reporting.documents.word import analysis_docx

        return analysis_docx(self, self.notes, self.checks, self.flow, self.baseline)
