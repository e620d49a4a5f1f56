"""Read study files as analysts have them: bytes -> Grid -> Study."""

from crc_core.reading.findings import Answer, Findings, Question, QuestionsError
from crc_core.reading.formats.files import File, NamedBytes, read_grid
from crc_core.reading.grid import Column, Grid
from crc_core.reading.options import ReadOptions, option_flags
from crc_core.reading.reader import read_study, study_from_grids

__all__ = [
    "Answer",
    "Column",
    "File",
    "Findings",
    "Grid",
    "NamedBytes",
    "Question",
    "QuestionsError",
    "ReadOptions",
    "option_flags",
    "read_grid",
    "read_study",
    "study_from_grids",
]
