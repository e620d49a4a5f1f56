"""The options of `read_study`, and their command-line spelling."""

import csv
import io
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, TypedDict, get_args, get_origin

from crc_core.errors import InputError, require
from crc_core.model import MAX_POPULATION, OutcomeType

if TYPE_CHECKING:
    from crc_core.reading.formats.files import File


class ReadOptions(TypedDict, total=False):
    """Each option's type, its placeholder on the command line, and its meaning. docs/data.md explains them.

    None means not given; for a column, "" means that there is none. Flags and recipes follow from this list.
    """

    population: Annotated[int | None, "N", "everyone in the target population, listed or not"]
    id: Annotated[str | None, "COL", "column that identifies each person; '' for none"]
    stream1: Annotated[str | None, "COL", "column of the provider's choice, before any switch; '' for none"]
    stream2: Annotated[str | None, "COL", "column of the randomized treatment"]
    outcome: Annotated[str | None, "COL", "column of the outcome"]
    event: Annotated[str | Sequence[str] | None, "VALUE", "outcome that counts as a response"]
    time: Annotated[str | None, "COL", "column of the time to event, whose status is the outcome; '' for none"]
    competing: Annotated[str | Sequence[str] | None, "VALUE", "status that rules the event out, such as another death"]
    count: Annotated[str | None, "COL", "column of how many people each row stands for; '' for none"]
    received: Annotated[str | None, "COL", "column of the treatment actually taken; '' for none"]
    in_stream1: Annotated[str | None, "COL", "1/0 column that says who is in Stream 1 (the paper's S1)"]
    in_stream2: Annotated[str | None, "COL", "1/0 column that says who is in Stream 2 (the paper's S2)"]
    strata: Annotated[str | None, "COL", "column of the strata within which Stream 2 was drawn"]
    stratum_sizes: Annotated[Mapping[str, int] | None, "NAME=N", "size of a stratum, if the file lists only some of it"]
    covariates: Annotated[Sequence[str] | None, "COL,COL", "baseline columns to adjust for"]

    trial: Annotated["File | None", "FILE", "Stream 2, joined to the study file on id"]
    trial_id: Annotated[str | None, "COL", "the trial file's id column, if named differently"]
    trial_outcome: Annotated[str | None, "COL", "the trial file's outcome column, if named differently; '' for none"]
    trial_codes: Annotated[Mapping[str, str] | None, "OLD=NEW", "a trial file's outcome in the cohort file's codes"]
    trial_sheet: Annotated[str | None, "NAME", "the trial file's sheet, in a workbook"]

    sheet: Annotated[str | None, "NAME", "sheet of a workbook"]
    encoding: Annotated[str | None, "NAME", "code page of a file that is not Unicode, such as cp1251"]
    decimal: Annotated[Literal[".", ","] | None, "MARK", "decimal mark in numbers like 1,234: . or ,"]
    date_order: Annotated[Literal["dmy", "mdy"] | None, None, "whether 03/04/2024 has the day or the month first"]
    percent: Annotated[Literal["points", "fractions"] | None, None, "whether 45% without its sign is 45 or 0.45"]
    ids: Annotated[Literal["restored", "as-written"] | None, None, "whether ids like 1e+05 become whole numbers"]
    odd_rows: Annotated[Literal["skip", "keep"] | None, None, "what to do with rows that look like totals or headers"]
    odd_times: Annotated[Literal["keep", "missing"] | None, None, "what to do with times far from all the others"]
    accept_changes: Annotated[bool | None, None, "go on although the file differs from what the recipe saw"]
    outcome_type: Annotated[OutcomeType | None, None, "kind of outcome"]
    no_event: Annotated[Sequence[str] | None, "VALUE", "outcome that is no response, or status that is censored"]
    missing: Annotated[Sequence[str] | None, "CODE", "code for a missing value"]
    not_in_stream: Annotated[Sequence[str] | None, "LABEL", "label that means not in that stream"]
    keep: Annotated[Sequence[str] | None, "LABEL", "label that really is a treatment or a stratum"]
    merge: Annotated[Mapping[str, str] | None, "OLD=NEW", "read one label as another"]
    ignore_outside_outcomes: Annotated[bool | None, None, "leave out the outcomes of people in neither stream"]
    unticked: Annotated[Literal["missing", "no"] | None, None, "the outcome of a row in which no checkbox is ticked"]
    strict: Annotated[bool | None, None, "stop with a question, not a warning, if a value's meaning is not stated"]


class ReadOption(NamedTuple):
    type: Any
    placeholder: str | None
    meaning: str

    def takes(self, kind: Any) -> bool:
        return any((get_origin(each) or each) is kind for each in get_args(self.type))

    @property
    def choices(self) -> tuple[str, ...]:
        return next((get_args(each) for each in get_args(self.type) if get_origin(each) is Literal), ())


READ_OPTIONS = {name: ReadOption(*get_args(hint)) for name, hint in ReadOptions.__annotations__.items()}

Options = Mapping[str, Any]
"""Options once checked: JSON-plain, without `trial` and without those not given."""


def checked_options(options: Mapping[str, Any]) -> dict[str, Any]:
    unknown = sorted(options.keys() - READ_OPTIONS.keys())
    if unknown:
        raise TypeError(f"read_study() has no option {', '.join(unknown)}")
    given = {name: _checked(name, value) for name, value in options.items() if value is not None}
    return {name: value for name, value in given.items() if value or value == ""}


def _checked(name: str, value: Any) -> Any:
    option = READ_OPTIONS[name]
    if name == "population":
        return _size("The population size", value)
    if option.takes(bool):
        return bool(value)
    if option.takes(Sequence):
        several = isinstance(value, Iterable) and not isinstance(value, str)
        texts = list(dict.fromkeys(map(_text, value if several else [value])))
        return texts[0] if option.takes(str) and len(texts) == 1 else texts
    if option.takes(Mapping):
        require((hasattr(value, "items"), f"{name} is a {type(value).__name__}. Give a dictionary."))
        if name != "stratum_sizes":
            return {str(old): str(new) for old, new in value.items()}
        return {str(key): _size(f"The size of stratum “{key}”", size) for key, size in value.items()}
    if option.choices and value not in option.choices:
        raise InputError(f"{name} is {value!r}. Give {' or '.join(map(repr, option.choices))}.")
    return str(value)


def _text(value: Any) -> str:
    """Replace the invalid Unicode that a command line can carry."""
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
        if value is True:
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
