"""What a recipe remembers of a study: names and coarse summaries, and nothing about one person."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from crc_core.model import Floats, OutcomeType, Study
from crc_core.reading.columns.names import code_names
from crc_core.reading.options import Options

FEWEST_SUMMARISED = 10
"""A summary of fewer people is not kept: it would be unreliable, and would come close to one person's value."""
SHARE_STEPS = 20
TIME_SUMMARIES = ("follow_up", "event_time", "time_per_event")


@dataclass(frozen=True)
class SeenOutcome:
    """One outcome. A continuous one has only its kind."""

    kind: OutcomeType
    values: Sequence[str] = ()
    """The categories or statuses that occurred or were named."""
    people: int = 0
    """How many had an outcome, to one significant digit."""
    event_shares: Mapping[str, float] = field(default_factory=dict)
    """By treatment, to the nearest 0.05, and never 0 or 1."""
    times: Mapping[str, float] = field(default_factory=dict)
    """The `TIME_SUMMARIES`, to two significant digits."""
    time_unit: str | None = None

    @classmethod
    def of(cls, study: Study) -> Self:
        if study.outcome == "continuous":
            return cls(study.outcome)
        observed, events = (_by_treatment(cells) for cells in (study.table.observed, study.table.total))
        shares = {
            name: min(max(round(SHARE_STEPS * float(count / size)), 1), SHARE_STEPS - 1) / SHARE_STEPS
            for name, count, size in zip(study.treatments, events, observed, strict=True)
            if size >= FEWEST_SUMMARISED
        }
        people = int(_rounded(observed.sum(), 1))
        return cls(study.outcome, _values(study), people, shares, _times(study), study.time_unit)


@dataclass(frozen=True)
class Seen:
    treatments: Sequence[str]
    outcome: SeenOutcome
    secondary: Mapping[str, SeenOutcome] = field(default_factory=dict)
    """By name, for those that could be read."""

    @classmethod
    def of(cls, study: Study) -> Self:
        secondary = {each.name: SeenOutcome.of(each.study) for each in study.secondary if each.study}
        return cls(study.treatments, SeenOutcome.of(study), secondary)


def options_of(study: Study) -> Options:
    return study.source.options if study.source else {}


def treatment_codes(names: Sequence[str], options: Options) -> list[str]:
    """The treatments as the file writes them, where `names` has given them others."""
    streams = [header for role in ("stream1", "stream2") if (header := options.get(role, role))]
    codes = {name: code for header in streams for code, name in code_names(options, header).items()}
    return [codes.get(name, name) for name in names]


def labels_of(options: Options, *names: str) -> list[str]:
    """The labels in these options, each of which holds one label or several."""
    values = (options.get(name, ()) for name in names)
    return [label for value in values for label in ([value] if isinstance(value, str) else value) if label]


def _values(study: Study) -> tuple[str, ...]:
    options = options_of(study)
    # An outcome whose event needs no naming is a plain yes or no.
    events = [*labels_of(options, "event"), *study.outcome_values] if "event" in options else ["1", "0"]
    return tuple(dict.fromkeys([*events, *labels_of(options, "competing", "no_event")]))


def _by_treatment(cells: Floats) -> Floats:
    """Sum a table by the treatment that people were randomized to, or else were given in Stream 1."""
    by_group_and_arm = cells.sum(axis=0)
    totals: Floats = by_group_and_arm[:, :-1].sum(axis=0) + by_group_and_arm[:-1, -1]
    return totals


def _times(study: Study) -> dict[str, float]:
    """The geometric means of all times and of the times of events, and the total time divided by the events."""
    if study.people is None or study.people.follow_up is None:
        return {}
    is_positive = study.people.follow_up.time > 0
    times = study.people.follow_up.time[is_positive]
    of_events = times[study.people.outcome[is_positive] == 1]
    summaries = [np.exp(np.log(each).mean()) for each in (times, of_events) if len(each) >= FEWEST_SUMMARISED]
    if len(of_events) >= FEWEST_SUMMARISED:
        summaries.append(times.sum() / len(of_events))
    return {name: _rounded(value, 2) for name, value in zip(TIME_SUMMARIES, summaries, strict=False)}


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
