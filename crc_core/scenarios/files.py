"""Scenarios as JSON."""

import json
import re
from collections.abc import Collection, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from crc_core.errors import InputError, require
from crc_core.scenarios.distributions.base import Normal, Response
from crc_core.scenarios.presets import PRESETS
from crc_core.scenarios.scenario import Scenario, Stratum
from crc_core.support.formatting import listed

SCENARIO_FORMAT = 1
MAX_SCENARIO_BYTES = 2_000_000

ScenarioSource = Scenario | Mapping[str, Any] | str | PathLike[str]


def read_scenario(source: ScenarioSource) -> Scenario:
    """Read the population that a plan or a simulation assumes.

    Parameters
    ----------
    source : str, path, dict or Scenario
        A preset ("paper", "paper-continuous" or "tunisia"), a JSON file, or the dictionary in such a file.

    Returns
    -------
    Scenario
        What `plan` and `simulate` take.

    References
    ----------
    docs/planning.md, "Scenario files"

    Examples
    --------
    >>> from crc_core import read_scenario
    >>> read_scenario("paper").true_means.round(2).tolist()
    [0.68, 0.54]
    """
    if isinstance(source, Scenario):
        return source
    if isinstance(source, Mapping):
        return scenario_from_dict(source)
    if isinstance(source, str) and source in PRESETS:
        return PRESETS[source]
    if not isinstance(source, str | PathLike):
        raise TypeError(f"read_scenario() got {type(source).__name__}. Give a preset's name, a path or a dictionary.")
    try:
        with Path(source).open("rb") as file:
            content = file.read(MAX_SCENARIO_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"The scenario {source} cannot be opened ({error.strerror}). "
            f"Give the path of a JSON file, or one of the presets {listed(list(PRESETS))}."
        ) from None
    return scenario_from_dict(parse_json(content))


def parse_json(content: bytes) -> Any:
    require((len(content) <= MAX_SCENARIO_BYTES, "The scenario is over 2 MB. Check that it is the right file."))
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        problem = f"line {error.lineno}, column {error.colno}: {error.msg}"
    except InputError:
        raise
    except (ValueError, RecursionError):
        problem = "it is not UTF-8 text of that form"
    raise InputError(f"The scenario is not valid JSON ({problem}). Mend it, or save the scenario again.")


def scenario_from_dict(data: Any) -> Scenario:
    version = data.get("format", SCENARIO_FORMAT) if isinstance(data, Mapping) else SCENARIO_FORMAT
    require(
        (
            version == SCENARIO_FORMAT,
            f"The scenario has format {version}, and this version reads format {SCENARIO_FORMAT}. "
            "Upgrade Anchor CRC, or correct the format.",
        )
    )
    optional = ("format", "allocation", "reference", "name", "description", "plan")
    fields = as_object(data, "The scenario", ("treatments", "strata"), optional)
    allocation, reference = fields.get("allocation"), fields.get("reference")
    return Scenario(
        tuple(as_text(name, "A treatment") for name in as_list(fields["treatments"], "“treatments”")),
        tuple(_stratum(item, place) for place, item in enumerate(as_list(fields["strata"], "“strata”"), 1)),
        None if allocation is None else as_numbers(allocation, "The allocation"),
        None if reference is None else as_text(reference, "The reference"),
    )


def scenario_to_dict(scenario: Scenario) -> dict[str, Any]:
    def stratum_to_dict(stratum: Stratum) -> dict[str, Any]:
        responses = {
            name: [part._asdict() for part in response] if isinstance(response, tuple) else response
            for name, response in stratum.response.items()
        }
        sampling = {} if stratum.relative_sampling == 1 else {"relative_sampling": stratum.relative_sampling}
        basics = {"name": stratum.name, "share": stratum.share, "cohort_rate": stratum.cohort_rate}
        return basics | {"choice": dict(stratum.choice), "response": responses} | sampling

    optional = {
        "allocation": scenario.allocation and dict(scenario.allocation),
        "reference": scenario.reference,
    }
    return {
        "format": SCENARIO_FORMAT,
        "treatments": list(scenario.treatments),
        "strata": [stratum_to_dict(stratum) for stratum in scenario.strata],
    } | {key: value for key, value in optional.items() if value}


def as_object(value: Any, subject: str, needed: Collection[str], optional: Collection[str] | None) -> Mapping[str, Any]:
    """Unknown keys are refused, unless `optional` is None: a misspelt one must not be ignored in silence."""
    require((isinstance(value, Mapping), f'{subject} is not a JSON object. Write it as {{"key": value, ...}}.'))
    known = [*needed, *(optional or ())]
    require(
        *((key in value, f"{subject} lacks “{key}”. Add it.") for key in needed),
        *(
            (
                optional is None or key in known,
                f"{subject} has the unknown key “{key}”. Its keys are {', '.join(known)}.",
            )
            for key in value
        ),
    )
    return value


def as_list(value: Any, subject: str) -> list[Any]:
    require((isinstance(value, list | tuple), f"{subject} is not a list. Write it in square brackets."))
    return list(value)


def as_text(value: Any, subject: str) -> str:
    is_text = isinstance(value, str) and not re.search("[\ud800-\udfff]", value)
    require((is_text, f"{subject} is not text. Write its name in double quotes."))
    return value


def as_number(value: Any, subject: str) -> float:
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300
    require((is_number, f"{subject} is not a number. Write it like 0.4, without quotes or a percent sign."))
    return float(value)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        require((key not in fields, f"The scenario gives {key!r} twice in one object. Keep one."))
        fields[key] = value
    return fields


def as_numbers(value: Any, subject: str) -> dict[str, float]:
    return {name: as_number(item, f"{subject} of {name}") for name, item in as_object(value, subject, (), None).items()}


def _stratum(value: Any, place: int) -> Stratum:
    where = f"in stratum {place}"
    needed = ("share", "cohort_rate", "choice", "response")
    fields = as_object(value, f"Stratum {place}", needed, ("name", "relative_sampling"))
    responses = as_object(fields["response"], f"The response {where}", (), None)
    name = fields.get("name", place)
    return Stratum(
        as_text(str(name) if isinstance(name, int) else name, f"The name {where}"),
        as_number(fields["share"], f"The share {where}"),
        as_number(fields["cohort_rate"], f"The cohort rate {where}"),
        as_numbers(fields["choice"], f"The choice {where}"),
        {name: _response(item, f"The response of {name} {where}") for name, item in responses.items()},
        as_number(fields.get("relative_sampling", 1), f"The relative sampling rate {where}"),
    )


def _response(value: Any, subject: str) -> Response:
    if not isinstance(value, Mapping | list):
        return as_number(value, subject)
    parts = (
        as_object(part, subject, ("mean", "sd"), ("weight",))
        for part in ([value] if isinstance(value, Mapping) else value)
    )
    return tuple(Normal(**{key: as_number(item, f"{subject} ({key})") for key, item in part.items()}) for part in parts)
