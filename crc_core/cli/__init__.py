"""The `anchor-crc` command. Each subcommand is a module with `add_arguments` and `run`, which may return a status."""

import argparse
import sys
from collections.abc import Sequence

from crc_core.cli import analyze, draw, plan, schedule, simulate, verify
from crc_core.cli.output import OutputError, legible_output
from crc_core.errors import InputError
from crc_core.version import __version__

BAD_INPUT = 2
COMMANDS = {
    "analyze": (analyze, "estimate and compare the treatments of a study"),
    "simulate": (simulate, "see how each method performs at given sampling rates"),
    "plan": (plan, "find how many people to randomize"),
    "draw": (draw, "draw Stream 2 from a registry"),
    "schedule": (schedule, "write an allocation table for REDCap"),
    "verify": (verify, "check this installed copy against published and independent figures"),
}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="anchor-crc", description="Compare treatments with the anchor-stream capture-recapture design."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (module, summary) in COMMANDS.items():
        # Abbreviated flags would stop working as soon as another flag began the same way.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    try:
        with legible_output():
            return _run(build_parser().parse_args(argv))
    except OutputError as error:
        if not isinstance(error.__cause__, BrokenPipeError):
            print(f"anchor-crc: The output is incomplete: {error}. Send it to another place.", file=sys.stderr)
        return 1


def _run(arguments: argparse.Namespace) -> int:
    try:
        return arguments.run(arguments) or 0
    except InputError as error:
        for problem in error.problems:
            print(f"anchor-crc: {problem}", file=sys.stderr)
        return BAD_INPUT
