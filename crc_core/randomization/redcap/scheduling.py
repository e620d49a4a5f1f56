"""`schedule`: settle what a table is to hold, from the options, a data dictionary or an earlier table."""

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from crc_core.errors import InputError, require
from crc_core.model import Note
from crc_core.randomization.lottery import ticket
from crc_core.randomization.record import RecordSource, TableRecord, read_record
from crc_core.randomization.redcap.design import SITE_FIELD, TableDesign, suggested_rows
from crc_core.randomization.redcap.table import Schedule, table_of
from crc_core.randomization.saving import record_path
from crc_core.randomization.settings import is_whole, stated
from crc_core.reading import File
from crc_core.reading.exports.dictionary import read_choices
from crc_core.reading.findings import quoted, quoted_list
from crc_core.reading.options import split_names
from crc_core.reading.spelling import COMMON_NAMES, header_key, name_key

Choices = Mapping[str, Mapping[str, str]]
"""By field, the label of each code."""


def schedule(
    *,
    p2: float | None = None,
    seed: int | None = None,
    rows: int | None = None,
    arms: Mapping[str, str | int] | None = None,
    not_sampled: str | int | None = None,
    fields: Mapping[str, Sequence[str | int]] | None = None,
    stream1: str | None = None,
    allocation: Mapping[str, float] | None = None,
    development: bool = False,
    population: int | None = None,
    dictionary: File | None = None,
    randomization_field: str | None = None,
    extend: RecordSource | None = None,
) -> Schedule:
    """`crc_core.schedule` describes the keywords."""
    choices = {} if dictionary is None else read_choices(dictionary)
    codes = {name: _field_codes(name, given, choices) for name, given in (fields or {}).items()}
    if randomization_field:
        labels = _labels_of(randomization_field, choices)
        arms = arms or {label: code for code, label in labels.items() if code != str(not_sampled)}
        _require_known(randomization_field, [*arms.values(), *[not_sampled] * (not_sampled is not None)], choices)

    earlier = None if extend is None else _earlier_table(extend)
    codes = _with_earlier_codes(codes, earlier.design) if earlier else codes
    stream1 = stream1 or (earlier.design.stream1 if earlier else guess_choice_field(list(codes)))
    if population is not None:
        require(
            (rows is None, "Both the rows and the population are given. Give only one."),
            (is_whole(population) and population > 0, f"The population is {population}. Give a whole number above 0."),
        )
        rows = suggested_rows(population, codes, stream1)
    if seed is not None and is_whole(seed) and (development or (earlier and earlier.design.development)):
        # Testers get this table's record, so it holds a seed that tells nothing of the real one.
        seed = int.from_bytes(ticket(seed, "development", "seed")[:6], "big")

    given: dict[str, Any] = {"seed": seed, "p2": p2, "rows": rows, "arms": arms, "not_sampled": not_sampled}
    given |= {"fields": codes, "allocation": allocation or None, "stream1": stream1, "development": bool(development)}
    if earlier is None:
        design = TableDesign.of(**given)
        return table_of(design, tuple(_notes(design, choices)))
    design = TableDesign.of(**vars(earlier.design) | stated(given))
    _require_only_longer(design, earlier.design)
    return table_of(design, tuple(_notes(design, choices)), earlier.design, earlier.batches)


def guess_choice_field(names: Sequence[str]) -> str | None:
    """The one field whose name says that it holds the provider's choice."""
    words = {"choice", "plan", "planned", "preference", "preferred", "intended"}
    found = [name for name in names if header_key(name) in COMMON_NAMES["stream1"] or words & set(name.split("_"))]
    return found[0] if len(found) == 1 else None


def _field_codes(name: str, given: Any, choices: Choices) -> list[str]:
    codes = split_names(given) if isinstance(given, str) else list(map(str, given))
    if not codes:
        return list(_labels_of(name, choices))
    if choices and name != SITE_FIELD:
        _require_known(name, codes, choices)
    return codes


def _labels_of(name: str, choices: Choices) -> Mapping[str, str]:
    if name in choices:
        return choices[name]
    if not choices or name == SITE_FIELD:
        source = ", which a data dictionary does not have" if name == SITE_FIELD else ", or the data dictionary"
        raise InputError(f"The codes of field {quoted(name)} are not given. Give them{source}.")
    raise InputError(
        f"The data dictionary has no multiple-choice field {quoted(name)}. Choose from "
        f"{quoted_list(list(choices), 12)}."
    )


def _require_known(name: str, codes: Sequence[Any], choices: Choices) -> None:
    labels = _labels_of(name, choices)
    unknown = [str(code) for code in codes if str(code).strip() not in labels]
    require(
        (
            not unknown,
            f"Field {quoted(name)} has no code {quoted_list(unknown)} in the data dictionary. Choose from "
            f"{quoted_list(list(labels), 12)}, or add the choice in REDCap.",
        )
    )


def _earlier_table(source: RecordSource) -> TableRecord:
    if isinstance(source, str | PathLike) and Path(source).suffix.lower() != ".json":
        source = record_path(Path(source))
    record = read_record(source)
    if not isinstance(record, TableRecord):
        raise InputError("The record is that of an allocation list, not of a REDCap table. Give the table's record.")
    return record


def _with_earlier_codes(codes: Mapping[str, list[str]], earlier: TableDesign) -> dict[str, list[str]]:
    added = [name for name in codes if name not in earlier.fields]
    require((not added, f"The table has no field {quoted_list(added)}, and cannot gain one. Leave it out."))
    return {name: list(dict.fromkeys([*old, *codes.get(name, ())])) for name, old in earlier.fields.items()}


def _require_only_longer(design: TableDesign, earlier: TableDesign) -> None:
    fixed = {"seed": "seed", "p2": "sampling rate", "arms": "arms", "not_sampled": "code for “not sampled”"}
    fixed |= {"allocation": "allocation ratio", "development": "purpose (development or production)"}
    advice = "of a table cannot change, since its unused rows keep the earlier one. Leave that setting out."
    require(
        *((getattr(design, name) == getattr(earlier, name), f"The {what} {advice}") for name, what in fixed.items()),
        (
            design.rows > earlier.rows or (design.rows == earlier.rows and design.fields != earlier.fields),
            f"The table has {earlier.rows:,} rows for each combination already. Give the larger number that it "
            "should have in all, or a new code of a field.",
        ),
    )


def _notes(design: TableDesign, choices: Choices) -> Iterator[Note]:
    if design.stream1 is None:
        yield Note(
            "choice_not_a_field",
            "No stratification field is known to hold the provider's choice, so a provider might see the allocation "
            "first and then choose. That would bias the result. Make the choice a field (--field), and say which "
            "it is (--stream1).",
            "warning",
        )
        return
    labels = choices.get(design.stream1, {})
    chosen_as = {name_key(label): code for code, label in labels.items()}
    unlike = [
        name
        for name, code in design.arms.items()
        if code not in design.fields[design.stream1] or chosen_as.get(name_key(name), code) != code
    ]
    if unlike:
        yield Note(
            "codes_differ",
            f"Field {quoted(design.stream1)} does not code {quoted_list(unlike)} as the randomization field does. The "
            "analysis matches the two by code, so give each treatment the same code in both, unless providers cannot "
            "choose it.",
            "warning",
        )
    if left_out := [label for code, label in labels.items() if code not in design.fields[design.stream1]]:
        yield Note(
            "choice_without_rows",
            f"The table has no rows for the provider's choice {quoted_list(left_out)}, so REDCap cannot draw those "
            "people. Everyone needs a chance of being sampled, outside the cohort too: add the code.",
            "warning",
        )
