"""`anchor-crc analyze`."""

import argparse

from crc_core.cli.common import (
    add_report,
    add_result_options,
    add_zero_cell,
    by_name,
    name_and_number,
    show,
    write_report,
)
from crc_core.cli.reading_options import add_reading_options, study_from
from crc_core.estimation.analysis import analyze
from crc_core.reporting import analysis_tables as tables
from crc_core.reporting import analysis_text as text
from crc_core.reporting.report import analysis_report
from crc_core.strict_json import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--reference", metavar="TREATMENT", help="what the others are compared with (default: the last by name)")
    add("--lower-is-better", action="store_true", help="the outcome is a harm, such as death")
    add("--margin", type=float, metavar="M", help="give the chance of a benefit above M; 0.05 is 5 points")
    add(
        "--target-share",
        dest="target_shares",
        action="append",
        type=name_and_number,
        metavar="NAME=SHARE",
        help="a stratum's share of another population; repeat for each",
    )
    add("--min-draws", type=int, metavar="D", help="at least this many posterior draws or resamples")
    add_zero_cell(parser)
    add_result_options(parser)
    add_report(parser)
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> None:
    analysis = analyze(
        study_from(arguments),
        reference=arguments.reference,
        level=arguments.level,
        zero_cell=arguments.zero_cell,
        targeted=arguments.targeted,
        higher_is_better=not arguments.lower_is_better,
        margin=arguments.margin,
        target_shares=arguments.target_shares and by_name("--target-share", arguments.target_shares),
        min_draws=arguments.min_draws,
        seed=arguments.seed,
    )
    if arguments.report:
        write_report(arguments.report, analysis_report(analysis), [arguments.file, arguments.trial])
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
