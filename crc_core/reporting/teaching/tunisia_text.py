"""The lesson of the Tunisia example, in sentences."""

from crc_core.estimation.results import Estimate, Results
from crc_core.reporting.analysis.figures import drawn_row, forest_rows
from crc_core.reporting.analysis.intervals_text import limits_text
from crc_core.support.formatting import exact_percent, percent


def lesson_text(paper: Results, truth: float) -> str:
    """The conclusions are written for the paper's counts, and need not hold for others."""
    scale = paper.scale
    cohort, trial, combined = forest_rows(paper, paper.recommended())
    first, second = (scale.mean(paper.recommended("mean", name).estimate) for name in paper.study.treatments)
    return (
        f"A's true lead is {scale.difference(truth)}. The cohort hides it, and says {scale.bare(cohort.estimate)}. "
        f"The randomized sample finds a lead, but a vague one: {limits_text(trial, scale)}. "
        f"Together they give {scale.difference(combined.estimate)} ({exact_percent(paper.settings.level)} interval "
        f"{limits_text(combined, scale)}), close to the truth and {percent(1 - _width(combined) / _width(trial))} "
        f"narrower. That is {first} on A against {second} on B."
    )


def which_interval(analysis: Results) -> str:
    row = analysis.recommended()
    ours, papers = (limits_text(each, analysis.scale) for each in (row, drawn_row(analysis, "A", "B")))
    return (
        f"For A − B, **{ours}** above is the interval that we recommend; "
        f"**{papers}** in the histogram is the paper's credible interval."
    )


def _width(row: Estimate) -> float:
    assert row.lower is not None
    assert row.upper is not None
    return row.upper - row.lower
