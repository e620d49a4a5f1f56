"""Studies to test with, and ways to look into results."""

from pathlib import Path

import numpy as np
import pandas as pd

from crc_core import read_study
from crc_core.support.spreadsheet_text import csv_bytes

ROOT = Path(__file__).parents[1]
TUNISIA = (12, 1, 281, 33, 33, 0, 18, 5, 490, 58, 14, 2, 40, 0, 39, 5, 969)
AWKWARD_NAMES = (">65", "5*2 mg", "<b>x</b>", "![](x)", "=1+1", "Спутник")


def changed(counts=TUNISIA, **cells):
    return [cells.get(f"n{index}", count) for index, count in enumerate(counts, 1)]


def frame(*blocks, columns=("stream1", "stream2")):
    """Each block is its columns' values, then a list of outcomes."""
    return pd.DataFrame([[*labels, y] for *labels, ys in blocks for y in ys], columns=[*columns, "outcome"])


def study_of(*blocks, **options):
    return read_study(frame(*blocks), **options)


def awkward_study():
    """A binary study whose six treatments, outcome column and strata all have awkward names."""
    rng, labels = np.random.default_rng(0), [*AWKWARD_NAMES, ""]
    rows = []
    for number in range(1400):
        chosen, arm = labels[number % 7], labels[rng.integers(6)] if rng.random() < 0.5 else ""
        outcome = int(rng.random() < 0.5) if chosen or arm else None
        rows.append((f"person-{number}", chosen, arm, outcome, ("=2+2", "<i>*y*</i>")[number % 2]))
    return csv_bytes(("id", "stream1", "stream2", "<b>![](y)</b>", "site"), rows)


def row(rows, method="crc", measure="difference", interval=None, treatment=None):
    """The first row that matches, of an analysis or a simulation."""
    rows = getattr(rows, "estimates", None) or rows.results
    wanted = {"method": method, "measure": measure, "interval": interval, "treatment": treatment}
    return next(r for r in rows if all(value in (None, getattr(r, name)) for name, value in wanted.items()))


def note(result, code):
    return next((each for each in result.notes if each.code == code), None)


def quantities(result, method, interval):
    """The rows for A, B and A - B."""
    means = [row(result, method, "mean", interval, treatment) for treatment in "AB"]
    return [*means, row(result, method, "difference", None if interval == "logit" else interval)]
