"""`anchor-crc analyze`."""

import argparse

from crc_core.api.analysis import analyze
from crc_core.cli.common import add_options, add_report, given_options, write_report
from crc_core.cli.reading_options import add_reading_options, study_from
from crc_core.estimation.settings import Settings
from crc_core.support.options import flag_of, options_of
from crc_core.support.strict_json import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, Settings)
    parser.add_argument("--record", metavar="FILE", help="the draw's record, to check the study against")
    add_report(parser)
    add = parser.add_argument_group("recipes").add_argument
    add("--recipe", metavar="FILE", help="start from these saved options; a flag overrides them")
    add("--save-recipe", metavar="FILE", help="save every reading and analysis option, for the next file")
    for name, default, described in options_of(Settings):
        if isinstance(default, bool):
            # A --no- flag is only needed to override a recipe, so the help omits it.
            undo, hidden = flag_of(name, described).replace("--", "--no-"), argparse.SUPPRESS
            add(undo, dest=name, action="store_const", const=default, default=hidden, help=hidden)
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> None:
    study, options = study_from(arguments), given_options(arguments, Settings)
    analysis = analyze(study, record=arguments.record, save_recipe=arguments.save_recipe, **options)
    if arguments.report:
        write_report(arguments.report, analysis, [arguments.file, arguments.trial])
    print(to_json(analysis.to_dict()) if arguments.json else analysis.summary())
