"""The options of `read_study`, and their command-line spelling."""

import csv
import io
import json
import re
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, TypedDict, get_args, get_origin

from crc_core.errors import InputError, require
from crc_core.model import MAX_POPULATION, OutcomeType
from crc_core.support.shell import command_line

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
    baseline: Annotated[Sequence[str] | None, "COL,COL", "baseline columns to describe, without adjusting for them"]
    secondary: Annotated[Sequence[str | Mapping[str, Any]] | None, "COL", "one more outcome: column, or JSON"]
    subgroup: Annotated[Sequence[str] | None, "COL", "baseline column within whose levels to give the effect"]
    cut: Annotated[Mapping[str, Sequence[float]] | None, "COL=X,Y", "cut points of a subgroup that is a number"]
    start: Annotated[str | None, "COL", "column of the starting date; --time is then a column of dates"]
    outcome_row: Annotated[Mapping[str, str] | None, "COL=VALUE", "which of a person's rows holds the outcome"]
    baseline_row: Annotated[Mapping[str, str] | None, "COL=VALUE", "which of a person's rows holds the baseline values"]
    dictionary: Annotated["File | None", "FILE", "REDCap data dictionary, for the names of columns and codes"]
    names: Annotated[Mapping[str, str] | None, "COL[:CODE]=NAME", "name of a column, or of one of its codes"]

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

FILE_OPTIONS = ("trial", "dictionary")
COLUMN_LISTS = ("covariates", "baseline")
"""On the command line these are one flag, as in COL,COL."""
OUTCOME_OPTIONS = (
    *("event", "no_event", "competing", "outcome_type", "unticked", "trial_codes"),
    *("time", "start", "odd_times", "outcome_row"),
)
"""The options that describe one outcome column, and so never pass to another."""
ENTRY_OPTIONS = ("outcome", *OUTCOME_OPTIONS, "trial_outcome", "missing", "covariates")
"""The reading options that a secondary outcome may have of its own."""
ENTRY_SETTINGS = {"higher_is_better": bool, "margin": float, "horizon": float}
MAX_SECONDARY = 20
MAX_SUBGROUPS = 10
MAX_LEVELS = 20

Options = Mapping[str, Any]
"""Options once checked: JSON-plain, without the `FILE_OPTIONS` and without those not given."""
Entry = str | Mapping[str, Any]
"""A secondary outcome: its column, or its own options."""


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
    if name == "secondary":
        return _entries(value)
    if option.takes(bool):
        return bool(value)
    if option.takes(Sequence):
        texts = list(dict.fromkeys(map(_text, _several(value))))
        texts = list(filter(None, texts)) if name == "subgroup" else texts
        return texts[0] if option.takes(str) and len(texts) == 1 else texts
    if option.takes(Mapping):
        require((hasattr(value, "items"), f"{name} is a {type(value).__name__}. Give a dictionary."))
        if name == "cut":
            return {_text(column): _cut_points(column, points) for column, points in value.items()}
        if name != "stratum_sizes":
            return {str(old): str(new) for old, new in value.items()}
        return {str(key): _size(f"The size of stratum “{key}”", size) for key, size in value.items()}
    if option.choices and value not in option.choices:
        raise InputError(f"{name} is {value!r}. Give {' or '.join(map(repr, option.choices))}.")
    return str(value)


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _entries(value: Any) -> list[Entry]:
    entries = [entry for entry in ([value] if isinstance(value, Mapping) else _several(value)) if entry != ""]
    too_many = f"There are {len(entries):,} secondary outcomes, and the limit is {MAX_SECONDARY}."
    require((len(entries) <= MAX_SECONDARY, f"{too_many} Analyse the others in a second run."))
    return [entry["outcome"] if len(entry) == 1 else entry for entry in map(checked_entry, entries)]


