"""`anchor-crc draw`: draw Stream 2 from a registry."""

import argparse
from pathlib import Path

from crc_core.api.randomization import draw
from crc_core.cli.common import by_name, name_and_number
from crc_core.cli.reading_options import add_row_options, name_and_value
from crc_core.errors import require
from crc_core.randomization.registry import RegistryOptions
from crc_core.randomization.saving import record_path, save
from crc_core.reading.options import split_names
from crc_core.reporting.draw.views import analysis_command
from crc_core.support.strict_json import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("registry", metavar="REGISTRY", help="the whole population, one row and one id a person")
    add("--p2", type=float, metavar="P", help="share of the registry to randomize, such as 0.1")
    add("--size", type=int, metavar="N", help="number of people to randomize, in place of --p2")
    add("--seed", type=int, metavar="S", help="16 random digits, chosen once and kept secret")
    add("--out", type=Path, required=True, metavar="FILE", help="the list to write; its record goes beside it")
    add("--json", action="store_true", help="print the record")

    add = parser.add_argument_group("people who arrive over time").add_argument
    add("--open", action="store_true", help="draw each person independently, so that the list can be extended")
    add("--extend", type=Path, metavar="LIST", help="add the registry's new people to this open list, in a new file")
    add("--record", type=Path, metavar="FILE", help="that list's record, if it does not lie beside it")

    add = parser.add_argument_group("the design").add_argument
    add("--treatments", type=split_names, metavar="A,B", help="by default those that providers chose, or A,B")
    add(
        "--allocation",
        action="append",
        type=name_and_number,
        metavar="NAME=PART",
        help="a treatment's part of an unequal allocation; repeat for each",
    )
    add("--strata", metavar="COL", help="column of the strata to draw within")
    add(
        "--stratum-rate",
        action="append",
        type=name_and_number,
        metavar="NAME=P",
        help="a stratum's own sampling rate; may be repeated",
    )
    add("--targeted", action="store_true", help="draw only what the cohort lacks, by provider's choice")
    add("--scenario", help="preset or JSON file that gives --targeted its outcome SDs; equal by default")

    add = parser.add_argument_group("the registry file").add_argument
    add("--id", metavar="COL", help="column that identifies each person")
    add("--stream1", metavar="COL", help="column of the provider's choice; '' if not known")
    add("--sheet", metavar="NAME", help="sheet of a workbook")
    add("--encoding", metavar="NAME", help="code page of a file that is not Unicode, such as cp1251")
    add("--not-in-stream", action="append", metavar="LABEL", help="label that means outside the cohort")
    add("--keep", action="append", metavar="LABEL", help="label that really is a treatment or a stratum")
    add("--merge", action="append", type=name_and_value, metavar="OLD=NEW", help="read one label as another")
    add("--count", metavar="COL", help="only '', to say that no column counts people: a draw needs a row for each")
    add_row_options(add)


def run(arguments: argparse.Namespace) -> None:
    earlier = arguments.extend
    overwrites = earlier and earlier.exists() and arguments.out.exists() and earlier.samefile(arguments.out)
    require((not overwrites, "An earlier list is never overwritten. Give --out a new name, such as this month's."))
    reading = {name: getattr(arguments, name) for name in RegistryOptions.__annotations__}
    reading["merge"] = dict(reading["merge"] or ())
    result = draw(
        arguments.registry,
        seed=arguments.seed,
        p2=arguments.p2,
        size=arguments.size,
        treatments=arguments.treatments,
        allocation=by_name("--allocation", arguments.allocation or []),
        strata=arguments.strata,
        stratum_rates=by_name("--stratum-rate", arguments.stratum_rate or []),
        targeted=arguments.targeted,
        scenario=arguments.scenario,
        open=arguments.open,
        extend=arguments.extend,
        record=arguments.record,
        **reading,
    )
    save(result, arguments.out, registry=Path(arguments.registry))
    if arguments.json:
        print(to_json(result.to_dict()))
        return
    print(result.summary())
    print(f"\n    {analysis_command(result, str(arguments.out))}\n")
    print(f"Allocation list: {arguments.out}\nRecord: {record_path(arguments.out)}")
