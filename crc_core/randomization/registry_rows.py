"""Who is in a registry: its rows must be people, and its ids their own."""

from crc_core.reading import Answer, Findings, Grid, Question
from crc_core.reading.frequencies import ONE_EACH
from crc_core.reading.frequency_signs import frequency_columns
from crc_core.reading.grid import Column
from crc_core.reading.ids import read_ids
from crc_core.reading.odd_rows import without_odd_rows
from crc_core.reading.options import Options
from crc_core.reading.rewritten_ids import EXPORT_AS_TEXT, find_rewritten, lost_digits
from crc_core.reading.roles import Roles
from crc_core.reading.row_signs import OddRows, odd_rows
from crc_core.reading.visits import check_for_visits
from crc_core.reading.wording import quoted

_ONE_ROW_EACH = "A draw needs a row and an id for each person, to say who is randomized."


def rows_of_people(grid: Grid, roles: Roles, options: Options, findings: Findings) -> Grid:
    """No row is skipped unasked: it would change the list that the same file, settings and seed drew before."""
    streams = [roles["stream1"]] if "stream1" in roles else []
    odd = odd_rows(grid, roles["id"], streams)
    grid = without_odd_rows(grid, OddRows(likely=odd.sure | odd.likely, evidence=odd.evidence), options, findings)
    taken = {*roles.values(), grid.find(options.get("strata") or "") or ""}
    if options.get("count"):
        findings.fault(f"Column {quoted(options['count'])} cannot be used as a count of people. {_ONE_ROW_EACH}")
    elif "count" not in options and (headers := frequency_columns(grid, roles["id"], streams, taken)):
        findings.ask(
            Question(
                "count",
                f"The file looks like a table of frequencies. {_ONE_ROW_EACH} "
                f"Does column {quoted(headers[0])} say how many people each row stands for?",
                "If it does, list the people instead. If each row is one person, give --count=''.",
                (Answer("Yes", {"count": headers[0]}), ONE_EACH),
            )
        )
    check_for_visits(grid, roles["id"], streams, taken, findings)
    return grid


def registry_ids(column: Column, options: Options, findings: Findings) -> list[str]:
    """A person's chance rests on the id's very text, so a rewritten id is never restored unasked."""
    found, choice = find_rewritten(column), options.get("ids")
    if found.lost.any() and choice != "as-written":
        findings.fault(f"{lost_digits(column, found.lost)} The list could not say who is meant. {EXPORT_AS_TEXT}")
        return list(column.cells.to_pylist())
    if found.lost.any():
        findings.warn(
            "ids_lost_digits", f"{lost_digits(column, found.lost)} Use this list only to check an earlier one."
        )
    if found.changed.any() and choice is None:
        findings.ask(
            Question(
                "ids",
                f"The ids in {column.place(found.changed)} are written as numbers, like 1e+05 or 1001.0. The draw "
                "rests on how each id is written. Should they be whole numbers, like 100000 and 1001?",
                "Give --ids=restored if they should, or --ids=as-written to keep them or to repeat an earlier draw.",
                (
                    Answer("Yes: restore them", {"ids": "restored"}),
                    Answer("No: keep them as written", {"ids": "as-written"}),
                ),
            )
        )
    return list(read_ids(found.restored if choice == "restored" else column, findings, required=True).cells.to_pylist())
