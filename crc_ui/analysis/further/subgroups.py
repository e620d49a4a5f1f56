"""The choice of subgroups, their cut points, and the columns of the baseline table."""

import json
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from crc_core.errors import InputError
from crc_core.model import Study
from crc_core.reading import study_from_grids
from crc_core.reading.findings import quoted
from crc_core.reading.options import MAX_SUBGROUPS, Options
from crc_core.reading.rows.profile import is_number
from crc_ui.analysis.further.questions import settled_in_place
from crc_ui.text import plain, problems_shown
from crc_ui.upload.dialogue import Dialogue, forget_readings, widget_key
from crc_ui.upload.naming import NameBoxes, numeric_codes
from crc_ui.upload.settled import Settled

SUBGROUPS = "further.subgroups"


@dataclass(frozen=True, repr=False)
class Subgroups:
    study: Study
    """With the subgroups and baseline columns, unless they are waiting."""
    options: Options
    """Those that gave `study`."""
    waiting: Options
    """The choices, while they await an answer or a correction."""


def chosen_subgroups(upload: Settled) -> Subgroups:
    left, right = st.columns(2)
    cuts = {upload.found(name): points for name, points in upload.saved.get("cut", {}).items()}
    with left:
        meaning = "The effect on the primary outcome within each level of a column measured before treatment."
        subgroups = _columns(upload, "Subgroups", [*upload.saved.get("subgroup", ()), *cuts], meaning, MAX_SUBGROUPS)
    with right:
        meaning = "Described in the baseline table, without adjusting for them."
        baseline = _columns(upload, "Columns for the baseline table", upload.saved.get("baseline", ()), meaning)
    wanted: dict[str, Any] = {"subgroup": subgroups, "baseline": baseline, "cut": {}}
    if not (subgroups or baseline):
        forget_readings(SUBGROUPS)
        return Subgroups(upload.study, upload.options, {})

    with problems_shown():
        wanted["cut"] = _cuts(upload, subgroups, cuts)
        names = _names(upload, list(dict.fromkeys([*subgroups, *baseline])), wanted["cut"])
        dialogue = Dialogue(
            SUBGROUPS,
            upload.scope,
            lambda given: _same_primary(study_from_grids(upload.grid, upload.trial, given), upload.study),
            version=json.dumps([grid.file.name for grid in upload.grids]),
            proposes=True,
        )
        reading = settled_in_place(dialogue, {**upload.options, **wanted, "names": names})
        if reading.result:
            return Subgroups(reading.result, reading.options, {})
    return Subgroups(upload.study, upload.options, wanted)


def _columns(upload: Settled, label: str, saved: list[str], meaning: str, most: int | None = None) -> list[str]:
    start = list(dict.fromkeys(map(upload.found, saved)))
    return st.multiselect(
        label,
        list(dict.fromkeys([*upload.headers, *start])),
        start,
        placeholder="None",
        help=meaning,
        max_selections=most and max(most, len(start)),
        key=widget_key(label, upload.scope),
        persist_state="session",
    )


def _cuts(upload: Settled, subgroups: list[str], saved: Options) -> dict[str, list[float]]:
    line = st.container(horizontal=True)
    typed = {
        column: line.text_input(
            f"Cut points of {plain(column)}",
            ", ".join(map(str, saved.get(column, ()))),
            placeholder="Such as 50, 65",
            help="From the protocol. 50, 65 gives three levels: under 50, 50 to under 65, and 65 or more.",
            width=230,
            key=widget_key("cut", upload.scope, column),
            persist_state="session",
        )
        for column in subgroups
        if column in saved or _can_be_cut(upload, column)
    }
    # A saved empty list is the answer that each number is a level.
    return {column: _points(column, text) for column, text in typed.items() if text.strip() or saved.get(column) == []}


def _can_be_cut(upload: Settled, column: str) -> bool:
    texts = {text for grid in upload.grids if column in grid.headers for text in grid.texts(column, grid.spaced_rows())}
    return sum(map(is_number, texts)) > 2


def _points(column: str, text: str) -> list[float]:
    try:
        points = [float(part) for part in re.split(r"[,;\s]+", text) if part]
    except ValueError:
        points = [math.nan]
    if not all(map(math.isfinite, points)):
        raise InputError(f"The cut points of {quoted(column)} are {quoted(text)}. Type numbers, such as 50, 65.")
    return points


def _names(upload: Settled, columns: list[str], cuts: Options) -> dict[str, str]:
    names = upload.options.get("names", {})
    with st.expander("Names of these columns and their codes", type="compact"):
        for column in columns:
            codes = [] if cuts.get(column) else numeric_codes(upload.grids, column)
            keys = {f"Name of {column}": [column]} | {f"{column} = {code}": [f"{column}:{code}"] for code in codes}
            boxes = NameBoxes(f"{SUBGROUPS}.{upload.scope}", names, keys)
            boxes.draw()
            names = boxes.names
    return dict(names)


def _same_primary(study: Study, primary: Study) -> Study:
    """An answer such as “99 means missing” holds for the whole file, so it could reach the outcome too."""
    counts = ("people", "observed", "total")
    if not all(np.array_equal(getattr(study.table, each), getattr(primary.table, each)) for each in counts):
        raise InputError(
            "An answer here holds for the whole file, and would change the primary result. Change the answer, correct "
            "the column in the file, or give the same answer under “Columns and answers”."
        )
    return study