def checked_entry(entry: Any) -> dict[str, Any]:
    """A secondary outcome as a dictionary. An empty list is kept where it turns off what would be inherited."""
    items = entry.items() if isinstance(entry, Mapping) else [("outcome", entry)]
    given = {str(key): value for key, value in items if value is not None}
    if isinstance(given.get("outcome", ""), list | tuple) or not str(given.get("outcome", "")).strip():
        raise InputError('A secondary outcome needs one column. Give its name, or {"outcome": "COL"} with its options.')
    owner = f"The secondary outcome “{_text(given['outcome'])}”"
    types = {**ENTRY_SETTINGS, "lower_is_better": bool}
    known = ["name", *ENTRY_OPTIONS, *types]
    require(*((key in known, f"{owner} has no option “{key}”. Choose from {', '.join(known)}.") for key in given))
    settings = {key: given[key] for key in types if key in given}
    for key, value in settings.items():
        fits, wanted = (
            (value in (True, False), "true or false") if types[key] is bool else (_is_number(value), "a number")
        )
        require((fits, f"{owner} has {value!r} for {key}. Give {wanted}."))
        settings[key] = types[key](value)
    if (lower := settings.pop("lower_is_better", None)) is not None:
        agree = settings.setdefault("higher_is_better", not lower) != lower
        require((agree, f"{owner} has both higher_is_better and lower_is_better. Give only one of them."))
    reading = {key: _checked(key, given[key]) for key in ENTRY_OPTIONS if key in given}
    named = {"name": name} if (name := _text(given.get("name", "")).strip()) else {}
    may_be_empty = ("covariates", "missing", "trial_outcome")
    return named | {key: value for key, value in reading.items() if value or key in may_be_empty} | settings


def _cut_points(column: Any, points: Any) -> list[float]:
    points = _several(points)
    require(
        (all(map(_is_number, points)), f"The cut points of “{column}” are not all numbers. Give some like 50 and 65."),
        (len(points) < MAX_LEVELS, f"“{column}” is cut into more than the limit of {MAX_LEVELS} levels. Give fewer."),
    )
    return sorted({int(point) if point == int(point) else float(point) for point in points})


def _is_number(value: Any) -> bool:
    number: Any = value
    return isinstance(value, Real) and not isinstance(value, bool) and bool(abs(number) <= sys.float_info.max)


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
    if sys.platform == "win32":
        return command_line(option_flags(options))
    pairs = (flag.partition("=") for flag in option_flags(options))
    return " ".join(name + (f"={shlex.quote(value)}" if sign else "") for name, sign, value in pairs)


def _flag_values(name: str, value: Any) -> list[str]:
    if name == "secondary":
        is_plain = [isinstance(entry, str) and not is_json(entry) for entry in value]
        return [
            entry if plain else json.dumps(checked_entry(entry), ensure_ascii=False)
            for entry, plain in zip(value, is_plain, strict=True)
        ]
    if name == "cut":
        value = {column: ",".join(map(str, points)) for column, points in value.items()}
    if name in COLUMN_LISTS:
        line = io.StringIO()
        csv.writer(line).writerow(value)
        return [line.getvalue().removesuffix("\r\n")]
    if isinstance(value, dict):
        return [re.sub(r"([\\=])", r"\\\1", key) + f"={item}" for key, item in value.items()]
    return value if isinstance(value, list) else [str(value)]


def is_json(text: str) -> bool:
    """Whether a value of --secondary holds an outcome's options, rather than a column's name."""
    return text.lstrip().startswith("{")


def split_names(text: str) -> list[str]:
    """Read COL,COL, where a name that holds a comma is in double quotes."""
    rows = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    return [name for row in rows for name in row if name.strip()]


def split_pair(text: str) -> tuple[str, str] | None:
    """Read NAME=VALUE, where a backslash protects an = in the name."""
    found = re.fullmatch(r"((?:\\.|[^\\=])+)=(.*)", text, re.DOTALL)
    return (re.sub(r"\\([\\=])", r"\1", found[1]), found[2]) if found else None
