"""`anchor-crc analyze`."""

import argparse

from crc_core.api.analysis import analyze
from crc_core.cli.common import add_options, add_report, given_options, show, write_report
from crc_core.cli.reading_options import add_reading_options, study_from
from crc_core.estimation.settings import Settings
from crc_core.reporting import analysis_tables as tables
from crc_core.reporting import analysis_text as text
from crc_core.strict_json import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, Settings)
    add_report(parser)
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> None:
    analysis = analyze(study_from(arguments), **given_options(arguments, Settings))
    if arguments.report:
        write_report(arguments.report, analysis.report(), [arguments.file, arguments.trial])
    if arguments.json:
        print(to_json(analysis.to_dict()))
        return
    show(
        *text.headline(analysis),
        *text.target_population(analysis),
        *(note for note in analysis.notes if note.severity == "warning"),
        *text.other_measures(analysis),
        *text.probabilities(analysis),
        text.why_this_interval(analysis),
        tables.estimates(analysis),
        tables.stratum_effects(analysis),
        tables.target_estimates(analysis),
        tables.accounting(analysis.study),
        tables.group_by_arm(analysis),
        *text.cohort_worth(analysis),
        *(f"{check.question} {check.message}" for check in analysis.checks if check.verdict != "alarm"),
        *(note for note in analysis.notes if note.severity != "warning"),
    )
