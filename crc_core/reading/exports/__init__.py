"""Exports as analysts hold them: several rows for a person, and codes that a dictionary names."""

from crc_core.model import Study
from crc_core.reading.findings import Findings
from crc_core.reading.grid import Grid
from crc_core.reading.options import Options


def prepared(grid: Grid, options: Options, findings: Findings) -> tuple[Grid, Options]:
    return grid, options


def labelled(study: Study, options: Options) -> Study:
    return study
