"""What is to be drawn, checked against the registry."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from crc_core.errors import InputError, require
from crc_core.model import MAX_TREATMENTS, name_order
from crc_core.randomization.registry import Registry
from crc_core.reading.findings import quoted, quoted_list
from crc_core.reading.spelling import is_not_available, name_key, tidy
from crc_core.scenarios.files import scenario_to_dict
from crc_core.scenarios.scenario import Scenario
from crc_core.support.defaults import seed_rule

DEFAULT_TREATMENTS = ("A", "B")
Sampling = Literal["simple", "stratified", "targeted"]


@dataclass(frozen=True)
class Settings:
    """The keywords of `draw` that do not concern reading."""

    seed: int
    p2: float | None = None
    size: int | None = None
    treatments: Sequence[str] | None = None
    allocation: Mapping[str, float] | None = None
    stratum_rates: Mapping[str, float] | None = None
    targeted: bool = False
    scenario: Scenario | None = None

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"scenario": self.scenario and scenario_to_dict(self.scenario)}


def sampling_of(registry: Registry, settings: Settings) -> Sampling:
    return "targeted" if settings.targeted else "stratified" if registry.options.get("strata") else "simple"


def settled(settings: Settings, registry: Registry) -> Settings:
    """Validate and normalize the settings: plain numbers, sorted treatments, and names spelled as in the list."""
    treatments = _treatments(settings.treatments, registry)
    require(*_number_rules(settings, len(registry)), *_design_rules(settings, registry))
    allocation, rates, scenario = settings.allocation, settings.stratum_rates, settings.scenario
    require(
        *_name_rules("The allocation", "treatments", list(allocation or treatments), treatments),
        *_name_rules("The scenario", "treatments", scenario.treatments if scenario else treatments, treatments),
        *_name_rules(
            "The list of rates",
            "strata",
            list(rates or registry.strata.names),
            registry.strata.names,
            complete=settings.p2 is None,
        ),
    )
    return Settings(
        seed=int(settings.seed),
        p2=None if settings.p2 is None else float(settings.p2),
        size=None if settings.size is None else int(settings.size),
        treatments=treatments,
        allocation=_respelled(allocation, treatments),
        stratum_rates=_respelled(rates, registry.strata.names),
        targeted=bool(settings.targeted),
        scenario=scenario,
    )


def _treatments(given: Sequence[str] | None, registry: Registry) -> tuple[str, ...]:
    chosen = registry.choices
    if given is None and len(chosen) == 1:
        raise InputError(
            f"Providers chose only {quoted_list(chosen)}. Name all the treatments to randomize among, "
            "that one included, with --treatments."
        )
    names = [tidy(name) for name in ((chosen or DEFAULT_TREATMENTS) if given is None else given)]
    keys = set(map(name_key, names))
    left_out = [name for name in chosen if name_key(name) not in keys]
    blanks = [name for name in names if is_not_available(name_key(name))]
    require(
        (
            2 <= len(names) <= MAX_TREATMENTS,
            f"A draw needs from 2 to {MAX_TREATMENTS} treatments, and has {len(names)}. Name each of them.",
        ),
        (len(keys) == len(names), "Two treatments have the same name. Name each treatment once."),
        (not blanks, f"A treatment called {quoted_list(blanks)} would be read as a blank. Give it another name."),
        (
            not left_out,
            f"Providers chose {quoted_list(left_out)}, but the treatments to draw are {quoted_list(names)}. "
            "Include every treatment of the cohort, spelled as in the registry. For people who are outside "
            "the cohort, leave the provider's choice blank.",
        ),
    )
    return tuple(sorted(names, key=name_order))


def _number_rules(settings: Settings, population: int) -> Iterator[tuple[bool, str]]:
    seed, size = settings.seed, settings.size
    yield seed_rule(seed) if _is_whole(seed) else (False, f"The seed is {seed!r}. Give a whole number.")
    if size is not None:
        yield (
            _is_whole(size) and 1 <= size <= population,
            f"The sample size is {size}. Give a whole number from 1 to the registry's {population:,}.",
        )
    rates = {f"rate of stratum {quoted(str(name))}": rate for name, rate in (settings.stratum_rates or {}).items()}
    if settings.p2 is not None:
        rates["rate p2"] = settings.p2
    for what, rate in rates.items():
        yield (
            _is_positive(rate) and rate <= 1,
            f"The sampling {what} is {rate}. Give a fraction above 0 and at most 1, such as 0.1 for 10%.",
        )
    for name, part in (settings.allocation or {}).items():
        yield _is_positive(part), f"The allocation to {quoted(str(name))} is {part}. Give a positive number."


def _design_rules(settings: Settings, registry: Registry) -> Iterator[tuple[bool, str]]:
    by_rate = settings.p2 is not None or bool(settings.stratum_rates)
    stratified = bool(registry.options.get("strata"))
    yield by_rate or settings.size is not None, "The size of Stream 2 is not given. Give p2, or a size."
    yield not by_rate or settings.size is None, "Both a sampling rate and a size are given. Give only one."
    yield (
        stratified or not settings.stratum_rates,
        "Rates of strata are given, but no column of strata. Name the column too.",
    )
    if not settings.targeted:
        yield settings.scenario is None, "A scenario serves only targeted sampling. Target, or leave it out."
        return
    yield not stratified, "Sampling cannot be both targeted and stratified. Choose one."
    yield not settings.allocation, "Targeted sampling sets the arm sizes itself. Leave the allocation out."
    yield (
        bool(registry.choices),
        "Targeted sampling needs the providers' choices, and the registry has none. "
        "Name the column that holds them, or draw a simple random sample.",
    )


def _name_rules(
    subject: str, kind: str, given: Sequence[str], names: Sequence[str], *, complete: bool = True
) -> Iterator[tuple[bool, str]]:
    keys, known = [name_key(str(name)) for name in given], set(map(name_key, names))
    named = quoted_list(list(map(str, given)), 12)
    yield (
        len(set(keys)) == len(keys) and (set(keys) == known if complete else set(keys) <= known),
        f"{subject} names {named}, but the {kind} are {quoted_list(names, 12)}. "
        + ("Name each of them once, and no other." if complete else "Name only these, and none twice."),
    )


def _respelled(values: Mapping[str, float] | None, names: Sequence[str]) -> dict[str, float] | None:
    by_key = {name_key(str(name)): float(value) for name, value in (values or {}).items()}
    return {name: by_key[name_key(name)] for name in names if name_key(name) in by_key} or None


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_positive(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < math.inf
