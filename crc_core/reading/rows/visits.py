"""Notice a file with a row for each visit, whose id column has no common name."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from crc_core.model import Integers
from crc_core.reading import arrow
from crc_core.reading.findings import Answer, Findings, quoted, row_list
from crc_core.reading.grid import Grid
from crc_core.reading.options import typed_flags
from crc_core.reading.rows.profile import is_empty
from crc_core.reading.spelling import header_key, name_key

MOST_COLUMNS = 60
FEWEST_PEOPLE = 8
MOST_VISITS = 50
EXPECTED_EXCEPTIONS = 6
"""The fewest mismatches expected by chance for their absence to be evidence of repeated visits."""
_NAMES_A_PERSON = re.compile(r"(?:pat|patient|pt|u?subj|subject|person|participant)(?:id|no|nr|num|number)|mrn")

Groups = list[list[int]]


def check_for_visits(
    grid: Grid, id_header: str | None, streams: Sequence[str], taken: Collection[str], findings: Findings
) -> None:
    """Ask whether a column identifies people, if rows that share its value always share their treatments.

    People are randomized individually, so Stream 2 varies within a family or a site. A registry has no Stream 2,
    so it only gets a warning, for a column named like a person's id.
    """
    best: tuple[str, Groups] | None = None
    named = []
    for header in [header for header in grid.headers if header not in taken][:MOST_COLUMNS]:
        positions, groups = _groups(grid, header, search=id_header is None)
        repeats = [group for group in groups if len(group) > 1]
        if len(groups) < FEWEST_PEOPLE or not repeats or len(positions) > MOST_VISITS * len(groups):
            continue
        numbers = grid.rows[positions].tolist()
        rows = [[numbers[index] for index in group] for group in groups]
        treatments = [_treatments(grid, each, positions) for each in streams]
        if len(streams) == 2 and _share_treatments(repeats, *treatments):
            # Baseline values also repeat within a person, so prefer the column with the most distinct values.
            best = (header, rows) if best is None or len(rows) > len(best[1]) else best
        elif len(repeats) > 1 and _NAMES_A_PERSON.fullmatch(header_key(header)):
            named.append((header, rows))
    if best:
        findings.ask(
            "id",
            f"{_repeats(*best)}, and their treatments never differ. Is each row a different person?",
            f"If it is, give {typed_flags(id=id_header or '')}. Otherwise keep one row for each person, with the "
            "treatments and the outcome on it.",
            Answer("Yes: each row is a different person", {"id": id_header or ""}),
            Answer(f"No: {quoted(best[0])} identifies people", {"id": best[0]}),
        )
    elif named:
        findings.warn(
            "rows_may_be_visits",
            f"{_repeats(*named[0])}. Each row was counted as a person: if they are visits, keep one for each person.",
        )


def _groups(grid: Grid, header: str, *, search: bool) -> tuple[Integers, Groups]:
    """A sample of rows, and those among them that share each value. No groups if the column has gaps."""
    positions = np.arange(min(len(grid), arrow.SAMPLE_ROWS))
    texts = grid.texts(header, positions)
    if search and len(grid) > len(positions) and len(set(texts)) == len(texts) and "." not in texts[0]:
        # In a long file sorted by visit, a person's rows lie far apart.
        cells = grid.raw(header)
        found = arrow.compute().is_in(cells, value_set=cells[: len(positions) // 4])
        positions = np.flatnonzero(arrow.to_numpy(found, np.uint8))[: MOST_VISITS * len(positions)]
        texts = grid.texts(header, positions)
    if not FEWEST_PEOPLE <= len(set(texts)) < len(texts):
        return positions, []
    by_value = defaultdict(list)
    for index, text in enumerate(texts):
        by_value[text].append(index)
    gaps = sum(len(by_value.pop(text)) for text in list(by_value) if is_empty(text))
    return positions, list(by_value.values()) if 20 * gaps <= len(texts) else []


def _treatments(grid: Grid, header: str, positions: Integers) -> list[str]:
    texts = grid.texts(header, positions)
    keys = {text: "" if is_empty(text) else name_key(text) for text in set(texts)}
    return [keys[text] for text in texts]


def _share_treatments(repeats: Groups, stream1: list[str], stream2: list[str]) -> bool:
    """True if, far beyond chance, each group repeats its treatments on every row or has them on one row only."""
    pairs = [(group[index - 1], row) for group in repeats for index, row in enumerate(group) if index]
    _, times = np.unique(np.array(stream2, object), return_counts=True)
    expected = len(pairs) * (1 - ((times / len(stream2)) ** 2).sum())
    differing = sum((stream1[one], stream2[one]) != (stream1[other], stream2[other]) for one, other in pairs)
    # In a file sorted by treatment, adjacent rows match anyway, so `changes` tightens the threshold.
    changes = sum(one != other for one, other in pairwise(zip(stream1, stream2, strict=True)))
    if expected >= EXPECTED_EXCEPTIONS and 10 * differing <= min(expected, changes):
        return True
    treated = np.array([bool(first or second) for first, second in zip(stream1, stream2, strict=True)])
    expected = sum(len(group) * (len(group) - 1) / 2 for group in repeats) * treated.mean() ** 2
    return bool(expected >= EXPECTED_EXCEPTIONS and all(treated[group].sum() <= 1 for group in repeats))


def _repeats(header: str, rows: Groups) -> str:
    examples = [row_list(group) for group in rows if len(group) > 1][:2]
    return f"The values of column {quoted(header)} repeat as a person's id would over visits ({'; '.join(examples)})"
