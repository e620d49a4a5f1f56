"""A REDCap allocation table, and its record."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

from crc_core.model import Note
from crc_core.randomization.lottery import TABLE_ALGORITHM
from crc_core.randomization.redcap.design import GROUP_HEADER, NUMBER_HEADER, TableDesign
from crc_core.support.strict_json import result_json


@dataclass(frozen=True, eq=False)
class Schedule:
    """What `schedule` returns. Its repr and its summary show no allocation."""

    design: TableDesign = field(repr=False)
    rows_written: int
    """In `table_file`, which holds only the new rows if an earlier table was extended."""
    batches: tuple[Mapping[str, Any], ...] = field(repr=False)
    notes: tuple[Note, ...]
    table_file: bytes = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return result_json(
            algorithm=TABLE_ALGORITHM,
            seed=self.design.seed,
            treatments=list(self.design.arms),
            settings=vars(self.design),
            table_sha256=self.batches[-1]["table_sha256"],
            batches=self.batches,
            notes=[asdict(note) for note in self.notes],
        )


def table_of(
    design: TableDesign,
    notes: tuple[Note, ...],
    earlier: TableDesign | None = None,
    batches: tuple[Mapping[str, Any], ...] = (),
) -> Schedule:
    """The rows that `earlier` lacks. Every combination's first row comes first, so a longer table only adds lines."""
    issued = dict.fromkeys(earlier.combinations, earlier.rows) if earlier else {}
    combinations = design.combinations.items()
    rows = [
        (f"{start}-{row}", codes)
        for row in range(1, design.rows + 1)
        for start, codes in combinations
        if row > issued.get(start, 0)
    ]
    groups = [*design.arms.values(), design.not_sampled]
    arms = design.arms_of([number for number, _ in rows]).tolist()
    lines = [
        (NUMBER_HEADER, GROUP_HEADER, *design.fields),
        *((number, groups[arm], *codes) for (number, codes), arm in zip(rows, arms, strict=True)),
    ]
    # Names and codes are plain ASCII, so nothing needs quoting, and a byte-order mark could hide the first header.
    content = "".join(f"{','.join(line)}\r\n" for line in lines).encode("ascii")
    batch = {
        "date": date.today().isoformat(),
        "rows": design.rows,
        "rows_written": len(rows),
        "table_sha256": hashlib.sha256(content).hexdigest(),
    }
    return Schedule(design, len(rows), (*batches, batch), notes, content)
