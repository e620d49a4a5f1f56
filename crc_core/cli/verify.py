"""`anchor-crc verify`."""

import argparse

from crc_core.cli.common import add_report, write_report
from crc_core.support.strict_json import to_json
from crc_core.verification import verify

FAILED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, with every figure, in place of the table")
    add_report(parser)


def run(arguments: argparse.Namespace) -> int:
    result = verify()
    # The verdict is printed first, so that it is not lost with a report that cannot be written.
    print(to_json(result.to_dict()) if arguments.json else result.summary())
    if arguments.report:
        write_report(arguments.report, result, [])
    return 0 if result.passed else FAILED
