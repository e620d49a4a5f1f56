"""`anchor-crc simulate`."""

import argparse

from crc_core.cli.common import add_result_options, add_scenario, add_zero_cell, show
from crc_core.defaults import DEFAULT_REPLICATES
from crc_core.planning.simulation import simulate
from crc_core.reporting.plan_tables import performance
from crc_core.strict_json import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add = parser.add_argument
    add("--p2", type=float, nargs="+", required=True, metavar="P", help="Stream 2 sampling rates, as fractions")
    add("--replicates", type=int, default=DEFAULT_REPLICATES, metavar="R", help="studies at each (default %(default)s)")
    add(
        "--draw-by-draw",
        action=argparse.BooleanOptionalAction,
        help="take 1,000 posterior draws or resamples in every study; by default only the bootstrap does",
    )
    add_zero_cell(parser)
    add_result_options(parser)


def run(arguments: argparse.Namespace) -> None:
    options = ("population", "p2", "replicates", "dropout", "targeted", "level", "zero_cell", "draw_by_draw", "seed")
    simulation = simulate(arguments.scenario, **{name: getattr(arguments, name) for name in options})
    if arguments.json:
        print(to_json(simulation.to_dict()))
    else:
        show(performance(simulation), *simulation.notes)
