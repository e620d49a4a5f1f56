"""Set aside the rows that are not people, or ask about them."""

import numpy as np

from crc_core.reading.grid import Grid
from crc_core.reading.options import Options
from crc_core.reading.questions import Answer, Findings, Question
from crc_core.reading.row_signs import OddRows
from crc_core.reading.screening import grid_at
from crc_core.reading.wording import row_list


def without_odd_rows(grid: Grid, odd: OddRows, options: Options, findings: Findings) -> Grid:
    """Rows that are sure to be no people are skipped unasked, with a warning. The grid is whole while in question."""
    positions = sorted(odd.sure | odd.likely)
    if not positions or options.get("odd_rows") == "keep":
        return grid
    one = len(positions) == 1
    where = f"{row_list(grid.rows[positions])} of {grid.title}"
    kind = "a total, a summary or a second header" if one else "totals, summaries or further headers"
    cause = f"{where[0].upper()}{where[1:]} {'looks' if one else 'look'} like {kind}"
    them = "it" if one else "them"
    if odd.likely and "odd_rows" not in options:
        findings.ask(
            Question(
                "odd_rows",
                f"{odd.evidence}{cause}. {'Is it a person' if one else 'Are they people'}?",
                f"Give --odd-rows=skip to leave {them} out, or --odd-rows=keep to count {them}.",
                (
                    Answer(f"No: leave {them} out", {"odd_rows": "skip"}),
                    Answer(f"Yes: count {them}", {"odd_rows": "keep"}),
                ),
            )
        )
        return grid
    findings.warn("odd_rows_skipped", f"{cause}, and {'was' if one else 'were'} not counted.")
    findings.count(f"Total, summary and header rows in {grid.title}, skipped", len(positions))
    return grid_at(grid, np.delete(np.arange(len(grid)), positions))
