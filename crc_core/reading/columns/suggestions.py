"""Suggest a column from its contents, where its name does not say what it holds.

Unlike a guess from a common name, a suggestion is never acted on until someone has confirmed it.
"""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from crc_core.reading.arrow import Mask
from crc_core.reading.columns.dates import DATE
from crc_core.reading.columns.events import MOST_CATEGORIES, likely_event
from crc_core.reading.columns.roles import Roles, guess_roles
from crc_core.reading.columns.time_pairs import find_pair
from crc_core.reading.columns.treatments import MAX_LABELS, may_be_a_blank
from crc_core.reading.grid import Grid
from crc_core.reading.options import Options
from crc_core.reading.rows.profile import is_empty, is_number
from crc_core.reading.spelling import name_key, truth_values

MOST_COLUMNS = 200

_CHOSEN = re.compile(r"\b(?:gp|rx)\b|provider|physician|doctor|clinician|prescri|cho[is]|cohort|observ|usual|routine")
_RANDOMIZED = re.compile(r"\b(?:arm|rct)\b|trial|rand|alloc|assign|anchor")
_TAKEN = re.compile(r"receiv|taken|actual|given")
_OUTCOME = re.compile(r"outcome|status|event|respon|result|d[ie]ed|dead|death|surviv|cure|improv|success|relaps|follow")
_MEASURE = re.compile(r"score|change|final|post|\bat \d")
_BASELINE = re.compile(r"\b(?:age|sex|gender|site|cent(?:re|er)|hospital|region|pre|id|notes?)\b|baseline|birth|date")


@dataclass(frozen=True, eq=False, repr=False)
class _Sample:
    """A column sampled at evenly spaced rows, since a sorted file starts with a single treatment."""

    header: str
    words: str
    keys: list[str]
    filled: Mask
    labels: Counter[str]
    """Counts by label, excluding labels that may mean "not in this stream"."""


def suggest_roles(grid: Grid, trial: Grid | None, options: Options) -> Roles:
    """A likely column for each role that the study needs, and that `guess_roles` leaves open."""
    known = guess_roles(grid, trial, options)
    needed = {"stream1", "stream2", "outcome", *(() if trial is None else ("id", "trial_id"))}
    if needed <= known.keys():
        return {}
    cohort = _samples(grid)
    randomized = cohort if trial is None else _samples(trial)
    found = dict(known)

    def candidates(role: str, samples: list[_Sample]) -> list[_Sample]:
        if role in found:
            return [sample for sample in samples if sample.header == found[role]]
        reserved = [*found.values(), *map(options.get, ("strata", "count", "time")), *options.get("covariates", ())]
        return [sample for sample in samples if sample.header not in reserved or role == "trial_id"]

    if trial is not None:
        ids = product(*(filter(_is_distinct, candidates(*each)) for each in (("id", cohort), ("trial_id", randomized))))
        shared = {(one.header, other.header): len(one.labels & other.labels) for one, other in ids}
        found |= _best(("id", "trial_id"), shared)
    pairs = product(candidates("stream1", cohort), candidates("stream2", randomized))
    found |= _best(("stream1", "stream2"), {(one.header, two.header): _as_streams(one, two) for one, two in pairs})

    streams = [each for each in cohort if each.header in (found.get("stream1"), found.get("stream2"))]
    treated = np.array([any(each.keys[row] in each.labels for each in streams) for row in range(len(cohort[0].keys))])
    rest = candidates("outcome", cohort)
    if (pair := find_pair(grid)) and any(each.header == pair.status for each in rest):
        found["outcome"], rest = pair.status, []
    found |= _best(("outcome",), {(each.header,): _as_outcome(each, treated, len(rest) == 1) for each in rest})
    return {role: header for role, header in found.items() if role not in known}


def _samples(grid: Grid) -> list[_Sample]:
    rows = grid.spaced_rows()
    samples = []
    for header in grid.headers[:MOST_COLUMNS]:
        texts = grid.texts(header, rows)
        key_of = {text: name_key(text) for text in set(texts)}
        keys = [key_of[text] for text in texts]
        times = Counter(keys)
        empty = set(filter(is_empty, times))
        labels = Counter({key: count for key, count in times.items() if not may_be_a_blank(key)})
        if len(labels) == 1:
            # If only one other label exists, 0 or None is the second treatment.
            labels = Counter({key: count for key, count in times.items() if key not in empty})
        words = re.sub(r"[\W_]+", " ", header.casefold())
        samples.append(_Sample(header, words, keys, np.array([key not in empty for key in keys]), labels))
    return samples


def _best(roles: tuple[str, ...], scores: Mapping[Any, float]) -> Roles:
    """The columns with the highest positive score. Empty on a tie."""
    top = max(scores.values(), default=0)
    winners = [headers for headers, score in scores.items() if score == top]
    return dict(zip(roles, winners[0], strict=True)) if top > 0 and len(winners) == 1 else {}


def _is_distinct(sample: _Sample) -> bool:
    return len(sample.labels) >= 0.95 * len(sample.keys)


def _as_streams(first: _Sample, second: _Sample) -> float:
    """Score two columns as Streams 1 and 2: they should share a few labels, and Stream 2 should be smaller."""
    shared = first.labels.keys() & second.labels.keys()
    if first is second or len(shared) < 2 or max(len(first.labels), len(second.labels)) > MAX_LABELS:
        return 0
    overlap = min(sum(each.labels[key] for key in shared) / each.labels.total() for each in (first, second))
    names = sum(
        bool(own.search(each.words)) - sum(bool(wrong.search(each.words)) for wrong in (other, _TAKEN, _OUTCOME))
        for each, own, other in ((first, _CHOSEN, _RANDOMIZED), (second, _RANDOMIZED, _CHOSEN))
    )
    smaller = 1 - second.labels.total() / first.labels.total()
    # Any two columns of yes and no, or of small numbers, share their labels.
    are_names = not any(is_number(key) or truth_values([key]) for key in shared)
    if overlap < 0.5 or names < 0 or not (are_names or names or smaller > 0.3):
        return 0
    return overlap + names + 2 * are_names + smaller


def _as_outcome(sample: _Sample, treated: Mask, is_the_last: bool) -> float:
    """Score a column as the outcome, which is recorded for people in a stream and seldom for the rest."""
    values = {key for key, filled in zip(sample.keys, sample.filled, strict=True) if filled}
    is_measured = sum(map(is_number, values)) > len(values) / 2 and len(values) > 2
    if len(values) < 2 or (len(values) > MOST_CATEGORIES and not is_measured):
        return 0
    if re.fullmatch(DATE, min(values)) or _BASELINE.search(sample.words):
        return 0
    follows = treated.any() and not treated.all() and sample.filled[treated].mean() > 2 * sample.filled[~treated].mean()
    signs = 3 * follows + 2 * bool(_OUTCOME.search(sample.words)) + bool(_MEASURE.search(sample.words))
    return float(signs + bool(likely_event(sorted(values))) + is_the_last)
