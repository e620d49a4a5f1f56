"""Notes and warnings about a completed draw."""

from collections.abc import Iterator, Sequence

import numpy as np

from crc_core.model import Integers, Note
from crc_core.randomization.registry import Registry
from crc_core.randomization.settings import Sampling, Settings, choices_known, sampling_of
from crc_core.randomization.study_file import kept_headers
from crc_core.reading.findings import listed, quoted, quoted_list
from crc_core.support.defaults import SMALLEST_VALIDATED_ARM
from crc_core.support.formatting import group_name, head_count


def draw_notes(registry: Registry, settings: Settings, table: Integers | None = None) -> Iterator[Note]:
    """`table` counts people by (stratum, group, arm). An open list gives none, since its counts will grow."""
    sampling = sampling_of(registry, settings)
    yield from registry.notes
    for header, name in kept_headers(registry, is_open=settings.open).items():
        if name != header:
            yield Note("column_renamed", f"The registry's column {quoted(header)} is kept as {quoted(name)}.")
    if not choices_known(registry, settings):
        yield Note(
            "choices_unknown",
            "No provider's choice was found in the registry, so “stream1” is blank and who switches is not "
            "known. Record each choice there before the provider learns of the draw: a blank is analysed as "
            "outside the cohort.",
            "warning",
        )
    if table is not None:
        yield from _small_counts(registry, settings.treatments or (), sampling, table)
    if sampling == "targeted":
        yield Note(
            "targeted",
            "Everyone drawn from the cohort switches treatment, and Stream 2 gives no stand-alone trial "
            "estimate. The study must be analysed as targeted.",
        )


def _small_counts(registry: Registry, treatments: Sequence[str], sampling: Sampling, table: Integers) -> Iterator[Note]:
    if registry.choices:
        yield from _empty_cells(treatments, table.sum(0), sampling)
    arms = table.sum(1)[:, :-1]
    if sampling == "stratified":
        yield from _small_strata(registry.strata.names, arms)
    if sampling != "targeted" and (smallest := int(arms.sum(0).min())) < SMALLEST_VALIDATED_ARM:
        yield Note(
            "small_arm",
            f"The smallest arm has {head_count(smallest)}. With fewer than {SMALLEST_VALIDATED_ARM}, the "
            "intervals may be unreliable. Draw more people if you can.",
            "warning",
        )


def _empty_cells(treatments: Sequence[str], groups: Integers, sampling: Sampling) -> Iterator[Note]:
    count = len(treatments)
    receivers = groups[:, :-1] + groups[:, -1:] * np.eye(count + 1, count, dtype=int)
    empty = [
        f"{quoted(treatments[arm])} in the group {quoted(group_name(treatments, group))}"
        for group, arm in np.argwhere((receivers == 0) & (groups.sum(1, keepdims=True) > 0))
    ]
    if empty:
        remedy = "" if sampling == "targeted" else " or targeted sampling"
        yield Note(
            "empty_cell",
            f"Nobody receives {listed(empty)}, so the analysis will have no data there. Consider a larger "
            f"sample{remedy}. Do not try other seeds until the list looks right: that is no longer random.",
            "warning",
        )


def _small_strata(strata: Sequence[str], arms: Integers) -> Iterator[Note]:
    small = [name for name, counts in zip(strata, arms, strict=True) if not counts.all()]
    if small:
        yield Note(
            "small_strata",
            f"Too few are drawn from {'stratum' if len(small) == 1 else 'strata'} {quoted_list(small)} "
            "to fill every arm, so the analysis cannot compare the treatments there unaided. Combine small "
            "strata, or sample them at a higher rate.",
            "warning",
        )
