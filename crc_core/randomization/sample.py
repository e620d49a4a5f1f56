"""The closed draw: a fixed number of people from a complete registry."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crc_core.errors import InputError
from crc_core.model import Integers
from crc_core.randomization.checks import draw_notes
from crc_core.randomization.lottery import in_ticket_order
from crc_core.randomization.quotas import simple_quotas, stratified_quotas, targeted_quotas
from crc_core.randomization.registry import Registry
from crc_core.randomization.result import Draw, cell_counts, drawn
from crc_core.randomization.settings import Settings, sampling_of
from crc_core.randomization.study_file import list_columns, list_file
from crc_core.reading.findings import quoted_list
from crc_core.support.formatting import head_count


def draw_closed(registry: Registry, settings: Settings) -> Draw:
    """`settings` are settled."""
    treatments, sampling = tuple(settings.treatments or ()), sampling_of(registry, settings)
    group, stratum = registry.groups(treatments), registry.strata.codes
    if sampling == "targeted":
        quotas = targeted_quotas(settings, treatments, np.bincount(group, minlength=len(treatments) + 1).tolist())
    elif sampling == "stratified":
        quotas = stratified_quotas(settings, treatments, registry.strata.names, np.bincount(stratum).tolist())
    else:
        quotas = simple_quotas(settings, treatments, len(registry))
    _require_every_arm(treatments, quotas, group, targeted=settings.targeted)
    arm = assign_arms(registry.ids, group if settings.targeted else stratum, quotas, settings.seed)
    result = drawn(registry, settings, arm, list_file(list_columns(registry, settings, arm)))
    return replace(result, notes=tuple(draw_notes(registry, settings, cell_counts(registry, treatments, arm))))


def _require_every_arm(treatments: Sequence[str], quotas: Integers, group: Integers, *, targeted: bool) -> None:
    """Only a targeted draw may leave an arm empty, where the cohort has that treatment already."""
    empty = [
        name
        for index, name in enumerate(treatments)
        if not quotas[:, index].any() and not (targeted and quotas.any() and (group == index).any())
    ]
    if empty:
        raise InputError(
            f"A sample of {head_count(quotas.sum())} leaves nobody randomized to {quoted_list(empty)}. Draw "
            "more people."
        )


def assign_arms(ids: Sequence[str], block: Integers, quotas: Integers, seed: int) -> Integers:
    """Each person's arm. In each block the arms are filled in turn, from the lowest ticket up."""
    count = quotas.shape[1]
    order = np.array(in_ticket_order(seed, "person", ids))
    block_in_order = block[order]
    arm = np.full(len(ids), count)
    for index, sizes in enumerate(quotas):
        arm[order[block_in_order == index][: sizes.sum()]] = np.repeat(np.arange(count), sizes)
    return arm
