"""Draw a batch of an open list: the first, or one more."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import repeat

import numpy as np

from crc_core.errors import require
from crc_core.model import MAX_PERIODS, Integers, Note
from crc_core.randomization.checks import draw_notes
from crc_core.randomization.open_list import OpenList
from crc_core.randomization.periods import Arrivals, Period, open_arms
from crc_core.randomization.registry import Registry, require_not_yet_drawn
from crc_core.randomization.result import Batch, Draw, choices_digests, drawn
from crc_core.randomization.settings import Settings, settled
from crc_core.randomization.study_file import kept_headers, list_columns, list_file
from crc_core.reading.findings import quoted, quoted_list
from crc_core.reading.people.enrolment import PERIOD_HEADER
from crc_core.reading.spelling import name_key
from crc_core.support.spreadsheet_text import restore


def draw_open(registry: Registry, settings: Settings) -> Draw:
    """The first batch. `settings` are settled."""
    treatments, periods = tuple(settings.treatments or ()), (Period.of(settings),)
    people = _arrivals(registry, treatments, np.ones(len(registry), np.int16))
    arm = open_arms(people, settings.seed, treatments, periods, targeted=settings.targeted)
    result = drawn(registry, settings, arm, list_file(list_columns(registry, settings, arm, period=1)))
    return replace(
        result,
        notes=(*draw_notes(registry, settings), *_unused_rates(registry, settings)),
        periods=periods,
        batches=(_batch(registry, treatments, arm, period=1),),
        choices_sha256=choices_digests(people.ids, people.group, len(treatments)),
    )


def extend(earlier: OpenList, registry: Registry, settings: Settings) -> Draw:
    """Add those whom the list lacks. `registry` is read by `earlier.read_registry`, and has everyone so far."""
    record = earlier.record
    earlier.require_same_design(registry, settings)
    places = earlier.places_in(registry)
    settings = settled(settings, registry)
    treatments, periods = record.treatments, record.periods
    if _rates(settings) != _rates(periods[-1]):
        periods = (*periods, Period.of(settings))
        limit = f"The list has {MAX_PERIODS} periods, which is the limit. Keep the rates as they are."
        require((len(periods) <= MAX_PERIODS, limit))

    period = np.full(len(registry), len(periods), np.int16)
    period[places] = earlier.periods
    people = _arrivals(registry, treatments, period)
    arm = open_arms(people, settings.seed, treatments, periods, targeted=settings.targeted)
    earlier.require_as_drawn(people.group[places], arm[places])

    is_new = np.ones(len(registry), bool)
    is_new[places] = False
    new = registry.at(np.flatnonzero(is_new))
    require_not_yet_drawn(new)
    strata_column = record.analysis_options["strata"]
    added = list_columns(new, settings, arm[is_new], period=len(periods), strata_column=strata_column)
    result = drawn(registry, settings, arm, list_file(earlier.columns(), added))
    notes = (
        *draw_notes(new, settings),
        *_unused_rates(registry, settings),
        *_new_period(len(periods), len(record.periods)),
        *_not_copied(earlier, registry, places),
    )
    return replace(
        result,
        notes=notes,
        analysis_options={**result.analysis_options, "strata": strata_column},
        periods=periods,
        batches=(*record.batches, _batch(new, treatments, arm[is_new], period=len(periods))),
        choices_sha256=choices_digests(people.ids, people.group, len(treatments)),
    )


def _arrivals(registry: Registry, treatments: Sequence[str], period: Integers) -> Arrivals:
    strata = registry.strata
    return Arrivals(registry.ids, registry.groups(treatments), strata.codes, strata.names, period)


def _rates(given: Settings | Period) -> tuple[object, ...]:
    by_key = {name_key(name): rate for name, rate in (given.stratum_rates or {}).items()}
    parts = list((given.allocation or {}).values())
    return given.p2, by_key, [part / sum(parts) for part in parts if len(set(parts)) > 1]


def _batch(registry: Registry, treatments: Sequence[str], arm: Integers, *, period: int) -> Batch:
    sizes = dict(zip(treatments, np.bincount(arm, minlength=len(treatments)).tolist(), strict=False))
    return Batch(date.today().isoformat(), period, len(arm), sizes, registry.grid.file)


def _new_period(period: int, earlier: int) -> Iterator[Note]:
    if period > earlier:
        yield Note(
            "new_period",
            f"The rates have changed, so this batch begins period {period}. Column {quoted(PERIOD_HEADER)} marks it, "
            "and the analysis needs that column. Do not choose a rate by looking at who has arrived, or at outcomes.",
        )


def _unused_rates(registry: Registry, settings: Settings) -> Iterator[Note]:
    known = set(map(name_key, registry.strata.names))
    if unused := [name for name in settings.stratum_rates or () if name_key(name) not in known]:
        yield Note(
            "rate_without_people",
            f"A rate is given for {quoted_list(unused)}, where nobody is yet. That is right for a site that opens "
            f"later. Otherwise check the spelling: the strata so far are {quoted_list(registry.strata.names, 12)}.",
            "warning",
        )


def _not_copied(earlier: OpenList, registry: Registry, places: Integers) -> Iterator[Note]:
    """The registry may have gained values for people who were listed before, and those would be missed in silence."""
    checked = [registry.options.get(role) for role in ("id", "stream1", "strata")]
    stale = []
    for header, name in kept_headers(registry, is_open=True).items():
        if header in checked:
            continue
        listed = earlier.grid.find(name) or earlier.grid.find(header)
        was = earlier.grid.column(listed).cells.to_pylist() if listed else repeat("")
        now = registry.grid.column(header).at(places).cells.to_pylist()
        if any(new and restore(new) != restore(old) for new, old in zip(now, was, strict=False)):
            stale.append(header)
    if stale:
        yield Note(
            "earlier_rows_kept",
            f"For some people who were already listed, the registry now has other values in {quoted_list(stale)}. "
            "Their rows were left as they are: copy those values over yourself if the analysis needs them.",
        )
