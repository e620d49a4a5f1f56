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
NO_SEED = "There is no seed. Give 16 random digits (--seed), and keep them secret."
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
    open: bool = False

    def to_dict(self) -> dict[str, Any]:
        given = {name: value for name, value in vars(self).items() if name != "open" or value}
        return given | {"scenario": self.scenario and scenario_to_dict(self.scenario)}


def stated(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Those that were not left at their defaults, which an extension takes from its record. A 0 is stated."""
    return {name: value for name, value in keywords.items() if value or type(value) in (int, float)}


def choices_known(registry: Registry, settings: Settings) -> bool:
    """An open list's first few people may all be outside the cohort."""
    return bool(registry.options["stream1"] if settings.open else registry.choices)


def sampling_of(registry: Registry, settings: Settings) -> Sampling:
    return "targeted" if settings.targeted else "stratified" if registry.options.get("strata") else "simple"


def settled(settings: Settings, registry: Registry) -> Settings:
    """Validate and normalize the settings: plain numbers, sorted treatments, and names spelled as in the list."""
    treatments = _treatments(settings.treatments, registry)
    allocation, rates, scenario = settings.allocation, settings.stratum_rates, settings.scenario
    require(*number_rules(settings.seed, settings.p2, rates, allocation), *_design_rules(settings, registry))
    strata = registry.strata.names
    if settings.open:
        # A site that opens later may have its rate from the start.
        strata += tuple(tidy(str(name)) for name in rates or () if name_key(str(name)) not in map(name_key, strata))
    require(
        *name_rules("The allocation", "treatments", list(allocation or treatments), treatments),
        *name_rules("The scenario", "treatments", scenario.treatments if scenario else treatments, treatments),
        *name_rules("The list of rates", "strata", list(rates or strata), strata, complete=settings.p2 is None),
    )
    return Settings(
        seed=int(settings.seed),
        p2=None if settings.p2 is None else float(settings.p2),
        size=None if settings.size is None else int(settings.size),
        treatments=treatments,
        allocation=respelled(allocation, treatments),
        stratum_rates=respelled(rates, strata),
        targeted=bool(settings.targeted),
        scenario=scenario,
        open=bool(settings.open),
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


def number_rules(
    seed: int,
    p2: float | None,
    stratum_rates: Mapping[str, float] | None = None,
    allocation: Mapping[str, float] | None = None,
) -> Iterator[tuple[bool, str]]:
    yield seed_rule(seed) if is_whole(seed) else (False, f"The seed is {seed!r}. Give a whole number.")
    rates = {f"rate of stratum {quoted(str(name))}": rate for name, rate in (stratum_rates or {}).items()}
    if p2 is not None:
        rates["rate p2"] = p2
    for what, rate in rates.items():
        yield (
            _is_positive(rate) and rate <= 1,
            f"The sampling {what} is {rate}. Give a fraction above 0 and at most 1, such as 0.1 for 10%.",
        )
    for name, part in (allocation or {}).items():
        yield _is_positive(part), f"The allocation to {quoted(str(name))} is {part}. Give a positive number."


def _design_rules(settings: Settings, registry: Registry) -> Iterator[tuple[bool, str]]:
    by_rate = settings.p2 is not None or bool(settings.stratum_rates)
    stratified = bool(registry.options.get("strata"))
    size, population = settings.size, len(registry)
    if settings.open:
        yield (
            by_rate and size is None,
            "An open draw (--open) gives each person a chance, so it has no fixed size (--size). Give only a rate, p2.",
        )
    else:
        yield (
            size is None or (is_whole(size) and 1 <= size <= population),
            f"The sample size is {size}. Give a whole number from 1 to the registry's {population:,}.",
        )
        yield by_rate or size is not None, "The size of Stream 2 is not given. Give p2, or a size."
        yield not by_rate or size is None, "Both a sampling rate and a size are given. Give only one."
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
        choices_known(registry, settings),
        "Targeted sampling needs the providers' choices, and the registry has none. "
        "Name the column that holds them, or draw a simple random sample.",
    )


def name_rules(
    subject: str, kind: str, given: Sequence[str], names: Sequence[str], *, complete: bool = True
) -> Iterator[tuple[bool, str]]:
    keys, known = [name_key(str(name)) for name in given], set(map(name_key, names))
    named = quoted_list(list(map(str, given)), 12)
    yield (
        len(set(keys)) == len(keys) and (set(keys) == known if complete else set(keys) <= known),
        f"{subject} names {named}, but the {kind} are {quoted_list(names, 12)}. "
        + ("Name each of them once, and no other." if complete else "Name only these, and none twice."),
    )


def respelled(values: Mapping[str, float] | None, names: Sequence[str]) -> dict[str, float] | None:
    by_key = {name_key(str(name)): float(value) for name, value in (values or {}).items()}
    return {name: by_key[name_key(name)] for name in names if name_key(name) in by_key} or None


def is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_positive(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < math.inf
