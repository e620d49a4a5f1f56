"""The check against the record of a draw, in words."""

from collections.abc import Mapping, Sequence
from typing import Any

from crc_core.estimation.results import Results
from crc_core.model import Integers
from crc_core.reading.findings import row_list
from crc_core.reading.people.enrolment import PERIOD_HEADER
from crc_core.support.formatting import head_count, listed

_OBSTACLES = {
    "no_ids": "To check each person, analyse the allocation list as one file, with every row and its id.",
    "some_rows": "The file has only some of the list's rows. To check each person, keep every row with its id.",
    "no_strata": "The draw was within strata. To check each person, name their column as the strata, with the "
    "values that it had in the allocation list.",
    "other_groups": "To check each person, restore “stream1” from the allocation list.",
    "other_ids": "The ids are not those of the record: they were rewritten, or this is another draw's record. "
    "Restore the ids from the allocation list, keeping them as text, and check again.",
    "other_arms": "The file has only some of the list's rows, and their arms are not those that the draw gives these "
    "ids: people were moved, or the ids were rewritten. Restore every row and id from the allocation list, and "
    "check again.",
}
_FAULTS = {
    "no_periods": "The file's periods are not those of the record, so the analysis does not allow for the change of "
    f"rate and may be biased. Restore the column “{PERIOD_HEADER}” from the allocation list.",
    "other_choices": "The providers' choices are not all those that were recorded before the allocation.",
    "no_number": "There is no randomization number for {who}. Someone who was never randomized had no chance of "
    "being sampled: leave them out, or add the number if it was only not exported.",
    "other_number": "The numbers of {who} are not from this table. They may be from the development table, or from "
    "rows that were appended later: give the latest record.",
    "repeated": "A number is shared by {who}, though REDCap gives each row of the table only once.",
    "other_choice": "The provider's choice of {who} is not the one under which they were randomized. Restore it.",
    "skipped": "Rows of the table were used by {who} whom the file lacks. Export everyone who was randomized, with "
    "any record that was deleted.",
    "unlisted": "The population has {who} without a row, who could not be checked. Export everyone.",
}
_ONLY_COUNTS = (
    "This is not known. Only counts could be compared. They {agree}, but one person put in another's place would be "
    "missed."
)
_NEEDS_NUMBERS = "To check each person, export everyone's randomization number in a column of its own."
_BIAS = (
    "Moving people after the draw biases every estimate. Restore {what}, and record what someone who declined took in "
    "a column “received”."
)


def record_answer(results: Results, passed: bool, found: Sequence[int], table: bool = False, **facts: Any) -> str:
    if passed:
        return f"Yes: each of the {head_count(sum(found[:-1]))} drawn is, and nobody else."
    if "faults" in facts:
        return _table_by_person(facts["moves"], facts["rows"], facts["faults"])
    if table:
        return _table_by_counts(results, found, facts["drawn"], agree=facts["counts_agree"], exact=facts["exact"])
    return _list(results, found, facts)


def _list(results: Results, found: Sequence[int], facts: Mapping[str, Any]) -> str:
    drawn, obstacle, moved = facts["drawn"], facts["obstacle"], any(facts["moves"] or ())
    if obstacle == "no_periods":
        return f"This is not known. {_FAULTS[obstacle]}"
    if obstacle in _OBSTACLES and facts["counts_agree"]:
        return f"{_ONLY_COUNTS.format(agree='agree')} {_OBSTACLES[obstacle]}"
    sentences = [f"No. Stream 2 has {_arms(results, found, drawn, 'drawn')}."]
    if moved:
        sentences.append(_moves(facts["moves"], facts["rows"]))
    if obstacle == "other_choices":
        sentences.append(_FAULTS[obstacle])
    elif not moved and sum(drawn) != sum(found):
        sentences.append(f"The draw was from {head_count(sum(drawn))}, and the study has {sum(found):,}.")
    elif not moved and drawn == found:
        sentences.append("Its members' providers' choices are not those that the record has.")
    if obstacle == "other_ids":
        sentences.append("Only counts could be compared, since the ids are not those of the record.")
    return " ".join([*sentences, _BIAS.format(what="“stream1” and “stream2” from the allocation list")])


def _table_by_person(moves: Sequence[int], rows: Integers, faults: Mapping[str, tuple[int, Integers]]) -> str:
    moved = [_moves(moves, rows), _BIAS.format(what="the allocation from REDCap's log")] if any(moves) else []
    others = [_FAULTS[name].format(who=head_count(count) + _in(where)) for name, (count, where) in faults.items()]
    return " ".join(["No." if moved else "The file does not agree with the table.", *moved, *others])


def _table_by_counts(
    results: Results, found: Sequence[int], drawn: Sequence[float], *, agree: bool, exact: bool
) -> str:
    if agree:
        how = "agree" if exact else "are as the table's chances would give"
        return f"{_ONLY_COUNTS.format(agree=how)} {_NEEDS_NUMBERS}"
    arms = _arms(results, found, drawn, "in the rows used" if exact else "expected")
    return (
        f"No. Only counts could be compared, and Stream 2 has {arms}. People were moved, left out or never "
        f"randomized. {_NEEDS_NUMBERS}"
    )


def _arms(results: Results, found: Sequence[int], due: Sequence[float], label: str) -> str:
    counts = zip(results.study.treatments, found, due, strict=False)
    return listed([f"{now:,} on {name} ({was:,.0f} {label})" for name, now, was in counts])


def _moves(moves: Sequence[int], rows: Integers) -> str:
    text = "Of those drawn, {:,} have left Stream 2 and {:,} are on another arm; {:,} others have joined it"
    return f"{text.format(*moves)}{_in(rows)}."


def _in(rows: Integers) -> str:
    return f" ({row_list(rows)})" if len(rows) else ""
