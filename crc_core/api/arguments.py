"""Check the arguments of the public functions, and tell the options that a caller gave from the defaults."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import wraps
from os import PathLike
from typing import Any, ParamSpec, TypeVar, get_args

from crc_core.errors import require
from crc_core.model import Study
from crc_core.reading.recipe import Recipe
from crc_core.scenarios.scenario import Scenario
from crc_core.support.options import options_of

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_OMITTED = object()
_KEYWORDS: dict[str, list[str]] = {}
_EXPECTED: dict[str, tuple[Any, str]] = {
    "study": (Study, "a Study. Call read_study first, as in analyze(read_study(file))"),
    "scenario": (Scenario | Mapping | str | PathLike, "a preset's name, a path, a dictionary or a Scenario"),
    "recipe": (Recipe | Mapping | bytes | str | PathLike, "a recipe's path, bytes or dictionary"),
}


def checked(
    declaration: type | None = None,
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Refuse unknown keywords and wrong types, and describe the declared options at `{options}` in the docstring.

    The function must read those options with `given`: it receives a marker for each one that the caller omitted.
    """
    options = {name: described for name, _, described in options_of(declaration)} if declaration else {}
    omitted = dict.fromkeys([*options, "lower_is_better"] if "higher_is_better" in options else options, _OMITTED)
    not_text = {name for name in omitted if name not in options or options[name].unit not in ("treatment", "text")}

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        parameters, called = inspect.signature(function).parameters, function.__name__
        _KEYWORDS[called] = [
            name
            for each in parameters.values()
            for name in (get_args(each.annotation)[0].__annotations__ if each.kind is each.VAR_KEYWORD else [each.name])
        ]

        @wraps(function)
        def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            # `vars` of a result's settings holds this mark, and released programs may pass those as keywords.
            kwargs.pop("_stated", None)
            for name, value in (dict(zip(parameters, args[:1], strict=False)) | kwargs).items():
                if name not in _KEYWORDS[called]:
                    raise TypeError(f"{called}() has no option {name}. {_hint(called, name)}")
                if name in not_text and isinstance(value, str):
                    raise TypeError(f"{called}() got text for {name}. Give {_type_of(parameters[name])}.")
                kinds, wanted = _EXPECTED.get(name, (object, ""))
                if not isinstance(value, kinds) and value is not parameters[name].default:
                    raise TypeError(f"{called}() got {type(value).__name__} for {name}, but needs {wanted}.")
            for name in omitted:
                if parameters[name].default is not inspect.Parameter.empty:
                    kwargs.setdefault(name, _OMITTED)
            return function(*args, **kwargs)

        entries = [
            f"{name} : {_type_of(parameters[name])}"
            + ("" if (default := parameters[name].default) is inspect.Parameter.empty else f", default {default}")
            + f"\n{textwrap.indent(textwrap.fill(described.meaning, 96), '    ')}"
            for name, described in options.items()
        ]
        call.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("{options}", "\n".join(entries))
        return call

    return decorate


def given(declaration: type, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The declared options that the caller gave. It has `higher_is_better` only if the caller stated a direction."""
    stated = {name: value for name, value in arguments.items() if value is not _OMITTED}
    higher, lower = stated.pop("higher_is_better", None), stated.pop("lower_is_better", None)
    contradiction = f"higher_is_better={higher} contradicts lower_is_better={lower}. Give only one of them."
    require((higher is None or lower is None or bool(higher) != bool(lower), contradiction))
    if higher is not None or lower is not None:
        stated["higher_is_better"] = not lower if higher is None else bool(higher)
    return {name: stated[name] for name, _, _ in options_of(declaration) if name in stated}


def _type_of(parameter: inspect.Parameter) -> str:
    return inspect.formatannotation(parameter.annotation)


def _hint(called: str, unknown: str) -> str:
    owners = " and ".join(f"{name}()" for name in sorted(_KEYWORDS) if unknown in _KEYWORDS[name])
    nearest = get_close_matches(unknown, _KEYWORDS[called], n=1, cutoff=0.8 if owners else 0.5)
    hint = f"Did you mean {nearest[0]}?" if nearest else f"help({called}) lists its options."
    return f"It belongs to {owners}. {hint}" if owners else hint
