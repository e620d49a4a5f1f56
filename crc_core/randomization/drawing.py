"""`draw`: read a registry, and make a closed draw, begin an open list or extend one."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Unpack

from crc_core.errors import InputError, require
from crc_core.randomization import arrivals
from crc_core.randomization.open_list import OpenList
from crc_core.randomization.record import RecordSource
from crc_core.randomization.registry import Registry, RegistryOptions, read_registry
from crc_core.randomization.result import Draw
from crc_core.randomization.sample import draw_closed
from crc_core.randomization.saving import record_path
from crc_core.randomization.settings import NO_SEED, Settings, settled, stated
from crc_core.reading import File, read_grid
from crc_core.reading.options import checked_options, split_names
from crc_core.scenarios.files import ScenarioSource, read_scenario


def draw(
    registry: File,
    *,
    seed: int | None = None,
    p2: float | None = None,
    size: int | None = None,
    treatments: Sequence[str] | None = None,
    allocation: Mapping[str, float] | None = None,
    strata: str | None = None,
    stratum_rates: Mapping[str, float] | None = None,
    targeted: bool = False,
    scenario: ScenarioSource | None = None,
    open: bool = False,
    extend: "File | Draw | None" = None,
    record: RecordSource | None = None,
    **options: Unpack[RegistryOptions],
) -> Draw:
    """`crc_core.draw` describes the keywords."""
    if unknown := sorted(options.keys() - RegistryOptions.__annotations__.keys()):
        raise TypeError(f"draw() has no option {', '.join(unknown)}")
    if treatments is not None:
        treatments = split_names(treatments) if isinstance(treatments, str) else list(map(str, treatments))
    guesses = None if scenario is None else read_scenario(scenario)
    settings = Settings(seed, p2, size, treatments, allocation, stratum_rates, targeted, guesses, open)  # type: ignore[arg-type]
    given = checked_options({**options, "strata": strata or None})
    if extend is not None:
        earlier = _open_list(extend, record)
        changes = stated(vars(settings))
        grid = read_grid(registry, given.get("sheet"), given.get("encoding"))
        return arrivals.extend(earlier, earlier.read_registry(grid, given), earlier.settings(changes))

    require(
        (seed is not None, NO_SEED),
        (record is None, "A record serves only to extend a list. Give the list too (--extend), or leave it out."),
    )
    if treatments:
        # A label named as a treatment needs no question from the reader.
        given["keep"] = list(dict.fromkeys([*given.get("keep", ()), *treatments]))
    grid = read_grid(registry, given.get("sheet"), given.get("encoding"))
    return draw_from(read_registry(grid, given), settings)


def draw_from(registry: Registry, settings: Settings) -> Draw:
    """The second half of `draw`, for a caller that keeps the registry while the settings change."""
    return (arrivals.draw_open if settings.open else draw_closed)(registry, settled(settings, registry))


def _open_list(earlier: "File | Draw", record: RecordSource | None) -> OpenList:
    if isinstance(earlier, Draw):
        return OpenList.read(earlier.study_file, earlier if record is None else record)
    if record is None and isinstance(earlier, str | PathLike):
        record = record_path(Path(earlier))
    if record is None:
        raise InputError("The list is not a file with its record beside it. Give the record too.")
    return OpenList.read(earlier, record)
