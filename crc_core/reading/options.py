"""The options of `read_study`, and their command-line spelling."""

import csv
import io
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from crc_core.errors import InputError, require
from crc_core.study import MAX_POPULATION
from crc_core.table import OutcomeType

if TYPE_CHECKING:
    from crc_core.reading.formats.files import File


class ReadOptions(TypedDict, total=False):
    """docs/data.md explains each. None means not given; for a column, "" means that there is none."""

    population: int | None
    id: str | None
    stream1: str | None
    stream2: str | None
    outcome: str | None
    in_stream1: str | None
    in_stream2: str | None
    received: str | None
    count: str | None
    strata: str | None
    stratum_sizes: Mapping[str, int] | None
    covariates: Sequence[str] | None
    trial: "File | None"
    trial_id: str | None
    trial_outcome: str | None
    trial_sheet: str | None
    sheet: str | None
    encoding: str | None
    decimal: Literal[".", ","] | None
    date_order: Literal["dmy", "mdy"] | None
    percent: Literal["points", "fractions"] | None
    ids: Literal["restored", "as-written"] | None
    odd_rows: Literal["skip", "keep"] | None
    event: str | Sequence[str] | None
    outcome_type: OutcomeType | None
    missing: Sequence[str] | None
    not_in_stream: Sequence[str] | None
    keep: Sequence[str] | None
    merge: Mapping[str, str] | None
    ignore_outside_outcomes: bool | None


Options = Mapping[str, Any]
"""Options once checked: JSON-plain, without `trial` and without those not given."""

_LISTS = ("covariates", "missing", "not_in_stream", "keep")
CHOICES = {
    "decimal": (".", ","),
    "outcome_type": ("binary", "continuous"),
    "date_order": ("dmy", "mdy"),
    "percent": ("points", "fractions"),
    "ids": ("restored", "as-written"),
    "odd_rows": ("skip", "keep"),
}


def checked_options(options: Mapping[str, Any]) -> dict[str, Any]:
    unknown = sorted(options.keys() - ReadOptions.__annotations__.keys())
    if unknown:
        raise TypeError(f"read_study() has no option {', '.join(unknown)}")
    given = {name: _checked(name, value) for name, value in options.items() if value is not None}
    return {name: value for name, value in given.items() if value or value == ""}


def _checked(name: str, value: Any) -> Any:
    if name == "population":
        return _size("The population size", value)
    if name == "ignore_outside_outcomes":
        return bool(value)
    if name in (*_LISTS, "event"):
        several = isinstance(value, Iterable) and not isinstance(value, str)
        texts = list(dict.fromkeys(map(_text, value if several else [value])))
        return texts[0] if name == "event" and len(texts) == 1 else texts
    if name in ("merge", "stratum_sizes"):
        require((hasattr(value, "items"), f"{name} is a {type(value).__name__}. Give a dictionary."))
        if name == "merge":
            return {str(old): str(new) for old, new in value.items()}
        return {str(key): _size(f"The size of stratum “{key}”", size) for key, size in value.items()}
    if name in CHOICES and value not in CHOICES[name]:
        raise InputError(f"{name} is {value!r}. Give {' or '.join(map(repr, CHOICES[name]))}.")
    return str(value)


def _text(value: Any) -> str:
    """A command line can carry bytes that are not text."""
    return str(value).encode(errors="replace").decode()


def _size(what: str, value: Any) -> int:
    number: Any = value
    require(
        (
            isinstance(value, Real) and 1 <= number <= MAX_POPULATION and number == int(number),
            f"{what} is {value}. Give a whole number from 1 to {MAX_POPULATION:,}.",
        )
    )
    return int(number)


def flag_name(option: str) -> str:
    return "--stratum-size" if option == "stratum_sizes" else "--" + option.replace("_", "-")


def option_flags(options: Options) -> list[str]:
    """Command-line arguments for `Source.options`. Each is --flag=value, since a value may start with -."""
    flags = []
    for name, value in checked_options(options).items():
        if name == "ignore_outside_outcomes":
            flags.append(flag_name(name))
        else:
            flags += [f"{flag_name(name)}={text}" for text in _flag_values(name, value)]
    return flags


def typed_flags(**options: Any) -> str:
    """The flags as they are typed in a shell, for a message."""
    pairs = (flag.partition("=") for flag in option_flags(options))
    return " ".join(name + (f"={shlex.quote(value)}" if sign else "") for name, sign, value in pairs)


def _flag_values(name: str, value: Any) -> list[str]:
    if name == "covariates":
        line = io.StringIO()
        csv.writer(line).writerow(value)
        return [line.getvalue().removesuffix("\r\n")]
    if isinstance(value, dict):
        return [re.sub(r"([\\=])", r"\\\1", key) + f"={item}" for key, item in value.items()]
    return value if isinstance(value, list) else [str(value)]


def split_names(text: str) -> list[str]:
    """Read COL,COL, where a name that holds a comma is in double quotes."""
    rows = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    return [name for row in rows for name in row if name.strip()]


def split_pair(text: str) -> tuple[str, str] | None:
    """Read NAME=VALUE, where a backslash protects an = in the name."""
    found = re.fullmatch(r"((?:\\.|[^\\=])+)=(.*)", text, re.DOTALL)
    return (re.sub(r"\\([\\=])", r"\1", found[1]), found[2]) if found else None
