"""A plan's inputs as a file or a link. The file is a scenario with one more key, so the command line reads it."""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crc_core.errors import InputError, require
from crc_core.planning.goal import Goal
from crc_core.planning.guesses import Guesses
from crc_core.scenarios.files import (
    MAX_SCENARIO_BYTES,
    as_list,
    as_number,
    as_numbers,
    as_object,
    as_text,
    parse_json,
    scenario_from_dict,
    scenario_to_dict,
)
from crc_core.scenarios.scenario import Scenario
from crc_core.support.options import Unit, options_of

DEFAULT_GOAL = Goal(population=5000, power=0.8)
_FIRST_OPTIONS = ("population", "power", "width", "dropout", "targeted", "r_squared", "level", "seed")


@dataclass(frozen=True)
class SavedPlan:
    scenario: Scenario
    goal: Goal = DEFAULT_GOAL
    """A plain scenario file has none, and opens with the default."""
    guesses: Guesses | None = None
    """The simple form that gave the scenario, if it did."""

    def to_json(self, indent: int | None = 2) -> str:
        data = scenario_to_dict(self.scenario) | {"plan": _saved_options(self.goal)}
        if self.guesses:
            data["plan"]["guesses"] = {key: value for key, value in vars(self.guesses).items() if key != "treatments"}
        return json.dumps(data, indent=indent, ensure_ascii=False)

    def to_link(self) -> str:
        """The value of the planning page's `plan` parameter. zlib's checksum shows up any damage."""
        return base64.urlsafe_b64encode(zlib.compress(self.to_json(None).encode(), 9)).decode().rstrip("=")

    @classmethod
    def from_json(cls, content: bytes) -> "SavedPlan":
        data = parse_json(content)
        scenario = scenario_from_dict(data)
        if "plan" not in data:
            return cls(scenario)
        units = {name: described.unit for name, _, described in options_of(Goal)}
        names = list(units)
        options = dict(as_object(data["plan"], "The plan", names[:1], [*names[1:], "guesses"]))
        form = options.pop("guesses", None)
        goal = Goal.of(
            {
                name: _option(name, value, units[name])
                for name, value in options.items()
                if value is not None or name == "population"
            }
        )
        require(*goal.rules(scenario))
        guesses = None if form is None else _guesses(form, scenario)
        # Where the strata were edited by hand, they win over the form.
        agrees = guesses is not None and _same_strata(guesses.scenario(goal.population), scenario)
        if goal.timing.applied_to(scenario) is not scenario:
            goal = replace(goal, median=None, hazard_ratio=None)
        return cls(scenario, goal, guesses if agrees else None)

    @classmethod
    def from_link(cls, text: str) -> "SavedPlan":
        unpacker = zlib.decompressobj()
        try:
            content = unpacker.decompress(base64.urlsafe_b64decode(text + "==="), MAX_SCENARIO_BYTES)
        except (ValueError, zlib.error):
            content = b""
        if not (content and unpacker.eof):
            raise InputError(
                "The link is damaged or cut short, so its plan was not opened. Ask for the whole link, "
                "or for the saved file."
            )
        return cls.from_json(content)


def _saved_options(goal: Goal) -> dict[str, Any]:
    """A later option is written only if it is used, so that the first release can open every other plan."""
    always = (*_FIRST_OPTIONS, *["higher_is_better"] * goal.direction_stated)
    return {
        name: getattr(goal, name)
        for name, default, _ in options_of(Goal)
        if name in always or getattr(goal, name) != default
    }


def _option(name: str, value: Any, unit: Unit) -> Any:
    if unit == "switch":
        require((isinstance(value, bool), f"“{name}” is neither true nor false. Give one of those."))
        return value
    if unit == "text":
        return as_text(value, f"“{name}”")
    if unit == "shares":
        return as_numbers(value, f"“{name}”")
    return _whole(value, f"“{name}”") if unit == "whole" else as_number(value, f"“{name}”")


def _whole(value: Any, subject: str) -> int:
    require((as_number(value, subject) % 1 == 0, f"{subject} is {value}. Give a whole number."))
    return int(value)


def _guesses(value: Any, scenario: Scenario) -> Guesses:
    form: Mapping[str, Any] = as_object(value, "“guesses”", ("cohort", "means", "sd", "selection"), ())
    return Guesses(
        scenario.treatments,
        tuple(_whole(size, "A cohort size") for size in as_list(form["cohort"], "“cohort”")),
        tuple(as_number(mean, "An expected outcome") for mean in as_list(form["means"], "“means”")),
        None if form["sd"] is None else as_number(form["sd"], "“sd”"),
        as_number(form["selection"], "“selection”"),
    )


def _same_strata(made: Scenario, saved: Scenario) -> bool:
    pairs = zip((made.shares, *made.components), (saved.shares, *saved.components), strict=True)
    close = all(
        first.shape == second.shape and np.allclose(first, second, rtol=1e-9, atol=1e-12) for first, second in pairs
    )
    return close and made.outcome == saved.outcome and not saved.stratified
