"""The command-line flags that say how to read a study file."""

import argparse
from collections.abc import Callable
from typing import Any

from crc_core.reading import ReadOptions, read_study
from crc_core.reading.options import CHOICES, split_names, split_pair
from crc_core.study import Study


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the study file").add_argument
    add("file", metavar="FILE", help="people or cell counts: CSV, Excel, Parquet, SPSS, Stata or SAS")
    add("--population", type=int, metavar="N", help="everyone in the target population, listed or not")
    add("--id", metavar="COL", help="column that identifies each person; '' for none")
    add("--stream1", metavar="COL", help="column of the provider's choice, before any switch")
    add("--stream2", metavar="COL", help="column of the randomized treatment")
    add("--outcome", metavar="COL", help="column of the outcome")
    add("--event", action="append", metavar="VALUE", help="outcome that counts as a response; may be repeated")
    add("--count", metavar="COL", help="column of how many people each row stands for; '' for none")
    add("--received", metavar="COL", help="column of the treatment actually taken; '' for none")
    add("--in-stream1", metavar="COL", help="1/0 column that says who is in Stream 1 (the paper's S1)")
    add("--in-stream2", metavar="COL", help="1/0 column that says who is in Stream 2 (the paper's S2)")
    add("--strata", metavar="COL", help="column of the strata within which Stream 2 was drawn")
    add(
        "--stratum-size",
        dest="stratum_sizes",
        action="append",
        type=_name_and_size,
        metavar="NAME=N",
        help="size of a stratum, when the file does not list everyone; repeat for each",
    )
    add("--covariates", type=split_names, metavar="COL,COL", help="baseline columns to adjust for")

    add = parser.add_argument_group("a separate trial file").add_argument
    add("--trial", metavar="FILE", help="Stream 2, joined to FILE on id")
    add("--trial-id", metavar="COL", help="its id column, if named differently")
    add("--trial-outcome", metavar="COL", help="its outcome column, if named differently; '' for none")
    add("--trial-sheet", metavar="NAME", help="its sheet, in a workbook")

    add = parser.add_argument_group("when a file is ambiguous").add_argument
    add("--sheet", metavar="NAME", help="sheet of a workbook")
    add("--encoding", metavar="NAME", help="code page of a file that is not Unicode, such as cp1251")
    add("--decimal", choices=(".", ","), metavar="MARK", help="decimal mark in numbers like 1,234: . or ,")
    add("--date-order", choices=CHOICES["date_order"], help="whether 03/04/2024 has the day or the month first")
    add("--percent", choices=CHOICES["percent"], help="whether a number among percentages is like 45 or like 0.45")
    add_row_options(add)
    add("--outcome-type", choices=("binary", "continuous"), help="kind of outcome")
    add("--missing", action="append", metavar="CODE", help="code for a missing value; may be repeated")
    add("--not-in-stream", action="append", metavar="LABEL", help="label that means not in that stream")
    add("--keep", action="append", metavar="LABEL", help="label that really is a treatment or a stratum")
    add("--merge", action="append", type=name_and_value, metavar="OLD=NEW", help="read one label as another")
    add(
        "--ignore-outside-outcomes",
        action="store_true",
        help="leave out the outcomes of people in neither stream",
    )


def add_row_options(add: Callable[..., object]) -> None:
    """The flags that a study and a registry share."""
    add("--odd-rows", choices=CHOICES["odd_rows"], help="what to do with rows that look like totals or headers")
    add("--ids", choices=CHOICES["ids"], help="whether ids like 1e+05 and 1001.0 are restored to whole numbers")


def study_from(arguments: argparse.Namespace) -> Study:
    return read_study(arguments.file, **options_from(arguments))


def options_from(arguments: argparse.Namespace) -> dict[str, Any]:
    options = {name: getattr(arguments, name) for name in ReadOptions.__annotations__}
    return options | {name: dict(options[name] or ()) for name in ("merge", "stratum_sizes")}


def name_and_value(text: str) -> tuple[str, str]:
    pair = split_pair(text)
    if pair is None:
        raise argparse.ArgumentTypeError(f"“{text}” needs a name, an = sign and a value")
    return pair


def _name_and_size(text: str) -> tuple[str, int]:
    name, _, size = text.rpartition("=")
    if not (name and size.strip().isdecimal()):
        raise argparse.ArgumentTypeError(f"“{text}” is not a name and a whole number, as in North=1200")
    return name.replace("\\=", "=").replace("\\\\", "\\"), int(size)
