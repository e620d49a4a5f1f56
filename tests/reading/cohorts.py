"""Random studies of a realistic size, and the files in tests/cases."""

import random
from pathlib import Path

import numpy as np

from crc_core import analyze

CASES = Path(__file__).parents[1] / "cases"


def people(size=120, seed=0, *, binary=True):
    """Rows of id, stream1, stream2 and outcome."""
    draw = random.Random(seed)
    rows = []
    for number in range(size):
        first, second = draw.choice(["A", "A", "B", "B", ""]), draw.choice(["A", "B", "", "", ""])
        outcome = str(draw.randrange(2)) if binary else f"{draw.gauss(50, 8):.1f}"
        rows.append((str(1001 + number), first, second, outcome if first or second else ""))
    return rows


def beside(rows, values):
    return [(*row, value) for row, value in zip(rows, values, strict=False)]


def without_ids(rows):
    return [row[1:] for row in rows]


def assert_same(study, clean):
    assert (study.treatments, study.strata, study.outcome) == (clean.treatments, clean.strata, clean.outcome)
    for name in ("people", "observed", "total"):
        np.testing.assert_allclose(getattr(study.table, name), getattr(clean.table, name))


def difference(study):
    rows = analyze(study).to_dict()["estimates"]
    return next(row["estimate"] for row in rows if row["measure"] == "difference" and row["recommended"])


def warnings(study):
    return [note.code for note in study.notes if note.severity == "warning"]
