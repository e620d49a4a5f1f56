"""The lesson of the Tunisia example, in sentences."""

import numpy as np

from crc_core.estimation.results import Estimate, Results
from crc_core.reporting.analysis.figures import drawn_row, forest_rows
from crc_core.reporting.analysis.intervals_text import limits_text
from crc_core.support.formatting import exact_percent, percent
from crc_core.teaching.tunisia import Repeated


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
    ours, drawn = (limits_text(each, analysis.scale) for each in (row, drawn_row(analysis, "A", "B")))
    return (
        f"For A − B, **{ours}** above is the interval to report; "
        f"**{drawn}** in the histogram is the credible interval, for comparison."
    )


def fluke_text(paper: Results, repeated: Repeated, truth: float) -> list[str]:
    """As in `lesson_text`, the conclusions are written for this example."""
    scale, combined = paper.scale, repeated["crc"]
    cohort_holds, combined_holds = (
        percent(float(np.mean((row.limits.lower <= truth) & (truth <= row.limits.upper))))
        for row in (repeated["stream1"], combined)
    )
    trial_width, width = (row.limits.upper - row.limits.lower for row in (repeated["stream2"], combined))
    low, high = np.quantile(combined.estimate, [0.05, 0.95]).tolist()
    return [
        f"No. In {len(width):,} new studies of the same population, capture-recapture averages "
        f"{scale.difference(float(combined.estimate.mean()))}, against the true {scale.bare(truth)}. Its interval "
        f"holds the truth in {combined_holds} of them, and the cohort's in {cohort_holds}. It is narrower than the "
        f"randomized sample's in {percent(float(np.mean(width < trial_width)))}.",
        f"Landing quite so near the truth was luck: nine in ten estimates fall between {scale.bare(low)} and "
        f"{scale.bare(high)}.",
    ]


def _width(row: Estimate) -> float:
    assert row.lower is not None
    assert row.upper is not None
    return row.upper - row.lower
