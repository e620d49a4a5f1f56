"""The command-line flags that say how to read a study file, made from `ReadOptions`."""

import argparse
import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from crc_core.api.reading import read_study
from crc_core.model import Study
from crc_core.reading.options import COLUMN_LISTS, READ_OPTIONS, flag_name, is_json, split_names, split_pair

_GROUP_FROM = {"population": "the study file", "trial": "a separate trial file", "sheet": "when a file is ambiguous"}


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="people or cell counts: CSV, Excel, Parquet, SPSS, Stata or SAS")
    for name in READ_OPTIONS:
        if name in _GROUP_FROM:
            add = parser.add_argument_group(_GROUP_FROM[name]).add_argument
        _add_flag(add, name)


def add_row_options(add: Callable[..., object]) -> None:
    """The flags that mean the same for a study and a registry."""
    for name in ("odd_rows", "ids"):
        _add_flag(add, name)


def _add_flag(add: Callable[..., object], name: str) -> None:
    option = READ_OPTIONS[name]
    parsers: dict[str, Callable[[str], Any]] = dict.fromkeys(COLUMN_LISTS, split_names)
    parsers |= {"stratum_sizes": _name_and_size, "secondary": _column_or_entry, "cut": _name_and_points}
    scalar = next((kind for kind in (int, float) if option.takes(kind)), str)
    parse = parsers.get(name, name_and_value if option.takes(Mapping) else scalar)
    how: dict[str, Any] = {"type": parse, "metavar": option.placeholder, "choices": option.choices or None}
    meaning = option.meaning.replace("%", "%%")
    if option.takes(bool):
        how = {"action": "store_true", "default": None}
    elif (option.takes(Sequence) or option.takes(Mapping)) and parse is not split_names:
        how["action"], meaning = "append", f"{meaning}; may be repeated"
    add(flag_name(name), dest=name, help=meaning, **how)


def study_from(arguments: argparse.Namespace) -> Study:
    return read_study(arguments.file, recipe=vars(arguments).get("recipe"), **options_from(arguments))


def options_from(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {name: value for name in READ_OPTIONS if (value := getattr(arguments, name)) is not None}
    return {name: dict(value) if READ_OPTIONS[name].takes(Mapping) else value for name, value in given.items()}


def name_and_value(text: str) -> tuple[str, str]:
    pair = split_pair(text)
    if pair is None:
        raise argparse.ArgumentTypeError(f"“{text}” needs a name, an = sign and a value")
    return pair


def _column_or_entry(text: str) -> Any:
    try:
        return json.loads(text) if is_json(text) else text
    except (ValueError, RecursionError):
        example = '{"outcome": "died", "event": "yes"}'
        raise argparse.ArgumentTypeError(f"“{text}” is not JSON. Write it like '{example}'") from None


def _name_and_points(text: str) -> tuple[str, list[float]]:
    name, points = name_and_value(text)
    try:
        return name, [float(point) for point in points.split(",") if point.strip()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"“{text}” is not a column and its cut points, as in age=50,65") from None


def _name_and_size(text: str) -> tuple[str, int]:
    name, _, size = text.rpartition("=")
    if not (name and size.strip().isdecimal()):
        raise argparse.ArgumentTypeError(f"“{text}” is not a name and a whole number, as in North=1200")
    return name.replace("\\=", "=").replace("\\\\", "\\"), int(size)
