"""`anchor-crc plan`."""

import argparse

from crc_core.api.planning import plan
from crc_core.cli.common import add_options, add_report, add_scenario, given_options, write_report
from crc_core.planning.goal import Goal
from crc_core.support.strict_json import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_options(parser, Goal)
    parser.add_argument("--title", metavar="TEXT", help="The study's name, as the title of a report.")
    add_report(parser)


def run(arguments: argparse.Namespace) -> None:
    result = plan(arguments.scenario, title=arguments.title, **given_options(arguments, Goal))
    if arguments.report:
        write_report(arguments.report, result, [arguments.scenario])
    print(to_json(result.to_dict()) if arguments.json else result.summary())
