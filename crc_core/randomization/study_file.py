"""The allocation list: the registry as a study file."""

from collections.abc import Sequence

import numpy as np

from crc_core.model import Integers
from crc_core.randomization.registry import Registry, has_entries
from crc_core.reading.people.design_mark import DESIGN_HEADER, DesignMark
from crc_core.reading.spelling import header_key
from crc_core.support.spreadsheet_text import csv_bytes, restore

OWN_HEADERS = ("id", "stream1", "stream2", "outcome", "switch")


def kept_headers(registry: Registry) -> dict[str, str]:
    """Map each registry column that is copied to the list to its header there, renamed if it clashes."""
    grid, options = registry.grid, registry.options
    relabelled = bool(options.get("merge") or options.get("not_in_stream"))
    kept: dict[str, str] = {}
    for header, written in zip(grid.headers, grid.written_headers, strict=True):
        key, name = header_key(written), header
        if key in (*OWN_HEADERS, header_key(DESIGN_HEADER)):
            is_copied = options.get(key) == header and not (key == "stream1" and relabelled)
            is_needed = header in (options["id"], options["stream1"], options.get("strata"))
            if is_copied or not (is_needed or has_entries(grid, header)):
                continue
            while name in grid.headers or name in kept.values():
                name = f"registry_{name}"
        kept[header] = name
    return kept


def strata_header(registry: Registry) -> str | None:
    """What the list calls the column of strata."""
    header = registry.options.get("strata")
    return kept_headers(registry).get(header, header_key(header)) if header else None


def study_file(
    registry: Registry, treatments: Sequence[str], group: Integers, arm: Integers, mark: DesignMark
) -> bytes:
    """`group` and `arm` index `treatments`, and are past its end for someone not in that stream."""
    names, sampled = np.array([*treatments, ""], object), arm < len(treatments)
    if registry.choices:
        switch = np.where(sampled & (group < len(treatments)) & (group != arm), "yes", "no")
    else:
        switch = np.where(sampled, "unknown", "no")
    grid, kept = registry.grid, kept_headers(registry)
    own = [registry.ids, names[group], names[arm], [None] * len(registry), switch.tolist()]
    # Remove any formula-escaping apostrophe, since writing the CSV adds it again.
    others = [map(restore, grid.raw(header).to_pylist()) for header in kept]
    marks = {DESIGN_HEADER: [mark.text] * len(registry)} if mark.text else {}
    return csv_bytes([*OWN_HEADERS, *kept.values(), *marks], zip(*own, *others, *marks.values(), strict=True))
