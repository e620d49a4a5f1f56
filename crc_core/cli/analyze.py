"""`anchor-crc analyze`."""

import argparse

from crc_core.api.analysis import analyze
from crc_core.cli.common import add_options, add_report, given_options, write_report
from crc_core.cli.reading_options import add_reading_options, study_from
from crc_core.estimation.settings import Settings
from crc_core.strict_json import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, Settings)
    parser.add_argument("--record", metavar="FILE", help="the draw's record, to check the study against")
    add_report(parser)
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> None:
    analysis = analyze(study_from(arguments), record=arguments.record, **given_options(arguments, Settings))
    if arguments.report:
        write_report(arguments.report, analysis.report(), [arguments.file, arguments.trial])
    print(to_json(analysis.to_dict()) if arguments.json else analysis.summary())
