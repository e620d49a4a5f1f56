"""The allocation list: the registry as a study file."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from crc_core.model import Integers
from crc_core.randomization.registry import Registry, has_entries
from crc_core.randomization.settings import Settings, choices_known
from crc_core.reading.people.design_mark import DESIGN_HEADER, DesignMark
from crc_core.reading.people.enrolment import PERIOD_HEADER
from crc_core.reading.spelling import header_key
from crc_core.support.spreadsheet_text import csv_bytes, restore

OWN_HEADERS = ("id", "stream1", "stream2", "outcome", "switch")
Columns = Mapping[str, Sequence[Any]]


def kept_headers(registry: Registry, *, is_open: bool) -> dict[str, str]:
    """Map each registry column that is copied to the list to its header there, renamed if it clashes."""
    grid, options = registry.grid, registry.options
    relabelled = bool(options.get("merge") or options.get("not_in_stream"))
    taken = (*OWN_HEADERS, header_key(DESIGN_HEADER), *[header_key(PERIOD_HEADER)] * is_open)
    kept: dict[str, str] = {}
    for header, written in zip(grid.headers, grid.written_headers, strict=True):
        key, name = header_key(written), header
        if key in taken:
            is_copied = options.get(key) == header and not (key == "stream1" and relabelled)
            is_needed = header in (options["id"], options["stream1"], options.get("strata"))
            if is_copied or not (is_needed or has_entries(grid, header)):
                continue
            while name in grid.headers or name in kept.values():
                name = f"registry_{name}"
        kept[header] = name
    return kept


def strata_header(registry: Registry, settings: Settings) -> str | None:
    """What the list calls the column of strata."""
    header = registry.options.get("strata")
    return kept_headers(registry, is_open=settings.open).get(header, header_key(header)) if header else None


def list_columns(
    registry: Registry,
    settings: Settings,
    arm: Integers,
    *,
    period: int | None = None,
    strata_column: str | None = None,
) -> Columns:
    """`arm` indexes the treatments, and is past their end for someone not drawn.

    `strata_column` is what an earlier list calls the strata, since the registry's column may have been renamed.
    """
    treatments = tuple(settings.treatments or ())
    names, group, sampled = np.array([*treatments, ""], object), registry.groups(treatments), arm < len(treatments)
    if choices_known(registry, settings):
        switch = np.where(sampled & (group < len(treatments)) & (group != arm), "yes", "no")
    else:
        switch = np.where(sampled, "unknown", "no")
    own: list[Any] = [registry.ids, names[group], names[arm], [None] * len(registry), switch.tolist()]
    kept = kept_headers(registry, is_open=settings.open)
    if strata_column and registry.options["strata"] in kept:
        kept[registry.options["strata"]] = strata_column
    # Remove any formula-escaping apostrophe, since writing the CSV adds it again.
    others = {name: list(map(restore, registry.grid.raw(header).to_pylist())) for header, name in kept.items()}
    strata = (strata_column or strata_header(registry, settings)) if settings.stratum_rates else None
    marks = {PERIOD_HEADER: period, DESIGN_HEADER: DesignMark(settings.targeted, strata).text}
    marked = {header: [mark] * len(registry) for header, mark in marks.items() if mark}
    return dict(zip(OWN_HEADERS, own, strict=True)) | others | marked


def list_file(*batches: Columns) -> bytes:
    """One batch below another. A batch is blank in a column that only others have."""
    headers = list(dict.fromkeys(chain(*batches)))
    rows = (
        zip(*(batch.get(header, [None] * len(batch["id"])) for header in headers), strict=True) for batch in batches
    )
    return csv_bytes(headers, chain.from_iterable(rows))
