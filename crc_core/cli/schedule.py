"""`anchor-crc schedule`: write an allocation table for REDCap."""

import argparse
from pathlib import Path
from typing import Any

from crc_core.api.scheduling import schedule
from crc_core.cli.common import by_name, name_and_number
from crc_core.randomization.saving import record_path, save
from crc_core.reading.options import split_names
from crc_core.support.strict_json import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--p2", type=float, metavar="P", help="each person's chance of being sampled, such as 0.1")
    add("--seed", type=int, metavar="S", help="16 random digits, chosen once and kept secret")
    add("--rows", type=int, metavar="N", help="rows for each combination of the fields' codes")
    add("--population", type=int, metavar="N", help="people expected in all, in place of --rows")
    add("--out", type=Path, required=True, metavar="FILE", help="the table to write; its record goes beside it")
    add("--development", action="store_true", help="the table for testing the project, unrelated to the real one")
    add("--extend", type=Path, metavar="TABLE", help="write only the rows that this table lacks, to append to it")
    add("--json", action="store_true", help="print the record")

    add = parser.add_argument_group("the REDCap project").add_argument
    add("--arm", action="append", type=_arm, metavar="NAME=CODE", help="a treatment's raw code; repeat for each")
    add("--not-sampled", metavar="CODE", help="the randomization field's code for someone who is not sampled")
    add("--allocation", action="append", type=name_and_number, metavar="NAME=PART", help="for an unequal ratio")
    add("--field", action="append", type=_field, metavar="NAME=CODE,CODE", help="a stratification field; may repeat")
    add("--stream1", metavar="FIELD", help="the field that holds the provider's choice")
    add("--dictionary", metavar="FILE", help="a data dictionary, so that --field needs only a name")
    add("--randomization-field", metavar="FIELD", help="the dictionary's field that lists the arms, in place of --arm")


def run(arguments: argparse.Namespace) -> None:
    plain = "p2 seed rows population development extend not_sampled stream1 dictionary randomization_field"
    pairs: dict[str, Any] = {
        keyword: by_name(f"--{flag}", getattr(arguments, flag) or [])
        for flag, keyword in (("arm", "arms"), ("field", "fields"), ("allocation", "allocation"))
    }
    result = schedule(**{name: getattr(arguments, name) for name in plain.split()}, **pairs)
    save(result, arguments.out)
    if arguments.json:
        print(to_json(result.to_dict()))
        return
    print(f"{result.summary()}\n\nAllocation table: {arguments.out}\nRecord: {record_path(arguments.out)}")


def _arm(text: str) -> tuple[str, str]:
    name, sign, code = text.rpartition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"“{text}” needs a name, an = sign and a code")
    return name, code


def _field(text: str) -> tuple[str, list[str]]:
    name, _, codes = text.partition("=")
    return name, split_names(codes)
