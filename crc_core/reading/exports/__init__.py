"""The names that an export's columns and codes have for readers."""

from crc_core.reading.exports.labels import labelled
from crc_core.reading.findings import Findings
from crc_core.reading.grid import Grid
from crc_core.reading.options import Options

__all__ = ["labelled", "prepared"]


def prepared(grid: Grid, options: Options, findings: Findings) -> tuple[Grid, Options]:
    """`build_roster` merges a person's rows, since by then the id is known in both files."""
    return grid, options
