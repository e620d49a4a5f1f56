"""Flags and output that several commands share."""

import argparse
import re
import textwrap
from collections.abc import Iterable
from pathlib import Path

from crc_core.defaults import DEFAULT_LEVEL, DEFAULT_SEED, DEFAULT_ZERO_CELL
from crc_core.errors import InputError, require
from crc_core.notes import Note
from crc_core.reporting.sheet import Sheet
from crc_core.scenarios.presets import PRESETS
from crc_core.whole_files import holds_something, is_stream, write_whole

# How the reports of every version begin. The policy tells them from a dashboard page that a browser saved.
_REPORT_HEAD = re.compile(r"<!doctype html>.*default-src 'none'.* · Anchor CRC</title>".encode(), re.DOTALL)


def add_result_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--targeted", action="store_true", help="Stream 2 is sampled at different rates by group")
    parser.add_argument("--level", type=float, default=DEFAULT_LEVEL, help="of the intervals (default %(default)s)")
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED, metavar="S", help="default %(default)s")
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")


def add_zero_cell(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--zero-cell",
        type=float,
        default=DEFAULT_ZERO_CELL,
        metavar="X",
        help="what a zero count becomes in a rate (default %(default)s; 0 leaves it)",
    )


def add_scenario(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help=f"{', '.join(PRESETS)} or a JSON file")
    parser.add_argument("--population", type=int, required=True, metavar="N", help="people in the registry")
    parser.add_argument("--dropout", type=float, default=0.0, metavar="SHARE", help="share of outcomes that go missing")


def add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", type=Path, metavar="OUT.html", help="also write a report that opens offline")


def write_report(path: Path, html: str, inputs: Iterable[str | None]) -> None:
    """It replaces nothing but an earlier report."""
    try:
        is_input = path.exists() and any(name and Path(name).exists() and path.samefile(name) for name in inputs)
        require((not is_input, f"The report would overwrite the input {path}. Give it another name."))
        require(
            (
                is_stream(path) or not path.is_file() or not holds_something(path) or _is_report(path),
                f"“{path}” exists and is not a report, so it was left as it is. "
                "Give --report another name, or move that file away.",
            )
        )
        write_whole(path, html.encode("utf-8", "backslashreplace"))
    except OSError as error:
        raise InputError(f"The report cannot be written to {path}: {error.strerror}. Choose another place.") from None


def _is_report(path: Path) -> bool:
    with path.open("rb") as file:
        return _REPORT_HEAD.match(file.read(2048)) is not None


def show(*blocks: str | Note | Sheet | None) -> None:
    """Print paragraphs, notes and tables, with a blank line between them."""

    def text(block: str | Note | Sheet) -> str:
        if isinstance(block, Sheet):
            return block.to_text()
        if isinstance(block, Note):
            block = f"{'Warning' if block.severity == 'warning' else 'Note'}: {block.message}"
        return textwrap.fill(block, 100, break_on_hyphens=False, break_long_words=False)

    print("\n\n".join(text(block) for block in blocks if block))


def name_and_number(text: str) -> tuple[str, float]:
    name, sign, number = text.rpartition("=")
    try:
        return name, float(number if sign else "")
    except ValueError:
        raise argparse.ArgumentTypeError(f"“{text}” needs a name, an = sign and a number") from None


def by_name(flag: str, pairs: list[tuple[str, float]]) -> dict[str, float]:
    require((len(dict(pairs)) == len(pairs), f"{flag} is given twice for one name. Give it once for each."))
    return dict(pairs)
