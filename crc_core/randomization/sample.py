"""`draw`: choose Stream 2, and give each person in it a treatment."""

from collections.abc import Mapping, Sequence
from typing import Unpack

import numpy as np

from crc_core.errors import InputError
from crc_core.model import Integers
from crc_core.randomization.checks import draw_notes
from crc_core.randomization.lottery import ids_digest, in_ticket_order
from crc_core.randomization.quotas import simple_quotas, stratified_quotas, targeted_quotas
from crc_core.randomization.registry import Registry, RegistryOptions, read_registry
from crc_core.randomization.result import Count, Draw
from crc_core.randomization.settings import Settings, sampling_of, settled
from crc_core.randomization.study_file import strata_header, study_file
from crc_core.reading import File, read_grid
from crc_core.reading.findings import quoted_list
from crc_core.reading.options import checked_options, split_names
from crc_core.reading.people.design_mark import DesignMark
from crc_core.reading.spelling import name_key
from crc_core.scenarios.files import ScenarioSource, read_scenario
from crc_core.support.formatting import head_count


def draw(
    registry: File,
    *,
    seed: int,
    p2: float | None = None,
    size: int | None = None,
    treatments: Sequence[str] | None = None,
    allocation: Mapping[str, float] | None = None,
    strata: str | None = None,
    stratum_rates: Mapping[str, float] | None = None,
    targeted: bool = False,
    scenario: ScenarioSource | None = None,
    **options: Unpack[RegistryOptions],
) -> Draw:
    """Draw Stream 2 from a registry of the whole population: `size` people, or round(N x `p2`).

    `treatments` are by default those that providers chose, or A and B. `allocation` is their ratio, such as
    {"A": 2, "B": 1}. `strata` names a column, and `stratum_rates` replaces `p2` in the strata that it names.
    `targeted` sampling takes its outcome SDs from `scenario`, or else takes them to be equal.

    The same ids, settings and seed give the same draw in any row order and in every version.
    """
    if unknown := sorted(options.keys() - RegistryOptions.__annotations__.keys()):
        raise TypeError(f"draw() has no option {', '.join(unknown)}")
    if treatments is not None:
        treatments = split_names(treatments) if isinstance(treatments, str) else list(map(str, treatments))
    guesses = None if scenario is None else read_scenario(scenario)
    settings = Settings(seed, p2, size, treatments, allocation, stratum_rates, targeted, guesses)
    given = checked_options({**options, "strata": strata or None})
    if treatments:
        # A label named as a treatment needs no question from the reader.
        given["keep"] = list(dict.fromkeys([*given.get("keep", ()), *treatments]))
    grid = read_grid(registry, given.get("sheet"), given.get("encoding"))
    return draw_from(read_registry(grid, given), settings)


def draw_from(registry: Registry, settings: Settings) -> Draw:
    """The second half of `draw`, for a caller that keeps the registry while the settings change."""
    settings = settled(settings, registry)
    treatments, sampling = tuple(settings.treatments or ()), sampling_of(registry, settings)
    count, keys = len(treatments), [name_key(name) for name in treatments]
    group = np.array([*(keys.index(name_key(name)) for name in registry.choices), count])[registry.choice]
    stratum = registry.strata.codes

    if sampling == "targeted":
        quotas = targeted_quotas(settings, treatments, np.bincount(group, minlength=count + 1).tolist())
    elif sampling == "stratified":
        quotas = stratified_quotas(settings, treatments, registry.strata.names, np.bincount(stratum).tolist())
    else:
        quotas = simple_quotas(settings, treatments, len(registry))
    _require_every_arm(treatments, quotas, group, targeted=settings.targeted)
    arm = assign_arms(registry.ids, group if settings.targeted else stratum, quotas, settings.seed)

    table = np.zeros((len(registry.strata.names), count + 1, count + 1), np.int64)
    np.add.at(table, (stratum, group, arm), 1)
    cohort = table.sum(0)[:count, :count]
    names = (*treatments, None)
    strata = registry.strata.names if sampling == "stratified" else (None,)
    mark = DesignMark(settings.targeted, strata_header(registry) if settings.stratum_rates else None)
    return Draw(
        sampling=sampling,
        seed=settings.seed,
        population=len(registry),
        arm_sizes=dict(zip(treatments, quotas.sum(0).tolist(), strict=True)),
        switches=int(cohort.sum() - cohort.trace()) if registry.choices else None,
        counts=tuple(Count(strata[s], names[g], names[a], int(table[s, g, a])) for s, g, a in np.argwhere(table)),
        notes=tuple(draw_notes(registry, treatments, sampling, table)),
        settings={"strata": None, **settings.to_dict(), **registry.options},
        analysis_options={
            "population": len(registry),
            "strata": strata_header(registry),
            "targeted": settings.targeted,
        },
        registry=registry.grid.file,
        ids_sha256=ids_digest(registry.ids),
        study_file=study_file(registry, treatments, group, arm, mark),
    )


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
