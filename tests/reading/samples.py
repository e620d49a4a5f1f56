"""One small study, the ways to write it, and its table counted by hand."""

import csv
import io

import numpy as np
import openpyxl
import pytest

from crc_core.errors import InputError
from crc_core.reading import QuestionsError, read_study

HEADER = ("id", "stream1", "stream2", "outcome")
ROWS = (
    ("1", "A", "", "1"),
    ("2", "A", "", "0"),
    ("3", "A", "A", "1"),
    ("4", "A", "B", "0"),
    ("5", "B", "", "1"),
    ("6", "B", "A", "1"),
    ("7", "B", "B", "0"),
    ("8", "", "A", "0"),
    ("9", "", "B", "1"),
    ("10", "", "", ""),
    ("11", "A", "", "1"),
    ("12", "", "", ""),
)
PEOPLE = [[1, 1, 3], [1, 1, 1], [1, 1, 2]]
RESPONDERS = [[1, 0, 2], [1, 0, 1], [0, 1, 0]]


def text(rows=ROWS, header=HEADER, *, separator=",", end="\n", **dialect):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="\r\n", **dialect).writerows([header, *rows])
    # Python 3.15 refuses a line ending that holds the separator.
    return out.getvalue().replace("\r\n", end)


def file(rows=ROWS, header=HEADER, **dialect):
    return text(rows, header, **dialect).encode()


def respelt(treatments=None, outcomes=None, rows=ROWS):
    """The rows with other names for treatments and outcomes. The key "" stands for a blank."""
    treatments, outcomes = treatments or {}, outcomes or {}
    return [(i, treatments.get(a, a), treatments.get(b, b), outcomes.get(y, y)) for i, a, b, y in rows]


def with_outcomes(values, **dialect):
    """A file in which the ten people in a stream have these outcomes, in turn."""
    supply = iter(list(values) * 10)
    return file([(i, a, b, next(supply) if y else "") for i, a, b, y in ROWS], **dialect)


def with_column(name, values, rows=ROWS):
    supply = iter(list(values) * len(rows))
    return file([(*row, next(supply)) for row in rows], (*HEADER, name))


def workbook(sheets, edit=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([int(cell) if str(cell).isdecimal() else cell or None for cell in row])
    edit(book)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def assert_clean(study, treatments=("A", "B")):
    assert study.treatments == treatments
    assert study.outcome == "binary"
    assert study.table.people.sum(axis=0).tolist() == PEOPLE
    assert study.table.total.sum(axis=0).tolist() == RESPONDERS
    assert study.table.observed.sum() == 10


def outcomes_of(study):
    return study.people.outcome[~np.isnan(study.people.outcome)].tolist()


def note_codes(study):
    return [note.code for note in study.notes]


def note(study, code):
    (found,) = (note for note in study.notes if note.code == code)
    return found


def refusal(content, **options):
    with pytest.raises(InputError) as raised:
        read_study(content, **options)
    return str(raised.value)


def question(content, **options):
    """The one question that a file without faults raises."""
    with pytest.raises(QuestionsError) as raised:
        read_study(content, **options)
    assert raised.value.faults == ()
    (asked,) = raised.value.questions
    assert "--" not in asked.text
    assert "--" in asked.remedy
    return asked
