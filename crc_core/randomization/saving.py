"""Write a draw to disk without ever replacing another."""

import json
from pathlib import Path

from crc_core.errors import InputError, require
from crc_core.randomization.redcap.table import Schedule
from crc_core.randomization.result import Draw, record_file
from crc_core.support.atomic_write import create_together, holds_something, is_stream

OTHER_FORMATS = (".xlsx", ".xls", ".ods", ".sav", ".dta", ".json")


def record_path(out: Path) -> Path:
    return out.parent / f"{out.stem}.record.json"


def save(result: Draw | Schedule, out: Path, *, registry: Path | None = None) -> None:
    """Write the list or the table, and its record beside it. The same draw again leaves both as they are."""
    record, content = record_path(out), result.study_file if isinstance(result, Draw) else result.table_file
    try:
        _check_paths(out, record, registry)
        has_list, has_record = holds_something(out), holds_something(record)
        require(
            (
                not has_list or out.read_bytes() == content,
                f"“{out}” exists and differs from this draw. It may be a list in use, so nothing was "
                "written. Give another --out, or move that file away.",
            ),
            (
                not has_record or _is_record_of(result, record),
                f"“{record}” exists and is not the record of this draw, so nothing was written. "
                "Give another --out, or move that file away.",
            ),
        )
        # The record goes first, so that even a power cut leaves no list without one.
        missing = {} if has_record else {record: record_file(result)}
        create_together(missing if has_list else missing | {out: content})
    except OSError as error:
        raise InputError(
            f"“{out}” or its record cannot be written: {error.strerror}. Nothing was written. "
            "Check the folder given in --out."
        ) from None


def _check_paths(out: Path, record: Path, registry: Path | None) -> None:
    present = [path for path in (out, record) if path.exists()]
    require(
        (
            not any(registry and path.samefile(registry) for path in present),
            "The draw would overwrite the registry. Give --out another name.",
        ),
        (
            all(path.is_file() and not is_stream(path) for path in present),
            f"“{out}” is not a file. Give --out a file's name.",
        ),
        (
            out.suffix.lower() not in OTHER_FORMATS,
            "The allocation is written as a CSV file. Give --out a name ending in .csv.",
        ),
    )


def _is_record_of(result: Draw | Schedule, path: Path) -> bool:
    try:
        earlier = json.loads(path.read_bytes())
    except ValueError:
        return False
    record = result.to_dict()
    return isinstance(earlier, dict) and all(
        earlier.get(name) == record.get(name)
        for name in ("study_file_sha256", "table_sha256", "seed", "sampling", "algorithm", "periods")
    )
