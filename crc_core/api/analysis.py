"""`analyze`, and its result."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

from crc_core.estimation.analysis import results_of
from crc_core.estimation.results import Results
from crc_core.estimation.settings import Settings
from crc_core.notes import Note
from crc_core.options import takes
from crc_core.reporting.analysis_notes import analysis_notes
from crc_core.reporting.check_text import Check, worded_check
from crc_core.reporting.report import analysis_report
from crc_core.reporting.summaries import analysis_summary
from crc_core.strict_json import result_json
from crc_core.study import Study

_ROWS = "notes estimates checks chances gains cohort_bias group_effects stratum_effects target_estimates missing_ranges"


class Analysis(Results):
    """What `analyze` returns."""

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return analysis_notes(self)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        return tuple(worded_check(self, check) for check in self.design_checks)

    def to_dict(self) -> dict[str, Any]:
        """The JSON result. It holds no person-level data."""
        study = self.study
        return result_json(
            population=study.population,
            outcome=study.outcome,
            treatments=study.treatments,
            **asdict(self.settings),
            draws=self.draws,
            **{name: [asdict(row) for row in getattr(self, name)] for name in _ROWS.split()},
            source=study.source and asdict(study.source),
        )

    def summary(self) -> str:
        return analysis_summary(self, self.notes, self.checks)

    def report(self) -> str:
        """The report, as HTML that opens offline. It holds counts and estimates, and no person's row."""
        return analysis_report(self, self.notes, self.checks)


@takes(Settings)
def analyze(study: Study, **options: Any) -> Analysis:
    """Estimate each treatment's mean in the whole population, and compare it with the reference.

    Parameters
    ----------
    study : Study
        From `read_study`. It is analysed by strata, or adjusted for covariates, if that was given them.
    {options}
    """
    return Analysis(**vars(results_of(study, Settings(**options))))
