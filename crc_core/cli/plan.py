"""`anchor-crc plan`."""

import argparse

from crc_core.cli.common import add_report, add_result_options, add_scenario, show, write_report
from crc_core.planning.sample_size import plan
from crc_core.reporting import plan_tables, plan_text
from crc_core.reporting.report import plan_report
from crc_core.strict_json import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("--power", type=float, metavar="P", help="chance that the interval excludes no difference")
    target.add_argument("--width", type=float, metavar="W", help="mean width of the whole interval; 0.2 is 20 points")
    parser.add_argument(
        "--r-squared", type=float, default=0.0, metavar="R2", help="share of variance that covariates explain"
    )
    add_result_options(parser)
    add_report(parser)


def run(arguments: argparse.Namespace) -> None:
    options = ("population", "power", "width", "dropout", "targeted", "r_squared", "level", "seed")
    result = plan(arguments.scenario, **{name: getattr(arguments, name) for name in options})
    if arguments.report:
        write_report(arguments.report, plan_report(result), [arguments.scenario])
    if arguments.json:
        print(to_json(result.to_dict()))
    else:
        show(
            plan_text.headline(result),
            plan_text.confirmation(result),
            *result.notes,
            plan_tables.allocation(result),
            plan_tables.stratum_sampling(result),
            plan_text.protocol_paragraph(result),
        )
