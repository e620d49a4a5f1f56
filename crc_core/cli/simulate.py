"""`anchor-crc simulate`."""

import argparse

from crc_core.api.simulation import simulate
from crc_core.cli.common import add_options, add_scenario, given_options
from crc_core.planning.simulation import RunSettings
from crc_core.support.strict_json import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("--p2", type=float, nargs="+", required=True, metavar="P", help="sampling rates, as fractions")
    add_options(parser, RunSettings)


def run(arguments: argparse.Namespace) -> None:
    simulation = simulate(arguments.scenario, p2=arguments.p2, **given_options(arguments, RunSettings))
    print(to_json(simulation.to_dict()) if arguments.json else simulation.summary())
