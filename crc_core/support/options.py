"""Options that are declared once, as the fields of a dataclass, for Python, the command line and the pages."""

import inspect
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, InitVar, dataclass, field, fields
from typing import Any, Literal, Self

from crc_core.support.defaults import DEFAULT_LEVEL, DEFAULT_SEED, DEFAULT_ZERO_CELL

Unit = Literal["switch", "share", "outcome", "number", "whole", "treatment", "shares", "text"]
"""A `share` is a fraction, which a page shows in percent. An `outcome` is in the outcome's own units."""


@dataclass(frozen=True)
class Option:
    unit: Unit
    meaning: str
    label: str | None = None
    """The label of its control on a page. With None, no page shows the option."""
    bounds: tuple[float | None, float | None] = (None, None)
    """The lowest and highest values that its control accepts."""
    flag: str | None = None
    """The flag, if it is not the name with hyphens. A switch's flag sets the opposite of its default."""
    metavar: str | None = None
    """What the flag's help calls its value, if not the unit's usual word."""


def option(default: Any, *description: Any, **more: Any) -> Any:
    return field(default=default, metadata={"option": Option(*description, **more)})


def options_of(declaration: Any) -> Iterator[tuple[str, Any, Option]]:
    """Each option's name, default and description. A required option's default is `inspect.Parameter.empty`."""
    for each in fields(declaration):
        yield each.name, inspect.Parameter.empty if each.default is MISSING else each.default, each.metadata["option"]


def flag_of(name: str, described: Option) -> str:
    return described.flag or f"--{name.replace('_', '-')}"


@dataclass(frozen=True)
class Directed:
    """Options that include `higher_is_better`, and know whether it was stated or is only the default."""

    # Not a field, so that `asdict` still gives valid keywords. `replace` carries it over; `==` ignores it.
    _stated: InitVar[bool] = field(default=False, kw_only=True)

    def __post_init__(self, _stated: bool) -> None:
        # False is never the default, so only a stated True needs a mark.
        if _stated and vars(self)["higher_is_better"]:
            vars(self)["_stated"] = True

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """From the options that the user gave, which hold `higher_is_better` only if it was stated."""
        return cls(**given, _stated="higher_is_better" in given)

    @property
    def direction_stated(self) -> bool:
        return "_stated" in vars(self) or not vars(self)["higher_is_better"]

    def keywords(self) -> dict[str, Any]:
        """Every option but an unstated direction: what `of` takes to make these options again."""
        names = (each.name for each in fields(self))
        return {name: getattr(self, name) for name in names if name != "higher_is_better" or self.direction_stated}


# Options that several commands share.


def level_option() -> Any:
    return option(
        DEFAULT_LEVEL, "share", "How often an interval should hold the truth.", "Interval level", (0.5, 0.999)
    )


def seed_option() -> Any:
    return option(DEFAULT_SEED, "whole", "Fixes the random draws, so that a result can be repeated.", "Seed", (0, None))


def zero_cell_option() -> Any:
    meaning = (
        "Where nobody or everybody in a cell responded, the paper counts this many on the other side. 0 turns it off."
    )
    return option(DEFAULT_ZERO_CELL, "number", meaning, "Value for zero counts", (0, 1))


def direction_option() -> Any:
    meaning = (
        "Whether a higher outcome is good, as a cure is, or bad, as a death is. It aims the margin, and words the "
        "result. Until it is stated, the wording is neutral, and a margin is tested upward with a warning."
    )
    return option(True, "switch", meaning, "A higher outcome is", flag="--lower-is-better")


def population_option() -> Any:
    return option(MISSING, "whole", "The people in the registry.", "Registry size")


def dropout_option() -> Any:
    return option(
        0.0, "share", "The share of outcomes that go missing, in either stream.", "Outcomes missing", (0, 0.9)
    )


def targeting_option() -> Any:
    return option(
        False, "switch", "Randomize only people whom it would switch, at a rate for each group.", "Targeted sampling"
    )


def open_option() -> Any:
    meaning = "People arrive over time, and each is drawn independently, so the number randomized is left to chance."
    return option(False, "switch", meaning, "People arrive over time")


def simultaneous_option() -> Any:
    meaning = "Widen the intervals of the comparisons with the reference so that they hold together (Dunnett's method)."
    return option(False, "switch", meaning, "Allow for several comparisons")


def refusal_option() -> Any:
    meaning = "The share who decline when the draw asks them to change or to start a treatment."
    return option(0.0, "share", meaning, "Share who decline", (0, 0.9))


def censoring_option() -> Any:
    meaning = (
        "For a time to event: the share who are lost to follow-up before the horizon, evenly over it. The rates are "
        "then risks by the horizon."
    )
    return option(0.0, "share", meaning, "Lost before the horizon", (0, 0.9))


def months_option(meaning: str, label: str) -> Any:
    return option(None, "number", meaning, f"{label} (months)", (0, None), metavar="MONTHS")


def horizon_option() -> Any:
    return months_option("For a time to event: the month by which risks are compared. Rates are such risks.", "Horizon")


def enrolment_option() -> Any:
    return months_option("The months over which people join the registry, at an even pace.", "Enrolment")


def follow_up_option() -> Any:
    meaning = "The months from the end of enrolment to the end of the study. By default everyone reaches the horizon."
    return months_option(meaning, "Further follow-up")


def median_option() -> Any:
    meaning = "A treatment's median time to the event, in months. It replaces the scenario's risk on that treatment."
    return option(None, "shares", meaning, metavar="NAME=MONTHS")


def hazard_ratio_option() -> Any:
    meaning = "Each other treatment's hazard over the reference's. It replaces the scenario's risks on them."
    return option(None, "number", meaning, metavar="RATIO")


def margin_option() -> Any:
    meaning = "Power is the chance of showing a benefit above this. A negative margin is for non-inferiority."
    return option(None, "outcome", meaning, "Margin")
