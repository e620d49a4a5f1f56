"""Notice an outcome whose "no" is also what an export writes for a form that nobody filled in."""

import re
from dataclasses import replace

import numpy as np

from crc_core.reading import arrow
from crc_core.reading.arrow import Mask
from crc_core.reading.columns.labels import read_labels
from crc_core.reading.findings import Answer, Findings, Question, quoted, quoted_list
from crc_core.reading.grid import Column, Grid
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.spelling import NO, YES
from crc_core.support.formatting import head_count

FEWEST_OUTSIDE = 5
"""Fewer people outside the streams may all have the same outcome by chance."""
_CHECKBOX = re.compile(r"(.+?)(?:___\w+|\(choice=.*\))", re.DOTALL)
"""REDCap exports a column for each box of a field, under its name or its label."""


def without_unfilled(grid: Grid, column: Column, inside: Mask, options: Options, findings: Findings) -> Column:
    """The outcome column, blank where no box is ticked if that means missing. `inside` marks the rows in a stream."""
    boxes = [header for header in grid.headers if _field(header) and _field(header) == _field(column.name)]
    if len(boxes) < 2:
        if options.get("unticked") == "missing" and not column.file_role:
            findings.fault(f"--unticked is for a field of several checkboxes, and {column.title} is not in one.")
        else:
            _doubt_default(column, inside, options, findings)
        return column
    unticked = _holds(column, NO) & ~np.any([_holds(grid.column(header), YES) for header in boxes], axis=0)
    count = int((unticked & inside).sum())
    cause = f"No box of {quoted_list(boxes)} is ticked for {head_count(count)} in a stream"
    if options.get("unticked") == "missing":
        if count:
            findings.inform("unticked_missing", f"{cause}. Their outcome was counted as missing.")
        texts, indexes = arrow.distinct(column.cells)
        cells = arrow.take(arrow.texts([*texts.to_pylist(), ""]), np.where(unticked, len(texts), indexes))
        stored = None if column.stored is None else np.where(unticked, np.nan, column.stored)
        return replace(column, cells=cells, stored=stored)
    if count and "unticked" not in options:
        cause += f" ({column.place(unticked & inside)}), which is also how a form that was never filled in is exported."
        remedy = "Give --unticked=missing if their outcome is not known, or --unticked=no if it is a real “no”."
        answers = (Answer("Missing", {"unticked": "missing"}), Answer("A real “no”", {"unticked": "no"}))
        question = Question("unticked", f"{cause} What is their outcome?", remedy, answers)
        findings.doubt("no_box_ticked", question, f"{cause} They were counted as a “no”. {remedy}")
    return column


def _doubt_default(column: Column, inside: Mask, options: Options, findings: Findings) -> None:
    """If everyone outside the streams has a "no", it was written for them, and may have been for others."""
    if not options.get("ignore_outside_outcomes") or "unticked" in options or (~inside).sum() < FEWEST_OUTSIDE:
        return
    is_no = _holds(column, NO)
    if is_no[~inside].all() and is_no[inside].any():
        cause = (
            f"Everyone in neither stream has {quoted(column.only(~inside).cells[0].as_py())} in {column.title}, so "
            f"it may also stand for “not recorded” among the {head_count(is_no[inside].sum())} in a stream with it. "
            "If so, make those cells blank in the file."
        )
        answer = Answer("In the streams it is always a recorded outcome", {"unticked": "no"})
        remedy = f"If in the streams it is always a recorded outcome, give {typed_flags(**answer.options)}."
        findings.doubt("outcome_may_be_unfilled", Question("unticked", cause, remedy, (answer,)))


def _field(header: str) -> str | None:
    found = _CHECKBOX.fullmatch(header)
    return found[1] if found else None


def _holds(column: Column, keys: tuple[str, ...]) -> Mask:
    labels = read_labels([column])
    mask = labels.masks(keys)[0] if labels else np.zeros(len(column.rows), bool)
    # Every list of keys starts with its number, which a labelled column stores under any word.
    return mask if column.stored is None else mask | (column.stored == float(keys[0]))
