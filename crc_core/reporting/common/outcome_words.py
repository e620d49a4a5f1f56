"""What the results and the pages say of each kind of outcome."""

from typing import NamedTuple

from crc_core.model import OutcomeKind


class Words(NamedTuple):
    """{name} is the outcome's column."""

    mean: str
    unnamed: str
    """In place of “{mean} of {name}”, for a column that is only called outcome."""
    guess: str
    means: str
    kind_of_outcome: str
    cell_summary: str
    cell_figure: str
    difference_unit: str
    axis_unit: str
    table_unit: str
    intervals: str
    why_this_interval: str
    probability: str
    draws: str
    drawn_intervals: str
    empty_cell: str
    zero_counts: str


_BINARY = Words(
    mean="rate",
    unnamed="response rate",
    guess="{mean}",
    means="rates",
    kind_of_outcome="binary",
    cell_summary="events",
    cell_figure="{total:,.0f}",
    difference_unit="percentage points",
    axis_unit="points",
    table_unit="percentage points",
    intervals="Miettinen-Nurminen score intervals with a one-sided skewness correction",
    why_this_interval="The score interval is recommended because the paper's credible interval misses the truth "
    "too often when an outcome is rare or nearly certain.",
    probability="posterior probability",
    draws="draws from the posterior",
    drawn_intervals="credible intervals use {count:,} posterior draws",
    empty_cell="Their rate is set to {stand_in}, which is only a placeholder; the recommended interval allows for "
    "any rate.",
    zero_counts="A zero count of responders or non-responders in a cell was taken as {zero_cell:g}.",
)
_CONTINUOUS = Words(
    mean="mean",
    unnamed="mean outcome",
    guess="{mean} (SD {sd})",
    means="means",
    kind_of_outcome="continuous",
    cell_summary="their mean outcome",
    cell_figure="{mean}",
    difference_unit="units of {name}",
    axis_unit="outcome units",
    table_unit="the outcome's units",
    intervals="Welch-Satterthwaite t intervals with Johnson's correction for skewness",
    why_this_interval="The t interval is recommended because the paper's bootstrap interval runs short when "
    "Stream 2 is small.",
    probability="bootstrap probability",
    draws="bootstrap resamples",
    drawn_intervals="bootstrap intervals use {count:,} resamples",
    empty_cell="The mean of those randomized to {treatment} stands in for theirs, which may bias the result.",
    zero_counts="",
)
_TIME_TO_EVENT = _BINARY._replace(
    mean="risk",
    unnamed="risk by the horizon",
    means="risks",
    kind_of_outcome="a time to event",
    cell_summary="events by the horizon",
    intervals="score intervals on the effective size of each Kaplan-Meier or Aalen-Johansen estimate",
    why_this_interval="The score interval is recommended because Wald's runs short when few were switched.",
    draws="approximate draws from the posterior",
)


def words_of(kind: OutcomeKind) -> Words:
    return {"binary": _BINARY, "continuous": _CONTINUOUS, "time_to_event": _TIME_TO_EVENT}[kind.name]
