"""Flags and output that several commands share."""

import argparse
from collections.abc import Iterable
from functools import partial
from inspect import Parameter
from pathlib import Path
from typing import Any, Protocol

from crc_core.errors import InputError, require
from crc_core.reporting.documents.report import is_html_report
from crc_core.reporting.documents.word import is_word_report
from crc_core.scenarios.presets import PRESETS
from crc_core.support.atomic_write import holds_something, is_stream, write_whole
from crc_core.support.options import flag_of, options_of


def add_options(parser: argparse.ArgumentParser, declaration: type) -> None:
    """Add a flag for each declared option. An omitted flag sets nothing, so the recipe or the default applies."""
    for name, default, described in options_of(declaration):
        meaning = described.meaning + _ADVICE.get(described.unit, "")
        if described.unit == "switch":
            how: dict[str, Any] = {
                "action": argparse.BooleanOptionalAction if default is None else f"store_{not default}".lower()
            }
        else:
            how = {"required": default is Parameter.empty, **_READING[described.unit]}
            how["metavar"] = described.metavar or how["metavar"]
            meaning += "" if default in (None, Parameter.empty) else f" Default {default}."
        flag, meaning = flag_of(name, described), meaning.replace("%", "%%")
        add = partial(parser.add_argument, dest=name, default=argparse.SUPPRESS)
        if name == "higher_is_better":
            add = partial(parser.add_mutually_exclusive_group().add_argument, **add.keywords)
            add("--higher-is-better", action="store_true", help="A higher outcome is good, as a cure is.")
            meaning = "A higher outcome is bad, as a death is. The direction applies to the margin and the wording."
        add(flag, help=meaning, **how)
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")


def given_options(arguments: argparse.Namespace, declaration: type) -> dict[str, Any]:
    given = vars(arguments)
    return {
        name: by_name(flag_of(name, described), given[name]) if described.unit == "shares" else given[name]
        for name, _, described in options_of(declaration)
        if name in given
    }


def add_scenario(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help=f"{', '.join(PRESETS)} or a JSON file")


def add_report(parser: argparse.ArgumentParser) -> None:
    meaning = "also write a report: OUT.html opens offline, and OUT.docx is for Word"
    parser.add_argument("--report", type=Path, metavar="OUT", help=meaning)


class Reported(Protocol):
    def report(self) -> str: ...
    def word_report(self) -> bytes: ...


def write_report(path: Path, result: Reported, inputs: Iterable[str | None]) -> None:
    """Write the report, for Word if the name ends in .docx. Only an earlier report is overwritten."""
    for_word = path.suffix.casefold() == ".docx"
    try:
        is_input = path.exists() and any(name and Path(name).exists() and path.samefile(name) for name in inputs)
        require((not is_input, f"The report would overwrite the input {path}. Give it another name."))
        is_free = is_stream(path) or not path.is_file() or not holds_something(path)
        require(
            (
                is_free or is_html_report(path) or (for_word and is_word_report(path)),
                f"“{path}” exists and is not a report{', or was edited' * for_word}, so it was left as it is. "
                "Give --report another name, or move that file away.",
            )
        )
        write_whole(path, result.word_report() if for_word else result.report().encode("utf-8", "backslashreplace"))
    except OSError as error:
        raise InputError(f"The report cannot be written to {path}: {error.strerror}. Choose another place.") from None


def name_and_number(text: str) -> tuple[str, float]:
    name, sign, number = text.rpartition("=")
    try:
        return name, float(number if sign else "")
    except ValueError:
        raise argparse.ArgumentTypeError(f"“{text}” needs a name, an = sign and a number") from None


def by_name(flag: str, pairs: list[tuple[str, float]]) -> dict[str, float]:
    require((len(dict(pairs)) == len(pairs), f"{flag} is given twice for one name. Give it once for each."))
    return dict(pairs)


_ADVICE = {
    "share": " A fraction.",
    "outcome": " For rates, a fraction: 0.05 is 5 points.",
    "shares": " Repeat for each.",
}
_READING: dict[str, dict[str, Any]] = {
    "share": {"type": float, "metavar": "SHARE"},
    "outcome": {"type": float, "metavar": "X"},
    "number": {"type": float, "metavar": "X"},
    "whole": {"type": int, "metavar": "N"},
    "treatment": {"metavar": "TREATMENT"},
    "text": {"metavar": "TEXT"},
    "shares": {"type": name_and_number, "metavar": "NAME=SHARE", "action": "append"},
}
